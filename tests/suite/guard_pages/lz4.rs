use lanepack::{Isa, lz4};

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::helpers::damaged;
use crate::lz4_block::{decompressors, inputs, random_block};
use crate::lz4_compressor::compressors;
use crate::sequences::Builder;

#[test]
fn lz4_decoding_stays_inside_its_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut before = Fenced::new();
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
    let mut input = Fenced::new();
    let mut output = Fenced::new();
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
    let mut input = Fenced::new();
    let mut output = Fenced::new();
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

/// A block that keeps the decoder's hot loop in one form up to the very end of both buffers.
fn hot_block(random: &mut Random) -> Builder {
    // Matches of up to 16 bytes keep the short form, and frequent ones of up to 64 bring the long.
    // Longer ones have a loop of steps of 64 bytes, up to the length that takes a second length byte.
    let longest_match = [16, 17, 64, 64, 66, 129, 275][random.below(7)];
    // Only the extremes of a form use all of its margins.
    let extreme = random.below(2) == 0;
    // The assembly takes up to 64 literals on a side path, with checks of its own.
    let most_literals = [14, 14, 15, 64, 65][random.below(5)];
    let noise = random.bytes(100);
    let mut builder = Builder::default();
    builder.sequence(&noise[..1 + random.below(100)], 1, 4);
    for _ in 0..random.below(120) {
        let literals = match extreme {
            true => [0, 14, most_literals][random.below(3)],
            false => random.below(most_literals + 1),
        };
        let len = match extreme {
            true => [4, longest_match][random.below(2)],
            false => 4 + random.below(longest_match - 3),
        };
        let history = builder.decoded.len() + literals;
        let period = 1 + random.below(17);
        let offsets = [history, len, len - 1, period, 1 + random.below(history)];
        let offset = match random.below(400) {
            // These two must be refused before they are followed.
            0 => history + 1,
            1 => 0,
            pick => offsets[pick % offsets.len()].min(history),
        };
        builder.sequence(&noise[..literals], offset, len);
    }
    builder.finish(&noise[..random.skewed(24)])
}

/// A block like a column of 64-bit values, with a run here and there. It brings the form for near
/// matches.
fn block_of_words(random: &mut Random) -> Builder {
    let noise = random.bytes(24);
    let mut builder = Builder::default();
    builder.sequence(&noise[..4 + random.below(20)], 1, 4);
    for _ in 0..100 + random.below(200) {
        let literals = random.below(5);
        let history = builder.decoded.len() + literals;
        let (offset, len) = match random.below(100) {
            0 => (1 + random.below(17), 4 + random.skewed(4000)),
            1 => (history, 4),
            2..=4 => (1 + random.below(17), 4 + random.below(70)),
            _ => (8 + 8 * random.below(3), 8 - literals),
        };
        builder.sequence(&noise[random.below(20)..][..literals], offset.min(history), len);
    }
    builder.finish(&noise[..random.skewed(24)])
}

/// Sanitizers run the Rust twin of this loop, so only guard pages check its assembly. CI gives it a
/// long run through `LANEPACK_GUARD_ROUNDS`.
#[test]
fn the_hot_loop_stays_inside_its_buffers() {
    let rounds = std::env::var("LANEPACK_GUARD_ROUNDS").map_or(5000, |text| text.parse().unwrap());
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(4);
    for round in 0..rounds {
        let built =
            if round % 5 == 0 { block_of_words(&mut random) } else { hot_block(&mut random) };
        let mut block = built.block;
        let mut len = built.decoded.len();
        match round % 4 {
            0 => block = damaged(&block, &mut random),
            1 => block.truncate(random.below(block.len())),
            2 => len = random.below(len),
            _ => {}
        }
        let mut expected = vec![0; len];
        let scalar = lz4::Decompressor::new().with_isa(Isa::SCALAR);
        let outcome = scalar.decompress_into(&block, &mut expected);
        if round % 20 == 15 {
            assert!(outcome == Ok(len) && expected == built.decoded, "round {round}");
        }
        for decompressor in decompressors() {
            for side in SIDES {
                let dst = output.room(len, side);
                dst.fill(0xee);
                assert_eq!(decompressor.decompress_into(input.holding(&block, side), dst), outcome);
                assert!(outcome.iter().all(|&len| dst[..len] == expected[..len]), "round {round}");
            }
        }
    }
}

/// The hot loop copies from a dictionary without a branch, up to its very ends.
#[test]
fn matches_in_a_dictionary_stay_inside_it() {
    let mut fences = [(); 2].map(|()| Fenced::new());
    let mut random = Random(5);
    for round in 0..1500 {
        let dictionary_len = 300 + random.below(3000);
        let dictionary = random.bytes(dictionary_len);
        let mut builder = Builder { block: Vec::new(), decoded: dictionary.clone() };
        let longest = [16, 64, 70][round % 3];
        let mut is_valid = true;
        for _ in 0..random.below(150) {
            let literals = &dictionary[..random.below(15)];
            let reach = builder.decoded.len() + literals.len();
            let at_its_end = reach - dictionary_len + random.below(70);
            let offset = match random.below(300) {
                0 => reach + 1,
                pick => [reach, at_its_end.max(1), 1 + random.below(reach)][pick % 3],
            };
            is_valid &= offset <= reach;
            builder.sequence(literals, offset, 4 + random.below(longest - 3));
        }
        let built = builder.finish(&dictionary[..random.skewed(24)]);
        let expected = &built.decoded[dictionary_len..];
        for (decompressor, side) in decompressors().flat_map(|one| SIDES.map(|side| (one, side))) {
            let [for_dictionary, for_output] = &mut fences;
            let decompressor =
                decompressor.with_dictionary(for_dictionary.holding(&dictionary, side));
            let dst = for_output.room(expected.len(), side);
            assert_eq!(decompressor.decompress_exact(&built.block, dst).is_ok(), is_valid);
            assert!(!is_valid || dst == expected, "round {round}");
        }
    }
}
