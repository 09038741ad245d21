//! Reads the columns of a Parquet file into Arrow's buffers, page by page, and prints a line about each.
//!
//!     cargo run --example parquet_pages [FILE]
//!
//! Without a file it reads a small one that pyarrow wrote.

mod file;
mod thrift;
mod values;

use std::{env, fs};

use file::Column;
use values::Values;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let bytes = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => include_bytes!("../../tests/golden/parquet/pyarrow-encodings.parquet").to_vec(),
    };
    for column in file::columns(&bytes)? {
        let first: Vec<String> = (0..column.rows.min(3)).map(|row| show(&column, row)).collect();
        println!(
            "{}: {} rows, {} null, starting {}",
            column.name,
            column.rows,
            column.nulls,
            first.join(", ")
        );
    }
    Ok(())
}

fn show(column: &Column, row: usize) -> String {
    match &column.values {
        _ if column.validity[row / 8] >> (row % 8) & 1 == 0 => "null".to_owned(),
        Values::I32(values) => values[row].to_string(),
        Values::I64(values) => values[row].to_string(),
        Values::F32(values) => values[row].to_string(),
        Values::F64(values) => values[row].to_string(),
        Values::Fixed { .. } => format!("{:02x?}", column.values.bytes(row)),
        Values::Strings { .. } => {
            format!("{:?}", String::from_utf8_lossy(column.values.bytes(row)))
        }
    }
}
