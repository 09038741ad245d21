use lanepack::lz4;

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::lz4_block::{decompressors, inputs, random_block};
use crate::lz4_compressor::compressors;
use crate::support::damaged;

#[test]
fn lz4_decoding_stays_inside_its_buffers() {
    let (mut input, mut output, mut before) = (Fenced::new(), Fenced::new(), Fenced::new());
    let mut random = Random(1);
    for round in 0..1500 {
        let built = random_block(&mut random, round % 90);
        let cut = &built.block[..random.below(built.block.len())];
        let blocks = [&built.block[..], &damaged(&built.block, &mut random), cut];
        let dictionary = random.bytes(round % 3 * round % 200);
        for (block, len) in blocks.into_iter().flat_map(|block| {
            [built.decoded.len(), random.below(built.decoded.len() + 1)].map(|len| (block, len))
        }) {
            let mut plain = vec![0; len];
            let expected = lz4::Decompressor::new()
                .with_dictionary(&dictionary)
                .decompress_into(block, &mut plain);
            for (decompressor, side) in
                decompressors().flat_map(|decompressor| SIDES.map(|side| (decompressor, side)))
            {
                let decompressor = decompressor.with_dictionary(before.holding(&dictionary, side));
                let dst = output.room(len, side);
                assert_eq!(decompressor.decompress_into(input.holding(block, side), dst), expected);
                assert!(expected.iter().all(|&len| dst[..len] == plain[..len]));
            }
        }
    }
}

#[test]
fn lz4_compression_stays_inside_its_buffers() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    for (bytes, side) in inputs().iter().flat_map(|bytes| SIDES.map(|side| (bytes, side))) {
        let len = lz4::compress(bytes).unwrap().len();
        let src = input.holding(bytes, side);
        for room in (len.saturating_sub(25)..=len).chain([len / 2]) {
            assert_eq!(
                lz4::compress_into(src, output.room(room, side)).ok(),
                (room == len).then_some(len)
            );
        }
    }
}

#[test]
fn high_compression_and_dictionaries_stay_inside_their_buffers() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    for (bytes, side) in
        inputs().iter().filter(|bytes| bytes.len() < 6000).zip(SIDES.into_iter().cycle())
    {
        for mut compressor in compressors().into_iter().step_by(bytes.len() % 2 + 1) {
            compressor.set_dictionary(&bytes[..bytes.len() % 3 * bytes.len() / 4]);
            let len = compressor.compress(bytes).unwrap().len();
            assert_eq!(
                compressor.compress_into(input.holding(bytes, side), output.room(len, side)),
                Ok(len)
            );
        }
    }
}
