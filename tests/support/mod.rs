//! What the tests, benchmarks, fuzz targets and the tour share.

#![allow(dead_code, unused_macros, reason = "each user takes a part")]

pub mod clickhouse_frames;
#[cfg(any(has_column, feature = "column"))]
pub mod column_reads;
#[cfg(any(has_column, feature = "column"))]
#[macro_use]
pub mod columns;
pub mod data;
pub mod liblz4;
pub mod liblz4_frame;
pub mod parquet_model;
pub mod sequences;
pub mod snappy_elements;
