//! Files that pyarrow and DuckDB wrote, through `scripts/write-parquet-samples`, read as the example reads them.

#[path = "../../../examples/parquet_pages/file.rs"]
mod file;
#[path = "../../../examples/parquet_pages/thrift.rs"]
mod thrift;
#[path = "../../../examples/parquet_pages/values.rs"]
mod values;

use values::Values;

use crate::data::Random;
use crate::helpers::{damaged, golden};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROWS: i64 = 700;

/// The bytes of each row of a column.
fn rows_of(column: &file::Column) -> Vec<Option<Vec<u8>>> {
    let row = |row: usize| {
        let bytes = column.values.bytes(row);
        let is_valid = column.validity[row / 8] >> (row % 8) & 1 == 1;
        assert!(is_valid || bytes.iter().all(|&byte| byte == 0));
        is_valid.then(|| bytes.to_vec())
    };
    (0..column.rows).map(row).collect()
}

fn integer(name: &str, row: i64) -> Option<i64> {
    let mixed = row.wrapping_mul(0x9E37_79B9_7F4A_7C15_u64 as i64);
    match name {
        "times" => Some(1_700_000_000 + 60 * row + row % 3),
        "overflowing" => Some((mixed as i32).into()),
        "extremes" => Some(if row < 70 { mixed } else { row }),
        "single" => (row == 333).then_some(-7),
        "none" => None,
        "constant" => Some(5),
        "runs" => Some(if row % 200 < 150 { row / 50 } else { row % 13 }),
        "sparse" => (row % 5 != 0 && !(100..300).contains(&row)).then_some(row % 40),
        _ => panic!("no column is called {name}"),
    }
}

#[test]
fn integers_in_pages_of_both_versions_decode() {
    for name in ["pyarrow-v1", "pyarrow-v2"] {
        let columns = file::columns(&golden(&format!("parquet/{name}.parquet"), &[])).unwrap();
        assert_eq!(columns.len(), 8);
        for column in columns {
            let size = if matches!(column.values, Values::I32(_)) { 4 } else { 8 };
            let expected = |row| Some(integer(&column.name, row)?.to_le_bytes()[..size].to_vec());
            assert_eq!(rows_of(&column), (0..ROWS).map(expected).collect::<Vec<_>>());
        }
    }
}

fn text(row: i64) -> Vec<u8> {
    let tail = row % 11 * if row % 97 == 0 { 20 } else { 1 };
    format!("row {:04}{}{}", row / 7, "é".repeat(row as usize % 3), "x".repeat(tail as usize))
        .into()
}

fn value(kind: &str, row: i64) -> Option<Vec<u8>> {
    Some(match kind {
        _ if kind == "null" || row % 5 == 0 || (100..130).contains(&row) => return None,
        "text" => text(row),
        "few" => text(row % 40),
        "three" => (row / 3 * 257).to_be_bytes()[5..].into(),
        "i32" => (1000 - 3 * row as i32).to_le_bytes().into(),
        "i64" => (row << 33).to_le_bytes().into(),
        "f32" => (row as f32 / 4.0).to_le_bytes().into(),
        "f64" => if row == 501 { 1e300 } else { row as f64 / 100.0 }.to_le_bytes().into(),
        _ => panic!("no column is of the kind {kind}"),
    })
}

#[test]
fn every_encoding_of_both_writers_decodes() {
    for (name, count) in [("pyarrow-encodings", 16), ("duckdb-encodings", 7)] {
        let columns = file::columns(&golden(&format!("parquet/{name}.parquet"), &[])).unwrap();
        assert_eq!(columns.len(), count);
        for column in columns {
            let kind = column.name.split(' ').next().unwrap();
            let expected: Vec<_> = (0..ROWS).map(|row| value(kind, row)).collect();
            assert_eq!(column.nulls, expected.iter().filter(|row| row.is_none()).count());
            assert_eq!(rows_of(&column), expected, "{name}: {}", column.name);
        }
    }
}

#[test]
fn a_damaged_file_is_refused_or_has_all_its_rows() {
    let mut random = Random(1);
    let bytes = golden("parquet/pyarrow-encodings.parquet", &[]);
    let mut refused = 0;
    for _ in 0..300 {
        match file::columns(&damaged(&bytes, &mut random)) {
            Ok(columns) => {
                assert!(columns.iter().all(|column| rows_of(column).len() == ROWS as usize))
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 50);
}

/// The figures are those of DuckDB's own query.
#[test]
fn duckdbs_steps_of_33_bits_decode() {
    let columns = file::columns(&golden("parquet/duckdb-33-bits.parquet", &[])).unwrap();
    let Values::I32(values) = &columns[0].values else { panic!("it has another type") };
    let values: &[u32] = bytemuck::cast_slice(values);
    assert_eq!(values[..3], [0, 3770736848, 1609286226]);
    assert_eq!((values.len(), crc32fast::hash(bytemuck::cast_slice(values))), (1000, 0x30812da5));
}
