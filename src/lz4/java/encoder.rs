//! Cuts input into blocks, and compresses them.

use alloc::vec::Vec;

use super::header::{HEADER, Header, MAX_BLOCK_LEN};
use crate::Result;
use crate::common::{bounded, try_alloc};
use crate::kernels::Output;
use crate::lz4::Compressor;

/// lz4-java's default.
pub(super) const DEFAULT_BLOCK_LEN: usize = 64 << 10;

const MIN_BLOCK_LEN: usize = 64;

/// The settings of a stream.
///
/// ```
/// use lanepack::lz4::java::{self, Encoder};
///
/// let mut like_spark = Encoder::new().with_block_len(32 << 10).with_level(9);
/// assert_eq!(java::decompress(&like_spark.compress(b"abc")?, 3)?, b"abc");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    pub(super) block_len: usize,
    compressor: Compressor,
    /// The bytes of the next header that a writer has sent already.
    #[cfg(feature = "std")]
    pub(super) sent_ahead: usize,
}

impl Encoder {
    /// The fast compressor, on blocks of 64 KiB.
    #[must_use]
    pub fn new() -> Self {
        Self {
            block_len: DEFAULT_BLOCK_LEN,
            compressor: Compressor::new(),
            #[cfg(feature = "std")]
            sent_ahead: 0,
        }
    }

    /// Cuts blocks of `bytes`, from 64 to [`MAX_BLOCK_LEN`]. A length out of range counts as the nearest.
    #[must_use]
    pub fn with_block_len(self, bytes: usize) -> Self {
        Self { block_len: bytes.clamp(MIN_BLOCK_LEN, MAX_BLOCK_LEN), ..self }
    }

    /// Compresses at `level`, as [`Compressor::with_level`] does.
    #[must_use]
    pub fn with_level(self, level: u8) -> Self {
        Self { compressor: self.compressor.with_level(level), ..self }
    }

    /// [`compress`](super::compress) with these settings.
    ///
    /// # Errors
    /// Memory runs out.
    pub fn compress(&mut self, src: &[u8]) -> Result<Vec<u8>> {
        try_alloc::appended(|dst| self.compress_append(src, dst))
    }

    /// [`compress_append`](super::compress_append) with these settings.
    ///
    /// # Errors
    /// Memory runs out, and `dst` then holds what it held before.
    pub fn compress_append(&mut self, src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
        let room = max_stream_len(src.len(), self.block_len);
        try_alloc::append_counted(dst, room, |output| self.write_stream(src, output))
    }

    /// [`compress_into`](super::compress_into) with these settings. Each block adds at most 21 bytes,
    /// and so does the end mark.
    ///
    /// # Errors
    /// The stream does not fit.
    pub fn compress_into(&mut self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        bounded::overwrite(dst, |output| self.write_stream(src, output))
    }

    fn write_stream(&mut self, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        src.chunks(self.block_len).try_for_each(|block| self.write_block(block, output))?;
        bounded::put(output, &self.end_mark())
    }

    /// `block` is not empty. It is stored as it is unless it shrinks.
    pub(super) fn write_block(&mut self, block: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        bounded::put(output, &[0; HEADER])?;
        let start = output.len();
        let room = output.room().min(block.len() - 1);
        if output.within(room, |body| self.compressor.write(block, body)).is_err() {
            output.truncate(start);
            bounded::put(output, block)?;
        }
        let header = Header::of(block, output.len() - start).to_bytes(self.block_len);
        output.filled()[start - HEADER..start].copy_from_slice(&header);
        Ok(())
    }

    pub(super) fn end_mark(&self) -> [u8; HEADER] {
        Header::END.to_bytes(self.block_len)
    }
}

pub(super) const fn max_stream_len(len: usize, block_len: usize) -> usize {
    len.saturating_add((len.div_ceil(block_len) + 1) * HEADER)
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}
