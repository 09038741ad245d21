//! What the codecs for bytes share, whatever their format.

pub mod copy;
#[cfg(any(has_snappy, has_chunked))]
pub mod crc32c;
#[cfg(any(has_lz4, has_snappy))]
pub mod greedy;
#[cfg(any(has_lz4, has_snappy))]
mod pace;
pub mod pattern;
#[cfg(any(has_lz4, has_snappy))]
pub mod window;
#[cfg(has_lz4)]
pub mod xxh32;
