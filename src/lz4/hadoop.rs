//! The envelope of Hadoop's LZ4 codec. For Parquet's pages use
//! [`parquet_legacy`](super::parquet_legacy): not every Parquet reader takes several groups.
//!
//! It is a series of groups. Each has its decoded size, and then blocks behind their compressed sizes
//! until that is reached. Sizes are big-endian `u32`s. There is no end mark, so input that is cut
//! between two groups decodes as a shorter whole.
//!
//! ```
//! use lanepack::lz4::hadoop;
//!
//! let bytes = hadoop::compress(b"abc")?;
//! assert_eq!(bytes, b"\0\0\0\x03\0\0\0\x04\x30abc");
//! assert_eq!(hadoop::decompress(&bytes, 1 << 20)?, b"abc");
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use super::{Compressor, Decompressor};
use crate::common::checks::{check_format, within_limit};
use crate::common::cursor::Cursor;
use crate::common::hadoop::{self, GROUP, GROUP_HEADER, LONG_GROUP};
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use crate::{Error, Result};

/// What Parquet's writers put after a decoded size of 0, and Hadoop's do not.
const EMPTY_BLOCK: &[u8] = &[0, 0, 0, 1, 0];

/// The size that any `len` bytes compress within.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    super::max_compressed_len(len)
        .saturating_add(len / GROUP * (GROUP_HEADER + super::max_compressed_len(0)) + GROUP_HEADER)
}

/// Compresses `src`, of any length.
///
/// # Errors
/// Memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| compress_append(src, dst))
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// Memory runs out, and `dst` then holds what it held before.
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    try_alloc::append_counted(dst, max_compressed_len(src.len()), |output| write(src, output))
}

/// Like [`compress`], into the front of `dst`. Returns the bytes written.
///
/// # Errors
/// They do not fit, which [`max_compressed_len`] rules out.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    bounded::overwrite(dst, |output| write(src, output))
}

/// Decodes to at most `limit` bytes.
///
/// # Errors
/// As for [`lz4::decompress`](super::decompress), and if a group is not of the size that it claims.
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| decompress_append(src, limit, dst))
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// As for [`decompress`], and `dst` then holds what it held before.
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    try_alloc::all_or_nothing(dst, |dst| {
        each_block(src, limit, |block, _, left| super::decompress_append(block, left, dst))
            .map(drop)
    })
}

/// Like [`decompress`], into the front of `dst`. Returns the length, and touches nothing past it.
///
/// # Errors
/// As for [`lz4::decompress_into`](super::decompress_into), and if a group is not of the size that
/// it claims.
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    let decoded = each_block(src, dst.len(), |block, done, left| {
        Decompressor::new().decompress_into(block, &mut dst[done..done + left])
    });
    decoded.map_err(|error| {
        if matches!(error, Error::LimitExceeded { .. }) {
            Error::OutputTooSmall { capacity: dst.len() }
        } else {
            error
        }
    })
}

fn write(src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    if src.is_empty() {
        return write_group(src, output);
    }
    src.chunks(GROUP).try_for_each(|group| write_group(group, output))
}

/// Appends a group of one block.
pub(super) fn write_group(group: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    hadoop::write_group(group, output, |group, output| Compressor::new().write(group, output))
}

/// Calls `decode(block, bytes so far, bytes left in the group)`, which returns what it added.
fn each_block(
    src: &[u8],
    limit: usize,
    mut decode: impl FnMut(&[u8], usize, usize) -> Result<usize>,
) -> Result<usize> {
    let mut cursor = Cursor::new(src);
    let mut done = 0;
    while !cursor.rest().is_empty() {
        let claimed = u32::from_be(cursor.read()?);
        // After a bare 0, these bytes could also begin a group of one byte, whose block has two.
        if let (0, Some(rest)) = (claimed, cursor.rest().strip_prefix(EMPTY_BLOCK))
            && !rest.starts_with(&[0, 0, 2, 0x10])
        {
            cursor = Cursor::new(rest);
        }
        let end = within_limit(done as u64 + u64::from(claimed), limit)?;
        while done < end {
            let size = u32::from_be(cursor.read()?);
            let added = decode(cursor.take(size as usize)?, done, end - done);
            check_format(
                !matches!(added, Err(Error::OutputTooSmall { .. } | Error::LimitExceeded { .. })),
                LONG_GROUP,
            )?;
            done += added?;
        }
    }
    Ok(done)
}
