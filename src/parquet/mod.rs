//! The encodings in Apache Parquet's pages. This is not a file reader: it takes the bytes that a reader
//! has found and decompressed, and fills buffers that are laid out as Arrow's are.
//!
//! | Parquet's name | What it holds | Module |
//! |---|---|---|
//! | `RLE` | Definition and repetition levels, and booleans | [`hybrid`] |
//! | `RLE_DICTIONARY`, `PLAIN_DICTIONARY` | Dictionary codes | [`hybrid`], with [`StringDictionary`] for strings |
//! | `PLAIN` | Strings. Other values are their own bytes | [`plain`] |
//! | `DELTA_BINARY_PACKED` | Integers | [`delta`] |
//! | `DELTA_LENGTH_BYTE_ARRAY` | Strings | [`delta_lengths`] |
//! | `DELTA_BYTE_ARRAY` | Strings, and values of a fixed length | [`delta_strings`] |
//! | `BYTE_STREAM_SPLIT` | Numbers, and values of a fixed length | [`byte_stream_split`] |
//! | `ALP` | Floats | [`alp`] |
//!
//! A page stores no value for a null. [`spread`] and [`Validity`] move the values to their rows.
//!
//! Each module has functions for a whole page, and a decoder that reads one in batches and skips. A
//! decoder can borrow its page or own it, as any `AsRef<[u8]>` that always gives the same bytes. One that
//! does not can cause a panic.
//!
//! # Strings
//!
//! A call appends the strings' bytes to `data`, and the end of each in `data` to `offsets`. The caller
//! pushes Arrow's leading 0, and checks UTF-8, at each offset too. A few bytes can stand for gigabytes of strings or for billions
//! of empty ones, so where that is possible a `limit` bounds the bytes added to `data`, and also those added to
//! `offsets`. After an error both vectors hold what they held before.
//!
//! ```
//! use lanepack::parquet::{self, Validity, delta_strings, hybrid};
//!
//! // A page of three rows, of which the second is null.
//! let levels = hybrid::encode(&[1u8, 0, 1], 1)?;
//! let page = delta_strings::encode(["north", "northeast"])?;
//!
//! let mut validity = [0];
//! let count = hybrid::decode_bitmap_into(&levels, 3, &mut validity)?;
//! let (mut offsets, mut data) = (vec![0i32], Vec::new());
//! assert_eq!(delta_strings::decode_append(&page, 1 << 20, &mut offsets, &mut data)?, count);
//! offsets.resize(1 + 3, 0);
//! Validity::new(&validity, 0..3)?.spread_offsets(&mut offsets)?;
//! assert_eq!((offsets, data), (vec![0, 5, 5, 14], b"northnortheast".to_vec()));
//! # Ok::<(), lanepack::Error>(())
//! ```

pub mod alp;
pub mod byte_stream_split;
pub mod delta;
pub mod delta_lengths;
pub mod delta_strings;
mod dictionary;
pub mod hybrid;
mod lengths;
mod measured;
pub mod plain;
mod strings;
mod validity;

pub use self::dictionary::StringDictionary;
pub use self::strings::Offset;
pub use self::validity::{Validity, spread, spread_from};
use crate::BLOCK_LEN;

/// The most values in one run, or in one page that states its count: one billion. Writers cut their pages at
/// some tens of thousands, so input that claims more is refused as damaged.
///
/// ```
/// use lanepack::parquet::hybrid;
///
/// let run_of_two_billion = [0xfe, 0xff, 0xff, 0xff, 0x0f, 1];
/// assert!(hybrid::decode_into(&run_of_two_billion, 1, &mut [0u8; 10]).is_err());
/// ```
pub const MAX_VALUES: usize = crate::limits::PARQUET_VALUES;

/// The sizes of the batches, of at most a block each, that make `count`.
#[inline]
fn batches(count: usize) -> impl Iterator<Item = usize> {
    (0..count.div_ceil(BLOCK_LEN)).map(move |batch| BLOCK_LEN.min(count - batch * BLOCK_LEN))
}

const NO_LENGTH: &str = "a value of a fixed length needs at least one byte";
