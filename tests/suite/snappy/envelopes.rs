use std::io::{self, ErrorKind, Read, Write};

use lanepack::snappy::{self, frame, hadoop, java};
use lanepack::{Error, Result};

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::damaged;
use crate::streams::{Fitful, patiently, read_all, read_bytewise, write_patiently};

fn mixed(len: usize) -> Vec<u8> {
    [data::logs(len / 2), Random(1).bytes(len - len / 2)].concat()
}

/// A stream whose other end has nothing more to say.
struct Silent;

impl Read for Silent {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("it has waited for more than it needs")
    }
}

/// The tests that hold for every envelope.
macro_rules! envelope_tests {
    ($($tests:ident: $module:ident),*) => {$(
        pub mod $tests {
            use super::*;

            /// The outcome that the calls and the reader must agree on.
            #[track_caller]
            pub fn decode(bytes: &[u8]) -> Result<Vec<u8>> {
                let whole = $module::decompress(bytes, usize::MAX);
                assert!(read_all($module::Reader::new(bytes)).ok() == whole.clone().ok());
                let mut dst = vec![0xee; $module::decompressed_len(bytes).unwrap_or(0) + 1];
                assert!($module::decompress_into(bytes, &mut dst).map(|len| dst[..len].to_vec()) == whole);
                assert_eq!(dst.last(), Some(&0xee));
                whole
            }

            #[test]
            fn any_length_round_trips_in_calls_and_on_fitful_streams() {
                for len in [0, 1, 100, 32_768, 32_769, 65_536, 65_537, 131_073, 300_000] {
                    let text = mixed(len);
                    let bytes = $module::compress(&text).unwrap();
                    assert!(bytes.len() <= $module::max_compressed_len(len) && decode(&bytes).unwrap() == text);
                    assert!(read_bytewise($module::Reader::new(Fitful::new(&bytes[..]))) == text);

                    let mut exact = vec![0; bytes.len()];
                    assert_eq!($module::compress_into(&text, &mut exact), Ok(bytes.len()));
                    assert!(exact == bytes);
                    let short = $module::compress_into(&text, &mut exact[1..]);
                    assert_eq!(short, Err(Error::OutputTooSmall { capacity: bytes.len() - 1 }));

                    let mut writer = $module::Writer::new(Fitful::new(Vec::new()));
                    write_patiently(&mut writer, &text);
                    patiently(|| writer.try_finish());
                    assert!(writer.get_ref().inner == bytes);
                }
            }

            #[test]
            fn a_flush_makes_all_so_far_readable_without_reading_on() {
                let mut writer = $module::Writer::new(Vec::new());
                for message in [&b"first"[..], b", second"] {
                    writer.write_all(message).unwrap();
                    writer.flush().unwrap();
                }
                let mut text = [0; 13];
                $module::Reader::new(writer.get_ref().chain(Silent)).read_exact(&mut text).unwrap();
                assert_eq!(&text, b"first, second");
            }

            #[test]
            fn joined_streams_decode_as_one() {
                let mut bytes = Vec::new();
                for part in [&b"one"[..], b"", b", two", b""] {
                    $module::compress_append(part, &mut bytes).unwrap();
                }
                assert_eq!(decode(&bytes).unwrap(), b"one, two");
            }

            #[test]
            fn the_limit_counts_the_result_exactly() {
                let bytes = $module::compress(&mixed(200_000)).unwrap();
                let mut dst = b"kept".to_vec();
                let error = Error::LimitExceeded { claimed: 200_000, limit: 199_999 };
                assert_eq!($module::decompress_append(&bytes, 199_999, &mut dst), Err(error));
                assert_eq!($module::decompress_append(&bytes, 200_000, &mut dst), Ok(200_000));
                let short = $module::decompress_into(&bytes, &mut dst[..199_999]);
                assert_eq!(short, Err(Error::OutputTooSmall { capacity: 199_999 }));
            }

            #[test]
            fn a_cut_within_a_piece_is_reported() {
                let text = mixed(300);
                let bytes = $module::compress(&text).unwrap();
                let between_pieces = |len| len == 0 || bytes[..len] == $module::compress(b"").unwrap();
                // One zero byte is taken for the empty bare block.
                for len in (0..bytes.len()).filter(|&len| !between_pieces(len) && bytes[..len] != [0]) {
                    assert_eq!(decode(&bytes[..len]), Err(Error::Truncated), "{len}");
                    let error = $module::Reader::new(&bytes[..len]).read_to_end(&mut Vec::new()).unwrap_err();
                    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
                }
            }

            #[test]
            fn damage_gives_the_same_error_on_every_read() {
                let mut random = Random(2);
                let bytes = [data::logs(900), mixed(200)].map(|text| $module::compress(&text).unwrap()).concat();
                let mut refused = 0;
                for _ in 0..1500 {
                    let bytes = damaged(&bytes, &mut random);
                    if decode(&bytes).is_err() {
                        let mut reader = $module::Reader::new(&bytes[..]);
                        let error = read_all(&mut reader).unwrap_err();
                        assert_eq!(read_all(&mut reader), Err(error));
                        refused += 1;
                    }
                }
                assert!(refused > 300);
            }
        }
    )*};
}
envelope_tests!(of_frames: frame, of_java: java, of_hadoop: hadoop);

