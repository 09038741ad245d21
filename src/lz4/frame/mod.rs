//! The LZ4 frame format, which the `lz4` command and `.lz4` files use.
//!
//! [`Decoder`] and [`Encoder`] hold the settings and do no I/O. With the `std` feature, `Reader` and
//! `Writer` put them on streams.
//!
//! ```
//! use lanepack::lz4::frame;
//!
//! let bytes = frame::compress(b"the same again, the same again")?;
//! assert_eq!(frame::decompress(&bytes, 1 << 20)?, b"the same again, the same again");
//! # Ok::<(), lanepack::Error>(())
//! ```

mod decoder;
mod descriptor;
mod encoder;
mod legacy;
mod magic;
#[cfg(feature = "std")]
mod reader;
mod window;
#[cfg(feature = "std")]
mod writer;

use alloc::vec::Vec;

pub use super::Progress;
pub use decoder::Decoder;
pub use descriptor::BlockSize;
pub use encoder::Encoder;
pub(super) use magic::MAGIC;
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use writer::Writer;

use crate::Result;

/// Compresses `src` into one frame, with the settings of [`Encoder::new`].
///
/// # Errors
/// Memory runs out.
pub fn compress(src: &[u8]) -> Result<Vec<u8>> {
    Encoder::new().compress(src)
}

/// Like [`compress`], onto the end of `dst`. Returns the bytes added.
///
/// ```
/// use lanepack::lz4::frame;
///
/// let mut bytes = Vec::new();
/// frame::compress_append(b"one, ", &mut bytes)?;
/// frame::compress_append(b"two", &mut bytes)?;
///
/// let mut text = b"zero, ".to_vec();
/// frame::decompress_append(&bytes, 100, &mut text)?;
/// assert_eq!(text, b"zero, one, two");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// Memory runs out, and `dst` then holds what it held before.
pub fn compress_append(src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().compress_append(src, dst)
}

/// Like [`compress`], into the front of `dst`. Returns the length; bytes past it may be overwritten.
///
/// ```
/// use lanepack::lz4::frame;
///
/// let mut bytes = [0; frame::max_compressed_len(5)];
/// let len = frame::compress_into(b"hello", &mut bytes)?;
/// assert_eq!(frame::decompress(&bytes[..len], 5)?, b"hello");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The frame does not fit, which [`max_compressed_len`] rules out.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Encoder::new().compress_into(src, dst)
}

/// The size that any `len` bytes compress within, as one frame with any settings. A `Writer` that is
/// flushed adds up to 8 bytes each time. [`compress_into`] has an example.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    encoder::max_frame_len(len)
}

/// Decodes one or more frames, to at most `limit` bytes.
///
/// # Errors
/// As for [`Decoder::decompress`].
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    Decoder::new().decompress(src, limit)
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added. [`compress_append`] has an
/// example.
///
/// # Errors
/// As for [`Decoder::decompress_append`].
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    Decoder::new().decompress_append(src, limit, dst)
}

/// Like [`decompress`], into the front of `dst`. Returns the length; bytes past it may be overwritten.
///
/// ```
/// use lanepack::lz4::frame;
///
/// let mut text = [0; 5];
/// assert_eq!(frame::decompress_into(&frame::compress(b"hello")?, &mut text)?, 5);
/// assert_eq!(&text, b"hello");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`Decoder::decompress_into`].
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Decoder::new().decompress_into(src, dst)
}
