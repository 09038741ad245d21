//! Decompression of one block.

use alloc::vec::Vec;
use core::fmt;

use crate::common::checks::{expect_len, within_limit};
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use crate::kernels::lz4::{self, WhenFull};
use crate::{Error, Isa, Result};

/// No block decodes to more than this many times its own size.
pub(crate) const MAX_EXPANSION: usize = 255;

/// Room for up to this many times a block's size is reserved on trust. Beyond that the block is
/// measured first, so that a generous limit does not cost memory.
const TRUSTED_EXPANSION: usize = 32;

/// Decodes a block into the front of `dst`, and returns the decoded length.
///
/// `dst` may be of exactly that length. If it is longer, **up to 64 bytes past the returned length
/// may be overwritten** with meaningless bytes; after an error, all of `dst` may be. What `dst` held
/// before never appears in the result.
///
/// A block that is cut just after a run of literals is a valid, shorter block. If you know the
/// decoded length, [`decompress_exact`] catches that too.
///
/// ```
/// let mut dst = [0; 16];
/// let len = lanepack::lz4::decompress_into(b"\x22ab\x02\x00\x50cdefg", &mut dst)?;
/// assert_eq!(&dst[..len], b"ababababcdefg");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// [`Truncated`](Error::Truncated) (an empty `src` too: the empty block is one zero byte),
/// [`ZeroOffset`](Error::ZeroOffset), [`OffsetBeforeStart`](Error::OffsetBeforeStart),
/// [`LengthOverflow`](Error::LengthOverflow) or [`OutputTooSmall`](Error::OutputTooSmall).
#[inline]
pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Decompressor::new().decompress_into(src, dst)
}

/// Decodes a block that must fill `dst` exactly.
///
/// ```
/// use lanepack::lz4::decompress_exact;
///
/// assert!(decompress_exact(b"\x30abc", &mut [0; 3]).is_ok());
/// assert!(decompress_exact(b"\x30abc", &mut [0; 4]).is_err());
/// ```
///
/// # Errors
/// As for [`decompress_into`], and [`LengthMismatch`](Error::LengthMismatch) for a shorter result.
#[inline]
pub fn decompress_exact(src: &[u8], dst: &mut [u8]) -> Result<()> {
    Decompressor::new().decompress_exact(src, dst)
}

/// Decodes a block's first `dst.len()` bytes and stops. Returns fewer if the block is shorter.
///
/// ```
/// let mut dst = [0; 5];
/// assert_eq!(lanepack::lz4::decompress_prefix_into(b"\x22ab\x02\x00\x50cdefg", &mut dst), Ok(5));
/// assert_eq!(&dst, b"ababa");
/// ```
///
/// # Errors
/// As for [`decompress_into`], for a fault that comes before `dst` is full.
#[inline]
pub fn decompress_prefix_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
    Decompressor::new().decompress_prefix_into(src, dst)
}

/// Decodes a block of at most `limit` bytes into a new vector, which is not zero-filled first.
///
/// The limit may be generous: memory follows the size of the block and of its result.
///
/// ```
/// assert_eq!(lanepack::lz4::decompress(b"\x30abc", 1 << 20)?, b"abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress_into`], with [`LimitExceeded`](Error::LimitExceeded) for a longer result, and
/// [`OutOfMemory`](Error::OutOfMemory).
pub fn decompress(src: &[u8], limit: usize) -> Result<Vec<u8>> {
    Decompressor::new().decompress(src, limit)
}

/// Like [`decompress`], onto the end of `dst`. Returns the bytes added. The block cannot refer to
/// what `dst` holds already, and after an error that is all it holds.
///
/// ```
/// let mut dst = b"xy".to_vec();
/// assert_eq!(lanepack::lz4::decompress_append(b"\x30abc", 100, &mut dst), Ok(3));
/// assert_eq!(dst, b"xyabc");
/// ```
///
/// # Errors
/// As for [`decompress`].
pub fn decompress_append(src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
    Decompressor::new().decompress_append(src, limit, dst)
}

