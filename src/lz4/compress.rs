//! Compression of one block.

use alloc::vec::Vec;

use super::Compressor;
use crate::Result;
use crate::kernels::lz4;

/// The longest input of one block: 2,113,929,216 bytes, as in liblz4.
///
/// ```
/// assert!(lanepack::lz4::max_compressed_len(lanepack::lz4::MAX_INPUT_LEN) <= i32::MAX as usize);
/// ```
pub const MAX_INPUT_LEN: usize = 0x7E00_0000;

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
