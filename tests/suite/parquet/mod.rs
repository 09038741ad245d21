//! Parquet's page encodings.

pub mod delta;
pub mod hybrid;
#[cfg(has_lz4)]
mod pyarrow;
