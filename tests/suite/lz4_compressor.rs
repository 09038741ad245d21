//! Levels, acceleration and dictionaries.

use lanepack::Error;
use lanepack::lz4::{self, Compressor, Decompressor};
use proptest::prelude::*;

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::{corpus, seeded};
use crate::liblz4;
use crate::lz4_block::{inputs, random_block};

/// One of each kind of search and parser.
pub fn compressors() -> [Compressor; 7] {
    let level = |level| Compressor::new().with_level(level);
    [
        level(0),
        level(1).with_acceleration(7),
        level(2),
        level(3),
        level(9),
        level(10),
        level(4).with_fast_decoding(true),
    ]
}

/// Returns the block's size.
fn assert_round_trip(compressor: &mut Compressor, dictionary: &[u8], input: &[u8]) -> usize {
    let block = compressor.compress(input).unwrap();
    assert!(
        liblz4::decompress_after(dictionary, &block, input.len())
            .is_some_and(|decoded| decoded == input),
        "{compressor:?}, {} bytes",
        input.len()
    );
    assert!(
        Decompressor::new().with_dictionary(dictionary).decompress(&block, input.len()).unwrap()
            == input
    );
    block.len()
}

#[test]
fn liblz4_reads_every_kind_of_input() {
    for mut compressor in compressors() {
        inputs().iter().for_each(|input| _ = assert_round_trip(&mut compressor, &[], input));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_split_into_dictionary_and_input_round_trips(seed: u64, sequences in 0..300usize, level in 0..=13u8, fast_decoding: bool) {
        let mut random = Random(seed);
        let few_symbols: Vec<u8> = (0..10 * sequences).map(|_| random.skewed(3) as u8).collect();
        let mut compressor = Compressor::new().with_level(level).with_fast_decoding(fast_decoding);
        for text in [random_block(&mut random, sequences).decoded, few_symbols] {
            for (dictionary, input) in [text.split_at(random.skewed(text.len() + 1)), (&[], &text)] {
                compressor.set_dictionary(dictionary);
                let len = assert_round_trip(&mut compressor, dictionary, input);
                prop_assert_eq!(compressor.compress_into(input, &mut vec![0; len - 1]), Err(Error::OutputTooSmall { capacity: len - 1 }));
            }
        }
    }
}

#[test]
fn sizes_fall_with_the_level_and_rise_with_acceleration() {
    let text = [data::prose(60_000), data::logs(60_000)].concat();
    let size = |mut compressor| assert_round_trip(&mut compressor, &[], &text);
    let levels = [0, 2, 3, 4, 9, 12].map(|level| size(Compressor::new().with_level(level)));
    assert!(levels.is_sorted_by(|a, b| a > b), "{levels:?}");
    let accelerations = [0, 4, 30, u32::MAX]
        .map(|acceleration| size(Compressor::new().with_acceleration(acceleration)));
    assert!(
        accelerations.is_sorted_by(|a, b| a < b) && accelerations[0] == levels[0],
        "{accelerations:?}"
    );
}

#[test]
fn dictionaries_of_any_length_work_and_help() {
    let text = data::logs(110_000);
    for compressor in compressors() {
        let sizes = [0, 1, 2, 3, 4, 7, 8, 1000, 65_535, 65_536, 100_000].map(|len| {
            let dictionary = &text[100_000 - len..100_000];
            assert_round_trip(
                &mut compressor.clone().with_dictionary(dictionary),
                dictionary,
                &text[100_000..100_400],
            )
        });
        assert!(sizes[7..].iter().all(|&size| size < sizes[0]), "{compressor:?}: {sizes:?}");
    }
}

#[test]
fn long_byte_runs_survive_high_compression() {
    let runs = [65_535, 65_536, 70_000, 300_000, 1023, 1024, 1030]
        .map(|len| [vec![0; len], b"edge".to_vec(), vec![7; len + 1]].concat())
        .concat();
    for level in 2..=12 {
        assert!(
            assert_round_trip(&mut Compressor::new().with_level(level), &[], &runs)
                < runs.len() / 240
        );
        assert_round_trip(
            &mut Compressor::new().with_level(level).with_dictionary(&[0; 70_000]),
            &[0; 70_000],
            &runs,
        );
    }
}

#[test]
fn a_reused_compressor_forgets_its_old_dictionary_and_input() {
    let text = data::prose(30_000);
    let old = &text[..20_000];
    let new = &text[20_000..20_100];
    let input = &text[5000..15_000];
    for fresh in compressors() {
        let mut reused = fresh.clone().with_dictionary(old);
        assert!(assert_round_trip(&mut reused, old, input) < 200);
        for dictionary in [new, &[]] {
            reused.set_dictionary(dictionary);
            assert_eq!(
                reused.compress(input),
                fresh.clone().with_dictionary(dictionary).compress(input)
            );
        }
    }
    let relevelled = Compressor::new()
        .with_dictionary(new)
        .with_level(9)
        .with_dictionary(old)
        .with_level(0)
        .compress(input);
    assert_eq!(relevelled, Compressor::new().with_dictionary(old).compress(input));
}

#[test]
fn a_call_allocates_nothing() {
    let text = data::logs(80_000);
    let mut block = vec![0; lz4::max_compressed_len(80_000)];
    for mut compressor in compressors()
        .into_iter()
        .flat_map(|compressor| [compressor.clone().with_dictionary(&text[..999]), compressor])
    {
        assert_eq!(allocated(|| _ = compressor.compress_into(&text, &mut block).unwrap()), 0);
    }
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn high_levels_are_about_as_small_as_those_of_liblz4() {
    for (level, percent) in [(3, 2), (9, 1)] {
        let mut compressor = Compressor::new().with_level(level);
        for (name, file) in corpus("corpus/silesia") {
            let input = &file[..2 << 20];
            let ours = assert_round_trip(&mut compressor, &[], input);
            let theirs = liblz4::compress(input, level).len();
            assert!(100 * ours <= (100 + percent) * theirs, "{name}: {ours} against {theirs}");
        }
    }
}

#[test]
fn a_page_takes_all_the_input_that_fits() {
    let mut random = Random(7);
    let mut inputs = inputs();
    inputs.retain(|input| input.len() % 7 == 0 || input.len() > 70);
    for (index, input) in inputs.iter().enumerate() {
        let dictionary = &input[..index % 2 * input.len() / 8];
        for mut compressor in compressors() {
            compressor.set_dictionary(dictionary);
            let small = (0..6).map(|_| 2 + random.below(40));
            for room in small.chain([271, 272, 273, 4096]) {
                let mut page = vec![0; room];
                let progress = compressor.compress_prefix_into(input, &mut page).unwrap();
                let taken = &input[..progress.consumed];
                // liblz4 enforces the end-of-block rules.
                let decoded =
                    liblz4::decompress_after(dictionary, &page[..progress.written], taken.len());
                assert!(decoded.as_deref() == Some(taken), "input {index} in {room} bytes");
                assert!(taken.len() == input.len() || progress.written + 1 >= room);
            }
        }
    }
}

#[test]
fn a_page_is_as_full_as_liblz4_makes_it() {
    let texts =
        [data::prose(300_000), data::logs(300_000), Random(8).bytes(9000), vec![0; 1 << 21]];
    for text in texts {
        for room in [100, 4096, 16_384] {
            let ours = lz4::compress_prefix_into(&text, &mut vec![0; room]).unwrap().consumed;
            let theirs = liblz4::fitting_len(&text, room);
            assert!(ours * 100 >= theirs * 90, "{ours} bytes against {theirs} in {room}");
        }
    }
}

#[test]
fn a_page_too_small_for_one_byte_is_an_error() {
    let fill = |src: &[u8], room| {
        lz4::compress_prefix_into(src, &mut vec![0; room]).map(|done| (done.consumed, done.written))
    };
    assert_eq!(fill(b"", 0), Err(Error::OutputTooSmall { capacity: 0 }));
    assert_eq!(fill(b"", 1), Ok((0, 1)));
    assert_eq!(fill(b"abc", 1), Err(Error::OutputTooSmall { capacity: 1 }));
    assert_eq!(fill(b"abc", 2), Ok((1, 2)));
}
