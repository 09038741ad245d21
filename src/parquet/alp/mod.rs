//! `ALP`: floats that began as decimals, stored as small integers.
//!
//! A page states its own count, and cuts its values into *vectors* of 8 to 32,768. A vector has two
//! exponents, and bit-packed integers above a reference. A float is `integer × 10^f × 10^-e`, multiplied in that
//! order. One that no integer gives back bit for bit is an *exception*, and is stored whole. A page of no bytes
//! holds no values.
//!
//! ```
//! use lanepack::parquet::alp;
//!
//! let prices: Vec<f64> = (0..1000).map(|cents| f64::from(cents) / 100.0).collect();
//! let page = alp::encode(&prices)?;
//! assert!(page.len() < 1400);
//! assert_eq!(alp::decode::<f64>(&page)?, prices);
//! # Ok::<(), lanepack::Error>(())
//! ```

mod decoder;
mod encoder;
mod layout;

use alloc::vec::Vec;

pub use self::decoder::Decoder;
pub use self::encoder::{Encoder, max_encoded_len};
use self::layout::Header;
use crate::Result;
use crate::common::checks::expect_room;
use crate::common::try_alloc;
pub use crate::decimals::float::Float;

/// The page for `values`, in vectors of 1,024.
///
/// ```
/// assert_eq!(lanepack::parquet::alp::encode(&[0.5f32; 1000])?.len(), 20);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// There are more than [`MAX_VALUES`](super::MAX_VALUES), or the page would pass the 4 GiB that its offsets can count.
pub fn encode<F: Float>(values: &[F]) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(values, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written, and may overwrite the rest.
///
/// ```
/// use lanepack::parquet::alp;
///
/// let mut bytes = vec![0; alp::max_encoded_len::<f32>(3)];
/// assert_eq!(alp::encode_into(&[0.5f32; 3], &mut bytes), Ok(20));
/// ```
///
/// # Errors
/// As for [`encode`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_into<F: Float>(values: &[F], bytes: &mut [u8]) -> Result<usize> {
    Encoder::new().encode_into(values, bytes)
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::alp::encode_append(&[0.5f32; 3], &mut page), Ok(20));
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append<F: Float>(values: &[F], bytes: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().encode_append(values, bytes)
}

/// All values of the page. 13 bytes can stand for 32,768, so to allocate less, check [`decoded_len`] first.
///
/// ```
/// use lanepack::parquet::alp;
///
/// assert_eq!(alp::decode::<f32>(&alp::encode(&[1.25f32, f32::MAX])?)?, [1.25, f32::MAX]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The page is cut short, is of a mode that this release does not know, or claims more than
/// [`MAX_VALUES`](super::MAX_VALUES). Or a vector's size, offset, exponents or width break the specification, or an
/// exception lies past its vector.
pub fn decode<F: Float>(bytes: &[u8]) -> Result<Vec<F>> {
    try_alloc::appended(|values| decode_append(bytes, values))
}

/// Like [`decode`], into the front of `values`. It returns the count in the page's header.
///
/// ```
/// use lanepack::parquet::alp;
///
/// let mut values = [0.0f64; 3];
/// assert_eq!(alp::decode_into(&alp::encode(&[0.1, 0.2])?, &mut values), Ok(2));
/// assert_eq!(values, [0.1, 0.2, 0.0]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`], and `values` being too small.
pub fn decode_into<F: Float>(bytes: &[u8], values: &mut [F]) -> Result<usize> {
    let mut decoder = Decoder::new(bytes)?;
    expect_room(decoder.remaining(), values.len())?;
    decoder.decode_into(values)
}

/// Like [`decode`], onto the end of `values`. It returns the count added.
///
/// ```
/// use lanepack::parquet::alp;
///
/// let mut values = vec![1.0f64];
/// alp::decode_append(&alp::encode(&[2.5])?, &mut values)?;
/// assert_eq!(values, [1.0, 2.5]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`]. `values` is then unchanged.
pub fn decode_append<F: Float>(bytes: &[u8], values: &mut Vec<F>) -> Result<usize> {
    Decoder::new(bytes)?.decode_append(usize::MAX, values)
}

/// The count of values in the page's header.
///
/// ```
/// use lanepack::parquet::alp;
///
/// assert_eq!(alp::decoded_len(&alp::encode(&[0.5f32; 3])?), Ok(3));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`], as far as the header shows them.
pub fn decoded_len(bytes: &[u8]) -> Result<usize> {
    Ok(Header::read(bytes)?.count)
}
