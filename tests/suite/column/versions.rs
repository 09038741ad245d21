//! Writing an earlier version of the format, for readers that are not yet upgraded.

use lanepack::column::{self, Codec, Column, Encoder, Goal};
use lanepack::{DataType, Error};

use super::{bitmap, check_numbers, check_strings, codecs_in, encoder, numbers, some, strings};
use crate::data::{self, Random};
use crate::helpers::golden;

fn is_in_version_1(codec: Codec) -> bool {
    codec as u8 <= Codec::Lz4 as u8
}

/// Automatic choice under each goal, and each codec of version 1.
fn encoders() -> impl Iterator<Item = Encoder> {
    let forced = Codec::all().filter(|&codec| is_in_version_1(codec)).map(Some);
    let chosen = [Goal::Speed, Goal::Size].map(|goal| Encoder::new().with_goal(goal));
    forced.map(encoder).chain(chosen).map(|encoder| encoder.with_format_version(1))
}

/// The reader holds a column to the rules of the version that it states.
#[test]
fn version_1_holds_any_numbers_and_strings() {
    let mut random = Random(1);
    let valid: Vec<bool> = (0..2500).map(|_| random.below(10) == 0).collect();
    let mut written = Vec::new();
    for encoder in encoders() {
        for shape in 0..8 {
            let values = numbers::shape(shape, valid.len(), &mut random);
            written.extend(check_numbers(encoder, &values, (shape % 2 == 0).then_some(&valid)));
        }
        let divided: Vec<f64> = (0..2500).map(|_| random.bits(40) as f64 / 1000.0).collect();
        written.extend(check_numbers(encoder, &divided, None));
        for shape in 0..4 {
            written
                .extend(check_strings(encoder, &some(&strings::shape(shape, 1500, &mut random))));
        }
        let long = data::logs(200_000);
        written.extend(check_strings(encoder, &some(&long.chunks(2000).collect::<Vec<_>>())));
    }
    assert!(written.len() > 100);
    for bytes in written {
        assert!(bytes[3] == 1 && codecs_in(&bytes).into_iter().all(is_in_version_1));
    }
}

#[test]
fn a_builder_writes_its_encoders_version() {
    let values = Random(2).values::<i32>(3000, 9);
    for version in [1, 2] {
        let encoder = Encoder::new().with_format_version(version).with_segment_rows(1024);
        let mut builder = encoder.builder(DataType::I32);
        values.chunks(700).for_each(|batch| builder.append(batch, None).unwrap());
        let bytes = builder.finish().unwrap();
        assert_eq!((bytes[3], &bytes), (version, &encoder.encode(&values).unwrap()));
    }
}

#[test]
fn what_a_version_lacks_is_refused_even_without_rows() {
    fn assert_refused(encoder: Encoder, error: Error) {
        let refused = Err(error.clone());
        assert_eq!(encoder.encode::<u8>(&[]), refused);
        assert_eq!(encoder.encode_nullable(&[1.5f32], &[1]), refused);
        assert_eq!(encoder.encode_strings(["a"]), refused);
        assert_eq!(encoder.encode_string_buffers(&[0i32], b"", None), refused);
        assert_eq!(encoder.builder(DataType::U8).append(&[1u8], None), Err(error));
        assert_eq!(encoder.builder(DataType::U8).finish(), refused);
    }
    for version in [0, crate::columns::newest_version() + 1, 255] {
        assert_refused(
            Encoder::new().with_format_version(version),
            Error::UnknownVersion { version },
        );
    }
    let first = Encoder::new().with_format_version(1);
    for codec in Codec::all().filter(|&codec| !is_in_version_1(codec)) {
        let error = Error::NotInFormatVersion { version: 1, lacking: codec.name() };
        assert_refused(first.with_codec(codec), error);
    }
    let error = first.encode(&[1i128]).unwrap_err();
    assert_eq!(error.to_string(), "format version 1 lacks 128-bit integers: write a later version");
    assert_eq!(first.builder(DataType::U128).finish(), Err(error));
}

/// The code of 3a3d923 has read the files of version 1, and that of 80a4e7b those of both versions. Each
/// has data for which the versions differ.
#[test]
fn the_files_written_for_earlier_readers_open() {
    let rows = || (0..1500).map(Random);
    let divided: Vec<f64> = rows().map(|mut row| row.bits(40) as f64 / 1000.0).collect();
    let few: Vec<f64> = rows().map(|mut row| Random(row.bits(6)).bits(30) as f64 / 10.0).collect();
    let skewed: Vec<i32> = rows().map(|mut row| row.skewed(1 << 16) as i32).collect();
    let validity = bitmap(rows().map(|mut row| row.below(10) == 0));
    let long = b"and so on, ".repeat(7000);
    for version in [1, 2] {
        let encoder = Encoder::new().with_goal(Goal::Size).with_format_version(version);
        let stored = |name: &str, fresh: lanepack::Result<Vec<u8>>| {
            let stored = golden(&format!("column_versions/v{version}.{name}"), &fresh.unwrap());
            assert_eq!(stored[3], version);
            stored
        };
        for (name, values) in [("divided.f64", &divided), ("few.f64", &few)] {
            assert_eq!(
                column::decode::<f64>(&stored(name, encoder.encode(values))).as_ref(),
                Ok(values)
            );
        }
        let bytes = stored("nulls.i32", encoder.encode_nullable(&skewed, &validity));
        let column = Column::open(&bytes).unwrap();
        for (row, &value) in skewed.iter().enumerate() {
            let is_valid = validity[row / 8] >> (row % 8) & 1 == 1;
            assert_eq!(column.get(row), Ok(is_valid.then_some(value)));
        }
        let bytes =
            stored("long.bytes", encoder.with_codec(Codec::Lz4).encode_strings(long.chunks(999)));
        assert!(column::decode_strings(&bytes).unwrap().iter().eq(long.chunks(999)));
    }
}
