//! Columns. `check_numbers` and `check_strings` hold every way of reading against the plain values.

mod damage;
mod faults;
mod numbers;
mod sizes;
mod strings;

use bytemuck::{NoUninit, cast_slice};
use lanepack::column::{Codec, Column, Encoder, Predicate, Strings, Value};
use lanepack::{Error, Isa};

use crate::data::Random;

/// Automatic choice, and then each codec.
fn choices() -> impl Iterator<Item = Option<Codec>> {
    [None].into_iter().chain(Codec::all().map(Some))
}

fn encoder(codec: Option<Codec>) -> Encoder {
    codec.map_or(Encoder::new(), |codec| Encoder::new().with_codec(codec))
}

fn bitmap(rows: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let rows: Vec<bool> = rows.into_iter().collect();
    rows.chunks(8)
        .map(|eight| eight.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
        .collect()
}

fn passes<T: PartialOrd>(predicate: &Predicate<T>, value: T) -> bool {
    match predicate {
        Predicate::Equal(other) => value == *other,
        Predicate::Less(other) => value < *other,
        Predicate::LessOrEqual(other) => value <= *other,
        Predicate::Greater(other) => value > *other,
        Predicate::GreaterOrEqual(other) => value >= *other,
        Predicate::Between(low, high) => *low <= value && value <= *high,
        _ => unreachable!("a predicate without a test"),
    }
}

fn predicates<T: Copy>(a: T, b: T) -> [Predicate<T>; 7] {
    use Predicate::*;
    [Equal(a), Less(a), LessOrEqual(b), Greater(b), GreaterOrEqual(a), Between(a, b), Between(b, a)]
}

/// Rows at and beside block, restart and segment boundaries, and some others.
fn interesting_rows(len: usize) -> Vec<usize> {
    let mut random = Random(len as u64);
    let fixed = [
        0,
        1,
        15,
        16,
        17,
        1023,
        1024,
        1025,
        2047,
        2048,
        2049,
        65_535,
        65_536,
        122_879,
        122_880,
        len.wrapping_sub(1),
    ];
    fixed
        .into_iter()
        .chain((0..4).map(|_| random.below(len + 1)))
        .filter(|&row| row < len)
        .collect()
}

fn ranges(rows: &[usize], len: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    rows.iter()
        .enumerate()
        .map(move |(index, &start)| {
            start..len.min(start + [0, 1, 2, 1024, 1023, 1500, 40][index % 7])
        })
        .chain([0..len, len..len])
}

/// The bytes that every ISA must write, or `None` if the codec does not apply.
fn encode_on_every_isa(
    encoder: Encoder,
    encode: impl Fn(Encoder) -> lanepack::Result<Vec<u8>>,
) -> Option<Vec<u8>> {
    let bytes = encode(encoder.with_isa(Isa::SCALAR));
    assert!(
        Isa::supported().skip(1).all(|isa| encode(encoder.with_isa(isa)) == bytes),
        "{encoder:?}"
    );
    bytes
        .inspect_err(|error| assert!(matches!(error, Error::CodecNotApplicable { .. }), "{error}"))
        .ok()
}

fn check_validity(column: &Column<'_>, valid: &[bool], rows: &[usize]) {
    assert_eq!(
        (column.len(), column.has_nulls(), column.verify()),
        (valid.len(), valid.contains(&false), Ok(()))
    );
    for range in ranges(rows, valid.len()) {
        assert_eq!(column.validity(range.clone()).unwrap(), bitmap(valid[range].iter().copied()));
    }
    assert_eq!(column.gather_validity(rows).unwrap(), bitmap(rows.iter().map(|&row| valid[row])));
    assert_eq!(
        column
            .storage_info()
            .unwrap()
            .segments
            .iter()
            .map(|segment| segment.values.rows)
            .sum::<usize>(),
        valid.len()
    );
}

/// Returns the encoded bytes, unless the codec does not apply.
fn check_numbers<T: Value + NoUninit>(
    encoder: Encoder,
    values: &[T],
    valid: Option<&[bool]>,
) -> Option<Vec<u8>> {
    let bytes = encode_on_every_isa(encoder, |encoder| match valid {
        Some(valid) => encoder.encode_nullable(values, &bitmap(valid.iter().copied())),
        None => encoder.encode(values),
    })?;
    let all_valid = vec![true; values.len()];
    let rows = interesting_rows(values.len());
    let valid = valid.unwrap_or(&all_valid);
    let unaligned = [&[0][..], &bytes].concat();
    let same = |mut rows: &mut dyn Iterator<Item = usize>, decoded: &[T]| {
        let mut decoded = decoded.chunks(1);
        (&mut rows).all(|row| {
            decoded.next().is_some_and(|value| {
                !valid[row] || cast_slice::<T, u8>(value) == cast_slice::<T, u8>(&values[row..=row])
            })
        }) && decoded.len() == 0
    };
    for isa in Isa::supported() {
        let column = Column::open(&unaligned[1..]).unwrap().with_isa(isa);
        let context = format!("{encoder:?} on {isa}");
        check_validity(&column, valid, &rows);
        assert!(same(&mut (0..values.len()), &column.decode().unwrap()), "{context}");
        for range in ranges(&rows, values.len()) {
            let mut decoded = vec![T::default(); range.len() + 9];
            assert_eq!(column.decode_range_into(range.clone(), &mut decoded), Ok(range.len()));
            assert_eq!(decoded.split_off(range.len()), [T::default(); 9]);
            assert!(same(&mut range.clone(), &decoded), "{context}, {range:?}");
        }
        for &row in &rows {
            let value = column.get::<T>(row).unwrap();
            assert!(
                value.is_some() == valid[row]
                    && same(&mut (row..=row), &[value.unwrap_or_default()]),
                "{context}, row {row}"
            );
        }
        assert!(same(&mut rows.iter().copied(), &column.gather(&rows).unwrap()), "{context}");
        let mut blocks = column.blocks::<T>().unwrap();
        let mut next = 0;
        while let Some((mut rows, decoded)) = blocks.next_block().unwrap() {
            assert_eq!(std::mem::replace(&mut next, rows.end), rows.start);
            assert!(same(&mut rows, decoded), "{context}");
        }
        assert_eq!(next, values.len());
        let pick =
            |index: usize| rows.iter().rev().nth(index).map_or(T::default(), |&row| values[row]);
        for predicate in [predicates(pick(0), pick(1)), predicates(T::default(), pick(2))].concat()
        {
            let expected = bitmap(
                values.iter().zip(valid).map(|(&value, &valid)| valid && passes(&predicate, value)),
            );
            assert!(column.filter(predicate).unwrap() == expected, "{context}, {predicate:?}");
        }
    }
    Some(bytes)
}

/// Returns the encoded bytes, unless the codec does not apply.
fn check_strings(encoder: Encoder, strings: &[Option<&[u8]>]) -> Option<Vec<u8>> {
    let bytes = encode_on_every_isa(encoder, |encoder| {
        encoder.encode_nullable_strings(strings.iter().copied())
    })?;
    let valid: Vec<_> = strings.iter().map(Option::is_some).collect();
    let rows = interesting_rows(strings.len());
    let same = |rows: &mut dyn Iterator<Item = usize>, decoded: &Strings| {
        decoded.iter().eq(rows.map(|row| strings[row].unwrap_or_default()))
    };
    for isa in Isa::supported() {
        let column = Column::open(&bytes).unwrap().with_isa(isa);
        let context = format!("{encoder:?} on {isa}");
        check_validity(&column, &valid, &rows);
        assert!(same(&mut (0..strings.len()), &column.decode_strings().unwrap()), "{context}");
        let mut appended = Strings::new();
        ranges(&rows, strings.len()).for_each(|range| {
            assert_eq!(
                column.decode_string_range_append(range.clone(), &mut appended),
                Ok(range.len())
            )
        });
        assert!(same(&mut ranges(&rows, strings.len()).flatten(), &appended), "{context}");
        assert!(
            rows.iter().all(|&row| column.get_string(row).unwrap().as_deref() == strings[row]),
            "{context}"
        );
        let gathered: Vec<_> =
            rows.iter().copied().chain((0..strings.len().min(90)).rev().step_by(3)).collect();
        assert!(
            same(&mut gathered.iter().copied(), &column.gather_strings(&gathered).unwrap()),
            "{context}"
        );
        let mut blocks = column.string_blocks().unwrap();
        let mut next = 0;
        while let Some((mut rows, decoded)) = blocks.next_block().unwrap() {
            assert_eq!(std::mem::replace(&mut next, rows.end), rows.start);
            assert!(same(&mut rows, decoded), "{context}");
        }
        assert_eq!(next, strings.len());
        let pick = |index: usize| {
            rows.iter().rev().nth(index).and_then(|&row| strings[row]).unwrap_or(b"m")
        };
        let equal = [pick(2), pick(3), b"", b"\xff\x01absent"].map(Predicate::Equal);
        for predicate in predicates(pick(0), pick(1)).into_iter().chain(equal) {
            let expected = bitmap(
                strings
                    .iter()
                    .map(|string| string.is_some_and(|string| passes(&predicate, string))),
            );
            assert!(
                column.filter_strings(predicate).unwrap() == expected,
                "{context}, {predicate:?}"
            );
        }
    }
    Some(bytes)
}

/// Checks automatic choice and every codec, and returns the codecs that applied.
fn check_each_codec(check: impl Fn(Encoder) -> Option<Vec<u8>>) -> Vec<Codec> {
    assert!(check(Encoder::new()).is_some());
    Codec::all().filter(|&codec| check(encoder(Some(codec))).is_some()).collect()
}

fn some<T: AsRef<[u8]>>(strings: &[T]) -> Vec<Option<&[u8]>> {
    strings.iter().map(|string| Some(string.as_ref())).collect()
}
