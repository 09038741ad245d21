//! What scanning promises beyond the right values.

use lanepack::column::{self, Codec, Column, Encoder, Strings};
use lanepack::{DataType, Error};

use super::{bitmap, codecs_for, encoder, numbers, strings};
use crate::allocator::{peak, with_grants};
use crate::data::Random;
use crate::helpers::damaged;

#[test]
fn booleans_come_packed_from_any_row() {
    let mut random = Random(1);
    let flags = numbers::nulls(5000, &mut random);
    let valid = numbers::nulls(5000, &mut random);
    let encoder = Encoder::new().with_segment_rows(2048);
    let bytes = encoder.encode_nullable(&flags, &bitmap(valid.iter().copied())).unwrap();
    let mut scanner = Column::open(&bytes).unwrap().scan(3..4999, 1001).unwrap();
    let mut bits = vec![0xff; 500];
    let mut left = 3..4999;
    while let Some(batch) = scanner.next_bits(&mut bits).unwrap() {
        let rows = super::take_batch(&batch, &mut left, &valid);
        assert_eq!(bits, bitmap(rows.map(|row| valid[row] && flags[row])));
    }
    assert!(left.is_empty());
}

#[test]
fn a_dictionary_is_handed_out_once_for_each_segment() {
    let values: Vec<u64> = (0..5000).map(|row| row * row % 7).collect();
    let encoder = encoder(Some(Codec::Dictionary)).with_segment_rows(2048);
    let numbers = encoder.encode(&values).unwrap();
    let strings = encoder.encode_strings(values.iter().map(u64::to_string)).unwrap();
    let mut numbers = Column::open(&numbers).unwrap().scan(100..5000, 1500).unwrap();
    let mut strings = Column::open(&strings).unwrap().scan(100..5000, 1500).unwrap();
    let mut codes = Vec::new();
    let mut number_entries = Vec::<u64>::new();
    let mut string_entries = Strings::new();
    for expected in [
        (100..1600, true),
        (1600..2048, false),
        (2048..3548, true),
        (3548..4096, false),
        (4096..5000, true),
    ] {
        let batch = numbers.next_codes(&mut codes, &mut number_entries).unwrap().unwrap();
        assert_eq!((batch.rows, batch.new_entries), expected);
        let batch = strings.next_string_codes(&mut codes, &mut string_entries).unwrap().unwrap();
        assert_eq!((batch.rows, batch.new_entries), expected);
        assert_eq!((number_entries.len(), string_entries.len()), (4, 4));
    }
}

#[test]
fn memory_follows_the_batch_and_not_the_column() {
    let texts = strings::shape(1, 40_000, &mut Random(2));
    let total: usize = texts.iter().map(Vec::len).sum();
    for codec in codecs_for(DataType::Bytes) {
        let bytes = encoder(Some(codec)).encode_strings(&texts).unwrap();
        let held = peak(|| {
            let mut scanner = Column::open(&bytes).unwrap().scan(0..texts.len(), 300).unwrap();
            let mut strings = Strings::new();
            while scanner.next_strings(&mut strings).unwrap().is_some() {}
        });
        assert!(held < total / 8, "{codec}: {held} of {total}");
    }
}

#[test]
fn a_damaged_segment_leaves_nothing_behind_for_the_next() {
    let texts: Vec<_> = (0..4096).map(|row| format!("{}-{}", row / 1024, row / 3 % 5)).collect();
    let mut random = Random(3);
    for codec in codecs_for(DataType::Bytes) {
        let bytes = encoder(Some(codec)).with_segment_rows(1024).encode_strings(&texts).unwrap();
        let segments = Column::open(&bytes).unwrap().storage_info().unwrap().segments;
        // Each of the first bytes of one segment is cleared in turn, after damage to the one before.
        for at in segments[2].bytes.clone().take(40) {
            let mut bad = bytes.clone();
            let before = segments[1].bytes.clone();
            bad[before.clone()].copy_from_slice(&damaged(&bytes[before], &mut random));
            bad[at] = 0;
            let column = Column::open(&bad).unwrap().with_byte_limit(1 << 20);
            let mut scanner = column.scan(0..4096, 1024).unwrap();
            for rows in column.segments() {
                let mut scanned = Strings::new();
                let outcome = scanner.next_strings(&mut scanned).map(drop);
                let mut alone = Strings::new();
                let expected = column.decode_string_range_append(rows, &mut alone).map(drop);
                assert!((outcome, scanned) == (expected, alone), "{codec}, byte {at}");
            }
        }
    }
}

#[test]
fn bad_scans_are_named() {
    let bytes = column::encode(&[1i32, 2, 3]);
    let column = Column::open(&bytes).unwrap();
    assert!(matches!(column.scan(0..3, 0), Err(Error::InvalidArgument { .. })));
    assert_eq!(column.scan(0..4, 1).unwrap_err(), Error::IndexOutOfRange { index: 3, len: 3 });
    let refusal = column.with_limit(2).scan(0..3, usize::MAX).unwrap_err();
    assert_eq!(refusal, Error::LimitExceeded { claimed: 3, limit: 2 });

    let mut scanner = column.scan(0..3, usize::MAX).unwrap();
    assert!(matches!(scanner.next_values::<u32>(&mut Vec::new()), Err(Error::WrongType { .. })));
    assert_eq!(scanner.next_values::<i32>(&mut Vec::new()).unwrap().unwrap().rows, 0..3);
}

#[test]
fn entries_are_still_new_after_a_batch_that_failed() {
    let bytes = Encoder::new()
        .with_codec(Codec::Dictionary)
        .encode_nullable(&[5, 6].repeat(20_000), &[0b1110_1111; 5000])
        .unwrap();
    let mut scanner = Column::open(&bytes).unwrap().scan(0..40_000, 20_000).unwrap();
    let mut codes = Vec::with_capacity(20_000);
    let mut entries = Vec::<i32>::with_capacity(4);
    // Only the validity needs memory.
    let (failed, _) = with_grants(0, || scanner.next_codes(&mut codes, &mut entries).map(drop));
    assert_eq!(failed, Err(Error::OutOfMemory));
    assert!(scanner.next_codes(&mut codes, &mut entries).unwrap().unwrap().new_entries);
}
