//! `Goal::Size` is never worse than `Goal::Speed` at its own job.

use lanepack::column::{self, Encoder};
use proptest::prelude::*;

use super::{bitmap, numbers, small, strings};
use crate::data::Random;
use crate::helpers::seeded;

#[track_caller]
fn assert_no_larger(encode: impl Fn(Encoder) -> lanepack::Result<Vec<u8>>) {
    let [for_size, for_speed] =
        [small(), Encoder::new()].map(|encoder| encode(encoder).unwrap().len());
    assert!(for_size <= for_speed, "{for_size} bytes for size, {for_speed} for speed");
}

/// Overlapping windows of scattered ids.
fn windows(len: usize, window: usize) -> Vec<u64> {
    let id = |number: u64| number.wrapping_pow(3).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 2;
    (0..len).map(|row| id((row / window + row % window + 1) as u64)).collect()
}

#[test]
fn codes_in_the_order_of_their_first_rows_suit_sliding_windows() {
    let values = windows(200_000, 100);
    let bytes = small().encode(&values).unwrap();
    assert!(3 * bytes.len() < 2 * column::encode(&values).len());
    assert_eq!(column::decode(&bytes), Ok(values));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn numbers_are_no_larger(seed: u64, lens in prop::collection::vec(1..6000usize, 1..4)) {
        let mut random = Random(seed);
        let part = |len| match random.below(12) {
            0 => windows(len, 2 + random.skewed(300)),
            1 => bytemuck::cast_vec(numbers::decimals(len, &mut random)),
            shape => numbers::shape(shape, len, &mut random),
        };
        let values: Vec<u64> = lens.into_iter().flat_map(part).collect();
        let narrow: Vec<i16> = values.iter().map(|&value| value as i16).collect();
        let validity = bitmap(numbers::nulls(values.len(), &mut random));
        assert_no_larger(|encoder| encoder.encode(&values));
        assert_no_larger(|encoder| encoder.encode::<f64>(bytemuck::cast_slice(&values)));
        assert_no_larger(|encoder| encoder.encode_nullable(&narrow, &validity));
    }

    #[test]
    fn strings_are_no_larger(seed: u64, lens in prop::collection::vec(1..2000usize, 1..3)) {
        let mut random = Random(seed);
        let part = |len| strings::shape(random.below(12), len, &mut random);
        let rows: Vec<Vec<u8>> = lens.into_iter().flat_map(part).collect();
        let valid = numbers::nulls(rows.len(), &mut random);
        assert_no_larger(|encoder| encoder.encode_strings(&rows));
        assert_no_larger(|encoder| encoder.encode_nullable_strings(strings::with_nulls(&rows, &valid)));
    }
}
