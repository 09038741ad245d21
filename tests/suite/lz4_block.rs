//! LZ4 blocks.

use lanepack::lz4::{self, Decompressor};
use lanepack::{Error, Isa};
use proptest::prelude::*;

use crate::data::{self, Random};
use crate::helpers::{corpus, damaged, seeded};
use crate::liblz4;
use crate::sequences::Builder;

pub fn decompressors() -> impl Iterator<Item = Decompressor<'static>> {
    Isa::supported().map(|isa| Decompressor::new().with_isa(isa))
}

/// A block of every kind of sequence, in phases so that both forms of the hot loop run.
pub fn random_block(random: &mut Random, sequences: usize) -> Builder {
    let mut builder = Builder::default();
    let mut literals = 0;
    let mut lens = 0;
    let mut offsets = 0;
    for index in 0..sequences {
        if index % 40 == 0 {
            literals = [3, 16, 40, 700][random.skewed(4)];
            lens = [60, 14, 300, 2000][random.skewed(4)];
            offsets = [65_535, 300, 40][random.below(3)];
        }
        let count = random.below(literals) + usize::from(index == 0);
        let offset = 1 + random.below(offsets.min(builder.decoded.len() + count));
        builder.sequence(&random.bytes(count), offset, 4 + random.below(lens));
    }
    let last = random.skewed(80);
    builder.finish(&random.bytes(last))
}

/// Inputs of many kinds, for compressors.
pub fn inputs() -> Vec<Vec<u8>> {
    let mut random = Random(9);
    let mut inputs = vec![
        random.bytes(70_000),
        vec![0; 200_000],
        data::prose(150_000),
        data::logs(65_536),
        data::logs(65_537),
    ];
    inputs.push([random.bytes(65_536).repeat(2), random.bytes(65_535).repeat(2)].concat());
    inputs.extend((0..70).flat_map(|len| [vec![7; len], data::runs(len, 3), random.bytes(len)]));
    inputs.extend([1, 2, 5, 17, 40].map(|period| data::runs(5000, period)));
    inputs.extend((1..20).map(|size| random_block(&mut random, size * size).decoded));
    inputs
}

fn assert_decodes(block: &[u8], expected: &[u8]) {
    let mut dst = vec![0; expected.len()];
    for decompressor in decompressors() {
        dst.fill(0xee);
        assert_eq!(
            decompressor.decompress_into(block, &mut dst),
            Ok(expected.len()),
            "{decompressor:?}"
        );
        assert!(dst == expected, "{decompressor:?}");
    }
}

fn assert_fails(block: &[u8], capacity: usize, error: Error) {
    for decompressor in decompressors() {
        assert_eq!(
            decompressor.decompress_into(block, &mut vec![0; capacity]),
            Err(error.clone()),
            "{decompressor:?}"
        );
    }
}

/// The format's rules, one byte at a time.
fn model(mut block: &[u8], capacity: usize) -> Option<Vec<u8>> {
    fn length(block: &mut &[u8], nibble: u8) -> Option<usize> {
        let mut length = usize::from(nibble);
        let mut more = nibble == 15;
        while more {
            let byte = *block.split_off_first()?;
            length += usize::from(byte);
            more = byte == 255;
        }
        Some(length)
    }
    let mut decoded = Vec::new();
    loop {
        let token = *block.split_off_first()?;
        let literals = length(&mut block, token >> 4)?;
        decoded.extend(block.split_off(..literals)?);
        if block.is_empty() {
            return (decoded.len() <= capacity).then_some(decoded);
        }
        let offset = usize::from(u16::from_le_bytes(block.split_off(..2)?.try_into().unwrap()));
        for _ in 0..length(&mut block, token & 15)? + 4 {
            decoded.push(*decoded.get(decoded.len().checked_sub(offset)?)?);
        }
    }
}

#[test]
fn offsets_sweep_match_lengths_and_distances_from_the_end() {
    let bytes = Random(1).bytes(200);
    for offset in 1..=70 {
        for len in (4..=70).chain([95, 96, 97, 128, 273, 274, 275, 529, 1100]) {
            for distance in [0, 1, 5, 12, 15, 16, 17, 31, 32, 33, 47, 63, 64, 65, 100] {
                let first = Builder::default()
                    .sequence(&bytes[..offset], offset, len)
                    .finish(&bytes[100..][..distance]);
                assert_decodes(&first.block, &first.decoded);
                let mut later = Builder::default();
                let later = later
                    .sequence(&bytes[..70], 70, 4)
                    .sequence(&bytes[80..][..len % 16], offset, len)
                    .finish(&bytes[100..][..distance]);
                assert_decodes(&later.block, &later.decoded);
            }
        }
    }
}

