//! Compression of one block.

use alloc::vec::Vec;

use super::{Compressor, Progress};
use crate::Result;
use crate::kernels::lz4;

/// The longest input of one block: 2,113,929,216 bytes, as in liblz4.
///
/// ```
/// assert!(lanepack::lz4::max_compressed_len(lanepack::lz4::MAX_INPUT_LEN) <= i32::MAX as usize);
/// ```
pub const MAX_INPUT_LEN: usize = crate::limits::LZ4_INPUT;

/// The size that any `len` bytes compress within.
///
/// ```
/// assert_eq!(lanepack::lz4::max_compressed_len(65_536), 65_809);
/// ```
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    lz4::max_compressed_len(len)
}

/// Compresses `src` into one block. The bytes are the same on every target.
///
/// ```
/// assert!(lanepack::lz4::compress(&[7; 10_000])?.len() < 100);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `src` is longer than [`MAX_INPUT_LEN`], or memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    Compressor::new().compress(src)
}

/// Like [`compress`], into the front of `dst`. Returns the block's length; bytes of `dst` past it
/// may be overwritten.
///
/// ```
/// use lanepack::lz4;
///
/// let mut block = [0; lz4::max_compressed_len(3)];
/// let len = lz4::compress_into(b"abc", &mut block)?;
/// assert_eq!(&block[..len], b"\x30abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `src` is longer than [`MAX_INPUT_LEN`], or the block does not fit, which [`max_compressed_len`]
/// rules out.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Compressor::new().compress_into(src, dst)
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added. It reserves
/// [`max_compressed_len`] without zero-filling it, and after an error `dst` holds what it held before.
///
/// ```
/// let mut page = b"header".to_vec();
/// assert_eq!(lanepack::lz4::compress_append(b"abc", &mut page), Ok(4));
/// assert_eq!(page, b"header\x30abc");
/// ```
///
/// # Errors
/// As for [`compress`].
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    Compressor::new().compress_append(src, dst)
}

/// Compresses as much of `src` as fits into `dst`, as one block. Returns how much that was, and the
/// block's length. Unless all of `src` fits, the block leaves at most one byte of `dst` unused. It
/// takes at most [`MAX_INPUT_LEN`], and its time follows what it takes, not the length of `src`.
///
/// ```
/// use lanepack::lz4;
///
/// let text: Vec<u8> = (0..10_000).flat_map(|id| format!("key-{id},").into_bytes()).collect();
/// let mut rest = &text[..];
/// let mut page = [0; 4096];
/// while !rest.is_empty() {
///     let progress = lz4::compress_prefix_into(rest, &mut page)?;
///     let (taken, left) = rest.split_at(progress.consumed);
///     assert_eq!(lz4::decompress(&page[..progress.written], taken.len())?, taken);
///     rest = left;
/// }
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// [`OutputTooSmall`](crate::Error::OutputTooSmall) if `dst` cannot hold even the first byte, which
/// takes two. So a loop like the one above always ends.
pub fn compress_prefix_into(src: &[u8], dst: &mut [u8]) -> Result<Progress> {
    Compressor::new().compress_prefix_into(src, dst)
}
