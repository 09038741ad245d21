//! LZ4, compatible with liblz4 in both directions.
//!
//! The functions here work on bare blocks, which do not store their decoded size. Buffers need no
//! padding. [`Compressor`] adds levels and dictionaries, and [`Decompressor`] dictionaries and a
//! choice of ISA. Blocks travel in a [`frame`], behind a size ([`size_prefixed`]), in [`hadoop`]'s
//! envelope, in the stream of lz4-[`java`], or in the pages of Parquet's older codec ([`parquet_legacy`]).
//!
//! ```
//! use lanepack::lz4;
//!
//! let text = b"to be or not to be, to be or not to be, that is the question";
//! let block = lz4::compress(text)?;
//! let mut decoded = [0; 60];
//! assert_eq!(lz4::decompress_into(&block, &mut decoded)?, text.len());
//! assert_eq!(&decoded, text);
//! # Ok::<(), lanepack::Error>(())
//! ```

pub mod frame;
pub mod hadoop;
pub mod java;
pub mod parquet_legacy;
pub mod size_prefixed;

mod compress;
mod compressor;
mod decompress;
mod progress;

pub use compress::{
    MAX_INPUT_LEN, compress, compress_append, compress_into, compress_prefix_into,
    max_compressed_len,
};
pub use compressor::Compressor;
pub use decompress::{
    Decompressor, decompress, decompress_append, decompress_exact, decompress_into,
    decompress_prefix_into, decompressed_len,
};
pub use progress::Progress;

pub(crate) use decompress::MAX_EXPANSION;

use crate::Error;
use crate::kernels::lz4::Fault;

/// The error for a kernel's fault, where the output had room for `capacity` bytes.
#[cold]
fn error(fault: Fault, capacity: usize) -> Error {
    match fault {
        Fault::Truncated => Error::Truncated,
        Fault::ZeroOffset => Error::ZeroOffset,
        Fault::OffsetBeforeStart => Error::OffsetBeforeStart,
        Fault::LengthOverflow => Error::LengthOverflow,
        Fault::OutputFull => Error::OutputTooSmall { capacity },
    }
}