const IDENTIFIER: &[u8] = b"\xff\x06\0\0sNaPpY";
const JAVA_HEADER: &[u8] = b"\x82SNAPPY\0\0\0\0\x01\0\0\0\x01";

fn chunk(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind], &(body.len() as u32).to_le_bytes()[..3], body].concat()
}

/// The block, behind its size.
fn sized(block: &[u8]) -> Vec<u8> {
    [&(block.len() as u32).to_be_bytes(), block].concat()
}

#[track_caller]
fn assert_corrupt(result: Result<Vec<u8>>, words: &str) {
    assert!(
        matches!(&result, Err(Error::Corrupt { reason }) if reason.contains(words)),
        "{result:?}"
    );
}

#[test]
fn snap_reads_our_frames_and_we_read_its() {
    for len in [0, 1, 1000, 65_536, 65_537, 300_000] {
        let text = mixed(len);
        let mut decoded = Vec::new();
        snap::read::FrameDecoder::new(&frame::compress(&text).unwrap()[..])
            .read_to_end(&mut decoded)
            .unwrap();
        assert!(decoded == text);
        let mut encoder = snap::write::FrameEncoder::new(Vec::new());
        encoder.write_all(&text).unwrap();
        assert!(of_frames::decode(&encoder.into_inner().unwrap()).unwrap() == text);
    }
}

#[test]
fn only_padding_and_skippable_chunks_are_passed_over() {
    let data = &frame::compress(b"abc").unwrap()[IDENTIFIER.len()..];
    for kind in 2..=0xff {
        let outcome = of_frames::decode(
            &[IDENTIFIER, data, &chunk(kind, b"anything"), data, &chunk(kind, b"")].concat(),
        );
        match kind {
            0x80..=0xfe => assert_eq!(outcome.unwrap(), b"abcabc"),
            0xff => assert_corrupt(outcome, "identifier"),
            _ => assert_corrupt(outcome, "reserved"),
        }
    }
    assert_eq!(
        of_frames::decode(data),
        Err(Error::WrongFormat { expected: "in Snappy's framing format" })
    );
}

#[test]
fn no_changed_bit_of_a_chunks_data_goes_unseen() {
    for text in [data::logs(200), Random(3).bytes(100)] {
        let bytes = frame::compress(&text).unwrap();
        let checksum = IDENTIFIER.len() + 4;
        for bit in 8 * checksum..8 * bytes.len() {
            let mut bytes = bytes.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            match of_frames::decode(&bytes) {
                // Another offset can give the same bytes.
                Ok(decoded) => assert!(decoded == text),
                Err(error) => assert!(bit / 8 >= checksum + 4 || error == Error::ChecksumMismatch),
            }
        }
    }
}

