//! What all formats share: checked reading, checked writing, and allocation that may fail.

pub mod bit_ranges;
#[cfg(any(has_column, has_clickhouse))]
pub mod bit_stream;
pub mod bounded;
pub mod checks;
pub mod cursor;
#[cfg(any(has_column, has_clickhouse))]
pub mod divisor;
#[cfg(any(has_lz4, has_snappy))]
pub mod hadoop;
pub mod prefix;
pub mod sample;
#[cfg(any(has_column, has_chunked))]
pub mod sort;
pub mod try_alloc;
#[cfg(any(has_column, has_clickhouse))]
pub mod unsigned;
pub mod varint;
pub mod work;
