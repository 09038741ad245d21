//! Parquet's page encodings.

pub mod alp;
mod codes;
pub mod delta;
#[cfg(all(has_lz4, has_snappy))]
mod files;
pub mod hybrid;
mod levels;
mod split;
pub mod strings;
pub mod validity;
