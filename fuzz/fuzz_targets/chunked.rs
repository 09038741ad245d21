#![no_main]

use std::io::{Cursor, Read};

use lanepack::chunked::{Algorithm, Decoder, Encoder, Info, Reader};
use lanepack_fuzz::on_every_isa;

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Lz4, Algorithm::Snappy, Algorithm::Deflate, Algorithm::Zstd];

fn read(info: &Info, mut data: Vec<u8>) -> Option<Vec<u8>> {
    for index in 0..info.chunk_count() {
        if let Ok(range) = info.chunk_range(index, data.len() as u64) {
            let (body, checksum) =
                data[range.start as usize..range.end as usize].split_last_chunk_mut()?;
            *checksum = crc32fast::hash(body).to_be_bytes();
        }
    }
    let whole =
        on_every_isa(|isa| Decoder::new(info.clone())?.with_isa(isa).decompress(&data, 1 << 16))
            .ok()?;
    if let Ok(mut reader) = Reader::new(Cursor::new(data), info.clone()) {
        let mut streamed = Vec::new();
        reader.read_to_end(&mut streamed).unwrap();
        assert_eq!(streamed, whole);
    }
    Some(whole)
}

/// Turns the offset map of a Zstandard file into Cassandra 6's, with an empty dictionary.
fn with_attached_dictionary(info: &[u8]) -> Vec<u8> {
    let after_name = &info[2 + "ZstdCompressor".len()..];
    // Of the kind and the id, which are nine zeros.
    let checksum = 0xbbe5_68a3_u32.to_be_bytes();
    [&b"\0\x18ZstdDictionaryCompressor"[..], after_name, &[0; 13], &checksum].concat()
}

// A real file is made from the input, and then one of its two parts is changed at the input's will.
lanepack_fuzz::target!(lanepack_fuzz::seeds::texts_with_settings(), |input: &[u8]| {
    let &[settings, split, ref rest @ ..] = input else { return };
    let (changes, text) = rest.split_at(rest.len().min(split.into()));
    let mut encoder = Encoder::new()
        .with_algorithm(ALGORITHMS[usize::from(settings % 4)])
        .with_chunk_len(512)
        .with_level(1);
    if settings & 4 != 0 {
        encoder = encoder.with_max_compressed_len(400);
    }
    let text = &text[..text.len().min(1500)];
    let (data, info) = encoder.compress(text).unwrap();
    let mut parts = [data, info.to_bytes()];
    if settings & 0x17 == 0x17 {
        parts[1] = with_attached_dictionary(&parts[1]);
    }
    let part = &mut parts[usize::from(settings & 8 != 0)];
    for &[low, high, byte] in changes.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % (part.len() + 1);
        if at == part.len() { part.push(byte) } else { part[at] = byte }
    }
    let [data, info] = parts;
    let decoded = Info::from_bytes(&info).ok().and_then(|info| read(&info, data));
    assert!(changes.len() >= 3 || decoded.as_deref() == Some(text));
    // Neither the other checksum nor any bytes at all may do harm.
    for info in [&info[..], input] {
        if let Ok(info) = Info::from_bytes(info).and_then(|info| info.with_version("la")) {
            drop(Decoder::new(info).and_then(|mut decoder| decoder.decompress(input, 1 << 16)));
        }
    }
});
