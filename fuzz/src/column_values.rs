//! Reads a fuzzer's input as values, which must come back from a column in whole and in part.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use lanepack::Error;
use lanepack::column::{Builder, Codec, Column, Encoder, Goal, Predicate, Strings, Value};

use crate::columns::values;

/// What the first two bytes of the input choose.
struct Settings {
    codec: Option<Codec>,
    encoder: Encoder,
    /// How often the values are repeated, which reaches later blocks and segments.
    copies: usize,
    /// In 256ths of the rows.
    start: usize,
}

pub fn round_trip(codec: Option<Codec>, input: &[u8]) {
    let &[tag, start, ref input @ ..] = input else { return };
    let encoder = Encoder::new().with_segment_rows(if tag & 8 == 0 { 1 << 17 } else { 2048 });
    let encoder = encoder.with_goal(if tag & 16 == 0 { Goal::Speed } else { Goal::Size });
    let settings = Settings {
        codec,
        encoder: codec.map_or(encoder, |codec| encoder.with_codec(codec)),
        copies: [1, 1, 3, 1 + 20_000 / (1 + input.len())][usize::from(tag / 64)],
        start: start.into(),
    };
    match tag % 8 {
        0 => settings.numbers::<u8>(input, false),
        1 => settings.numbers::<i16>(input, false),
        2 => settings.numbers::<f32>(input, true),
        3 => settings.numbers::<i64>(input, false),
        4 if codec == Some(Codec::Widened) => {
            let doubles: Vec<f64> = values::<f32>(input).into_iter().map(f64::from).collect();
            settings.numbers::<f64>(cast_slice(&doubles), true)
        }
        4 => settings.numbers::<f64>(input, true),
        5 => settings.numbers::<u32>(input, false),
        6 if tag & 32 != 0 => settings.numbers::<i128>(input, false),
        _ => settings.strings(input),
    }
}

fn is_set(bits: &[u8], row: usize) -> bool {
    bits[row / 8] >> (row % 8) & 1 == 1
}

impl Settings {
    /// The bytes, unless the codec is one of those that `may_refuse` the values, and does.
    fn encoded(
        &self,
        result: lanepack::Result<Vec<u8>>,
        may_refuse: &[&[Codec]],
    ) -> Option<Vec<u8>> {
        let may_refuse = self.codec.is_some_and(|codec| may_refuse.concat().contains(&codec));
        match result {
            Err(Error::CodecNotApplicable { .. }) if may_refuse => None,
            result => Some(result.unwrap()),
        }
    }

    /// Holds a builder that has written another column against the `expected` bytes. `append` adds so many of the first rows.
    fn check_kept_builder(
        &self,
        expected: &[u8],
        append: &dyn Fn(&mut Builder, usize) -> lanepack::Result<()>,
    ) {
        // It takes longer than all the other checks.
        if self.start % 4 != 1 {
            return;
        }
        let column = Column::open(expected).unwrap();
        let mut builder = self.encoder.builder(column.data_type());
        let mut bytes = Vec::new();
        // A forced codec may refuse a part of the rows, and that must leave no trace either.
        _ = append(&mut builder, column.len() * self.start / 256);
        _ = builder.finish_append(&mut Vec::new());
        append(&mut builder, column.len()).unwrap();
        builder.finish_append(&mut bytes).unwrap();
        assert_eq!(bytes, expected);
    }

    /// A range of rows, and a list of them in no order.
    fn parts(&self, len: usize) -> (Range<usize>, Vec<usize>) {
        let start = len * self.start / 256;
        let listed = (0..len.min(self.start)).map(|index| (start + index * 997) % len).collect();
        (start..len.min(start + 1500), listed)
    }

