//! Columns of `i128` and `u128`.

use lanepack::column::{self, Column, Encoder, Goal, Predicate};
use lanepack::{DataType, Error};

use super::{bitmap, check_each_codec, check_numbers, numbers, passes, predicates};
use crate::data::Random;

#[test]
fn every_codec_holds_both_halves() {
    let mut random = Random(1);
    let uuids: Vec<u128> =
        (0..2100).map(|_| u128::from(random.next()) << 64 | u128::from(random.next())).collect();
    check_each_codec(|encoder| check_numbers(encoder, &uuids, None));

    // Only the second segment needs its high halves.
    let edges =
        [i128::MIN, i128::MAX, -1, i64::MIN.into(), i128::from(i64::MIN) - 1, 1 << 63, 1 << 64];
    let decimal = |row: usize| {
        if row / 1024 == 1 && row.is_multiple_of(9) {
            edges[row % 7]
        } else {
            row as i128 * 25 - 9000
        }
    };
    let decimals: Vec<i128> = (0..2500).map(decimal).collect();
    let valid = numbers::nulls(2500, &mut random);
    check_each_codec(|encoder| {
        check_numbers(encoder.with_segment_rows(1024), &decimals, Some(&valid))
    });
}

#[test]
fn values_that_fit_64_bits_take_as_little_room() {
    let mut random = Random(2);
    for shape in 0..numbers::SHAPES {
        let words = numbers::shape(shape, 5000, &mut random);
        let signed: Vec<i64> = words.iter().map(|&word| word as i64).collect();
        for goal in [Goal::Speed, Goal::Size] {
            let encoder = Encoder::new().with_goal(goal);
            let wide: Vec<i128> = signed.iter().map(|&value| value.into()).collect();
            assert_eq!(
                encoder.encode(&wide).unwrap().len(),
                encoder.encode(&signed).unwrap().len()
            );
            let wide: Vec<u128> = words.iter().map(|&value| value.into()).collect();
            assert_eq!(encoder.encode(&wide).unwrap().len(), encoder.encode(&words).unwrap().len());
        }
    }
}

#[test]
fn a_bound_may_lie_beyond_64_bits() {
    fn check<T: column::Value>(values: &[T], bounds: &[T]) {
        let bytes = column::encode(values);
        for (&a, &b) in bounds.iter().flat_map(|a| bounds.iter().map(move |b| (a, b))) {
            for predicate in predicates(a, b) {
                let expected = bitmap(values.iter().map(|&value| passes(&predicate, value)));
                assert_eq!(
                    Column::open(&bytes).unwrap().filter(predicate),
                    Ok(expected),
                    "{predicate:?}"
                );
            }
        }
    }
    check(
        &[i64::MIN.into(), -1, 0, 7, i64::MAX.into()],
        &[i128::MIN, -(1 << 63) - 1, -(1 << 63), 0, (1 << 63) - 1, 1 << 63, 1 << 64, i128::MAX],
    );
    check(&[0, 7, u64::MAX.into()], &[0, 7, u64::MAX.into(), 1 << 64, (1 << 64) + 7, u128::MAX]);
}

#[test]
fn a_sum_fails_only_if_its_total_does_not_fit() {
    let sum = |values: &[i128]| Column::open(&column::encode(values))?.sum::<i128>(0..values.len());
    assert_eq!(sum(&[i128::MAX, i128::MAX, i128::MIN, -5]), Ok(i128::MAX - 6));
    assert_eq!(sum(&[i128::MIN + 1, -1]), Ok(i128::MIN));
    assert!(matches!(sum(&[i128::MAX, 1]), Err(Error::InvalidArgument { .. })));
    assert!(matches!(sum(&[i128::MIN, -1]), Err(Error::InvalidArgument { .. })));

    let bytes = Encoder::new().encode_nullable(&[1 << 126, u128::MAX, 3], &[0b101]).unwrap();
    assert_eq!(Column::open(&bytes).unwrap().sum::<u128>(0..3), Ok((1 << 126) + 3));
}

#[test]
fn a_builder_gives_the_same_bytes() {
    let values: Vec<i128> = (0..5000).map(|row| (row - 2500) << 60).collect();
    let encoder = Encoder::new().with_segment_rows(2048);
    for batch in [1, 700, 2048, 4500] {
        let mut builder = encoder.builder(DataType::I128);
        values.chunks(batch).for_each(|batch| builder.append(batch, None).unwrap());
        assert_eq!(builder.finish(), encoder.encode(&values));
    }
    let bytes = column::encode(&values);
    let wrong = Error::WrongType { stored: DataType::I128, requested: DataType::I64 };
    assert_eq!(Column::open(&bytes).unwrap().filter(Predicate::Less(0i64)), Err(wrong));
}
