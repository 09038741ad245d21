//! A block behind its decoded size, a little-endian `u32`, as python-lz4, lz4_flex and Cassandra
//! store it.
//!
//! ```
//! use lanepack::lz4::size_prefixed;
//!
//! let bytes = size_prefixed::compress(b"abc")?;
//! assert_eq!(bytes, b"\x03\0\0\0\x30abc");
//! assert_eq!(size_prefixed::decompressed_len(&bytes)?, 3);
//! assert_eq!(size_prefixed::decompress(&bytes, 1 << 20)?, b"abc");
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use super::compressor::room_for;
use super::{Compressor, Decompressor, MAX_EXPANSION};
use crate::Result;
use crate::common::checks::{check_format, expect_len, expect_room, within_limit};
use crate::common::cursor::Cursor;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;

const PREFIX: usize = 4;

/// The size that any `len` bytes compress within.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    super::max_compressed_len(len).saturating_add(PREFIX)
}

/// Compresses `src` behind its size.
///
/// # Errors
/// As for [`lz4::compress`](super::compress).
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    compress_with(&mut Compressor::new(), src)
}

/// Like [`compress`], with the level and dictionary of `compressor`.
///
/// # Errors
/// As for [`compress`].
pub fn compress_with(compressor: &mut Compressor, src: &[u8]) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| compress_append_with(compressor, src, dst))
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added.
///
/// ```
/// use lanepack::lz4::size_prefixed;
///
/// let mut record = b"key=".to_vec();
/// size_prefixed::compress_append(b"abc", &mut record)?;
/// let mut values = b"xyz".to_vec();
/// size_prefixed::decompress_append(&record[4..], 100, &mut values)?;
/// assert_eq!(values, b"xyzabc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`compress`], and `dst` then holds what it held before.
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    compress_append_with(&mut Compressor::new(), src, dst)
}

/// Like [`compress_append`], with the level and dictionary of `compressor`.
///
/// # Errors
/// As for [`compress_append`].
pub fn compress_append_with(
    compressor: &mut Compressor,
    src: &[u8],
    dst: &mut Vec<u8>,
) -> Result<usize> {
    try_alloc::append_counted(dst, PREFIX + room_for(src)?, |output| write(compressor, src, output))
}

/// Like [`compress`], into the front of `dst`. Returns the bytes written.
///
/// # Errors
/// As for [`lz4::compress_into`](super::compress_into).
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    bounded::overwrite(dst, |output| write(&mut Compressor::new(), src, output))
}

/// The size that the prefix claims.
///
/// # Errors
/// The prefix is cut short, or claims more than the block could hold.
pub fn decompressed_len(src: &[u8]) -> Result<usize> {
    let len = Cursor::new(src).read::<u32>()? as usize;
    check_format(
        len / MAX_EXPANSION <= src.len() - PREFIX,
        "the size prefix claims more than the block could hold",
    )
    .map(|()| len)
}

/// Decodes to at most `limit` bytes.
///
/// # Errors
/// As for [`lz4::decompress`](super::decompress), and if the block is not of the size that it claims.
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    decompress_with(&Decompressor::new(), src, limit)
}

/// Like [`decompress`], with the dictionary and ISA of `decompressor`.
///
/// ```
/// use lanepack::lz4::{Compressor, Decompressor, size_prefixed};
///
/// let text = b"a sentence that both sides know";
/// let bytes = size_prefixed::compress_with(&mut Compressor::new().with_dictionary(text), text)?;
/// assert_eq!(size_prefixed::decompress_with(&Decompressor::new().with_dictionary(text), &bytes, 99)?, text);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress`].
pub fn decompress_with(
    decompressor: &Decompressor<'_>,
    src: &[u8],
    limit: usize,
) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| decompress_append_with(decompressor, src, limit, dst))
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added. [`compress_append`] has an
/// example.
///
/// # Errors
/// As for [`decompress`], and `dst` then holds what it held before.
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    decompress_append_with(&Decompressor::new(), src, limit, dst)
}

/// Like [`decompress_append`], with the dictionary and ISA of `decompressor`.
///
/// # Errors
/// As for [`decompress_append`].
pub fn decompress_append_with(
    decompressor: &Decompressor<'_>,
    src: &[u8],
    limit: usize,
    dst: &mut Vec<u8>,
) -> Result<usize> {
    let len = within_limit(decompressed_len(src)? as u64, limit)?;
    try_alloc::append_counted(dst, len, |output| decompressor.write_exact(&src[PREFIX..], output))
}

/// Like [`decompress`], into the front of `dst`. Returns the length, and touches nothing past it.
///
/// # Errors
/// As for [`lz4::decompress_into`](super::decompress_into), and if the block is not of the size that
/// it claims.
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    let len = decompressed_len(src)?;
    expect_room(len, dst.len())?;
    read_exact(Decompressor::new(), src, &mut dst[..len]).map(|()| len)
}

fn write(compressor: &mut Compressor, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    bounded::put(output, &(src.len() as u32).to_le_bytes())?;
    compressor.write(src, output)
}

/// Decodes what must fill `dst`.
pub(crate) fn read_exact(decompressor: Decompressor<'_>, src: &[u8], dst: &mut [u8]) -> Result<()> {
    expect_len(dst.len(), decompressed_len(src)?)?;
    decompressor.write_exact(&src[PREFIX..], &mut Output::new(dst))
}
