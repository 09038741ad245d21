//! Decompression of one block.

use alloc::vec::Vec;

use super::block::Block;
use super::wrapping::Wrapping;
use crate::common::checks::{expect_len, expect_room, within_limit};
use crate::common::{bounded, try_alloc};
use crate::{Isa, Result};

/// Decodes a block into the front of `dst`, and returns the decoded length.
///
/// `dst` may be of exactly that length, and nothing past it is touched. After an error, any byte before it may
/// have been overwritten. What `dst` held before never appears in the result.
///
/// ```
/// let mut dst = [0; 16];
/// let len = lanepack::snappy::decompress_into(b"\x07\x08xab\x01\x02", &mut dst)?;
/// assert_eq!(&dst[..len], b"xababab");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// | [`Error`](crate::Error) | Cause |
/// |---|---|
/// | `Truncated` | The header or an element is cut. The empty block is one zero byte, so an empty `src` is cut too |
/// | `LengthOverflow` | The header has more than 32 bits |
/// | `ZeroOffset`, `OffsetBeforeStart` | A copy has such an offset |
/// | `LengthMismatch` | The elements decode to another length than the header's |
/// | `OutputTooSmall` | The header's length is above that of `dst` |
/// | `WrongFormat` | The bytes look like one of the envelopes, which the error names |
#[inline]
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Decompressor::new().decompress_into(src, dst)
}

/// Decodes a block that must fill `dst` exactly.
///
/// ```
/// use lanepack::snappy::decompress_exact;
///
/// assert!(decompress_exact(b"\x03\x08abc", &mut [0; 3]).is_ok());
/// assert!(decompress_exact(b"\x03\x08abc", &mut [0; 4]).is_err());
/// ```
///
/// # Errors
/// As for [`decompress_into`], and [`LengthMismatch`](crate::Error::LengthMismatch) for a shorter result.
#[inline]
pub fn decompress_exact(src: &[u8], dst: &mut [u8]) -> Result<()> {
    Decompressor::new().decompress_exact(src, dst)
}

/// Decodes a block of at most `limit` bytes into a new vector, which is not zero-filled first.
///
/// The limit may be generous: a header that claims more than its block could hold, which is 64 bytes for each
/// three, is refused before anything is allocated.
///
/// ```
/// assert_eq!(lanepack::snappy::decompress(b"\x03\x08abc", 1 << 20)?, b"abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress_into`], with [`LimitExceeded`](crate::Error::LimitExceeded) for a longer result, and
/// [`OutOfMemory`](crate::Error::OutOfMemory).
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    Decompressor::new().decompress(src, limit)
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added. The block cannot refer to what `dst`
/// holds already, and after an error that is all it holds.
///
/// ```
/// let mut dst = b"xy".to_vec();
/// assert_eq!(lanepack::snappy::decompress_append(b"\x03\x08abc", 100, &mut dst), Ok(3));
/// assert_eq!(dst, b"xyabc");
/// ```
///
/// # Errors
/// As for [`decompress`].
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    Decompressor::new().decompress_append(src, limit, dst)
}

/// The length that a block's header claims. It reads nothing else, so the first five bytes will do.
///
/// A damaged header can claim up to 4 GiB. Compare it with a limit of your own before you allocate, or let
/// [`decompress_append`] do that.
///
/// ```
/// assert_eq!(lanepack::snappy::decompressed_len(b"\xfe\xff\x7f"), Ok(2_097_150));
/// ```
///
/// # Errors
/// The header is cut, or has more than 32 bits.
#[inline]
pub fn decompressed_len(src: &[u8]) -> Result<usize> {
    Block::open(src).map(|block| block.len)
}

/// The decoding functions, on a chosen ISA.
///
/// ```
/// use lanepack::Isa;
/// use lanepack::snappy::Decompressor;
///
/// let decompressor = Decompressor::new().with_isa(Isa::SCALAR);
/// assert_eq!(decompressor.decompress(b"\x03\x08abc", 100)?, b"abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Decompressor {
    isa: Isa,
}

impl Decompressor {
    /// The settings that the free functions use.
    #[inline]
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect() }
    }

    /// Runs on `isa`.
    #[inline]
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa }
    }

    /// [`decompress_into`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress_into`].
    #[inline]
    pub fn decompress_into(&self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        with_block(src, |block| {
            expect_room(block.len, dst.len())?;
            bounded::overwrite(dst, |output| block.decode(self.isa, output))
        })
    }

    /// [`decompress_exact`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress_exact`].
    #[inline]
    pub fn decompress_exact(&self, src: &[u8], dst: &mut [u8]) -> Result<()> {
        expect_len(dst.len(), self.decompress_into(src, dst)?)
    }

    /// [`decompress`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress`].
    pub fn decompress(&self, src: &[u8], limit: usize) -> Result<Vec<u8>> {
        try_alloc::appended(|dst| self.decompress_append(src, limit, dst))
    }

    /// [`decompress_append`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress`].
    pub fn decompress_append(&self, src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
        with_block(src, |block| {
            within_limit(block.len as u64, limit)?;
            try_alloc::append_counted(dst, block.believed_len()?, |output| {
                block.decode(self.isa, output)
            })
        })
    }

    /// [`decompressed_len`], which is the same with any settings.
    ///
    /// # Errors
    /// As for [`decompressed_len`].
    pub fn decompressed_len(&self, src: &[u8]) -> Result<usize> {
        decompressed_len(src)
    }
}

impl Default for Decompressor {
    fn default() -> Self {
        Self::new()
    }
}

#[inline]
fn with_block(src: &[u8], decode: impl FnOnce(Block<'_>) -> Result<usize>) -> Result<usize> {
    Block::open(src).and_then(decode).map_err(|error| Wrapping::Bare.blame(src, error))
}
