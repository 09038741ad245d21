#![no_main]

use std::io::Read;

use lanepack::lz4::java::{self, Encoder, Reader};

const HEADER: usize = 21;

/// Gives the first block the checksum of what it decodes to.
fn repair(bytes: &mut [u8]) -> Option<()> {
    let (header, rest) = bytes.split_first_chunk_mut::<HEADER>()?;
    let body = rest.get(..u32::from_le_bytes(*header[9..].first_chunk()?) as usize)?;
    let is_stored = header[8] >> 4 == 1;
    let decoded =
        if is_stored { body.to_vec() } else { lanepack::lz4::decompress(body, 1 << 16).ok()? };
    let checksum = twox_hash::XxHash32::oneshot(0x9747_b28c, &decoded) & 0x0fff_ffff;
    header[17..].copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::lz4_java_streams(), |input: &[u8]| {
    let mut bytes = input.to_vec();
    repair(&mut bytes);
    let whole = java::decompress(&bytes, usize::MAX);
    let (front, back) = bytes.split_at(bytes.len() / 3);
    let mut streamed = Vec::new();
    let read = Reader::new(front.chain(back)).read_to_end(&mut streamed);
    assert_eq!(read.ok().map(|_| &streamed), whole.as_ref().ok());
    let mut dst = vec![0; streamed.len()];
    assert_eq!(java::decompress_into(&bytes, &mut dst).ok().map(|_| dst), whole.ok());

    let compressed = Encoder::new().with_block_len(input.len() / 3).compress(input).unwrap();
    assert_eq!(java::decompress(&compressed, input.len()).as_deref(), Ok(input));
});
