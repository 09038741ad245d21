//! The pages of Parquet's deprecated codec `LZ4`, number 5. Its successor `LZ4_RAW`, number 7, is a
//! bare block: use [`lz4::compress`](super::compress) for that.
//!
//! A page is written as one group of [`hadoop`]'s envelope, whatever its size. That is the one form
//! that both Arrow C++ and the `parquet` crate always read. Writers have also put a bare block or a
//! [`frame`] under this codec number, so decoding falls back to those.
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
use crate::Result;
use crate::common::hadoop::GROUP_HEADER;
use crate::common::{bounded, try_alloc};

/// The size that any `len` bytes compress within.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    super::max_compressed_len(len).saturating_add(GROUP_HEADER)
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
    try_alloc::append_counted(dst, GROUP_HEADER + room_for(src)?, |output| write_group(src, output))
}

/// Like [`compress`], into the front of `dst`. Returns the bytes written.
///
/// # Errors
/// As for [`lz4::compress_into`](super::compress_into).
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    bounded::overwrite(dst, |output| write_group(src, output))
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
