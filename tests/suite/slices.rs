//! Slices of any length. The same tests run for each of the three codecs.

use lanepack::{Integer, Isa, delta};

use crate::data::{Random, truncate};
use crate::helpers::bits;

/// Blocks of growing width that wrap around, and a tail.
fn golden_values<T: Integer>() -> Vec<T> {
    (0..2100u64)
        .map(|index| {
            truncate((index * index % 23).wrapping_sub(index / 1024 * index * 0x0101_0101))
        })
        .collect()
}

macro_rules! slice_tests {
    ($codec:ident) => {
        mod $codec {
            use lanepack::$codec::{Codec, decode, decode_into, decoded_len, encode, encode_into, max_encoded_len};
            use lanepack::{DEFAULT_VALUE_LIMIT, DataType, Error, Integer, Isa};
            use proptest::prelude::*;

            use crate::data::{Random, truncate};
            use crate::helpers::{bits, damaged, golden, seeded};

            fn codecs() -> impl Iterator<Item = Codec> {
                Isa::supported().map(|isa| Codec::new().with_isa(isa))
            }

            fn assert_round_trip<T: Integer>(values: &[T]) {
                let bytes = Codec::new().with_isa(Isa::SCALAR).encode(values);
                assert!(bytes.len() <= max_encoded_len::<T>(values.len()));
                assert_eq!(decoded_len(&bytes), Ok(values.len()));
                for codec in codecs() {
                    let mut exact = vec![0xaa; bytes.len() + 1];
                    assert_eq!(codec.encode_into(values, &mut exact[1..]), Ok(bytes.len()));
                    assert_eq!(exact[1..], bytes, "{codec:?}");
                    assert_eq!(codec.decode::<T>(&exact[1..]).unwrap(), values, "{codec:?}");
                    let mut roomy = vec![truncate::<T>(0x5a); values.len() + 70];
                    assert_eq!(codec.decode_into(&bytes, &mut roomy), Ok(values.len()));
                    assert_eq!(roomy[..values.len()], *values);
                    assert_eq!(roomy[values.len()..], [truncate(0x5a); 70], "a tail touches only its own values");
                }
            }

            fn every_width_and_edge_length_round_trips<T: Integer>() {
                let mut random = Random(1);
                for width in 0..=bits::<T>() {
                    for len in [0, 1, 2, 33, 1023, 1024, 1025, 2048 + random.below(1024)] {
                        assert_round_trip(&random.values::<T>(len, width));
                        assert_round_trip(&random.ascending::<T>(len, width));
                    }
                }
                let min = 1u64 << (bits::<T>() - 1);
                for extremes in [[min, min - 1], [0, u64::MAX], [0, min], [0, 32]] {
                    assert_round_trip(&extremes.map(truncate::<T>).repeat(700));
                }
            }
            test_each_type!(every_width_and_edge_length_round_trips);

            proptest! {
                #![proptest_config(seeded(48))]

                #[test]
                fn widths_that_change_round_trip(parts in prop::collection::vec((0..1500usize, 0..=64u32, any::<u64>()), 0..4)) {
                    let part = |&(len, width, base)| Random(base).values::<u64>(len, width).into_iter().map(move |value| value.wrapping_add(base));
                    let values: Vec<u64> = parts.iter().flat_map(part).collect();
                    assert_round_trip(&values);
                    assert_round_trip(&values.iter().map(|&value| value as i32).collect::<Vec<_>>());
                    assert_round_trip(&values.iter().map(|&value| value as u8).collect::<Vec<_>>());
                }
            }

            fn golden_bytes_are_stable<T: Integer>() {
                let values = super::golden_values::<T>();
                let stored = golden(&format!("{}/v1.{}", stringify!($codec), std::any::type_name::<T>()), &encode(&values));
                assert_eq!(decode::<T>(&stored).unwrap(), values);
                assert_eq!(encode(&values), stored);
            }
            test_each_type!(golden_bytes_are_stable: u8, i16, u32, i64);

            #[test]
            fn a_short_tail_is_cheap() {
                let values = Random(2).values::<u32>(1034, 20);
                assert!(encode(&values).len() - encode(&values[..1024]).len() <= 80);
            }

            #[test]
            fn a_cut_at_any_byte_is_truncated() {
                let bytes = encode(&Random(3).values::<u16>(1100, 3));
                for (codec, cut) in codecs().flat_map(|codec| (0..bytes.len()).map(move |cut| (codec, cut))) {
                    let mut values = [7u16; 1100];
                    assert_eq!(codec.decode_into(&bytes[..cut], &mut values), Err(Error::Truncated));
                    assert_eq!(values, [7; 1100]);
                }
            }

            #[test]
            fn bad_headers_are_named() {
                let good = encode(&[1u32, 2, 9]);
                let with = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
                for codec in codecs() {
                    assert!(matches!(codec.decode::<u32>(&with(2, b'?')), Err(Error::WrongFormat { .. })));
                    assert_eq!(codec.decode::<u32>(&with(3, 2)), Err(Error::UnknownVersion { version: 2 }));
                    assert!(matches!(codec.decode::<u32>(&with(4, 99)), Err(Error::Corrupt { .. })));
                    assert_eq!(codec.decode::<u32>(&with(6, 33)), Err(Error::InvalidWidth { width: 33, max: 32 }));
                    assert_eq!(codec.decode::<i32>(&good), Err(Error::WrongType { stored: DataType::U32, requested: DataType::I32 }));
                    assert_eq!(codec.decode::<u32>(&[&good[..], &[0]].concat()), Err(Error::TrailingBytes));
                    assert_eq!(codec.decode::<u32>(&[&good[..5], &[0xff; 10]].concat()), Err(Error::LengthOverflow));
                }
            }

            #[test]
            fn small_outputs_are_refused() {
                let values = Random(4).values::<u8>(1030, 2);
                let bytes = encode(&values);
                assert_eq!(decode_into(&bytes, &mut [0u8; 1029]), Err(Error::OutputTooSmall { capacity: 1029 }));
                for capacity in 0..bytes.len() {
                    assert_eq!(encode_into(&values, &mut vec![0; capacity]), Err(Error::OutputTooSmall { capacity }));
                }
            }

            #[test]
            fn a_count_above_the_limit_is_refused() {
                let huge = [&encode::<u64>(&[])[..5], &[0x80, 0x80, 0x80, 0x80, 0x80, 0x20]].concat();
                assert_eq!(decode::<u64>(&huge), Err(Error::LimitExceeded { claimed: 1 << 40, limit: DEFAULT_VALUE_LIMIT as u64 }));
                let bytes = encode(&[5u8; 10]);
                assert_eq!(Codec::new().with_limit(9).decode::<u8>(&bytes), Err(Error::LimitExceeded { claimed: 10, limit: 9 }));
                assert_eq!(Codec::new().with_limit(10).decode::<u8>(&bytes), Ok(vec![5; 10]));
                assert_eq!(Codec::new().with_limit(9).decode_into(&bytes, &mut [0u8; 10]), Ok(10));
            }

            #[test]
            fn damage_gives_the_same_outcome_on_every_isa() {
                let mut random = Random(5);
                let bytes = encode(&random.ascending::<i16>(2100, 2));
                for _ in 0..500 {
                    let bytes = damaged(&bytes, &mut random);
                    let expected = Codec::new().with_isa(Isa::SCALAR).decode::<i16>(&bytes);
                    assert!(codecs().all(|codec| codec.decode(&bytes) == expected));
                }
            }
        }
    };
}

