//! Columns that released versions have written. Each must open, whole, for good.

use bytemuck::{NoUninit, bytes_of};
use lanepack::column::{self, Codec, Column, Encoder, Value};
use lanepack::{DataType, Error, lz4};

use super::strings::with_nulls;
use super::{bitmap, codecs_for, codecs_in, data_type, encoder, small};
use crate::columns::{forge_version, node, varint};
use crate::columns::{newest_version, versions_with};
use crate::data::{self, Random};
use crate::helpers::golden;

/// A column has version 3 only if it needs that.
fn versions_written_with(codec: Codec) -> impl Iterator<Item = u8> {
    versions_with(codec).filter(move |&version| version < 3 || codec == Codec::Template)
}

/// Checks the stored column, and returns it.
fn check_numbers<T: Value + NoUninit>(
    path: &str,
    encoder: Encoder,
    values: &[T],
    valid: &[bool],
) -> Vec<u8> {
    let validity = bitmap(valid.iter().copied());
    let stored = golden(path, &encoder.encode_nullable(values, &validity).unwrap());
    let column = Column::open(&stored).unwrap();
    assert_eq!(column.validity(0..valid.len()).unwrap(), validity);
    let decoded = column.decode::<T>().unwrap();
    let is_right = |row: usize| !valid[row] || bytes_of(&decoded[row]) == bytes_of(&values[row]);
    assert!(decoded.len() == values.len() && (0..values.len()).all(is_right), "{path}");
    stored
}

fn check_strings(path: &str, encoder: Encoder, strings: &[Option<&[u8]>]) -> Vec<u8> {
    let stored = golden(path, &encoder.encode_nullable_strings(strings.iter().copied()).unwrap());
    let column = Column::open(&stored).unwrap();
    assert_eq!(
        column.validity(0..strings.len()).unwrap(),
        bitmap(strings.iter().map(Option::is_some))
    );
    let decoded = column.decode_strings().unwrap();
    assert!(decoded.iter().eq(strings.iter().map(|string| string.unwrap_or_default())), "{path}");
    stored
}

#[test]
fn numbers_open_under_each_codec() {
    fn check<T: Value + NoUninit>(name: &str, values: &[T], valid: &[bool]) {
        for codec in codecs_for(data_type::<T>()).into_iter().chain([Codec::Constant]) {
            let values =
                if codec == Codec::Constant { &vec![values[0]; values.len()] } else { values };
            for version in versions_written_with(codec) {
                let path = format!("column_{codec}/v{version}.{name}");
                let stored = check_numbers(
                    &path,
                    encoder(Some(codec)).with_format_version(version),
                    values,
                    valid,
                );
                assert_eq!((stored[3], codecs_in(&stored)[0]), (version, codec));
            }
        }
    }
    let rows = || 0..1100i32;
    let step = |row: i32| if row == 700 { -90_000 } else { row / 3 + row % 7 };
    check(
        "i16",
        &rows().map(|row| (10 * step(row)) as i16).collect::<Vec<_>>(),
        &rows().map(|row| row % 50 != 9).collect::<Vec<_>>(),
    );
    check(
        "f32",
        &rows()
            .map(|row| if row == 5 { -0.0 } else { step(row) as f32 / 10.0 })
            .collect::<Vec<_>>(),
        &[true; 1100],
    );
    check(
        "f64",
        &rows()
            .take(90)
            .map(|row| if row == 5 { f64::NAN } else { f64::from(step(row)) / 100.0 })
            .collect::<Vec<_>>(),
        &[true; 90],
    );
    check("bool", &rows().take(70).map(|row| row % 5 == 0).collect::<Vec<_>>(), &[true; 70]);
}

#[test]
fn strings_open_under_each_codec() {
    let strings: Vec<Vec<u8>> =
        (0..1100).map(|row| format!("row-{}\u{e9}", row / 4 % 200).into_bytes()).collect();
    let valid: Vec<bool> = (0..1100).map(|row| row % 50 != 9).collect();
    for codec in codecs_for(DataType::Bytes).into_iter().chain([Codec::Constant]) {
        let strings =
            if codec == Codec::Constant { &vec![strings[0].clone(); 1100] } else { &strings };
        for version in versions_written_with(codec) {
            let path = format!("column_{codec}/v{version}.bytes");
            let stored = check_strings(
                &path,
                encoder(Some(codec)).with_format_version(version),
                &with_nulls(strings, &valid),
            );
            assert_eq!((stored[3], codecs_in(&stored)[0]), (version, codec));
        }
    }
}

#[test]
fn a_template_with_runs_and_compressed_pieces_opens() {
    let pages = super::long_rows::pages(12, 40, b'\n');
    let stored = check_strings("column_template/v3.pages", small(), &super::some(&pages));
    assert_eq!((stored[3], codecs_in(&stored)[0]), (3, Codec::Template));
}

#[test]
fn a_template_with_common_bytes_opens() {
    let pages = super::long_rows::pages(50, 20, b'\n');
    let stored = check_strings("column_template/v3.common", small(), &super::some(&pages));
    let info = Column::open(&stored).unwrap().storage_info().unwrap();
    let detail = &info.segments[0].values.detail;
    assert!(detail.contains(" common bytes") && !detail.starts_with("0 "), "{detail}");
}

