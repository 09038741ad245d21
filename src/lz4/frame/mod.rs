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
#[cfg(feature = "std")]
mod reader;
mod window;
#[cfg(feature = "std")]
mod writer;

use alloc::vec::Vec;

pub use decoder::{Decoder, Progress};
pub use descriptor::BlockSize;
pub use encoder::Encoder;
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

/// Decodes one or more frames, to at most `limit` bytes.
///
/// # Errors
/// As for [`Decoder::decompress`].
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    Decoder::new().decompress(src, limit)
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
