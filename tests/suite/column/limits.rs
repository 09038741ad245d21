//! The byte limit, and long strings that many rows share.

use std::iter::repeat_n;

use lanepack::column::{self, Codec, Column, Encoder, Predicate, Strings};
use lanepack::{DataType, Error};

use super::{codecs_for, encoder};
use crate::allocator::{allocated, with_memory};
use crate::data::{self, Random};
use crate::helpers::root_cause;

#[test]
fn the_byte_limit_holds_for_a_whole_call() {
    let strings: Vec<_> = (0..3072).map(|row| format!("{:010}", row / 2)).collect();
    let all: Vec<usize> = (0..3072).rev().collect();
    for codec in codecs_for(DataType::Bytes) {
        let bytes = encoder(Some(codec)).with_segment_rows(1024).encode_strings(&strings).unwrap();
        let outcomes = |limit| {
            let column = Column::open(&bytes).unwrap().with_byte_limit(limit);
            [
                column.decode_strings().err(),
                column.gather_strings(&all).err(),
                column.filter_strings(Predicate::Less("1")).err(),
                column.min_max_strings(0..3072).err(),
            ]
        };
        assert_eq!(outcomes(30_720), [None, None, None, None], "{codec}");
        for error in outcomes(30_719) {
            let cause = error.map(root_cause);
            assert!(matches!(cause, Some(Error::LimitExceeded { limit: 30_719, .. })), "{codec}");
        }
    }
}

#[test]
fn what_the_encoder_writes_can_be_read_row_by_row() {
    let long = data::prose(70_000);
    for codec in [None, Some(Codec::RunLength), Some(Codec::Dictionary)] {
        let bytes = encoder(codec).encode_strings(repeat_n(&long[..], 122_880)).unwrap();
        let column = Column::open(&bytes).unwrap();
        let whole = column.decode_strings().map_err(root_cause);
        assert!(matches!(whole, Err(Error::LimitExceeded { claimed: 8_601_600_000, .. })));
        assert!(column.get_string(0) == Ok(Some(long.clone())));
        assert!(column.gather_strings(&[122_879, 5]).unwrap().iter().eq([&long[..]; 2]));
        let mut strings = Strings::new();
        column.scan(100_000..122_880, 3).unwrap().next_strings(&mut strings).unwrap();
        assert!(strings.iter().eq([&long[..]; 3]));
    }
}

#[test]
fn one_row_needs_no_more_than_its_own_bytes_of_the_limit() {
    let strings: Vec<_> = (0..3000).map(|row| format!("{:0100}", row * row % 2003)).collect();
    for codec in codecs_for(DataType::Bytes) {
        let bytes = encoder(Some(codec)).encode_strings(&strings).unwrap();
        // LZ4 decodes a row's neighbours with it, and a prefix may take only one suffix at a time.
        let limit = match codec {
            Codec::Lz4 => 102_400,
            Codec::Prefix => 100,
            _ => 1600,
        };
        let column = Column::open(&bytes).unwrap().with_byte_limit(limit);
        assert_eq!(column.get_string(2047), Ok(Some(strings[2047].clone().into())), "{codec}");
    }
}

#[test]
fn nulls_after_a_long_string_cost_what_empty_strings_do() {
    let long = Random(1).bytes(1 << 20);
    let encode = |rest: Option<&[u8]>| {
        let rows = [Some(&long[..])].into_iter().chain(repeat_n(rest, 122_879));
        allocated(|| {
            assert!(Encoder::new().encode_nullable_strings(rows).unwrap().len() < 1_100_000)
        })
    };
    assert!(encode(None) < 2 * encode(Some(b"")));
}

#[test]
fn a_block_that_does_not_fit_in_memory_is_an_error() {
    let long = vec![b'x'; 600 << 10];
    let bytes = column::encode_strings(repeat_n(&long[..], 1024)).unwrap();
    let mut blocks = Column::open(&bytes).unwrap().string_blocks().unwrap();
    let outcome = with_memory(16 << 20, || blocks.next_block().map(drop));
    assert_eq!(outcome.map_err(root_cause), Err(Error::OutOfMemory));
}

#[test]
#[ignore = "needs the data folder"]
fn crafted_files_end_in_an_error_or_a_result() {
    let read =
        |name| std::fs::read(data::data_folder("vectors/column").unwrap().join(name)).unwrap();
    let nested = read("nested-runs.lpc");
    let refusal = Column::open(&nested).unwrap().storage_info().map_err(root_cause).unwrap_err();
    assert_eq!(refusal.to_string(), "corrupt input: a codec is nested in one that cannot hold it");

    let large = read("large-dictionary.lpc");
    let column = Column::open(&large).unwrap();
    let outcome = with_memory(64 << 20, || column.decode_strings().map(drop));
    assert_eq!(outcome.map_err(root_cause), Err(Error::OutOfMemory));
}

#[test]
fn a_limit_within_a_segment_is_the_errors_source() {
    let bytes = column::encode_strings(["north", "south"]).unwrap();
    let error = Column::open(&bytes).unwrap().with_byte_limit(4).get_string(1).unwrap_err();
    let limit = Error::LimitExceeded { claimed: 5, limit: 4 };
    assert!(matches!(error, Error::Segment { index: 0, .. }), "{error}");
    assert_eq!(error.root_cause(), &limit);
    assert_eq!(std::error::Error::source(&error).unwrap().downcast_ref(), Some(&limit));
    assert!(limit.root_cause() == &limit && std::error::Error::source(&limit).is_none());
}