/// Checks a block and finds its decoded length, without decoding it.
///
/// ```
/// assert_eq!(lanepack::lz4::decompressed_len(b"\x22ab\x02\x00\x50cdefg"), Ok(13));
/// ```
///
/// # Errors
/// As for [`decompress_into`], given room enough.
pub fn decompressed_len(src: &[u8]) -> Result<usize> {
    Decompressor::new().decompressed_len(src)
}

/// The decoding functions, with a dictionary or on a chosen ISA.
///
/// ```
/// use lanepack::lz4::Decompressor;
///
/// let decompressor = Decompressor::new().with_dictionary(b"hello ");
/// assert_eq!(decompressor.decompress(b"\x02\x06\x00\x50world", 100)?, b"hello world");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Decompressor<'a> {
    isa: Isa,
    dictionary: &'a [u8],
}

impl<'a> Decompressor<'a> {
    /// The settings that the free functions use.
    #[inline]
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect(), dictionary: &[] }
    }

    /// Runs on `isa`.
    #[inline]
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Decodes as if `dictionary` came just before each block. It may have any length; only its last
    /// 65,535 bytes can be reached.
    #[inline]
    #[must_use]
    pub fn with_dictionary(self, dictionary: &'a [u8]) -> Self {
        Self { dictionary: lz4::reachable(dictionary), ..self }
    }

    /// [`decompress_into`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress_into`].
    #[inline]
    pub fn decompress_into(&self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        bounded::overwrite(dst, |output| self.write(src, output, WhenFull::Fail))
    }

    /// [`decompress_exact`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress_exact`].
    #[inline]
    pub fn decompress_exact(&self, src: &[u8], dst: &mut [u8]) -> Result<()> {
        expect_len(dst.len(), self.decompress_into(src, dst)?)
    }

    /// [`decompress_prefix_into`] with these settings.
    ///
    /// # Errors
    /// As for [`decompress_prefix_into`].
    #[inline]
    pub fn decompress_prefix_into(&self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        bounded::overwrite(dst, |output| self.write(src, output, WhenFull::Stop))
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
        let measure = || within_limit(self.decompressed_len(src)? as u64, limit);
        let spare = dst.capacity() - dst.len();
        let mut append = |room| {
            try_alloc::append_counted(dst, room, |output| self.write(src, output, WhenFull::Fail))
        };
        let room = limit.min(src.len().saturating_mul(MAX_EXPANSION));
        if room > src.len().saturating_mul(TRUSTED_EXPANSION).max(spare) {
            return append(measure()?);
        }
        match append(room) {
            Err(Error::OutputTooSmall { .. } | Error::OutOfMemory) => append(measure()?),
            result => result,
        }
    }

    /// [`decompressed_len`] with these settings.
    ///
    /// # Errors
    /// As for [`decompressed_len`].
    pub fn decompressed_len(&self, src: &[u8]) -> Result<usize> {
        lz4::decoded_len(src, self.dictionary.len())
            .map_err(|fault| super::error(fault, usize::MAX))
    }

    /// Appends a block that an envelope says fills `output`.
    #[inline]
    pub(crate) fn write_exact(&self, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        let before = output.len();
        let expected = output.room();
        match self.write(src, output, WhenFull::Fail) {
            Err(Error::OutputTooSmall { .. }) => {
                Err(Error::corrupt("an LZ4 block decodes to more than its stated size"))
            }
            result => result.and_then(|()| expect_len(expected, output.len() - before)),
        }
    }

    #[inline]
    pub(crate) fn write(
        &self,
        src: &[u8],
        output: &mut Output<'_, u8>,
        when_full: WhenFull,
    ) -> Result<()> {
        lz4::decode(self.isa, src, self.dictionary, output, when_full)
            .map_err(|fault| super::error(fault, output.room()))
    }
}

impl Default for Decompressor<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decompressor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor")
            .field("isa", &self.isa)
            .field("dictionary_len", &self.dictionary.len())
            .finish()
    }
}
