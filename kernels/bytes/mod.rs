//! What the codecs for bytes share, whatever their format.

pub mod copy;
#[cfg(any(has_snappy, has_chunked))]
pub mod crc32c;
pub mod greedy;
pub mod pattern;
pub mod window;
