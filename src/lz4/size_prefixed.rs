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

use super::{Compressor, Decompressor, MAX_EXPANSION, MAX_INPUT_LEN};
use crate::cursor::Cursor;
use crate::error::{ensure, expect_len, expect_room, within_limit};
use crate::kernels::Output;
use crate::{Result, buffer};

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
    buffer::collect(max_compressed_len(within_limit(src.len() as u64, MAX_INPUT_LEN)?), |output| {
        write(compressor, src, output)
    })
}

/// Like [`compress`], into the front of `dst`. Returns the bytes written.
///
/// # Errors
/// As for [`lz4::compress_into`](super::compress_into).
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    buffer::overwrite(dst, |output| write(&mut Compressor::new(), src, output))
}

/// The size that the prefix claims.
///
/// # Errors
/// The prefix is cut short, or claims more than the block could hold.
pub fn decompressed_len(src: &[u8]) -> Result<usize> {
    let len = Cursor::new(src).read::<u32>()? as usize;
    ensure(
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
    let len = within_limit(decompressed_len(src)? as u64, limit)?;
    buffer::collect(len, |output| decompressor.write_exact(&src[PREFIX..], output))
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

pub(crate) fn write(
    compressor: &mut Compressor,
    src: &[u8],
    output: &mut Output<'_, u8>,
) -> Result<()> {
    buffer::put(output, &(src.len() as u32).to_le_bytes())?;
    compressor.write(src, output)
}

/// Decodes what must fill `dst`.
pub(crate) fn read_exact(decompressor: Decompressor<'_>, src: &[u8], dst: &mut [u8]) -> Result<()> {
    expect_len(dst.len(), decompressed_len(src)?)?;
    decompressor.write_exact(&src[PREFIX..], &mut Output::new(dst))
}
