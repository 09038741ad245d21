#![no_main]

use std::io::Read;

use lanepack::lz4::frame::{Decoder, Reader};
use lanepack_fuzz::{liblz4_frame, on_every_isa};

const LIMIT: usize = 1 << 19;
const DICTIONARY: &[u8] = &[b'd'; 300];

/// Gives the first frame a right magic number and header checksum.
fn repair(bytes: &mut [u8]) -> Option<()> {
    let flags = *bytes.get(4)?;
    let end = 6 + usize::from(flags & 8) + 4 * usize::from(flags & 1);
    *bytes.get_mut(end)? = (twox_hash::XxHash32::oneshot(0, bytes.get(4..end)?) >> 8) as u8;
    bytes[..4].copy_from_slice(&[0x04, 0x22, 0x4d, 0x18]);
    Some(())
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::lz4_frames(), |input: &[u8]| {
    let Some((&options, bytes)) = input.split_last() else { return };
    let mut bytes = bytes.to_vec();
    if options & 1 == 0 {
        repair(&mut bytes);
    }
    let dictionary = if options & 2 == 0 { &[] } else { DICTIONARY };
    let decoder = if dictionary.is_empty() {
        Decoder::new()
    } else {
        Decoder::new().with_dictionary(dictionary)
    };
    let whole = on_every_isa(|isa| decoder.clone().with_isa(isa).decompress(&bytes, LIMIT));
    if matches!(whole, Err(lanepack::Error::LimitExceeded { .. })) {
        return;
    }
    let (front, back) = bytes.split_at(bytes.len().min(usize::from(options >> 2)));
    let mut streamed = Vec::new();
    let read = Reader::with_decoder(front.chain(back), decoder.clone()).read_to_end(&mut streamed);
    assert_eq!(read.map(|_| streamed).map_err(|error| error.downcast().unwrap()), whole);
    if let Ok(whole) = whole {
        let mut dst = vec![0; whole.len() + usize::from(options & 4) * (LIMIT / 4)];
        assert_eq!(
            decoder.clone().decompress_into(&bytes, &mut dst).map(|len| &dst[..len]),
            Ok(&whole[..])
        );
        // liblz4 has no legacy frames, and enforces the end-of-block rules.
        let theirs = liblz4_frame::Decoder::new().decompress_into(&bytes, dictionary, &mut dst);
        assert!(theirs.is_none_or(|len| dst[..len] == whole));
    }
});
