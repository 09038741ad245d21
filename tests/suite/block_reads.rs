//! Filters and gathers on packed blocks.

use std::ops::{Bound, RangeBounds};

use lanepack::frame_of_reference::Codec;
use lanepack::{BLOCK_LEN, Error, Integer, Isa, bitpack};

use crate::data::{Random, truncate};
use crate::helpers::{bits, widen};

/// Packed bytes, a reference that often makes the values wrap, and those values.
fn block<T: Integer>(random: &mut Random, width: u32) -> (Vec<u8>, T, [T; BLOCK_LEN]) {
    let packed = random.bytes(bitpack::packed_len(width));
    let half = u64::MAX.unbounded_shr(64 - width) / 2;
    let references =
        [0, random.next(), half.wrapping_neg(), (1u64 << (bits::<T>() - 1)).wrapping_sub(half)];
    let reference = truncate(references[random.below(4)]);
    let mut values = [T::default(); BLOCK_LEN];
    Codec::new().with_isa(Isa::SCALAR).unpack(&packed, width, reference, &mut values).unwrap();
    (packed, reference, values)
}

test_each_type!(a_filter_agrees_with_comparing_each_value);
fn a_filter_agrees_with_comparing_each_value<T: Integer>() {
    let mut random = Random(1);
    for width in (0..=bits::<T>()).flat_map(|width| [width; 12]) {
        let (packed, reference, values) = block::<T>(&mut random, width);
        let mut bound = || {
            let near = widen(values[random.below(BLOCK_LEN)])
                .wrapping_add(random.below(3) as u64)
                .wrapping_sub(1);
            let sign = 1 << (bits::<T>() - 1);
            let value = truncate(
                [near, near, near, near, random.next(), 0, u64::MAX, sign, sign - 1]
                    [random.below(9)],
            );
            [Bound::Included(value), Bound::Excluded(value), Bound::Unbounded]
                [random.skewed(8).min(2)]
        };
        let range: (Bound<T>, Bound<T>) = (bound(), bound());
        for isa in Isa::supported() {
            let mut found = [0xee; BLOCK_LEN / 8];
            Codec::new()
                .with_isa(isa)
                .filter_into(&packed, width, reference, range, &mut found)
                .unwrap();
            let is_right = |index: usize| {
                (found[index / 8] >> (index % 8) & 1 == 1) == range.contains(&values[index])
            };
            assert!(
                (0..BLOCK_LEN).all(is_right),
                "{isa}, width {width} above {reference}, {range:?}"
            );
        }
    }
}

test_each_type!(a_gather_reads_few_positions_and_many: u8, u16, i32, u64);
fn a_gather_reads_few_positions_and_many<T: Integer>() {
    let mut random = Random(2);
    for width in 0..=bits::<T>() {
        let (packed, reference, values) = block::<T>(&mut random, width);
        for count in [0, 5, 70, 2000] {
            let positions: Vec<usize> = (0..count).map(|_| random.below(BLOCK_LEN)).collect();
            let expected: Vec<T> =
                positions.iter().map(|&position| values[position]).chain([T::default()]).collect();
            for isa in Isa::supported() {
                let mut found = vec![T::default(); count + 1];
                let codec = Codec::new().with_isa(isa);
                assert_eq!(
                    codec.gather_into(&packed, width, reference, &positions, &mut found),
                    Ok(count)
                );
                assert_eq!(found, expected);
            }
        }
    }
}

#[test]
fn bad_arguments_are_named() {
    let packed = [0; 256];
    for count in [1, 500] {
        let error = bitpack::gather_into(&packed, 2, &vec![1024; count], &mut vec![0u32; count]);
        assert_eq!(error, Err(Error::IndexOutOfRange { index: 1024, len: 1024 }));
    }
    assert_eq!(
        bitpack::gather_into(&packed, 2, &[1, 2], &mut [0u8]),
        Err(Error::OutputTooSmall { capacity: 1 })
    );
    let too_short = Error::PackedTooShort { needed: 384, actual: 256 };
    assert_eq!(bitpack::gather_into(&packed, 3, &[], &mut [0u8]), Err(too_short.clone()));
    assert_eq!(bitpack::filter_into::<u8>(&packed, 3, .., &mut [0; 128]), Err(too_short));
    assert_eq!(
        bitpack::filter_into::<u8>(&packed, 9, .., &mut [0; 128]),
        Err(Error::InvalidWidth { width: 9, max: 8 })
    );
}
