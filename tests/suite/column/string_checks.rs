//! Holds every way of reading a column of strings against the plain values.

use std::ops::Range;

use lanepack::Isa;
use lanepack::column::{Column, Encoder, OneOf, Predicate, Strings};

use super::{
    bitmap, check_validity, encode_on_every_isa, interesting_rows, passes, predicates, ranges,
    row_lists, scans, take_batch,
};

/// Returns the encoded bytes, unless the codec does not apply.
pub fn check_strings(encoder: Encoder, strings: &[Option<&[u8]>]) -> Option<Vec<u8>> {
    let bytes = encode_on_every_isa(encoder, |encoder| {
        encoder.encode_nullable_strings(strings.iter().copied())
    })?;
    for isa in Isa::supported() {
        let case = Case {
            column: Column::open(&bytes).unwrap().with_isa(isa),
            strings,
            valid: strings.iter().map(Option::is_some).collect(),
            rows: interesting_rows(strings.len()),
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

struct Case<'a> {
    column: Column<'a>,
    strings: &'a [Option<&'a [u8]>],
    valid: Vec<bool>,
    rows: Vec<usize>,
    name: String,
}

impl Case<'_> {
    #[track_caller]
    fn expect(&self, rows: impl Iterator<Item = usize>, decoded: &Strings) {
        let expected = rows.map(|row| self.strings[row].unwrap_or_default());
        assert!(decoded.iter().eq(expected), "{}", self.name);
    }

    fn check_decoding(&self) {
        let len = self.strings.len();
        self.expect(0..len, &self.column.decode_strings().unwrap());
        let mut appended = Strings::new();
        for range in ranges(&self.rows, len) {
            let count = self.column.decode_string_range_append(range.clone(), &mut appended);
            assert_eq!(count, Ok(range.len()));
        }
        self.expect(ranges(&self.rows, len).flatten(), &appended);
        for &row in &self.rows {
            let string = self.column.get_string(row).unwrap();
            assert!(string.as_deref() == self.strings[row], "{}, row {row}", self.name);
            assert!(string.is_none_or(|string| string.capacity() == string.len()));
        }
        for rows in row_lists(&self.rows, len) {
            self.expect(rows.iter().copied(), &self.column.gather_strings(&rows).unwrap());
        }
        let mut blocks = self.column.string_blocks().unwrap();
        let mut next = 0;
        while let Some((rows, decoded)) = blocks.next_block().unwrap() {
            assert_eq!(std::mem::replace(&mut next, rows.end), rows.start);
            self.expect(rows, decoded);
        }
        assert_eq!(next, len);
    }

    fn check_scanning(&self) {
        let mut strings = Strings::new();
        let mut codes = Vec::new();
        for (rows, batch_len) in scans(self.strings.len()) {
            let mut scanner = self.column.scan(rows.clone(), batch_len).unwrap();
            let mut left = rows.clone();
            while let Some(batch) = scanner.next_strings(&mut strings).unwrap() {
                assert_eq!(batch.rows.len(), batch_len.min(left.len()));
                self.expect(take_batch(&batch, &mut left, &self.valid), &strings);
            }
            assert!(left.is_empty() && strings.is_empty());

            let mut scanner = self.column.scan(rows.clone(), batch_len).unwrap();
            let mut left = rows;
            let mut entries = Strings::new();
            while let Some(batch) = scanner.next_string_codes(&mut codes, &mut strings).unwrap() {
                if batch.new_entries {
                    entries = std::mem::take(&mut strings);
                }
                let rows = take_batch(&batch, &mut left, &self.valid);
                assert_eq!(codes.len(), rows.len());
                for (&code, string) in codes.iter().zip(&self.strings[rows]) {
                    let entry = entries.get(code as usize).unwrap();
                    assert!(string.is_none_or(|string| string == entry), "{}", self.name);
                }
            }
            assert!(left.is_empty());
        }
    }

    fn check_filters(&self) {
        let len = self.strings.len();
        let pick = |index: usize| {
            self.rows.iter().rev().nth(index).and_then(|&row| self.strings[row]).unwrap_or(b"m")
        };
        let expected = |rows: Range<usize>, predicate: Predicate<&[u8]>| {
            bitmap(self.strings[rows].iter().map(|string| match (*string, predicate) {
                (Some(string), Predicate::StartsWith(prefix)) => string.starts_with(prefix),
                (Some(string), _) => passes(&predicate, string),
                (None, _) => predicate == Predicate::IsNull,
            }))
        };
        let equal = [pick(2), pick(3), b"", b"\xff\x01absent"].map(Predicate::Equal);
        let prefixes = [pick(0), &pick(1)[..pick(1).len() / 2], b""].map(Predicate::StartsWith);
        let all = predicates(pick(0), pick(1)).into_iter().chain(equal).chain(prefixes);
        let mut ranges = ranges(&self.rows, len).collect::<Vec<_>>().into_iter().cycle();
        for (predicate, range) in all.zip(&mut ranges) {
            let whole = self.column.filter_strings(predicate).unwrap();
            assert!(whole == expected(0..len, predicate), "{}, {predicate:?}", self.name);
            let part = self.column.filter_string_range(range.clone(), predicate).unwrap();
            assert!(part == expected(range, predicate), "{}, {predicate:?}", self.name);
        }
        let many: Vec<_> = self.strings.iter().flatten().copied().step_by(1 + len / 40).collect();
        for (set, range) in [&[][..], &[pick(0), b"", pick(0)], &many].into_iter().zip(ranges) {
            for range in [range, 0..len.min(2100)] {
                let strings = self.strings[range.clone()].iter();
                let expected =
                    strings.map(|string| string.is_some_and(|string| set.contains(&string)));
                let bits = self.column.filter_string_range(range, OneOf(set)).unwrap();
                assert!(bits == bitmap(expected), "{}, a set of {}", self.name, set.len());
            }
        }
    }

    fn check_min_max(&self) {
        for range in ranges(&self.rows, self.strings.len()) {
            let strings = self.strings[range.clone()].iter().flatten();
            let expected = strings.clone().min().zip(strings.max());
            let expected = expected.map(|(least, greatest)| (least.to_vec(), greatest.to_vec()));
            assert!(self.column.min_max_strings(range) == Ok(expected), "{}", self.name);
        }
    }
}
