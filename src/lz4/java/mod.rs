//! The `LZ4Block` stream of lz4-java, which Spark and Minecraft use.
//!
//! Each block has a header with its sizes and a checksum, and an empty block ends the stream. Streams
//! that are joined end to end, as Spark joins them, decode as one. With the `std` feature, `Reader` and
//! `Writer` work on I/O streams.
//!
//! ```
//! use lanepack::lz4::java;
//!
//! let mut bytes = java::compress(b"one, ")?;
//! java::compress_append(b"two", &mut bytes)?;
//! assert!(bytes.starts_with(b"LZ4Block"));
//! assert_eq!(java::decompress(&bytes, 1 << 20)?, b"one, two");
//! # Ok::<(), lanepack::Error>(())
//! ```

mod encoder;
mod header;
#[cfg(feature = "std")]
mod reader;
#[cfg(feature = "std")]
mod writer;

use alloc::vec::Vec;

pub use encoder::Encoder;
pub use header::MAX_BLOCK_LEN;
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use writer::Writer;

use crate::Result;
use crate::common::checks::{expect_room, within_limit};
use crate::common::cursor::Cursor;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use header::Header;

/// The size that any `len` bytes compress within, with the settings of [`Encoder::new`].
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    encoder::max_stream_len(len, encoder::DEFAULT_BLOCK_LEN)
}

/// Compresses `src`, of any length, into one stream.
///
/// # Errors
/// Memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    Encoder::new().compress(src)
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// Memory runs out, and `dst` then holds what it held before.
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().compress_append(src, dst)
}

/// Like [`compress`], into the front of `dst`. Returns the length; bytes past it may be overwritten.
///
/// ```
/// use lanepack::lz4::java;
///
/// let mut bytes = [0; java::max_compressed_len(5)];
/// let len = java::compress_into(b"hello", &mut bytes)?;
/// let mut text = vec![0; java::decompressed_len(&bytes[..len])?];
/// java::decompress_into(&bytes[..len], &mut text)?;
/// assert_eq!(text, b"hello");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The stream does not fit, which [`max_compressed_len`] rules out.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Encoder::new().compress_into(src, dst)
}

/// The size that the blocks' headers claim together. That is at most 255 times the input's.
///
/// # Errors
/// A header is damaged, or the input does not end with a whole stream.
pub fn decompressed_len(src: &[u8]) -> Result<usize> {
    within_limit(claimed_len(src)?, usize::MAX)
}

/// Decodes one or more streams, to at most `limit` bytes.
///
/// # Errors
/// The input is empty, cut short, damaged or of another format, or the result is above the limit or does
/// not fit in memory.
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    try_alloc::appended(|dst| decompress_append(src, limit, dst))
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added.
///
/// # Errors
/// As for [`decompress`], and `dst` then holds what it held before.
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    let len = within_limit(claimed_len(src)?, limit)?;
    try_alloc::append_counted(dst, len, |output| decode(src, output))
}

/// Like [`decompress`], into the front of `dst`. Returns the length, and touches nothing past it.
///
/// # Errors
/// As for [`decompress`], and if `dst` is too small.
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    expect_room(decompressed_len(src)?, dst.len())?;
    bounded::overwrite(dst, |output| decode(src, output))
}

fn claimed_len(src: &[u8]) -> Result<u64> {
    let mut total = 0;
    each_block(src, |header, _| {
        total += header.decoded_len as u64;
        Ok(())
    })?;
    Ok(total)
}

/// `output` has room for the claimed length.
fn decode(src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    each_block(src, |header, body| {
        output.within(header.decoded_len, |output| header.decode(body, output))
    })
}

/// Calls `visit` with each header and body, until the input ends after an end mark.
fn each_block(src: &[u8], mut visit: impl FnMut(&Header, &[u8]) -> Result<()>) -> Result<()> {
    let mut cursor = Cursor::new(src);
    loop {
        let header = Header::read(&mut cursor)?;
        visit(&header, cursor.take(header.body_len)?)?;
        if header.is_end() && cursor.rest().is_empty() {
            return Ok(());
        }
    }
}
