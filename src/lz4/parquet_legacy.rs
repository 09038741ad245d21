//! The pages of Parquet's deprecated codec `LZ4`, number 5. Its successor `LZ4_RAW`, number 7, is a
//! bare block: use [`lz4::compress`](super::compress) for that.
//!
//! A page is written in [`hadoop`]'s envelope, in a form that Hadoop, Arrow C++ and the `parquet` crate all
//! read. Hadoop takes no group above 256 KiB, and that crate stops at a group unless more bytes follow it than its
//! block has. So a long page is cut from its end, and a group is made shorter where it would break that rule.
//!
//! Writers have also put a bare block or a [`frame`] under this codec number, so decoding falls back to those.
//!
//! ```
//! use lanepack::lz4::{self, parquet_legacy};
//!
//! let page = b"to be or not to be, to be or not to be";
//! for bytes in [parquet_legacy::compress(page)?, lz4::compress(page)?, lz4::frame::compress(page)?] {
//!     assert_eq!(parquet_legacy::decompress(&bytes, page.len())?, page);
//! }
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use super::compressor::room_for;
use super::frame;
use super::hadoop::{self, write_group};
use crate::common::hadoop::GROUP_HEADER;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use crate::{Error, Result};

/// The most bytes in a group. Even if they do not compress, they fit Hadoop's default buffer.
const LONGEST_GROUP: usize = 261_000;

const _: () = assert!(super::max_compressed_len(LONGEST_GROUP) <= 256 << 10);

/// The most groups that are shortened and yet take more bytes than they hold. At least a kilobyte follows the
/// first of them, and each adds nearly half to the bytes that follow, until those exceed any group.
const SHORTENED_GROUPS: usize = 16;

/// The size that any `len` bytes compress within.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    let more_groups = if len > LONGEST_GROUP { len / LONGEST_GROUP + SHORTENED_GROUPS } else { 0 };
    super::max_compressed_len(len)
        .saturating_add(GROUP_HEADER + more_groups * (GROUP_HEADER + super::max_compressed_len(0)))
}

/// Compresses one page.
///
/// # Errors
/// As for [`lz4::compress`](super::compress).
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| compress_append(src, dst))
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// As for [`compress`], and `dst` then holds what it held before.
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    room_for(src)?;
    try_alloc::append_counted(dst, max_compressed_len(src.len()), |output| write(src, output))
}

/// Like [`compress`], into the front of `dst`. Returns the bytes written.
///
/// # Errors
/// As for [`lz4::compress_into`](super::compress_into).
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    room_for(src)?;
    bounded::overwrite(dst, |output| write(src, output))
}

/// Writes the groups last to first with their bytes reversed, and then reverses the whole.
fn write(mut src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    if src.len() <= LONGEST_GROUP {
        return write_group(src, output);
    }
    let mut len = LONGEST_GROUP;
    while !src.is_empty() {
        let (before, group) = src.split_at(src.len().saturating_sub(len));
        let following = output.len();
        let allowed = if following == 0 { usize::MAX } else { GROUP_HEADER + following - 1 };
        let room = output.room();
        if output.within(room.min(allowed), |output| write_group(group, output)).is_ok() {
            output.filled()[following..].reverse();
            (src, len) = (before, LONGEST_GROUP);
        } else if allowed < room {
            output.truncate(following);
            len = group.len() / 2;
        } else {
            return Err(Error::OutputTooSmall { capacity: output.capacity() });
        }
    }
    output.filled().reverse();
    Ok(())
}

/// Decodes one page, to at most `limit` bytes. Pass the size in the page's header, and compare the
/// result's length with it: a bare block that is cut short may still be valid.
///
/// # Errors
/// The page is valid in none of the three forms. The error is that of the form that it begins like.
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| decompress_append(src, limit, dst))
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// As for [`decompress`], and `dst` then holds what it held before.
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    hadoop::decompress_append(src, limit, dst).or_else(|error| match fallback(src) {
        Some(Fallback::Frame) => frame::decompress_append(src, limit, dst),
        Some(Fallback::Block) => super::decompress_append(src, limit, dst),
        None => Err(error),
    })
}

/// Like [`decompress`], into the front of `dst`. Returns the length; bytes past it may be overwritten.
///
/// # Errors
/// As for [`decompress`], and if `dst` is too small.
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    hadoop::decompress_into(src, dst).or_else(|error| match fallback(src) {
        Some(Fallback::Frame) => frame::decompress_into(src, dst),
        Some(Fallback::Block) => super::decompress_into(src, dst),
        None => Err(error),
    })
}

enum Fallback {
    Frame,
    Block,
}

/// What else a page could be that is not in Hadoop's envelope.
fn fallback(src: &[u8]) -> Option<Fallback> {
    match src {
        _ if src.starts_with(&frame::MAGIC.to_le_bytes()) => Some(Fallback::Frame),
        // A block is empty, or its first token has literals.
        [0] | [0x10..=0xff, ..] => Some(Fallback::Block),
        _ => None,
    }
}
