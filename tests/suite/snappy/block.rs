use lanepack::snappy::{self, Decompressor};
use lanepack::{Error, Isa, Result};
use proptest::prelude::*;

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::{corpus, damaged, seeded};
use crate::support::snappy_elements::{Builder, inputs};

pub fn decompressors() -> impl Iterator<Item = Decompressor> {
    Isa::supported().map(|isa| Decompressor::new().with_isa(isa))
}

/// The outcome that every ISA and both kinds of call must have. No byte past the result may change.
#[track_caller]
fn decode(block: &[u8]) -> Result<Vec<u8>> {
    const LIMIT: usize = 1 << 21;
    let expected = Decompressor::new().with_isa(Isa::SCALAR).decompress(block, LIMIT);
    let len = snappy::decompressed_len(block).unwrap_or(0);
    for (decompressor, filler) in decompressors().zip(0xe0..) {
        assert!(decompressor.decompress(block, LIMIT) == expected, "{decompressor:?}");
        if len <= LIMIT {
            let mut dst = vec![filler; len + 100];
            let result =
                decompressor.decompress_into(block, &mut dst).map(|len| dst[..len].to_vec());
            assert!(result == expected && dst[len..] == [filler; 100], "{decompressor:?}");
        }
    }
    expected
}

fn by_snap(block: &[u8]) -> Option<Vec<u8>> {
    snap::raw::decompress_len(block).ok().filter(|&len| len <= 1 << 21)?;
    snap::raw::Decoder::new().decompress_vec(block).ok()
}

#[track_caller]
fn assert_decodes(built: &Builder) {
    assert!(decode(&built.block()).unwrap() == built.decoded);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_valid_block_decodes_as_in_snap(seed: u64, count in 0..1500usize) {
        let built = Builder::random(&mut Random(seed), count);
        assert_decodes(&built);
        prop_assert!(by_snap(&built.block()) == Some(built.decoded));
    }

    #[test]
    fn a_damaged_block_has_one_outcome_and_agrees_with_snap(seed: u64, count in 1..600usize) {
        let mut random = Random(seed);
        let block = Builder::random(&mut random, count).block();
        for block in [&damaged(&block, &mut random), &block[..random.below(block.len())]] {
            prop_assert!(decode(block).ok() == by_snap(block));
        }
    }

    #[test]
    fn snap_reads_our_blocks_and_we_read_its(seed: u64, count in 0..1500usize) {
        let bytes = Builder::random(&mut Random(seed), count).decoded;
        prop_assert!(by_snap(&snappy::compress(&bytes).unwrap()).as_ref() == Some(&bytes));
        prop_assert!(decode(&snap::raw::Encoder::new().compress_vec(&bytes).unwrap()) == Ok(bytes));
    }
}

#[test]
fn every_near_offset_and_length_decodes_in_the_fast_loop_and_at_the_end() {
    let mut random = Random(1);
    for offset in 1..=70 {
        for offset_bytes in [1, 2, 4] {
            let mut built = Builder::default();
            built.literal(&random.bytes(offset), 0);
            for len in 1..=64 {
                built.copy(offset, len, offset_bytes);
                built.literal(&random.bytes(1 + (len + offset) % 5), 0);
            }
            built.copy(offset, 1 + offset % 64, offset_bytes);
            assert_decodes(&built);
        }
    }
}

/// The fast loop finds the second of a pair by shuffles, which depend on the first's size and on its place.
#[test]
fn every_literal_length_decodes_at_every_place_in_a_vector() {
    let mut random = Random(2);
    for len in 1..=70 {
        let mut built = Builder::default();
        for round in 0..200 {
            built.literal(&random.bytes(len), 0);
            let next_len = 1 + random.below(60);
            built.literal(&random.bytes(next_len), 0);
            if round % 3 == 0 {
                built.copy(1 + random.below(built.decoded.len()), 4, 1);
            }
        }
        assert_decodes(&built);
    }
}

#[test]
fn forms_that_google_never_writes_decode() {
    let mut built = Builder::default();
    for length_bytes in 0..=4 {
        built.literal(b"abc", length_bytes);
    }
    built.literal(&Random(3).bytes(200_000), 4);
    for (offset, len) in [(65_535, 1), (65_536, 2), (200_015, 3), (1, 64), (150_000, 64)] {
        built.copy(offset, len, 4);
    }
    assert_decodes(&built);
    assert_eq!(decode(b"\x83\x80\x80\x80\x00\x08abc").unwrap(), b"abc");
    assert_eq!((decode(&[0]), snappy::compress(&[])), (Ok(vec![]), Ok(vec![0])));
}

#[test]
fn runs_of_any_period_decode() {
    for period in (1..=70).chain([100, 511, 512, 513, 3000]) {
        for (copies, offset_bytes) in [(1, 2), (2, 4), (9, 2), (300, 2), (300, 4)] {
            let mut built = Builder::default();
            built.literal(&Random(period as u64).bytes(period), 0);
            (0..copies).for_each(|_| built.copy(period, 64, offset_bytes));
            assert_decodes(&built);
            // The same first byte, and so the same tag, does not go on with the run.
            built.copy(period + 1, 64, offset_bytes);
            assert_decodes(&built);
        }
    }
}

