//! The hybrid of run-length encoding and bit packing, which holds levels, booleans and dictionary codes.
//!
//! `bytes` are always the runs alone. In a page, levels of version 1 and booleans have their length
//! in 4 bytes before them, and dictionary codes have their width in one byte. The runs do not say how
//! many values they hold, as the last may be padded, so the caller does.
//!
//! The functions here take a whole page. A [`Decoder`] reads one in batches. It also counts levels, filters
//! codes without making their values, and reads only the rows that a bitmap selects.
//!
//! ```
//! use lanepack::parquet::hybrid;
//!
//! let codes = [2u32, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 0, 1, 2];
//! let bytes = hybrid::encode(&codes, 2)?;
//! let mut prices = [0.0; 15];
//! hybrid::gather_into(&bytes, 2, &[0.5, 1.25, 9.0], &mut prices)?;
//! assert_eq!(prices[11..], [9.0, 0.5, 1.25, 9.0]);
//! # Ok::<(), lanepack::Error>(())
//! ```

mod bitmaps;
mod code_set;
mod decoder;
mod encoder;
mod gather;
mod levels;
mod runs;
mod selection;

use alloc::vec::Vec;

pub use self::code_set::CodeSet;
pub use self::decoder::{Decoder, Selection};
pub use self::encoder::{Encoder, max_encoded_len};
use super::{Offset, StringDictionary};
use crate::common::try_alloc;
use crate::{Integer, Result};

/// The runs for `values`, each of which has at most `width` bits.
///
/// ```
/// assert_eq!(lanepack::parquet::hybrid::encode(&[5u8; 60], 3)?, [120, 5]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `width` is above the type's bits, a value does not fit it, or there are more than
/// [`MAX_VALUES`](super::MAX_VALUES).
pub fn encode<T: Integer>(values: &[T], width: u32) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(values, width, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written, and may overwrite the
/// rest.
///
/// ```
/// use lanepack::parquet::hybrid;
///
/// let mut bytes = [0; hybrid::max_encoded_len(60, 3)];
/// assert_eq!(hybrid::encode_into(&[5u8; 60], 3, &mut bytes), Ok(2));
/// ```
///
/// # Errors
/// As for [`encode`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_into<T: Integer>(values: &[T], width: u32, bytes: &mut [u8]) -> Result<usize> {
    Encoder::new().encode_into(values, width, bytes)
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// // The data of a dictionary page: the width, and then the runs.
/// let mut page = vec![3];
/// lanepack::parquet::hybrid::encode_append(&[5u32; 60], 3, &mut page)?;
/// assert_eq!(page, [3, 120, 5]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append<T: Integer>(values: &[T], width: u32, bytes: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().encode_append(values, width, bytes)
}

/// The first `count` values.
///
/// ```
/// assert_eq!(lanepack::parquet::hybrid::decode::<i16>(&[120, 5], 3, 2)?, [5, 5]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode_into`], and a `count` above [`MAX_VALUES`](super::MAX_VALUES).
pub fn decode<T: Integer>(bytes: &[u8], width: u32, count: usize) -> Result<Vec<T>> {
    try_alloc::appended(|values| Decoder::new(bytes, width)?.decode_append(count, values))
}

/// Fills all of `values`, and returns their count.
///
/// ```
/// let mut levels = [0i16; 4];
/// lanepack::parquet::hybrid::decode_into(&[3, 0b1101], 1, &mut levels)?;
/// assert_eq!(levels, [1, 0, 1, 1]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `width` is above the type's bits, the runs hold too few values, a repeated value does not fit the
/// width, or a run claims more than [`MAX_VALUES`](super::MAX_VALUES).
pub fn decode_into<T: Integer>(bytes: &[u8], width: u32, values: &mut [T]) -> Result<usize> {
    Decoder::new(bytes, width)?.decode_into(values)
}

/// Fills all of `values` with the entries of `dictionary` that the runs' codes stand for, and returns
/// their count. For strings, the entries can be slices or Arrow's views.
///
/// ```
/// let mut names = [""; 3];
/// lanepack::parquet::hybrid::gather_into(&[3, 0b101], 1, &["no", "yes"], &mut names)?;
/// assert_eq!(names, ["yes", "no", "yes"]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode_into`] with codes of 32 bits, and [`IndexOutOfRange`](crate::Error::IndexOutOfRange)
/// for a code past the dictionary.
pub fn gather_into<T: Copy>(
    bytes: &[u8],
    width: u32,
    dictionary: &[T],
    values: &mut [T],
) -> Result<usize> {
    Decoder::new(bytes, width)?.gather_into(dictionary, values)
}

/// Appends the strings of `dictionary` that `count` codes stand for, [in Arrow's layout](super#strings), and returns
/// that count.
///
/// ```
/// use lanepack::parquet::{StringDictionary, hybrid, plain};
///
/// let dictionary = StringDictionary::from_plain(&plain::encode_strings(["no", "yes"])?, 2)?;
/// let (mut offsets, mut data) = (vec![0i32], Vec::new());
/// hybrid::gather_strings_append(&[3, 0b101], 1, &dictionary, 3, 1 << 20, &mut offsets, &mut data)?;
/// assert_eq!((offsets, data), (vec![0, 3, 5, 8], b"yesnoyes".to_vec()));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`gather_into`]. Also, the strings or their offsets take more than `limit` bytes, or an offset does
/// not fit `O`. The vectors are then unchanged.
pub fn gather_strings_append<O: Offset>(
    bytes: &[u8],
    width: u32,
    dictionary: &StringDictionary,
    count: usize,
    limit: usize,
    offsets: &mut Vec<O>,
    data: &mut Vec<u8>,
) -> Result<usize> {
    Decoder::new(bytes, width)?.gather_strings_append(dictionary, count, limit, offsets, data)
}

/// Decodes `count` values of width 1 to the first bits of `bitmap`, lowest first, and returns how many
/// are ones. For the definition levels of a flat column that is Arrow's validity, and the number of
/// values that the page stores. The bits after those stay as they are.
///
/// ```
/// let mut validity = [0; 2];
/// assert_eq!(lanepack::parquet::hybrid::decode_bitmap_into(&[18, 1, 2, 0], 10, &mut validity), Ok(9));
/// assert_eq!(validity, [0xff, 0b01]);
/// ```
///
/// # Errors
/// As for [`decode_into`], and `bitmap` having fewer than `count` bits.
pub fn decode_bitmap_into(bytes: &[u8], count: usize, bitmap: &mut [u8]) -> Result<usize> {
    Decoder::new(bytes, 1)?.decode_bitmap_into(0..count, bitmap)
}
