//! The encodings of integers in Apache Parquet's pages. This is not a file reader: it takes the bytes
//! that a reader has found and decompressed.
//!
//! | Parquet's name | What it holds | Module |
//! |---|---|---|
//! | `RLE` | Definition and repetition levels, and booleans | [`hybrid`] |
//! | `RLE_DICTIONARY`, `PLAIN_DICTIONARY` | Dictionary codes | [`hybrid`] |
//! | `DELTA_BINARY_PACKED` | Integers, and the lengths in both delta encodings of strings | [`delta`] |

pub mod delta;
pub mod hybrid;

/// The most values in one run, or in one delta page: one billion. Writers cut their pages at some tens of
/// thousands, so input that claims more is refused as damaged.
///
/// ```
/// use lanepack::parquet::hybrid;
///
/// let run_of_two_billion = [0xfe, 0xff, 0xff, 0xff, 0x0f, 1];
/// assert!(hybrid::decode_into(&run_of_two_billion, 1, &mut [0u8; 10]).is_err());
/// ```
pub const MAX_VALUES: usize = crate::limits::PARQUET_VALUES;