#[test]
fn each_fault_has_its_error_wherever_it_lies() {
    let mut random = Random(4);
    for (before, after) in [(1, 0), (1, 400), (400, 0), (400, 400), (401, 400)] {
        for offset_bytes in [1, 2, 4] {
            for is_zero in [true, false] {
                let mut built = Builder::random(&mut random, before);
                built.copy(if is_zero { 0 } else { built.decoded.len() + 1 }, 4, offset_bytes);
                built.add_random(&mut random, after);
                let error = if is_zero { Error::ZeroOffset } else { Error::OffsetBeforeStart };
                assert!(!error.to_string().contains("LZ4"));
                assert_eq!(decode(&built.block()), Err(error));
            }
        }
        let mut built = Builder::random(&mut random, before + after);
        (0..20).for_each(|_| built.copy(1, 64, 2));
        let actual = built.decoded.len() as u64;
        for expected in [0, actual / 2, actual - 1, actual + 1, actual + 5000] {
            assert_eq!(
                decode(&built.block_claiming(expected)),
                Err(Error::LengthMismatch { expected, actual })
            );
        }
    }
    assert_eq!(decode(b"\x04\x01\x01"), Err(Error::OffsetBeforeStart));
    for cut in [
        &b""[..],
        b"\x80",
        b"\x05\x10abcd",
        b"\x05\xf4\x04",
        b"\x05\0a\x01",
        b"\x05\0a\x0e\x01",
        b"\x05\0a\x0f\x01\0\0",
        b"\x05\xfc\xff\xff\xff\xff",
    ] {
        assert_eq!(decode(cut), Err(Error::Truncated), "{cut:?}");
    }
    for header in [&b"\xff\xff\xff\xff\x10"[..], b"\x80\x80\x80\x80\x80\x00"] {
        assert_eq!(decode(header), Err(Error::LengthOverflow));
    }
}

#[test]
fn a_false_length_is_refused_before_allocating() {
    let block = b"\xff\xff\xff\xff\x0f\x08abc";
    assert_eq!(snappy::decompressed_len(block), Ok(u32::MAX as usize));
    let error = Error::LengthMismatch { expected: u32::MAX.into(), actual: 3 };
    assert_eq!(allocated(|| assert_eq!(snappy::decompress(block, usize::MAX), Err(error))), 0);
}

#[test]
fn limits_and_buffers_count_the_result_exactly() {
    let text = data::logs(5000);
    let block = snappy::compress(&text).unwrap();
    assert_eq!(
        snappy::decompress(&block, 4999),
        Err(Error::LimitExceeded { claimed: 5000, limit: 4999 })
    );
    assert_eq!(
        snappy::decompress_into(&block, &mut [0; 4999]),
        Err(Error::OutputTooSmall { capacity: 4999 })
    );
    assert_eq!(
        snappy::decompress_exact(&block, &mut [0; 5001]),
        Err(Error::LengthMismatch { expected: 5001, actual: 5000 })
    );
    let mut dst = b"kept".to_vec();
    assert!(snappy::decompress_append(&block[..block.len() - 1], 5000, &mut dst).is_err());
    assert_eq!(
        snappy::decompress_append(b"\x04\x01\x01", 5000, &mut dst),
        Err(Error::OffsetBeforeStart)
    );
    assert_eq!(snappy::decompress_append(&block, 5000, &mut dst), Ok(5000));
    assert!(dst == [b"kept", &text[..]].concat());
}

#[test]
fn the_callers_buffers_need_no_allocation() {
    let text = data::logs(100_000);
    let mut block = vec![0; snappy::max_compressed_len(text.len())];
    let mut decoded = vec![0; text.len()];
    let work = || {
        let len = snappy::compress_into(&text, &mut block).unwrap();
        snappy::decompress_exact(&block[..len], &mut decoded).unwrap();
    };
    assert_eq!(allocated(work), 0);
}

#[test]
fn any_input_compresses_within_the_bound_to_the_same_bytes_in_any_room() {
    for bytes in inputs() {
        let block = snappy::compress(&bytes).unwrap();
        assert!(block.len() <= snappy::max_compressed_len(bytes.len()));
        assert!(by_snap(&block).as_ref() == Some(&bytes) && decode(&block) == Ok(bytes.clone()));
        let mut exact = vec![0; block.len()];
        assert_eq!(snappy::compress_into(&bytes, &mut exact), Ok(block.len()));
        assert!(exact == block);
        let capacity = block.len() - 1;
        assert_eq!(
            snappy::compress_into(&bytes, &mut exact[1..]),
            Err(Error::OutputTooSmall { capacity })
        );
    }
}

/// This runs on every target, so it shows that all write the same bytes.
#[test]
fn the_compressor_writes_known_bytes() {
    let mut hasher = crc32fast::Hasher::new();
    inputs().iter().for_each(|bytes| hasher.update(&snappy::compress(bytes).unwrap()));
    assert_eq!(hasher.finalize(), 954_119_411);
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn the_corpus_round_trips_and_is_at_most_a_percent_larger_than_with_snap() {
    for folder in ["corpus/silesia", "corpus/columns"] {
        for piece_len in [4 << 10, 64 << 10, 1 << 20] {
            let (mut ours, mut theirs) = (0, 0);
            for piece in corpus(folder).iter().flat_map(|file| file.1.chunks(piece_len)) {
                let block = snappy::compress(piece).unwrap();
                let other = snap::raw::Encoder::new().compress_vec(piece).unwrap();
                assert!(by_snap(&block).unwrap() == piece && decode(&other).unwrap() == piece);
                ours += block.len();
                theirs += other.len();
            }
            assert!(100 * ours <= 101 * theirs, "{folder}, {piece_len}: {ours} against {theirs}");
        }
    }
}
