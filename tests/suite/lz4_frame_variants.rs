//! Frames as other software really writes them, and envelopes that are taken for frames.

use std::io::{Cursor, Read};

use lanepack::Error;
use lanepack::lz4::frame::{self, Decoder, Reader};
use lanepack::lz4::{self, java};
use twox_hash::XxHash32;

use crate::data;
use crate::lz4_frame::legacy;
use crate::streams::{Fitful, read_all, read_bytewise};

const BLOCK: usize = 8 << 20;

fn decode(bytes: &[u8]) -> lanepack::Result<Vec<u8>> {
    let outcome = frame::decompress(bytes, usize::MAX);
    if outcome.as_ref().is_ok_and(|decoded| decoded.len() < 10_000) {
        assert_eq!(crate::lz4_frame::decode(bytes, &Decoder::new()), outcome);
        assert_eq!(Ok(read_bytewise(Reader::new(Fitful::new(bytes)))), outcome);
    }
    assert!(read_all(Reader::new(bytes)) == outcome);
    outcome
}

fn legacy_block(text: &[u8]) -> Vec<u8> {
    legacy(text)[4..].to_vec()
}

fn with_total(frame: &[u8], total: usize) -> Vec<u8> {
    [frame, &(total as u32).to_le_bytes()].concat()
}

#[test]
fn a_kernel_image_ends_with_its_size() {
    let text = data::logs(1000);
    let full = legacy(&vec![0; BLOCK]);
    let long = [&full[..], &legacy_block(&vec![0; 100_000])].concat();
    for (frame, content) in
        [(legacy(&text), text), (full, vec![0; BLOCK]), (long, vec![0; BLOCK + 100_000])]
    {
        let image = with_total(&frame, content.len());
        assert!(decode(&image).unwrap() == content);
        assert!(decode(&[&image[..], &[0; 3]].concat()).unwrap() == content);
        assert!(
            decode(&[&image[..], &legacy(b"!")].concat()).unwrap() == [&content[..], b"!"].concat()
        );
        assert!(decode(&with_total(&frame, content.len() + 1)).is_err());
        assert_eq!(decode(&image[..image.len() - 1]), Err(Error::Truncated));

        let followed = [&image[..], b"unrelated"].concat();
        assert!(decode(&followed).is_err());
        if content.len() != BLOCK {
            let mut rest = &followed[..];
            assert!(read_all(Reader::new(&mut rest).single_frame()).unwrap() == content);
            assert_eq!(rest, b"unrelated");
        }
    }
}

#[test]
fn a_block_whose_size_equals_the_total_is_still_a_block() {
    let second = data::logs(500);
    let first = vec![b'a'; lz4::compress(&second).unwrap().len()];
    let bytes = [legacy(&first), legacy_block(&second)].concat();
    assert_eq!(decode(&bytes).unwrap(), [first, second].concat());
    assert_eq!(decode(&bytes[..bytes.len() - 1]), Err(Error::Truncated));
}

#[test]
fn an_initramfs_ends_with_zeros() {
    let next = frame::compress(b" and more").unwrap();
    for zeros in (1..10).chain([511, 4096]) {
        let padded = [legacy(b"files"), vec![0; zeros]].concat();
        assert_eq!(decode(&padded).unwrap(), b"files");
        for next in [&next, &legacy(b" and more")] {
            assert_eq!(decode(&[&padded[..], next].concat()).unwrap(), b"files and more");
            assert_eq!(decode(&[&padded[..], &next[..3]].concat()), Err(Error::Truncated));
        }
        assert!(decode(&[&padded[..], b"junk"].concat()).is_err());
    }
    // After a whole block, these may be the start of the next one's size.
    assert_eq!(decode(&[legacy(&vec![0; BLOCK]), vec![0; 2]].concat()), Err(Error::Truncated));
    assert!(decode(&[next, vec![0; 4]].concat()).is_err());
}

#[test]
fn a_stated_size_of_zero_is_unknown() {
    let descriptor = [&[0x68, 0x40][..], &[0; 8]].concat();
    let checksum = (XxHash32::oneshot(0, &descriptor) >> 8) as u8;
    let bytes =
        [b"\x04\x22\x4d\x18", &descriptor[..], &[checksum], b"\x03\0\0\x80abc\0\0\0\0"].concat();
    assert_eq!(decode(&bytes).unwrap(), b"abc");
    assert_eq!(
        crate::liblz4_frame::Decoder::new().decompress_into(&bytes, &[], &mut [0; 9]),
        Some(3)
    );
    let mut decoder = Decoder::new();
    decoder.decompress(&bytes, 3).unwrap();
    assert_eq!(decoder.content_size(), None);
}

#[test]
fn another_envelope_is_named() {
    for (bytes, name) in [
        (&java::compress(b"abc").unwrap()[..], "`lz4::java`"),
        (b"mozLz40\0\x03\0\0\0\x30abc", "Mozilla"),
        (b"L4\x01\x0c\0\0\x03\0\0", "ROOT"),
        (b"bv41\x03\0\0\0\x04\0\0\0\x30abcbv4$", "Apple"),
        (b"\x04\x22\x4d\x18\x60\x40\x1a\0\0\0\0", "Kafka"),
    ] {
        let error = decode(bytes).unwrap_err();
        assert!(
            matches!(error, Error::WrongFormat { .. }) && error.to_string().contains(name),
            "{error}"
        );
    }
    assert_eq!(decode(b"plain text"), Err(Error::WrongFormat { expected: "an LZ4 frame" }));
}

#[test]
fn a_seek_drops_the_old_frame_and_its_error() {
    let first = frame::compress(&data::logs(100_000)).unwrap();
    let file = [&first[..], &frame::compress(b"second").unwrap()].concat();
    let mut reader = Reader::new(Cursor::new(file));
    reader.read_exact(&mut [0; 10]).unwrap();
    reader.seek_to_frame(first.len() as u64).unwrap();
    assert_eq!(read_all(&mut reader).unwrap(), b"second");
    reader.seek_to_frame(1).unwrap();
    assert!(read_all(&mut reader).is_err());
    reader.seek_to_frame(0).unwrap();
    assert_eq!(read_all(reader).unwrap().len(), 100_006);
}

#[test]
fn verification_can_be_turned_off() {
    let text = data::logs(3000);
    let sound = frame::Encoder::new().with_block_checksums(true).compress(&text).unwrap();
    // The frame ends with its block's checksum, an end mark, and the content's checksum.
    for from_end in [9, 1] {
        let mut bytes = sound.clone();
        bytes[sound.len() - from_end] ^= 1;
        assert_eq!(decode(&bytes), Err(Error::ChecksumMismatch));
        let mut trusting = Decoder::new().with_verification(false);
        assert_eq!(trusting.decompress(&bytes, 3000).as_ref(), Ok(&text));
        assert_eq!(trusting.decompress(&bytes[..bytes.len() - 1], 3000), Err(Error::Truncated));
    }
}
