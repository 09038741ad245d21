//! The hybrid of repeated and packed runs.

use lanepack::parquet::MAX_VALUES;
use lanepack::parquet::hybrid::{self, Decoder, Encoder};
use lanepack::{Error, Integer, Isa};

use crate::allocator::{allocated, with_memory};
use crate::data::{Random, truncate};
use crate::helpers::{bits, damaged};
use crate::parquet_model::{packed_run, repeated_run, varint};

/// Runs of every kind and length, of values that `value` draws, and those values. The last run may
/// be cut short.
pub fn random_runs(
    random: &mut Random,
    width: u32,
    value: impl Fn(&mut Random) -> u64,
) -> (Vec<u8>, Vec<u64>) {
    let mut bytes = Vec::new();
    let mut values = Vec::new();
    for left in (0..random.below(12)).rev() {
        let count = random.skewed(3000) >> random.below(6);
        if random.below(2) == 0 {
            let repeated = value(random);
            bytes.extend(repeated_run(repeated, count, width));
            values.extend(vec![repeated; count]);
        } else {
            let count = if left == 0 { count } else { count / 8 * 8 };
            let run: Vec<u64> = (0..count).map(|_| value(random)).collect();
            bytes.extend(packed_run(&run, width));
            values.extend(run);
        }
    }
    (bytes, values)
}

fn decoders(bytes: &[u8], width: u32) -> impl Iterator<Item = Decoder<'_>> {
    Isa::supported().map(move |isa| Decoder::new(bytes, width).unwrap().with_isa(isa))
}

test_each_type!(batches_and_skips_give_the_values: u8, i16, u32, u64);
fn batches_and_skips_give_the_values<T: Integer>() {
    let mut random = Random(1);
    for width in 0..=bits::<T>() {
        let (bytes, values) = random_runs(&mut random, width, |random| random.bits(width));
        let values: Vec<T> = values.into_iter().map(truncate).collect();
        assert_eq!(hybrid::decode(&bytes, width, values.len()).as_ref(), Ok(&values));
        for mut decoder in decoders(&bytes, width) {
            let mut rest = &values[..];
            while !rest.is_empty() {
                let expected = rest.split_off(..rest.len().min(random.skewed(1500))).unwrap();
                let mut batch = vec![truncate::<T>(0xee); expected.len()];
                if random.below(3) == 0 {
                    assert_eq!(decoder.skip(batch.len()), Ok(batch.len()));
                } else {
                    assert_eq!(decoder.decode_into(&mut batch), Ok(expected.len()));
                    assert_eq!(batch, expected, "width {width}");
                }
            }
        }
    }
}

#[test]
fn codes_become_their_entries() {
    let mut random = Random(2);
    for width in 0..=32 {
        let len = 1 + random.below(1 << width.min(12));
        let dictionary: Vec<f64> = (0..len).map(|code| code as f64 / 4.0).collect();
        let (bytes, codes) = random_runs(&mut random, width, |random| random.below(len) as u64);
        let expected: Vec<f64> = codes.iter().map(|&code| dictionary[code as usize]).collect();
        for mut decoder in decoders(&bytes, width) {
            let mut values = vec![-1.0; random.below(expected.len() + 1)];
            let rest = expected.len() - values.len();
            assert_eq!(decoder.gather_into(&dictionary, &mut values), Ok(values.len()));
            assert_eq!(decoder.gather_append(&dictionary, rest, &mut values), Ok(rest));
            assert_eq!(values, expected);
        }
    }
}