#[test]
fn a_chunk_keeps_to_its_sizes() {
    let framed = |kind, body: &[u8]| of_frames::decode(&[IDENTIFIER, &chunk(kind, body)].concat());
    assert_corrupt(framed(0, b"abc"), "too short");
    assert_corrupt(framed(0, b"sum!"), "ends within");
    assert_corrupt(framed(1, &[0; 4 + 65_537]), "65,536");
    assert_corrupt(
        framed(0, &[b"sum!", &snappy::compress(&[0; 65_537]).unwrap()[..]].concat()),
        "65,536",
    );
    // The checksum of no bytes is just the mask.
    assert_eq!(framed(1, &0xa282_ead8u32.to_le_bytes()), Ok(vec![]));
}

#[test]
fn java_takes_any_version_and_a_bare_block() {
    let text = mixed(100_000);
    let block = snappy::compress(&text).unwrap();
    for versions in [[0; 8], [1, 0, 0, 0, 1, 0, 0, 0], [0, 0, 0, 2, 0, 0, 0, 2]] {
        assert!(
            of_java::decode(&[&JAVA_HEADER[..8], &versions, &sized(&block)].concat()).unwrap()
                == text
        );
    }
    assert!(of_java::decode(&block).unwrap() == text);
    assert!(read_bytewise(java::Reader::new(Fitful::new(&block[..]))) == text);
    // Its header is the first two bytes of the magic.
    let like_the_magic = vec![7; 0x2982];
    assert!(
        of_java::decode(&snappy::compress(&like_the_magic).unwrap()).unwrap() == like_the_magic
    );
    assert_eq!((of_java::decode(&[0]), of_java::decode(&[])), (Ok(vec![]), Err(Error::Truncated)));
    assert_corrupt(of_java::decode(&[JAVA_HEADER, b"\x80\0\0\0"].concat()), "negative");
}

#[test]
fn a_hadoop_group_may_have_several_blocks_but_no_more_bytes_than_it_claims() {
    let group =
        |len: u32| [&len.to_be_bytes()[..], &sized(b"\x03\x08abc"), &sized(b"\x02\x04de")].concat();
    assert_eq!(of_hadoop::decode(&[group(5), vec![0; 4]].concat()).unwrap(), b"abcde");
    assert_corrupt(of_hadoop::decode(&group(4)), "longer than it claims");
    assert_eq!(of_hadoop::decode(&group(6)), Err(Error::Truncated));
}

/// Hadoop's reader stops at an empty group, and fails on a block above 256 KiB.
#[test]
fn hadoop_gets_groups_that_it_can_read() {
    let mut writer = hadoop::Writer::new(Vec::new());
    writer.flush().unwrap();
    writer.write_all(&Random(4).bytes(1 << 20)).unwrap();
    let bytes = writer.finish().unwrap();
    let mut rest = &bytes[..];
    while let Some((sizes, after)) = rest.split_first_chunk::<8>() {
        let [group, size] = bytemuck::cast::<_, [u32; 2]>(*sizes).map(u32::from_be);
        assert!((1..=256 << 10).contains(&group) && size <= 256 << 10);
        rest = &after[size as usize..];
    }
    assert!(rest.is_empty());
}

#[test]
fn false_sizes_cost_no_memory() {
    let huge_block = b"\xff\xff\xff\xff\x07\x08abc";
    let all = allocated(|| {
        for body in [&sized(huge_block)[..], b"\x7f\xff\xff\xff\x03\x08abc"] {
            assert!(of_java::decode(&[JAVA_HEADER, body].concat()).is_err());
            assert!(of_hadoop::decode(&[b"\x7f\xff\xff\xff", body].concat()).is_err());
        }
        assert!(
            of_frames::decode(
                &[IDENTIFIER, &chunk(0, &[b"sum!", &huge_block[..]].concat())].concat()
            )
            .is_err()
        );
    });
    assert!(all < 1 << 20, "{all}");
}