/// Matches of 40 bytes bring the hot loop's long form, and those of 8 keep its short one.
#[test]
fn both_forms_of_the_hot_loop_take_every_offset_and_length() {
    let bytes = Random(3).bytes(400);
    for usual_len in [8, 40] {
        let mut start = Builder::default();
        start.sequence(&bytes[..300], 300, 4);
        for round in 0..24 {
            start.sequence(&bytes[round..][..2], 200 + round, usual_len);
        }
        for len in (4..=20).chain([63, 64, 65, 128, 129, 192, 193, 273, 274]) {
            for offset in (1..=18).chain([len - 1, len, 300]) {
                for literals in [0, 3, 14, 15] {
                    let built = start
                        .clone()
                        .sequence(&bytes[300..][..literals], offset, len)
                        .finish(&bytes[..200]);
                    assert_decodes(&built.block, &built.decoded);
                }
            }
        }
    }
}

#[test]
fn long_periods_repeat() {
    for (offset, len) in
        [(71, 5000), (511, 5000), (512, 5000), (4000, 100_000), (65_535, 200_000), (1, 1 << 20)]
    {
        let built =
            Builder::default().sequence(&Random(2).bytes(offset), offset, len).finish(b"12345");
        assert_decodes(&built.block, &built.decoded);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn random_sequences_decode(seed: u64, sequences in 0..400usize) {
        let built = random_block(&mut Random(seed), sequences);
        assert_decodes(&built.block, &built.decoded);
        prop_assert_eq!(lz4::decompressed_len(&built.block), Ok(built.decoded.len()));
        for decompressor in decompressors() {
            let mut roomy = vec![0xee; built.decoded.len() + 300];
            prop_assert_eq!(decompressor.decompress_into(&built.block, &mut roomy), Ok(built.decoded.len()));
            prop_assert!(roomy.starts_with(&built.decoded));
            prop_assert!(roomy[built.decoded.len() + 64..].iter().all(|&byte| byte == 0xee));
            prop_assert_eq!(&decompressor.decompress(&built.block, usize::MAX).unwrap(), &built.decoded);
        }
    }

    #[test]
    fn damaged_blocks_follow_the_model(seed: u64, sequences in 1..120usize) {
        let mut random = Random(seed);
        let built = random_block(&mut random, sequences);
        for _ in 0..10 {
            let block = damaged(&built.block, &mut random);
            let capacity = built.decoded.len() + random.below(100);
            let outcomes: Vec<_> = decompressors().map(|decompressor| {
                let mut dst = random.bytes(capacity);
                decompressor.decompress_into(&block, &mut dst).map(|len| dst[..len].to_vec())
            }).collect();
            prop_assert_eq!(outcomes[0].clone().ok(), model(&block, capacity));
            prop_assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
        }
    }

    #[test]
    fn liblz4_agrees_in_both_directions(seed: u64, sequences in 0..200usize) {
        assert_agrees_with_liblz4(&random_block(&mut Random(seed), sequences).decoded);
    }
}

fn assert_agrees_with_liblz4(input: &[u8]) {
    let ours = lz4::compress(input).unwrap();
    assert!(liblz4::decompress_after(&[], &ours, input.len()).unwrap() == input);
    for block in [ours, liblz4::compress(input, 0), liblz4::compress(input, 4)] {
        assert_decodes(&block, input);
    }
}

#[test]
fn liblz4_agrees_on_every_kind_of_input() {
    inputs().iter().for_each(|input| assert_agrees_with_liblz4(input));
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn the_corpus_round_trips_no_larger_than_liblz4() {
    for block_len in [4 << 10, 64 << 10, 4 << 20] {
        let mut ours = 0;
        let mut theirs = 0;
        for (_, file) in [corpus("corpus/silesia"), corpus("corpus/columns")].concat() {
            for input in file.chunks(block_len) {
                assert_agrees_with_liblz4(input);
                ours += lz4::compress(input).unwrap().len();
                theirs += liblz4::compress(input, 0).len();
            }
        }
        assert!(ours <= theirs + theirs / 100, "{block_len}: {ours} against {theirs}");
    }
}

#[test]
fn compression_needs_exactly_its_own_size() {
    for input in inputs() {
        let block = lz4::compress(&input).unwrap();
        assert!(block.len() <= lz4::max_compressed_len(input.len()));
        let mut dst = vec![0; block.len()];
        assert_eq!(lz4::compress_into(&input, &mut dst), Ok(block.len()));
        assert!(dst == block);
        for capacity in [0, block.len() / 2, block.len() - 1] {
            assert_eq!(
                lz4::compress_into(&input, &mut dst[..capacity]),
                Err(Error::OutputTooSmall { capacity })
            );
        }
    }
}

#[test]
fn dictionaries_of_any_length_decode() {
    let text = data::prose(110_000);
    for len in [0, 1, 3, 4, 15, 16, 100, 65_535, 65_536, 100_000] {
        let dictionary = &text[..len];
        let input = &text[len..][..9000];
        let block = liblz4::compress_after(dictionary, input);
        for decompressor in
            decompressors().map(|decompressor| decompressor.with_dictionary(dictionary))
        {
            assert_eq!(decompressor.decompress(&block, input.len()).unwrap(), input);
            assert_eq!(decompressor.decompressed_len(&block), Ok(input.len()));
        }
    }
}

#[test]
fn a_match_runs_from_the_dictionary_into_the_output() {
    let bytes = Random(3).bytes(200);
    for (dictionary_len, literals, len) in
        (1..40).flat_map(|d| [0, 1, 20].map(|l| [4, 30, 300].map(|m| (d, l, m)))).flatten()
    {
        let dictionary = &bytes[..dictionary_len];
        let build = |offset| {
            Builder { block: vec![], decoded: dictionary.to_vec() }
                .sequence(&bytes[50..][..literals], offset, len)
                .finish(&bytes[100..])
        };
        let good = build(dictionary_len + literals);
        let bad = build(dictionary_len + literals + 1);
        for decompressor in
            decompressors().map(|decompressor| decompressor.with_dictionary(dictionary))
        {
            assert_eq!(
                decompressor.decompress(&good.block, 1000).unwrap(),
                good.decoded[dictionary_len..]
            );
            assert_eq!(decompressor.decompress(&bad.block, 1000), Err(Error::OffsetBeforeStart));
        }
    }
}

#[test]
fn every_prefix_decodes_and_every_smaller_output_fails() {
    let built = random_block(&mut Random(4), 60);
    for len in 0..built.decoded.len() + 3 {
        let expected = &built.decoded[..len.min(built.decoded.len())];
        for decompressor in decompressors() {
            let mut dst = vec![0; len];
            assert_eq!(
                decompressor.decompress_prefix_into(&built.block, &mut dst),
                Ok(expected.len())
            );
            assert!(dst.starts_with(expected));
        }
        if len < built.decoded.len() {
            assert_fails(&built.block, len, Error::OutputTooSmall { capacity: len });
        }
    }
}

#[test]
fn bad_offsets_are_rejected_on_every_path() {
    let bytes = Random(5).bytes(400);
    for (before, literals, len, after) in [0, 1, 30]
        .into_iter()
        .flat_map(|b| {
            [0, 3, 20, 300].map(|l| [4, 30, 100, 400].map(|m| [0, 200].map(|a| (b, l, m, a))))
        })
        .flatten()
        .flatten()
    {
        let mut start = Builder::default();
        (0..before).for_each(|_| {
            _ = start.sequence(&bytes[..if start.block.is_empty() { 50 } else { 1 }], 45, 40)
        });
        for (offset, error) in
            [(0, Error::ZeroOffset), (start.decoded.len() + literals + 1, Error::OffsetBeforeStart)]
        {
            let block = start
                .clone()
                .sequence(&bytes[..literals], offset, len)
                .finish(&bytes[..after])
                .block;
            assert_fails(&block, 4000, error.clone());
            assert_eq!(lz4::decompressed_len(&block), Err(error));
        }
    }
}

#[test]
fn a_cut_at_any_byte_is_never_the_whole_block() {
    let built = random_block(&mut Random(6), 100);
    let mut dst = built.decoded.clone();
    for cut in 0..built.block.len() {
        let block = &built.block[..cut];
        let error = match model(block, usize::MAX) {
            Some(shorter) => {
                Error::LengthMismatch { expected: dst.len() as u64, actual: shorter.len() as u64 }
            }
            None => Error::Truncated,
        };
        assert!(
            decompressors()
                .all(|decompressor| decompressor.decompress_exact(block, &mut dst)
                    == Err(error.clone())),
            "cut at {cut}"
        );
    }
}

#[test]
fn a_length_past_32_bits_overflows_on_every_target() {
    let run = vec![0xff; (u32::MAX / 255) as usize + 1];
    for start in [&[0xf0][..], &[0x1f, b'a', 1, 0]] {
        let block = [start, &run, &[0, 0]].concat();
        assert_fails(&block, 100, Error::LengthOverflow);
        assert_eq!(lz4::decompressed_len(&block), Err(Error::LengthOverflow));
    }
}

#[test]
fn the_limit_bounds_a_vector() {
    for input in [data::prose(3000), vec![0; 3000]] {
        let block = lz4::compress(&input).unwrap();
        assert_eq!(lz4::decompress(&block, 3000).unwrap(), input);
        let mut dst = b"kept".to_vec();
        assert_eq!(
            lz4::decompress_append(&block, 2999, &mut dst),
            Err(Error::LimitExceeded { claimed: 3000, limit: 2999 })
        );
        assert_eq!(
            lz4::decompress_append(b"\x00\x01\x00\x00", 100, &mut dst),
            Err(Error::OffsetBeforeStart)
        );
        assert_eq!(dst, b"kept");
    }
}
