//! Decodes the integer columns of a Parquet file, page by page, and prints a line about each.
//!
//!     cargo run --example parquet_pages [FILE]
//!
//! Without a file it reads a small one that pyarrow wrote.

mod file;
mod thrift;

use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let bytes = match env::args_os().nth(1) {
        Some(path) => fs::read(path)?,
        None => include_bytes!("../../tests/golden/parquet/pyarrow-v2.parquet").to_vec(),
    };
    for column in file::integer_columns(&bytes)? {
        let nulls = column.rows.saturating_sub(column.values.len());
        let first = &column.values[..column.values.len().min(3)];
        println!("{}: {} rows, {nulls} null, starting {first:?}", column.name, column.rows);
    }
    Ok(())
}
