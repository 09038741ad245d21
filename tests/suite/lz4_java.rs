//! The block stream of lz4-java.

use std::io::{Cursor, Read, Write};

use lanepack::Error;
use lanepack::lz4::java::{self, Encoder, MAX_BLOCK_LEN, Reader, Writer};

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::{check_hashes, vector};
use crate::streams::{Fitful, patiently, read_all, read_bytewise, write_patiently};

/// Decodes in every way, and returns the outcome that they must all have.
fn decode(bytes: &[u8]) -> lanepack::Result<Vec<u8>> {
    let outcome = java::decompress(bytes, usize::MAX);
    let mut dst = vec![0xee; java::decompressed_len(bytes).unwrap_or(0) + 70];
    assert!(java::decompress_into(bytes, &mut dst).map(|len| dst[..len].to_vec()) == outcome);
    assert!(dst.ends_with(&[0xee; 70]));
    assert!(read_all(Reader::new(bytes)).ok() == outcome.clone().ok());
    outcome
}

fn header(token: u8, body_len: u32, decoded_len: u32, checksum: u32) -> Vec<u8> {
    [
        &b"LZ4Block"[..],
        &[token],
        [body_len, decoded_len, checksum].map(u32::to_le_bytes).as_flattened(),
    ]
    .concat()
}

/// lz4-java 1.8.0 wrote this, with blocks of 64 bytes: one that it compressed, and one that it stored.
#[test]
fn a_stream_of_lz4_java_decodes() {
    let theirs = b"LZ4Block\x20\x0b\0\0\0\x40\0\0\0\x23\xf0\xf6\x0f\x1fa\x01\0\x27Paaaaa\
        LZ4Block\x10\x04\0\0\0\x04\0\0\0\xec\xc7\xa6\x0btail\
        LZ4Block\x10\0\0\0\0\0\0\0\0\0\0\0\0";
    assert_eq!(decode(theirs).unwrap(), [&[b'a'; 64][..], b"tail"].concat());
    let ours = Encoder::new().with_block_len(64).compress(b"tail").unwrap();
    assert!(theirs.ends_with(&ours));
    assert_eq!(java::compress(b"").unwrap(), header(0x16, 0, 0, 0));
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn streams_of_lz4_java_and_spark_decode() {
    const FOLDER: &str = "vectors/lz4-java";

    assert_eq!(check_hashes(FOLDER, |name| decode(&vector(FOLDER, name)).unwrap()), 6);
}

#[test]
fn every_way_of_writing_gives_the_same_stream() {
    let text = [data::logs(70_000), Random(1).bytes(70_000)].concat();
    for (block_len, level, len) in
        [(64, 0, 1000), (1025, 9, 3075), (32 << 10, 0, 140_000), (1 << 30, 3, 0)]
    {
        let text = &text[..len];
        let mut encoder = Encoder::new().with_block_len(block_len).with_level(level);
        let bytes = encoder.compress(text).unwrap();
        assert!(decode(&bytes).unwrap() == text);
        assert!(read_bytewise(Reader::new(Fitful::new(&bytes[..]))) == text);
        let mut exact = vec![0; bytes.len()];
        assert!(encoder.compress_into(text, &mut exact) == Ok(bytes.len()) && exact == bytes);
        assert!(encoder.compress_into(text, &mut exact[1..]).is_err());
        let mut writer = Writer::with_encoder(Fitful::new(Vec::new()), encoder);
        write_patiently(&mut writer, text);
        patiently(|| writer.try_finish());
        assert!(writer.get_ref().inner == bytes);
    }
    let noise = &text[70_000..];
    assert_eq!(java::compress(noise).unwrap().len(), java::max_compressed_len(noise.len()));
}

#[test]
fn joined_streams_read_as_one_or_one_by_one() {
    let parts = [&b"first"[..], b"", b"third"].map(|part| java::compress(part).unwrap());
    let joined = parts.concat();
    assert_eq!(decode(&joined).unwrap(), b"firstthird");
    let mut rest = &joined[..];
    for part in [&b"first"[..], b"", b"third"] {
        assert_eq!(read_all(Reader::new(&mut rest).single_stream()).unwrap(), part);
    }
    let mut reader = Reader::new(Cursor::new(&joined));
    reader.read_exact(&mut [0; 2]).unwrap();
    reader.seek_to_block(parts[0].len() as u64).unwrap();
    assert_eq!(read_all(reader).unwrap(), b"third");
}

#[test]
fn a_cut_or_changed_stream_is_an_error() {
    let text = data::logs(600);
    let bytes = Encoder::new().with_block_len(500).compress(&text).unwrap();
    for at in 0..bytes.len() {
        assert_eq!(decode(&bytes[..at]), Err(Error::Truncated));
        assert_eq!(read_all(Reader::new(&bytes[..at])), Err(Error::Truncated));
        let mut bad = bytes.clone();
        bad[at] ^= 0x40;
        assert!(!decode(&bad).is_ok_and(|decoded| decoded != text));
    }
    let mut unfinished = Writer::new(Vec::new());
    unfinished.write_all(b"abc").and_then(|()| unfinished.flush()).unwrap();
    let mut reader = Reader::new(&unfinished.get_ref()[..]);
    reader.read_exact(&mut [0; 3]).unwrap();
    assert_eq!(read_all(reader), Err(Error::Truncated));
}

#[test]
fn a_false_header_is_named_and_costs_no_memory() {
    let most = MAX_BLOCK_LEN as u32;
    for (header, message) in [
        (header(0x2f, most, most, 0), "cut short"),
        (header(0x2f, most, most + 1, 0), "larger than its stream allows"),
        (header(0x10, 1025, 1025, 0), "larger than its stream allows"),
        (header(0x2f, 1, most, 0), "sizes disagree"),
        (header(0x26, u32::MAX, 5, 0), "sizes disagree"),
        (header(0x16, 4, 5, 0), "sizes disagree"),
        (header(0x16, 1, 0, 0), "sizes disagree"),
        (header(0x16, 0, 0, 1), "end mark has a checksum"),
        (header(0x36, 1, 1, 0), "unknown method"),
        (
            [header(0x16, 1, 1, 0), vec![7], header(0x16, 0, 0, 0)].concat(),
            "checksum does not match",
        ),
        (lanepack::lz4::frame::compress(b"abc").unwrap(), "not lz4-java's"),
    ] {
        let mut error = String::new();
        assert!(allocated(|| error = decode(&header).unwrap_err().to_string()) < 100_000);
        assert!(error.contains(message), "{error}");
    }
}