#[test]
fn the_wrong_envelope_is_named() {
    type Decode = fn(&[u8]) -> Result<Vec<u8>>;
    let decoders: [[Decode; 2]; 4] = [
        [
            |bytes| snappy::decompress(bytes, 1 << 20),
            |bytes| snappy::decompress_into(bytes, &mut [0; 9]).map(|_| vec![]),
        ],
        [|bytes| frame::decompress(bytes, 1 << 20), |bytes| read_all(frame::Reader::new(bytes))],
        [|bytes| java::decompress(bytes, 1 << 20), |bytes| read_all(java::Reader::new(bytes))],
        [|bytes| hadoop::decompress(bytes, 1 << 20), |bytes| read_all(hadoop::Reader::new(bytes))],
    ];
    let encoders = [snappy::compress, frame::compress, java::compress, hadoop::compress];
    let readers = ["`snappy::decompress`", "`snappy::frame`", "`snappy::java`", "`snappy::hadoop`"];
    for text in
        [vec![], b"abc".to_vec(), data::logs(1000), mixed(300_000), Random(5).bytes(100_000)]
    {
        for (written, (encode, reader)) in encoders.iter().zip(readers).enumerate() {
            let bytes = encode(&text).unwrap();
            for (read, decoders) in decoders.iter().enumerate() {
                // snappy-java takes bare blocks.
                if read == written || (written, read) == (0, 2) {
                    continue;
                }
                for decode in decoders {
                    let error = decode(&bytes).unwrap_err();
                    let is_named = matches!(error, Error::WrongFormat { expected } if expected.contains(reader));
                    assert!(is_named, "{reader} as {read}, {} bytes: {error}", text.len());
                }
            }
        }
    }
    let unknown = Err(Error::WrongFormat { expected: "in Snappy's framing format" });
    assert!((0..500).all(|seed| frame::decompress(&Random(seed).bytes(5000), 1 << 20) == unknown));
}

#[test]
fn a_reader_refuses_a_bad_block_without_taking_all_that_follows() {
    fn assert_refused_early<R: Read>(
        reader: impl Fn(io::Chain<&'static [u8], io::Repeat>) -> R,
        front: &'static [u8],
    ) {
        let endless = reader(front.chain(io::repeat(0)));
        assert!(allocated(|| assert!(read_all(endless).is_err())) < 1 << 20);
    }
    assert_refused_early(java::Reader::new, b"");
    assert_refused_early(java::Reader::new, b"\xff\xff\xff\xff\x0f");
    assert_refused_early(java::Reader::new, b"\x82SNAPPY\0\0\0\0\x01\0\0\0\x01\x7f\xff\xff\xff");
    assert_refused_early(hadoop::Reader::new, b"\0\0\0\x01\x7f\xff\xff\xff");
    assert_refused_early(hadoop::Reader::new, b"\0\0\0\x01\x7f\xff\xff\xff\xff\xff\xff\xff\x01");
}

#[test]
fn a_readers_limit_counts_one_block() {
    let text = data::logs(100_000);
    for (bytes, block_len) in [(java::compress(&text), 32_768), (snappy::compress(&text), 100_000)]
    {
        let read =
            |limit| read_all(java::Reader::new(&bytes.as_ref().unwrap()[..]).with_limit(limit));
        assert!(read(block_len).unwrap() == text);
        assert_eq!(
            read(block_len - 1),
            Err(Error::LimitExceeded { claimed: block_len as u64, limit: block_len as u64 - 1 })
        );
    }
}

#[test]
fn a_bad_start_is_reported_without_waiting_for_more() {
    let error = read_all(frame::Reader::new(b"GET / HTTP/1.1\r\n\r\n".chain(Silent)));
    assert_eq!(error, Err(Error::WrongFormat { expected: "in Snappy's framing format" }));
    let error = read_all(hadoop::Reader::new(b"\0\0\0\x04\0\0\0\x03\x04\x01\0".chain(Silent)));
    assert_eq!(error, Err(Error::ZeroOffset));
}

#[test]
fn a_cut_bare_block_is_cut_for_java_too() {
    let block = snappy::compress(b"hello world, hello").unwrap();
    assert_eq!(of_java::decode(&block[..block.len() - 2]), Err(Error::Truncated));
    assert_eq!(
        java::decompressed_len(&[63]),
        Err(Error::LengthMismatch { expected: 63, actual: 0 })
    );
}