#[test]
fn a_code_past_the_dictionary_is_found_at_any_place() {
    let past = Err(Error::IndexOutOfRange { index: 5, len: 5 });
    for place in 0..100 {
        let mut codes = [4; 100];
        codes[place] = 5;
        for mut decoder in decoders(&packed_run(&codes, 3), 3) {
            // Codes that are not asked for, such as padding, are not checked.
            assert_eq!(decoder.clone().gather_into(&[0u8; 5], &mut vec![0; place]), Ok(place));
            assert_eq!(decoder.gather_into(&[0u8; 5], &mut [0; 100]), past);
        }
    }
    let run = repeated_run(5, 10, 3);
    let mut values = vec![1];
    assert_eq!(Decoder::new(&run, 3).unwrap().gather_append(&[0; 5], 10, &mut values), past);
    let empty = Decoder::new(&run, 3).unwrap().gather_append(&[], 10, &mut values);
    assert_eq!((empty, values), (Err(Error::IndexOutOfRange { index: 5, len: 0 }), vec![1]));
}

#[test]
fn levels_become_bits_and_leave_the_others() {
    let mut random = Random(3);
    for _ in 0..60 {
        let (bytes, levels) = random_runs(&mut random, 1, |random| random.bits(1));
        for mut decoder in decoders(&bytes, 1) {
            let mut at = random.below(20);
            let mut bitmap = random.bytes(levels.len() / 8 + 5);
            let mut expected = bitmap.clone();
            for batch in levels.chunks(1 + random.skewed(2000)) {
                let ones = batch.iter().sum::<u64>() as usize;
                assert_eq!(decoder.decode_bitmap_into(at..at + batch.len(), &mut bitmap), Ok(ones));
                for &level in batch {
                    expected[at / 8] =
                        expected[at / 8] & !(1 << (at % 8)) | (level as u8) << (at % 8);
                    at += 1;
                }
            }
            assert_eq!(bitmap, expected);
        }
    }
    assert_eq!(
        hybrid::decode_bitmap_into(&[40, 1], 9, &mut [0]),
        Err(Error::OutputTooSmall { capacity: 1 })
    );
    let wide = Decoder::new(&[40, 1], 2).unwrap().decode_bitmap_into(0..1, &mut [0]);
    assert!(matches!(wide, Err(Error::InvalidArgument { .. })));
}

test_each_type!(encoding_round_trips_in_exactly_its_size: u8, u16, i32, u64);
fn encoding_round_trips_in_exactly_its_size<T: Integer>() {
    let mut random = Random(4);
    for width in (0..=bits::<T>()).flat_map(|width| [width; 3]) {
        let longest = [1, 12, 40, 400][random.below(4)];
        let mut values = Vec::new();
        for _ in 0..random.skewed(400) {
            values.extend(vec![truncate::<T>(random.bits(width)); 1 + random.skewed(longest)]);
        }
        let bytes = hybrid::encode(&values, width).unwrap();
        assert!(bytes.len() <= hybrid::max_encoded_len(values.len(), width));
        assert_eq!(hybrid::decode(&bytes, width, values.len()).as_ref(), Ok(&values));
        for isa in Isa::supported() {
            let encoder = Encoder::new().with_isa(isa);
            let mut exact = vec![0xee; bytes.len()];
            assert_eq!(encoder.encode_into(&values, width, &mut exact), Ok(bytes.len()));
            assert_eq!(exact, bytes);
            if let Some((_, short)) = exact.split_last_mut() {
                let error = encoder.encode_into(&values, width, short);
                assert_eq!(error, Err(Error::OutputTooSmall { capacity: short.len() }));
            }
        }
    }
}

#[test]
fn the_encoder_repeats_only_what_pays() {
    let eight: Vec<u8> = (0..8).collect();
    assert_eq!(hybrid::encode(&eight, 3), Ok(vec![3, 0x88, 0xc6, 0xfa]));
    assert_eq!(
        hybrid::encode(&[&eight[..], &[7; 100], &[1]].concat(), 3),
        Ok(vec![3, 0x88, 0xc6, 0xfa, 200, 1, 7, 2, 1])
    );
    assert_eq!(
        hybrid::encode(&[[0u8; 8], [1; 8]].concat().repeat(2), 1),
        Ok(vec![9, 0, 0xff, 0, 0xff])
    );
    assert_eq!(hybrid::encode(&[0u8; 5], 0), Ok(vec![10]));
    assert_eq!(hybrid::encode(&[1u8, 4], 2), Err(Error::ValueTooWide { index: 1, width: 2 }));
}

