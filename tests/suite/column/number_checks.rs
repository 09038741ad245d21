//! Holds every way of reading a column of numbers against the plain values.

use std::ops::Range;

use bytemuck::{NoUninit, bytes_of};
use lanepack::Isa;
use lanepack::column::{Column, Encoder, OneOf, Predicate, Value};

use super::{
    bitmap, check_validity, encode_on_every_isa, interesting_rows, passes, predicates, ranges,
    row_lists, scans, take_batch,
};

/// Returns the encoded bytes, unless the codec does not apply.
pub fn check_numbers<T: Value + NoUninit>(
    encoder: Encoder,
    values: &[T],
    valid: Option<&[bool]>,
) -> Option<Vec<u8>> {
    let bytes = encode_on_every_isa(encoder, |encoder| match valid {
        Some(valid) => encoder.encode_nullable(values, &bitmap(valid.iter().copied())),
        None => encoder.encode(values),
    })?;
    let unaligned = [&[0][..], &bytes].concat();
    for isa in Isa::supported() {
        let case = Case {
            column: Column::open(&unaligned[1..]).unwrap().with_isa(isa),
            values,
            valid: valid.map_or_else(|| vec![true; values.len()], <[bool]>::to_vec),
            rows: interesting_rows(values.len()),
            name: format!("{encoder:?} on {isa}"),
        };
        check_validity(&case.column, &case.valid, &case.rows);
        case.check_decoding();
        case.check_scanning();
        case.check_filters();
        case.check_min_max();
    }
    Some(bytes)
}

struct Case<'a, T> {
    column: Column<'a>,
    values: &'a [T],
    valid: Vec<bool>,
    rows: Vec<usize>,
    name: String,
}

impl<T: Value + NoUninit> Case<'_, T> {
    #[track_caller]
    fn expect(&self, rows: impl ExactSizeIterator<Item = usize>, decoded: &[T]) {
        assert_eq!(rows.len(), decoded.len(), "{}", self.name);
        for (row, value) in rows.zip(decoded).filter(|&(row, _)| self.valid[row]) {
            assert!(bytes_of(value) == bytes_of(&self.values[row]), "{}, row {row}", self.name);
        }
    }

    fn value(&self, row: usize) -> Option<T> {
        self.valid[row].then_some(self.values[row])
    }

    fn check_decoding(&self) {
        let len = self.values.len();
        self.expect(0..len, &self.column.decode().unwrap());
        for range in ranges(&self.rows, len) {
            let mut decoded = vec![T::default(); range.len() + 9];
            assert_eq!(self.column.decode_range_into(range.clone(), &mut decoded), Ok(range.len()));
            assert_eq!(decoded.split_off(range.len()), [T::default(); 9]);
            self.expect(range, &decoded);
        }
        for &row in &self.rows {
            let value = self.column.get::<T>(row).unwrap();
            assert_eq!(value.is_some(), self.valid[row], "{}, row {row}", self.name);
            self.expect(row..row + 1, &[value.unwrap_or_default()]);
        }
        for rows in row_lists(&self.rows, len) {
            self.expect(rows.iter().copied(), &self.column.gather(&rows).unwrap());
            let mut gathered = vec![T::default(); rows.len()];
            assert_eq!(self.column.gather_into(&rows, &mut gathered), Ok(rows.len()));
            self.expect(rows.into_iter(), &gathered);
        }
        let mut blocks = self.column.blocks::<T>().unwrap();
        let mut next = 0;
        while let Some((rows, decoded)) = blocks.next_block().unwrap() {
            assert_eq!(std::mem::replace(&mut next, rows.end), rows.start);
            self.expect(rows, decoded);
        }
        assert_eq!(next, len);
    }

    fn check_scanning(&self) {
        let mut values = Vec::new();
        let mut codes = Vec::new();
        for (rows, batch_len) in scans(self.values.len()) {
            let mut scanner = self.column.scan(rows.clone(), batch_len).unwrap();
            let mut left = rows.clone();
            while let Some(batch) = scanner.next_values(&mut values).unwrap() {
                assert_eq!(batch.rows.len(), batch_len.min(left.len()));
                self.expect(take_batch(&batch, &mut left, &self.valid), &values);
            }
            assert!(left.is_empty() && values.is_empty());

            let mut scanner = self.column.scan(rows.clone(), batch_len).unwrap();
            let mut left = rows;
            let mut entries = Vec::new();
            while let Some(batch) = scanner.next_codes::<T>(&mut codes, &mut values).unwrap() {
                if batch.new_entries {
                    entries = std::mem::take(&mut values);
                }
                let decoded: Vec<_> = codes.iter().map(|&code| entries[code as usize]).collect();
                self.expect(take_batch(&batch, &mut left, &self.valid), &decoded);
            }
            assert!(left.is_empty());
        }
    }

    fn check_filters(&self) {
        let len = self.values.len();
        let pick = |index: usize| {
            self.rows.iter().rev().nth(index).map_or(T::default(), |&row| self.values[row])
        };
        let expected = |rows: Range<usize>, predicate: Predicate<T>| {
            bitmap(rows.map(|row| match self.value(row) {
                Some(value) => passes(&predicate, value),
                None => matches!(predicate, Predicate::IsNull),
            }))
        };
        let all = [predicates(pick(0), pick(1)), predicates(T::default(), pick(2))].concat();
        let mut ranges = ranges(&self.rows, len).collect::<Vec<_>>().into_iter().cycle();
        for (predicate, range) in all.into_iter().zip(&mut ranges) {
            let whole = self.column.filter(predicate).unwrap();
            assert!(whole == expected(0..len, predicate), "{}, {predicate:?}", self.name);
            let part = self.column.filter_range(range.clone(), predicate).unwrap();
            assert!(part == expected(range, predicate), "{}, {predicate:?}", self.name);
        }
        let many: Vec<T> = self.values.iter().copied().step_by(1 + len / 40).collect();
        for (set, range) in [&[][..], &[pick(0), pick(3), pick(0)], &many].into_iter().zip(ranges) {
            for range in [range, 0..len.min(2100)] {
                let expected = range
                    .clone()
                    .map(|row| self.value(row).is_some_and(|value| set.contains(&value)));
                let bits = self.column.filter_range(range, OneOf(set)).unwrap();
                assert!(bits == bitmap(expected), "{}, {set:?}", self.name);
            }
        }
    }

    fn check_min_max(&self) {
        for range in ranges(&self.rows, self.values.len()) {
            let values = range.clone().filter_map(|row| self.value(row));
            let ordered = values.filter(|value| value.partial_cmp(value).is_some());
            let least = ordered.clone().reduce(|a, b| if b < a { b } else { a });
            let greatest = ordered.reduce(|a, b| if b > a { b } else { a });
            let found = self.column.min_max(range.clone());
            assert_eq!(found, Ok(least.zip(greatest)), "{}, {range:?}", self.name);
        }
    }
}
