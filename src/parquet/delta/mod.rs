//! `DELTA_BINARY_PACKED`: the steps from each integer to the next, bit-packed in small groups.
//!
//! A page states its own count, and bytes may follow it. One of no bytes holds no values. The functions here take a whole page, and a
//! [`Decoder`] reads one in batches. The first value and the steps wrap at the type's bits.
//!
//! ```
//! use lanepack::parquet::delta;
//!
//! let mut page = delta::encode(&[5i32, 6])?;
//! page.extend(b"more");
//!
//! assert_eq!(delta::decode::<i32>(&page)?, [5, 6]);
//! assert_eq!(&page[delta::encoded_len(&page)?..], b"more");
//! # Ok::<(), lanepack::Error>(())
//! ```

mod decoder;
mod encoder;
mod miniblocks;
mod sums;

use alloc::vec::Vec;

pub use self::decoder::Decoder;
pub(super) use self::encoder::write_each;
pub use self::encoder::{Encoder, max_encoded_len};
use self::miniblocks::Header;
pub(super) use self::sums::Sums;
use crate::common::checks::expect_room;
use crate::common::try_alloc;
use crate::{Integer, Result};

/// `i32`, `u32`, `i64` or `u64`: Parquet's `INT32` and `INT64`. The trait is sealed.
///
/// ```
/// use lanepack::parquet::delta::{self, Element};
///
/// fn first<T: Element>(page: &[u8]) -> Option<T> {
///     delta::decode(page).ok()?.first().copied()
/// }
/// assert_eq!(first(&delta::encode(&[7u64])?), Some(7u64));
/// # Ok::<(), lanepack::Error>(())
/// ```
pub trait Element: Integer {}

impl Element for i32 {}
impl Element for u32 {}
impl Element for i64 {}
impl Element for u64 {}

/// The page for `values`. A block has four miniblocks, each of 32 values of 32 bits or 64 of 64 bits.
///
/// ```
/// assert_eq!(lanepack::parquet::delta::encode(&[1i32, 2, 3])?, [128, 1, 4, 3, 2, 2, 0, 0, 0, 0]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// There are more than [`MAX_VALUES`](super::MAX_VALUES).
pub fn encode<T: Element>(values: &[T]) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(values, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written, and may overwrite the
/// rest.
///
/// ```
/// use lanepack::parquet::delta;
///
/// let mut bytes = vec![0; delta::max_encoded_len::<i32>(3)];
/// assert_eq!(delta::encode_into(&[1i32, 2, 3], &mut bytes), Ok(10));
/// ```
///
/// # Errors
/// As for [`encode`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_into<T: Element>(values: &[T], bytes: &mut [u8]) -> Result<usize> {
    Encoder::new().encode_into(values, bytes)
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::delta::encode_append(&[1i32, 2, 3], &mut page), Ok(10));
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append<T: Element>(values: &[T], bytes: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().encode_append(values, bytes)
}

/// All values of the page at the front of `bytes`. A few bytes can stand for
/// [`MAX_VALUES`](super::MAX_VALUES), so to allocate less, check [`decoded_len`] first.
///
/// ```
/// assert_eq!(lanepack::parquet::delta::decode::<i64>(&[128, 1, 4, 3, 2, 2, 0, 0, 0, 0])?, [1, 2, 3]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The page is cut short, its block sizes break the specification, a width or the first value is too
/// large for the type, or it claims more than [`MAX_VALUES`](super::MAX_VALUES).
pub fn decode<T: Element>(bytes: &[u8]) -> Result<Vec<T>> {
    try_alloc::appended(|values| decode_append(bytes, values))
}

/// Like [`decode`], into the front of `values`. It returns the count in the page's header.
///
/// ```
/// use lanepack::parquet::delta;
///
/// let mut values = [0i32; 5];
/// assert_eq!(delta::decode_into(&delta::encode(&[9i32, -9])?, &mut values), Ok(2));
/// assert_eq!(values, [9, -9, 0, 0, 0]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`], and `values` being too small.
pub fn decode_into<T: Element>(bytes: &[u8], values: &mut [T]) -> Result<usize> {
    let mut decoder = Decoder::new(bytes)?;
    expect_room(decoder.remaining(), values.len())?;
    decoder.decode_into(values)
}

/// Like [`decode`], onto the end of `values`. It returns the count added.
///
/// ```
/// use lanepack::parquet::delta;
///
/// let mut values = vec![1i64];
/// delta::decode_append(&delta::encode(&[2i64, 3])?, &mut values)?;
/// assert_eq!(values, [1, 2, 3]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`]. `values` is then unchanged.
pub fn decode_append<T: Element>(bytes: &[u8], values: &mut Vec<T>) -> Result<usize> {
    Decoder::new(bytes)?.decode_append(usize::MAX, values)
}

/// The count of values in the page's header.
///
/// ```
/// assert_eq!(lanepack::parquet::delta::decoded_len(&[128, 1, 4, 3, 2, 2, 0, 0, 0, 0]), Ok(3));
/// ```
///
/// # Errors
/// As for [`decode`], as far as the header shows them.
pub fn decoded_len(bytes: &[u8]) -> Result<usize> {
    Ok(Header::read(bytes)?.0.count)
}

/// How many of `bytes` the page takes, without decoding a value. The last miniblock counts with its
/// padding, as far as `bytes` go.
///
/// ```
/// assert_eq!(lanepack::parquet::delta::encoded_len(&[128, 1, 4, 1, 14, 99, 99]), Ok(5));
/// ```
///
/// # Errors
/// As for [`decode`] with values of 64 bits.
pub fn encoded_len(bytes: &[u8]) -> Result<usize> {
    Decoder::<u64>::new(bytes)?.encoded_len()
}