mod each {
    use super::golden_values;

    slice_tests!(bitpack);
    slice_tests!(frame_of_reference);
    slice_tests!(delta);
}

fn a_constant_stride_packs_at_width_zero<T: Integer>() {
    for stride in [0, 1, 77, u64::MAX - 2, 1 << (bits::<T>() - 1)] {
        let values: Vec<T> = (0..2050u64)
            .map(|index| truncate(index.wrapping_mul(stride).wrapping_add(12345)))
            .collect();
        for isa in Isa::supported() {
            assert_eq!(
                delta::Codec::new().with_isa(isa).encode(&values)[7..10],
                [0, 0, 0],
                "stride {stride}"
            );
        }
    }
}
test_each_type!(a_constant_stride_packs_at_width_zero);

fn delta_spends_a_third_of_a_bit_beyond_its_steps<T: Integer>() {
    let len = 20 * 1024;
    for width in 0..=bits::<T>() {
        let bits_per_value =
            8.0 * delta::encode(&Random(6).ascending::<T>(len, width)).len() as f64 / len as f64;
        assert!(bits_per_value <= f64::from(width) + 0.33, "width {width}: {bits_per_value}");
    }
}
test_each_type!(delta_spends_a_third_of_a_bit_beyond_its_steps);

#[test]
fn steps_around_half_the_range_stay_narrow() {
    let values: Vec<u8> = (0..1024).map(|index| (128 * index + index % 2) as u8).collect();
    assert_eq!(delta::encode(&values)[7], 2);
}
