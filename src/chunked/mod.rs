//! Seekable compressed files, in the format of ScyllaDB's and Cassandra's SSTables.
//!
//! The data file (`Data.db`) is a run of chunks, each compressed alone and followed by a CRC-32. The
//! [`Info`] (`CompressionInfo.db`) says where each starts, so reading a range decodes only the chunks
//! that it touches. With the `std` feature, `Reader` and `Writer` work on files.
//!
//! ```
//! use lanepack::chunked::{Decoder, Encoder, Info};
//!
//! let plain: Vec<u8> = (0..100_000u32).map(|index| (index / 100) as u8).collect();
//! let (data, info) = Encoder::new().compress(&plain)?;
//! let stored_info = info.to_bytes();
//!
//! let mut decoder = Decoder::new(Info::from_bytes(&stored_info)?)?;
//! let mut range = [0; 300];
//! assert_eq!(decoder.read_at(&data, 4000, &mut range)?, 300);
//! assert_eq!(range, plain[4000..4300]);
//! # Ok::<(), lanepack::Error>(())
//! ```

mod decoder;
mod encoder;
mod info;
#[cfg(feature = "std")]
mod reader;
#[cfg(feature = "std")]
mod writer;

use core::fmt;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use info::Info;
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use writer::Writer;

/// The bytes in a chunk, unless [`Encoder::with_chunk_len`] says otherwise.
pub const DEFAULT_CHUNK_LEN: usize = 4096;

/// The most bytes in a chunk: 64 MiB. A file that claims more is refused.
pub const MAX_CHUNK_LEN: usize = crate::limits::CHUNK;

/// What the keys of the options that hold a dictionary start with. A part's number follows.
const DICTIONARY_KEY: &str = ".dictionary.";

/// The bytes of a chunk's CRC-32.
const CHECKSUM: usize = 4;

/// How the chunks are compressed. It prints as the name that is stored.
///
/// ```
/// assert_eq!(lanepack::chunked::Algorithm::Lz4.to_string(), "LZ4Compressor");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// An LZ4 block behind its size.
    #[default]
    Lz4,
    /// Raw Snappy. It needs the `snappy` feature.
    Snappy,
    /// A zlib stream. It needs the `deflate` feature.
    Deflate,
    /// A Zstandard frame. It needs the `zstd` feature.
    Zstd,
    /// None at all, as Cassandra can flush memtables.
    Uncompressed,
}

impl Algorithm {
    const ALL: [Self; 5] = [Self::Lz4, Self::Snappy, Self::Deflate, Self::Zstd, Self::Uncompressed];

    const fn name(self) -> &'static str {
        match self {
            Self::Lz4 => "LZ4Compressor",
            Self::Snappy => "SnappyCompressor",
            Self::Deflate => "DeflateCompressor",
            Self::Zstd => "ZstdCompressor",
            Self::Uncompressed => "NoopCompressor",
        }
    }

    /// ScyllaDB's name for it with a dictionary, if it can have one.
    const fn dictionary_name(self) -> Option<&'static str> {
        match self {
            Self::Lz4 => Some("LZ4WithDictsCompressor"),
            Self::Zstd => Some("ZstdWithDictsCompressor"),
            _ => None,
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