#[test]
fn width_zero_needs_no_runs() {
    let mut values = [1u32; 20];
    assert_eq!(hybrid::decode_into(&[], 0, &mut values), Ok(20));
    assert_eq!(values, [0; 20]);
    assert_eq!(hybrid::gather_into(&[3], 0, &[9], &mut values), Ok(20));
    assert_eq!(values, [9; 20]);
}

#[test]
fn false_claims_are_refused_before_they_cost_anything() {
    let decode = |bytes: &[u8], width| hybrid::decode_into(bytes, width, &mut [0u16; 8]);
    let run = |header: u64| [varint(header), vec![1; 8]].concat();
    let limit = MAX_VALUES as u64;
    assert_eq!(decode(&run(2 * limit), 1), Ok(8));
    assert_eq!(
        decode(&run(2 * limit + 2), 1),
        Err(Error::LimitExceeded { claimed: limit + 1, limit })
    );
    assert_eq!(decode(&run(limit / 4 + 1), 1), Ok(8));
    assert_eq!(
        decode(&run(limit / 4 + 3), 1),
        Err(Error::LimitExceeded { claimed: limit + 8, limit })
    );
    assert_eq!(decode(&run(u64::MAX), 1), Err(Error::LimitExceeded { claimed: u64::MAX, limit }));
    assert_eq!(decode(&[0xff; 11], 1), Err(Error::LengthOverflow));
    assert_eq!(decode(&[16, 0, 0, 0], 17), Err(Error::InvalidWidth { width: 17, max: 16 }));
    assert!(matches!(decode(&[16, 2], 1), Err(Error::Corrupt { .. })));
    assert_eq!(
        hybrid::gather_into(&[], 33, &[1], &mut [0]),
        Err(Error::InvalidWidth { width: 33, max: 32 })
    );
    assert_eq!(
        allocated(|| assert_eq!(
            hybrid::decode::<u64>(&[16, 1], 1, MAX_VALUES),
            Err(Error::Truncated)
        )),
        0
    );
    let too_many = Err(Error::LimitExceeded { claimed: limit + 1, limit });
    assert_eq!(Decoder::new(&run(2 * limit + 2), 0).unwrap().skip(1).map(drop), too_many);
    assert_eq!(hybrid::decode::<u8>(&[], 0, MAX_VALUES + 1).map(drop), too_many);
    let huge = run(2 * limit);
    assert_eq!(
        with_memory(1 << 20, || hybrid::decode::<u8>(&huge, 1, 1 << 29)),
        Err(Error::OutOfMemory)
    );
}

#[test]
fn cut_runs_are_an_error_and_damaged_ones_have_one_outcome() {
    let mut random = Random(5);
    let codes: Vec<u64> = (0..203).map(|_| random.bits(9)).collect();
    let bytes =
        [repeated_run(300, 200, 9), packed_run(&codes[..64], 9), packed_run(&codes[64..], 9)]
            .concat();
    for len in 0..bytes.len() {
        assert_eq!(hybrid::decode::<u32>(&bytes[..len], 9, 403), Err(Error::Truncated));
        assert_eq!(Decoder::new(&bytes[..len], 9).unwrap().skip(403), Err(Error::Truncated));
    }
    for _ in 0..500 {
        let bytes = damaged(&bytes, &mut random);
        let expected = hybrid::decode::<u16>(&bytes, 9, 403);
        for mut decoder in decoders(&bytes, 9) {
            let mut values = Vec::new();
            assert_eq!(decoder.decode_append(403, &mut values).map(|_| values), expected);
        }
    }
}
