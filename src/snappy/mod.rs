//! Snappy, compatible with Google's library in both directions.
//!
//! The functions here work on bare blocks, as in Parquet's pages, LevelDB and Prometheus. A block starts
//! with its decoded length, and buffers need no padding. [`Decompressor`] adds a choice of ISA. Blocks also
//! travel in Google's [`frame`] format, in the stream of snappy-[`java`], and in [`hadoop`]'s envelope.
//!
//! ```
//! use lanepack::snappy;
//!
//! let text = b"to be or not to be, to be or not to be, that is the question";
//! let block = snappy::compress(text)?;
//! let mut decoded = [0; 60];
//! assert_eq!(snappy::decompress_into(&block, &mut decoded)?, text.len());
//! assert_eq!(&decoded, text);
//! # Ok::<(), lanepack::Error>(())
//! ```

pub mod frame;
pub mod hadoop;
pub mod java;

mod block;
mod compress;
mod decompress;
mod envelope;
mod envelope_api;
#[cfg(feature = "std")]
mod streams;
mod wrapping;

pub use compress::{MAX_INPUT_LEN, compress, compress_append, compress_into, max_compressed_len};
pub use decompress::{
    Decompressor, decompress, decompress_append, decompress_exact, decompress_into,
    decompressed_len,
};