/// The parts of version 2 that the small columns above do not reach.
#[test]
fn every_part_of_version_2_opens() {
    const ROWS: usize = 2500;

    fn check<T: Value + NoUninit>(
        codec: Codec,
        name: &str,
        valid: &[bool],
        shows: &str,
        value: impl FnMut(usize) -> T,
    ) {
        let values: Vec<T> = (0..ROWS).map(value).collect();
        let encoder = if valid.contains(&false) { small() } else { small().with_codec(codec) };
        let stored = check_numbers(&format!("column_{codec}/v2.{name}"), encoder, &values, valid);
        let report = Column::open(&stored).unwrap().storage_info().unwrap().to_string();
        assert!(codecs_in(&stored)[0] == codec && report.contains(shows), "{report}");
    }
    let all = &[true; ROWS];
    let mut random = Random(1);
    let few: Vec<bool> = (0..ROWS).map(|_| random.below(10) == 0).collect();
    check(Codec::Tiers, "gaps.bool", all, "widths 0 0", |row| few[row]);
    check(Codec::Tiers, "wide.i64", all, "tiers", |_| {
        let width = random.skewed(65) as u32;
        random.bits(width) as i64
    });
    check(Codec::Steps, "lag.u32", all, "lag 5", |row| {
        (row % 5 * 100_000_000 + row / 5 * 3 + random.below(2)) as u32
    });
    check(Codec::Steps, "curve.i64", all, "order 2", |row| (row * row) as i64);
    check(Codec::Steps, "three.i64", all, "order 1, lag 3", |row| {
        ((row as i64 % 3) << 40) + 7 * row as i64
    });
    check(Codec::Tiers, "zeros.bool", all, "widths 0 0", |row| (row % 50 == 0) == (row < 2048));
    check(Codec::Packed, "wide.u64", all, "width 50", |row| Random(row as u64).bits(50));
    check(Codec::Alp, "divided.f64", all, "by division", |row| {
        Random(row as u64).bits(40) as f64 / 1000.0
    });
    check(Codec::Multiples, "late.i64", all, "unit 1000", |row| {
        1000 * row as i64 - 77 + i64::from(few[row])
    });
    check(Codec::Repeats, "cycle.u16", all, "a pool of", |row| (row % 7 * 301) as u16);
    check(Codec::Widened, "singles.f64", all, "singles", |row| match row {
        5 => f64::from_bits(0xfff0_0001_0000_0000),
        _ => (random.below(1000) as f32 / 10.0).into(),
    });
    check(Codec::Alp, "divided.f32", all, "by division", |_| random.below(100_000) as f32 / 100.0);
    check(Codec::Dictionary, "entries.f64", all, "entries: alp", |_| {
        random.below(200) as f64 / 10.0
    });
    check(Codec::Sparse, "nulls.i32", &few, "mask", |_| random.bits(20) as i32);
    check(Codec::Packed, "halves.i128", all, "high halves", |row| {
        ((row as i128 % 3 - 1) << 90) - row as i128
    });
    check(Codec::Packed, "low.u128", all, "u128", |row| u128::from(u64::MAX) - row as u128);

    let modes: Vec<_> = few
        .iter()
        .map(|valid| valid.then(|| [&b"air"[..], b"rail", b"road", b"sea"][random.below(4)]))
        .collect();
    let stored = check_strings("column_dictionary/v2.nulls.bytes", small(), &modes);
    assert!(codecs_in(&stored).contains(&Codec::Sparse));
    let long: Vec<_> =
        (0..40).map(|row| format!("{row} and so on, ").repeat(400).into_bytes()).collect();
    check_strings("column_lz4/v2.pieces.bytes", encoder(Some(Codec::Lz4)), &with_nulls(&long, all));
    let logs = data::logs(20_000);
    let lines: Vec<_> = logs.split(|&byte| byte == b'\n').map(Some).collect();
    check_strings("column_tokens/v2.long.bytes", small().with_codec(Codec::Tokens), &lines);
}

#[test]
fn version_1_has_one_lz4_block_for_any_size() {
    let text = data::logs(200_000);
    let block = lz4::compress(&text).unwrap();
    let directory = |end: usize| [&[4][..], &(end as u32).to_le_bytes()].concat();
    let lengths = node(Codec::Constant, &[&2000u32.to_le_bytes()]);
    let values =
        node(Codec::Lz4, &[&directory(text.len()), &lengths, &directory(block.len()), &block]);
    let bytes = forge_version(
        1,
        DataType::Bytes as u8,
        false,
        100,
        &[&[0][..], &varint(200_000), &values].concat(),
    );
    let column = Column::open(&bytes).unwrap();
    assert_eq!(column.decode_strings().unwrap().bytes(), text);
    assert_eq!(column.get_string(70).unwrap().unwrap(), text[140_000..142_000]);
    assert!(
        column.gather_strings(&[99, 3]).unwrap().iter().eq([&text[198_000..], &text[6000..8000]])
    );
}

#[test]
fn new_bytes_have_a_version_that_the_first_reader_refuses() {
    assert!((2..=newest_version()).contains(&column::encode(&[1u8])[3]));
    // Nor does this reader take the new codecs under the old version.
    let mut bytes = encoder(Some(Codec::Tiers)).encode(&[1u8, 2]).unwrap();
    bytes[3] = 1;
    let cause = Box::new(Error::UnknownCodec { name: "0x10".into() });
    assert_eq!(Column::open(&bytes).unwrap().get::<u8>(0), Err(Error::Segment { index: 0, cause }));
}
