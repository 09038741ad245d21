//! The one error type of every codec.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use crate::{DataType, limits};

/// The result of any fallible call in this crate.
///
/// ```
/// fn first(bytes: &[u8]) -> lanepack::Result<Option<u32>> {
///     Ok(lanepack::delta::decode::<u32>(bytes)?.first().copied())
/// }
/// assert!(first(b"junk").is_err());
/// ```
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call failed. Every ISA gives the same error for the same input.
///
/// ```
/// use lanepack::{Error, lz4};
///
/// let error = lz4::decompress_into(&[0x10, b'a', 0, 0, 0], &mut [0; 16]).unwrap_err();
/// assert_eq!(error, Error::ZeroOffset);
/// assert_eq!(error.to_string(), "a match has offset 0");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input ends before its content does.
    Truncated,
    /// The input goes on after its content has ended.
    TrailingBytes,
    /// The caller's buffer cannot hold the result.
    OutputTooSmall {
        /// The buffer's length, in its own elements.
        capacity: usize,
    },
    /// The result is not of the length that was declared or asked for.
    LengthMismatch {
        /// The length that was declared or asked for.
        expected: u64,
        /// The length that was found.
        actual: u64,
    },
    /// A size or count is above the limit in force. The message names that limit and how to raise it.
    ///
    /// | Limit | Raise it with |
    /// |---|---|
    /// | The bytes that an `lz4`, `snappy`, `parquet` or `chunked` call decodes | Its `limit` argument |
    /// | The values or rows that a call allocates for, or a block of a Snappy `Reader` | `with_limit` |
    /// | The bytes of a column's strings, or of all ClickHouse frames | `with_byte_limit` |
    /// | The bytes of one ClickHouse frame | `with_frame_limit` |
    /// | What a format can hold, such as `lz4::MAX_INPUT_LEN` | Nothing: split the input |
    LimitExceeded {
        /// The size or count.
        claimed: u64,
        /// The limit.
        limit: u64,
    },
    /// The allocator refused the memory for the result.
    OutOfMemory,
    /// A match of LZ4, or a copy of Snappy, has offset 0.
    ZeroOffset,
    /// A match or a copy reaches back before the start of the output and the dictionary.
    OffsetBeforeStart,
    /// A stored length overflows its type, which in LZ4 and Snappy is 32 bits on every target.
    LengthOverflow,
    /// A width is above the element type's bits.
    InvalidWidth {
        /// The width that was given.
        width: u32,
        /// The element type's bits.
        max: u32,
    },
    /// A value does not fit the width that it was to be packed at.
    ValueTooWide {
        /// The position of the first such value.
        index: usize,
        /// The width that was given.
        width: u32,
    },
    /// Packed bytes are fewer than their width requires.
    PackedTooShort {
        /// The bytes that the width requires.
        needed: usize,
        /// The bytes that were given.
        actual: usize,
    },
    /// A position lies outside the data.
    IndexOutOfRange {
        /// The position.
        index: u64,
        /// The length of the data.
        len: u64,
    },
    /// The bytes hold another element type.
    WrongType {
        /// The type that the bytes hold.
        stored: DataType,
        /// The type that was asked for.
        requested: DataType,
    },
    /// The bytes hold elements of another size, in a format that does not store their type.
    WrongElementSize {
        /// The bytes in each stored element.
        stored: usize,
        /// The bytes in the type that was asked for.
        requested: usize,
    },
    /// The bytes do not begin as the format does.
    WrongFormat {
        /// The format's name.
        expected: &'static str,
    },
    /// The bytes are of a version of their format that this release does not know, or an encoder was
    /// asked for such a version.
    UnknownVersion {
        /// That version.
        version: u8,
    },
    /// The bytes do not match their checksum.
    ChecksumMismatch,
    /// No codec of this release has this name or tag.
    UnknownCodec {
        /// The name, or the tag in hexadecimal.
        name: String,
    },
    /// A codec that was asked for by name cannot hold this data.
    CodecNotApplicable {
        /// The codec's name.
        codec: &'static str,
    },
    /// The column has nulls, which this function has no way to return.
    UnexpectedNulls,
    /// An argument breaks a rule of the function.
    InvalidArgument {
        /// What is wrong, for people to read.
        reason: &'static str,
    },
    /// One segment of a column is damaged, or is above a limit. The others may still be read.
    /// [`root_cause`](Self::root_cause) tells which.
    Segment {
        /// The segment's number, from 0.
        index: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// One chunk of a chunked file is damaged. The others may still be read.
    Chunk {
        /// The chunk's number, from 0.
        index: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The data was compressed with a dictionary that has not been given.
    MissingDictionary {
        /// The id that the data names. Without one, the only sign is a match that reaches before the
        /// start, which damage can cause too.
        id: Option<u32>,
    },
    /// The data needs a codec whose Cargo feature is off.
    FeatureDisabled {
        /// The feature's name.
        feature: &'static str,
    },
    /// Deflate or Zstandard reported a failure.
    OutsideCodec {
        /// The codec's name.
        codec: &'static str,
        /// What it said.
        message: String,
    },
    /// The bytes break a rule of their format.
    Corrupt {
        /// What is wrong, for people to read.
        reason: &'static str,
    },
    /// A chunk is whole, but has the checksum of another SSTable version than it is read as.
    WrongChecksumKind {
        /// The checksum that matches: `"Adler-32"` or `"CRC-32"`.
        stored: &'static str,
    },
    /// The version of the format that was asked for cannot hold this data.
    NotInFormatVersion {
        /// That version.
        version: u8,
        /// The type or the codec that it lacks, for people to read.
        lacking: &'static str,
    },
}

impl Error {
    /// The error without the [`Segment`](Self::Segment) or [`Chunk`](Self::Chunk) that says where it
    /// happened. Match on this to tell a limit from damage.
    ///
    /// ```
    /// use lanepack::Error;
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode_strings(["north", "south"])?;
    /// let error = Column::open(&bytes)?.with_byte_limit(4).decode_strings().unwrap_err();
    /// assert!(matches!(error.root_cause(), Error::LimitExceeded { .. }));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    #[must_use]
    pub fn root_cause(&self) -> &Self {
        self.inner().map_or(self, Self::root_cause)
    }

    fn inner(&self) -> Option<&Self> {
        match self {
            Self::Segment { cause, .. } | Self::Chunk { cause, .. } => Some(cause),
            _ => None,
        }
    }

    pub(crate) const fn corrupt(reason: &'static str) -> Self {
        Self::Corrupt { reason }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated => f.write_str("the input is cut short"),
            Self::TrailingBytes => f.write_str("the input has bytes after its end"),
            Self::OutputTooSmall { capacity } => {
                write!(f, "the result does not fit an output of length {capacity}")
            }
            Self::LengthMismatch { expected, actual } => {
                write!(f, "expected a length of {expected}, found {actual}")
            }
            Self::LimitExceeded { claimed, limit } => {
                write!(f, "a size of {claimed} is above the limit of {limit}: ")?;
                limits::explain(*limit, f)
            }
            Self::OutOfMemory => f.write_str("there is not enough memory for the result"),
            Self::ZeroOffset => f.write_str("a match has offset 0"),
            Self::OffsetBeforeStart => {
                f.write_str("a match reaches back before the start of the output")
            }
            Self::LengthOverflow => f.write_str("a stored length overflows"),
            Self::InvalidWidth { width, max } => {
                write!(f, "width {width} is above the type's {max} bits")
            }
            Self::ValueTooWide { index, width } => {
                write!(f, "the value at index {index} does not fit {width} bits")
            }
            Self::PackedTooShort { needed, actual } => {
                write!(f, "the packed values need {needed} bytes but have {actual}")
            }
            Self::IndexOutOfRange { index, len } => {
                write!(f, "index {index} is out of range for length {len}")
            }
            Self::WrongType { stored, requested } => {
                write!(f, "the data holds {stored}, not {requested}")
            }
            Self::WrongElementSize { stored, requested } => {
                write!(f, "the data holds elements of {stored} bytes, not {requested}")
            }
            Self::WrongFormat { expected } => write!(f, "the input is not {expected}"),
            Self::UnknownVersion { version } => {
                write!(f, "format version {version} is unknown to this release")
            }
            Self::ChecksumMismatch => f.write_str("the checksum does not match"),
            Self::UnknownCodec { name } => write!(f, "unknown or unsupported codec `{name}`"),
            Self::CodecNotApplicable { codec } => {
                write!(f, "the codec {codec} cannot hold this data")
            }
            Self::UnexpectedNulls => f.write_str("the column has nulls; read it through `Column`"),
            Self::InvalidArgument { reason } => write!(f, "invalid argument: {reason}"),
            Self::Segment { index, cause } => write!(f, "segment {index}: {cause}"),
            Self::Chunk { index, cause } => write!(f, "chunk {index}: {cause}"),
            Self::MissingDictionary { id: Some(id) } => write!(f, "the data needs dictionary {id}"),
            Self::MissingDictionary { id: None } => f.write_str(
                "a match reaches before the start: the data needs a dictionary, or is damaged",
            ),
            Self::FeatureDisabled { feature } => {
                write!(f, "this needs lanepack's Cargo feature `{feature}`")
            }
            Self::OutsideCodec { codec, message } => write!(f, "{codec}: {message}"),
            Self::Corrupt { reason } => write!(f, "corrupt input: {reason}"),
            Self::NotInFormatVersion { version, lacking } => {
                write!(f, "format version {version} lacks {lacking}: write a later version")
            }
            Self::WrongChecksumKind { stored } => write!(
                f,
                "the checksum matches as {stored}: SSTable versions jb, ka, la and lb have Adler-32 \
                 and later ones CRC-32, so give the file's version to `Info::with_version`"
            ),
        }
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.inner()?)
    }
}
