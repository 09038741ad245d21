//! Compression of one block.

use alloc::vec::Vec;

use super::block;
use crate::Result;
use crate::common::checks::within_limit;
use crate::common::{bounded, try_alloc};

/// The longest input of one block: 4 GiB less a byte, which is what its header can hold.
///
/// ```
/// assert_eq!(lanepack::snappy::MAX_INPUT_LEN, u32::MAX as usize);
/// ```
pub const MAX_INPUT_LEN: usize = u32::MAX as usize;

/// The size that any `len` bytes compress within. It is the bound of Google's library.
///
/// ```
/// assert_eq!(lanepack::snappy::max_compressed_len(65_536), 76_490);
/// ```
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    len.saturating_add(len / 6 + 32)
}

/// Compresses `src` into one block. The bytes are the same on every target.
///
/// ```
/// assert!(lanepack::snappy::compress(&[7; 10_000])?.len() < 500);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `src` is longer than [`MAX_INPUT_LEN`], or memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| compress_append(src, dst))
}

/// Like [`compress`], into the front of `dst`. Returns the block's length; bytes of `dst` past it may be
/// overwritten.
///
/// ```
/// use lanepack::snappy;
///
/// let mut block = [0; snappy::max_compressed_len(3)];
/// let len = snappy::compress_into(b"abc", &mut block)?;
/// assert_eq!(&block[..len], b"\x03\x08abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `src` is longer than [`MAX_INPUT_LEN`], or the block does not fit, which [`max_compressed_len`] rules out.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    bounded::overwrite(dst, |output| block::write(src, output))
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added. It reserves [`max_compressed_len`]
/// without zero-filling it, and after an error `dst` holds what it held before.
///
/// ```
/// let mut page = b"header".to_vec();
/// assert_eq!(lanepack::snappy::compress_append(b"abc", &mut page), Ok(5));
/// assert_eq!(page, b"header\x03\x08abc");
/// ```
///
/// # Errors
/// As for [`compress`].
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    let room = max_compressed_len(within_limit(src.len() as u64, MAX_INPUT_LEN)?);
    try_alloc::append_counted(dst, room, |output| block::write(src, output))
}
