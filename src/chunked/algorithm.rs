//! The compressors, and their stored names.

use core::fmt;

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
    pub(super) const ALL: [Self; 5] =
        [Self::Lz4, Self::Snappy, Self::Deflate, Self::Zstd, Self::Uncompressed];

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Lz4 => "LZ4Compressor",
            Self::Snappy => "SnappyCompressor",
            Self::Deflate => "DeflateCompressor",
            Self::Zstd => "ZstdCompressor",
            Self::Uncompressed => "NoopCompressor",
        }
    }

    /// ScyllaDB's name for it with a dictionary, if it can have one.
    pub(super) const fn dictionary_name(self) -> Option<&'static str> {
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