    fn numbers<T: Value + Pod>(&self, input: &[u8], is_float: bool) {
        use Codec::*;
        let values = values::<T>(input).repeat(self.copies);
        let constant = if values.chunks(1).all(|value| same(value, &values[..1])) {
            &[][..]
        } else {
            &[Constant]
        };
        let floats = if is_float { &[][..] } else { &[Alp, AlpRd, Chimp128, Patas] };
        let narrow = if size_of::<T>() < 4 { &[Multiples][..] } else { &[] };
        let may_refuse =
            [constant, floats, narrow, &[Widened, Fsst, Prefix, Lz4, Tokens, Template]];
        let Some(bytes) = self.encoded(self.encoder.encode(&values), &may_refuse) else { return };
        let column = Column::open(&bytes).unwrap();
        assert!(same(&column.decode().unwrap(), &values));
        self.check_kept_builder(&bytes, &|builder, len| builder.append(&values[..len], None));

        let (range, rows) = self.parts(values.len());
        let expected: Vec<T> = rows.iter().map(|&row| values[row]).collect();
        assert!(same(&column.gather(&rows).unwrap(), &expected));
        let mut scanner = column.scan(range.clone(), 1 + 7 * self.start).unwrap();
        let mut batch_values = Vec::new();
        while let Some(batch) = scanner.next_values(&mut batch_values).unwrap() {
            assert!(same(&batch_values, &values[batch.rows]));
        }

        let values = &values[range.clone()];
        let Some(&pivot) = values.last() else { return };
        let bits = column.filter_range(range.clone(), Predicate::Greater(pivot)).unwrap();
        assert!(
            values.iter().enumerate().all(|(row, &value)| is_set(&bits, row) == (value > pivot))
        );
        let ordered = values.iter().copied().filter(|value| value.partial_cmp(value).is_some());
        let least = ordered.reduce(|a, b| if b < a { b } else { a });
        assert_eq!(column.min_max::<T>(range).unwrap().map(|found| found.0), least);
    }

    fn strings(&self, input: &[u8]) {
        use Codec::*;
        let strings =
            input.split(|&byte| byte == b',').map(|string| (string != b"?").then_some(string));
        let strings = strings.collect::<Vec<_>>().repeat(self.copies);
        let first = strings.iter().flatten().next();
        let constant = if strings.iter().flatten().all(|string| Some(string) == first) {
            &[][..]
        } else {
            &[Constant]
        };
        let numbers =
            [Packed, BitPacking, FrameOfReference, Delta, DeltaVarint, Alp, AlpRd, Chimp128, Patas];
        let encoded = self.encoder.encode_nullable_strings(strings.iter().copied());
        let Some(bytes) = self.encoded(
            encoded,
            &[constant, &numbers, &[Tiers, Steps, Multiples, Repeats, Widened, Sparse]],
        ) else {
            return;
        };
        let column = Column::open(&bytes).unwrap();
        let expected = |row: usize| strings[row].unwrap_or_default();
        assert!(column.decode_strings().unwrap().iter().eq((0..strings.len()).map(expected)));
        self.check_kept_builder(&bytes, &|builder, len| {
            builder.append_nullable_strings(strings[..len].iter().copied())
        });

        let (range, rows) = self.parts(strings.len());
        assert!(column.gather_strings(&rows).unwrap().iter().eq(rows.into_iter().map(expected)));
        let mut scanner = column.scan(range.clone(), 1 + 7 * self.start).unwrap();
        let mut batch_strings = Strings::new();
        while let Some(batch) = scanner.next_strings(&mut batch_strings).unwrap() {
            assert!(batch_strings.iter().eq(batch.rows.map(expected)));
        }

        let pivot = expected(range.start);
        let bits = column.filter_string_range(range.clone(), Predicate::Equal(pivot)).unwrap();
        let strings = &strings[range.clone()];
        assert!(
            strings
                .iter()
                .enumerate()
                .all(|(row, &string)| is_set(&bits, row) == (string == Some(pivot)))
        );
        let greatest = column.min_max_strings(range).unwrap().map(|found| found.1);
        assert_eq!(greatest.as_deref(), strings.iter().flatten().copied().max());
    }
}

fn same<T: Pod>(a: &[T], b: &[T]) -> bool {
    cast_slice::<T, u8>(a) == cast_slice::<T, u8>(b)
}
