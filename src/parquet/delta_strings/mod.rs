//! `DELTA_BYTE_ARRAY`: each string is a *prefix* of the one before it, and then a *suffix*. A page has the
//! prefixes' lengths as a [`delta`] page, and then the suffixes as in [`delta_lengths`].
//!
//! ```
//! use lanepack::parquet::delta_strings;
//!
//! let page = delta_strings::encode(["axis", "axle"])?;
//! let (mut offsets, mut data) = (vec![0i32], Vec::new());
//! delta_strings::decode_append(&page, 1 << 20, &mut offsets, &mut data)?;
//! assert_eq!((offsets, data), (vec![0, 4, 8], b"axisaxle".to_vec()));
//! # Ok::<(), lanepack::Error>(())
//! ```

mod batch;
mod decoder;

use alloc::vec::Vec;

pub use self::decoder::Decoder;
use super::measured::Measured;
use super::strings::Offset;
use super::{delta, delta_lengths, lengths};
use crate::Result;
use crate::common::prefix::common_prefix_len;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;

/// The most bytes in a page of `count` strings that have `total_len` bytes together.
///
/// ```
/// assert!(lanepack::parquet::delta_strings::max_encoded_len(1000, 20_000) < 30_000);
/// ```
#[must_use]
pub const fn max_encoded_len(count: usize, total_len: usize) -> usize {
    delta::max_encoded_len::<i32>(count)
        .saturating_add(delta_lengths::max_encoded_len(count, total_len))
}

/// The page for `strings`, which may be any iterator whose clones give the same strings.
///
/// ```
/// let page = lanepack::parquet::delta_strings::encode(["north", "northeast"])?;
/// assert!(page.ends_with(b"northeast"));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// A string has 2 GiB or more, there are more than [`MAX_VALUES`](super::MAX_VALUES), or the clones differ.
pub fn encode(strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(strings, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written, and may overwrite the rest.
///
/// ```
/// use lanepack::parquet::delta_strings;
///
/// let mut bytes = vec![0; delta_strings::max_encoded_len(1, 2)];
/// assert_eq!(delta_strings::encode_into(["hi"], &mut bytes), Ok(12));
/// ```
///
/// # Errors
/// As for [`encode`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_into(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
    bytes: &mut [u8],
) -> Result<usize> {
    let strings = Measured::new(strings)?;
    bounded::overwrite(bytes, |bytes| write(&strings, bytes))
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::delta_strings::encode_append(["hi"], &mut page), Ok(12));
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
    bytes: &mut Vec<u8>,
) -> Result<usize> {
    let strings = Measured::new(strings)?;
    try_alloc::append_counted(bytes, max_encoded_len(strings.count, strings.total), |bytes| {
        write(&strings, bytes)
    })
}

/// The page's three parts each take a pass over the strings, so that nothing is allocated.
fn write(
    strings: &Measured<impl Iterator<Item: AsRef<[u8]>> + Clone>,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    let count = strings.count;
    strings.pass(|pass| lengths::write(split(pass, |prefix, _| prefix.len()), count, bytes))?;
    strings.pass(|pass| lengths::write(split(pass, |_, suffix| suffix.len()), count, bytes))?;
    strings.pass(|pass| split(pass, |_, suffix| bounded::put(bytes, suffix)).collect())
}

/// Gives `map` of the prefix that each string shares with the one before, and of its suffix.
fn split<S: AsRef<[u8]>, R>(
    strings: impl Iterator<Item = S>,
    mut map: impl FnMut(&[u8], &[u8]) -> R,
) -> impl Iterator<Item = R> {
    let mut previous: Option<S> = None;
    strings.map(move |string| {
        let bytes = string.as_ref();
        let (prefix, suffix) =
            bytes.split_at(common_prefix_len(previous.as_ref().map_or(&[], S::as_ref), bytes));
        let result = map(prefix, suffix);
        previous = Some(string);
        result
    })
}

/// Appends all strings of the page [in Arrow's layout](super#strings), and returns their count.
///
/// ```
/// use lanepack::{Error, parquet::delta_strings};
///
/// let page = delta_strings::encode(["first", "second"])?;
/// let (mut offsets, mut data) = (vec![0i32], Vec::new());
/// let refused = delta_strings::decode_append(&page, 10, &mut offsets, &mut data);
/// assert_eq!(refused, Err(Error::LimitExceeded { claimed: 11, limit: 10 }));
/// assert_eq!(delta_strings::decode_append(&page, 11, &mut offsets, &mut data), Ok(2));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`delta_lengths::decode_append`], and a prefix that is longer than the string before it, or that
/// has no suffix. The vectors are then unchanged.
pub fn decode_append<O: Offset>(
    bytes: &[u8],
    limit: usize,
    offsets: &mut Vec<O>,
    data: &mut Vec<u8>,
) -> Result<usize> {
    Decoder::new(bytes)?.decode_append(usize::MAX, limit, offsets, data)
}
