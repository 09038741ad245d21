//! Spreading values over their nulls.

use lanepack::parquet::{self, Offset, Validity};
use lanepack::{Error, Isa};

use crate::data::{Random, truncate};
use crate::parquet_model::pack;

/// Stretches of bits in which none, a few, half, most or all are set.
pub fn random_bits(random: &mut Random, len: usize) -> Vec<bool> {
    let mut share = 0;
    let stretch = [30, 500, 5000][random.below(3)];
    let mut next = |index| {
        if index % stretch == 0 {
            share = [0, 2, 50, 80, 98, 100][random.below(6)];
        }
        random.below(100) < share
    };
    (0..len).map(&mut next).collect()
}

/// A bitmap that has `bits` from number `first` on, and `other` around them.
pub fn bitmap_of(bits: &[bool], first: usize, other: bool) -> Vec<u8> {
    let mut all: Vec<u64> = vec![other.into(); first];
    all.extend(bits.iter().map(|&bit| u64::from(bit)));
    all.resize(all.len().next_multiple_of(8), other.into());
    pack(&all, 1)
}

/// Calls `check` with some rows' bits, the place of the first, and those rows on each ISA.
fn each_case(mut check: impl FnMut(&mut Random, &[bool], usize, Validity<'_>)) {
    let mut random = Random(1);
    for len in (0..70).chain([127, 128, 129, 640, 1000, 3001]).flat_map(|len| [len; 2]) {
        let valid = random_bits(&mut random, len);
        let first = random.below(20);
        let bitmap = bitmap_of(&valid, first, random.below(2) == 0);
        for isa in Isa::supported() {
            let validity = Validity::new(&bitmap, first..first + len).unwrap().with_isa(isa);
            assert_eq!(validity.count(), valid.iter().filter(|&&valid| valid).count());
            check(&mut random, &valid, first, validity);
        }
    }
}

pub fn spread_by_hand(values: &[u8], value_len: usize, valid: &[bool]) -> Vec<u8> {
    let mut values = values.chunks(value_len);
    valid
        .iter()
        .flat_map(|&valid| if valid { values.next().unwrap().to_vec() } else { vec![0; value_len] })
        .collect()
}

#[test]
fn values_of_any_length_move_to_their_rows() {
    each_case(|random, valid, _, validity| {
        for value_len in [1, 2, 4, 8, 3, 7, 12, 16, 40] {
            let mut values = random.bytes(valid.len() * value_len);
            let expected = spread_by_hand(&values, value_len, valid);
            assert_eq!(validity.spread_fixed(&mut values, value_len), Ok(validity.count()));
            assert!(values == expected, "{} values of {value_len} bytes", valid.len());
        }
    });
}

#[test]
fn typed_values_keep_their_bits() {
    let mut floats = [-0.0, f64::from_bits(u64::MAX), 7.0];
    assert_eq!(parquet::spread(&mut floats, &[0b110]), Ok(2));
    assert_eq!(floats.map(f64::to_bits), [0, 1 << 63, u64::MAX]);
    let mut wide = [1i128 << 100, 5];
    assert_eq!(parquet::spread_from(&mut wide, &[0, 1], 7), Ok(1));
    assert_eq!(wide, [0, 1 << 100]);
    assert_eq!(parquet::spread(&mut [(); 3], &[0b11]), Ok(2));
}

test_each_type!(a_null_gets_an_empty_string: i32, i64);
fn a_null_gets_an_empty_string<O: Offset>() {
    each_case(|random, valid, _, validity| {
        let mut offsets = random.ascending::<O>(valid.len() + 1, 8);
        let rank = |row: usize| valid[..row].iter().filter(|&&valid| valid).count();
        let expected: Vec<O> = (0..=valid.len()).map(|row| offsets[rank(row)]).collect();
        offsets[validity.count() + 1..].fill(truncate(0xee));
        assert_eq!(validity.spread_offsets(&mut offsets), Ok(validity.count()));
        assert_eq!(offsets, expected);
    });
}

#[test]
fn bits_move_to_their_rows_and_back() {
    each_case(|random, valid, first, validity| {
        let of_values: Vec<bool> = (0..validity.count()).map(|_| random.below(2) == 0).collect();
        let mut next = of_values.iter();
        let of_rows: Vec<bool> =
            valid.iter().map(|&valid| valid && *next.next().unwrap()).collect();
        let with_nulls_set: Vec<bool> =
            of_rows.iter().zip(valid).map(|(&bit, &valid)| bit || !valid).collect();
        for other in [false, true] {
            let mut bitmap = bitmap_of(&vec![other; valid.len()], first, other);
            assert_eq!(
                validity.spread_bits(&bitmap_of(&of_values, 0, true), &mut bitmap),
                Ok(of_values.len())
            );
            assert_eq!(bitmap, bitmap_of(&of_rows, first, other));
            let mut values = bitmap_of(&vec![other; of_values.len()], 0, other);
            assert_eq!(
                validity.compact_bits(&bitmap_of(&with_nulls_set, first, true), &mut values),
                Ok(of_values.len())
            );
            assert_eq!(values, bitmap_of(&of_values, 0, other));
        }
    });
}

#[test]
fn buffers_of_the_wrong_length_are_refused() {
    let mut values = [1u32; 9];
    assert_eq!(
        parquet::spread(&mut values, &[1]),
        Err(Error::IndexOutOfRange { index: 8, len: 8 })
    );
    assert!(matches!(
        parquet::spread_from(&mut values, &[1, 1], usize::MAX),
        Err(Error::IndexOutOfRange { .. })
    ));
    let validity = Validity::new(&[0xff, 1], 1..9).unwrap();
    assert_eq!(validity.spread(&mut values), Err(Error::LengthMismatch { expected: 8, actual: 9 }));
    assert_eq!(values, [1; 9]);
    assert_eq!(
        validity.spread_offsets(&mut [0i32; 8]),
        Err(Error::LengthMismatch { expected: 9, actual: 8 })
    );
    assert!(matches!(validity.spread_fixed(&mut [], 0), Err(Error::InvalidArgument { .. })));
    assert_eq!(validity.spread_bits(&[0], &mut [0]), Err(Error::OutputTooSmall { capacity: 1 }));
    assert_eq!(
        validity.spread_bits(&[], &mut [0; 2]),
        Err(Error::IndexOutOfRange { index: 7, len: 0 })
    );
    assert_eq!(
        validity.compact_bits(&[0], &mut [0]),
        Err(Error::IndexOutOfRange { index: 8, len: 8 })
    );
}
