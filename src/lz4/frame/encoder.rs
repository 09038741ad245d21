//! Writes a frame's header, blocks and end.

use alloc::vec::Vec;
use core::fmt;

use super::BlockSize;
use super::descriptor::{Descriptor, STORED, checksum};
use crate::common::{bounded, try_alloc};
use crate::kernels::lz4::linked::History;
use crate::kernels::{Output, Xxh32};
use crate::lz4::Compressor;
use crate::{Error, Isa, Result};

/// A block's size word and its checksum. No block is longer than its input.
pub(super) const BLOCK_OVERHEAD: usize = 8;

/// The end mark and the content checksum.
pub(super) const MAX_END: usize = 8;

pub(super) const fn max_frame_len(len: usize) -> usize {
    let blocks = len.div_ceil(BlockSize::Kib64.bytes());
    len.saturating_add(Descriptor::MAX_HEADER + blocks * BLOCK_OVERHEAD + MAX_END)
}

/// The settings of a frame, and the means to write whole ones.
///
/// ```
/// use lanepack::lz4::Compressor;
/// use lanepack::lz4::frame::{Decoder, Encoder};
///
/// let compressor = Compressor::new().with_level(9).with_dictionary(b"a common opening");
/// let mut encoder = Encoder::new().with_compressor(compressor).with_dictionary_id(7);
/// let bytes = encoder.compress(b"a common opening, and the rest")?;
///
/// let mut decoder = Decoder::new().with_dictionary_for(7, b"a common opening");
/// assert_eq!(decoder.decompress(&bytes, 100)?, b"a common opening, and the rest");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone)]
pub struct Encoder {
    pub(super) frame: Descriptor,
    compressor: Compressor,
    /// Present if the blocks are linked.
    history: Option<History>,
    hasher: Xxh32,
    len: u64,
}

impl Encoder {
    /// The fast compressor, independent blocks of 64 KiB, and a content checksum.
    #[must_use]
    pub fn new() -> Self {
        let frame = Descriptor { content_checksum: true, ..Descriptor::default() };
        Self { frame, compressor: Compressor::new(), history: None, hasher: Xxh32::new(0), len: 0 }
    }

    /// Takes the level, acceleration and dictionary of `compressor`.
    #[must_use]
    pub fn with_compressor(self, compressor: Compressor) -> Self {
        let linked = self.frame.linked;
        Self { compressor, ..self }.with_linked_blocks(linked)
    }

    /// Names the dictionary in the header, so that a reader can pick it or say that it is missing.
    #[must_use]
    pub fn with_dictionary_id(mut self, id: u32) -> Self {
        self.frame.dictionary_id = Some(id);
        self
    }

    /// Cuts the data into blocks of this size.
    #[must_use]
    pub fn with_block_size(mut self, size: BlockSize) -> Self {
        self.frame.block_size = size;
        self
    }

    /// Lets each block refer to the 64 KiB before it, which makes small blocks compress better.
    #[must_use]
    pub fn with_linked_blocks(mut self, linked: bool) -> Self {
        self.frame.linked = linked;
        let (dictionary, method) = self.compressor.for_linked_blocks();
        self.history = linked.then(|| History::new(dictionary, method));
        self
    }

    /// Whether each stored block has a checksum.
    #[must_use]
    pub fn with_block_checksums(mut self, checksums: bool) -> Self {
        self.frame.block_checksums = checksums;
        self
    }

    /// Whether the frame ends in a checksum of the decoded data.
    #[must_use]
    pub fn with_content_checksum(mut self, checksum: bool) -> Self {
        self.frame.content_checksum = checksum;
        self
    }

    /// States the decoded size in the header. Data of any other size is then an error.
    #[must_use]
    pub fn with_content_size(mut self, size: u64) -> Self {
        self.frame.content_size = Some(size);
        self
    }

    /// Compresses `src` into one frame.
    ///
    /// # Errors
    /// `src` is not of the stated content size, or memory runs out.
    pub fn compress(&mut self, src: &[u8]) -> Result<Vec<u8>> {
        try_alloc::appended(|dst| self.compress_append(src, dst))
    }

    /// Like [`compress`](Self::compress), onto the end of `dst`. Returns the bytes added. After an
    /// error `dst` holds what it held before.
    ///
    /// # Errors
    /// As for [`compress`](Self::compress).
    pub fn compress_append(&mut self, src: &[u8], dst: &mut Vec<u8>) -> Result<usize> {
        try_alloc::append_counted(dst, max_frame_len(src.len()), |output| self.write(src, output))
    }

    /// Like [`compress`](Self::compress), into the front of `dst`. Returns the length; bytes past it
    /// may be overwritten. Only linked blocks need memory, which the encoder keeps from call to call.
    ///
    /// # Errors
    /// `src` is not of the stated content size, or the frame does not fit, which
    /// [`max_compressed_len`](super::max_compressed_len) rules out. With linked blocks, memory may
    /// also run out.
    pub fn compress_into(&mut self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        bounded::overwrite(dst, |output| self.write(src, output))
    }

    fn write(&mut self, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        self.begin(output)?;
        for block in src.chunks(self.frame.block_size.bytes()) {
            self.block(block, output)?;
        }
        self.end(output)
    }

    pub(super) fn begin(&mut self, output: &mut Output<'_, u8>) -> Result<()> {
        if let Some(history) = &mut self.history {
            let (_, method) = self.compressor.for_linked_blocks();
            history.restart(method).map_err(|_| Error::OutOfMemory)?;
        }
        self.hasher = Xxh32::new(0);
        self.len = 0;
        self.frame.write(output)
    }

    /// Checks that `more` bytes would not go past the stated content size.
    #[cfg(feature = "std")]
    pub(super) fn admit(&self, more: usize) -> Result<()> {
        match (self.frame.content_size, self.len + more as u64) {
            (Some(expected), actual) if actual > expected => {
                Err(Error::LengthMismatch { expected, actual })
            }
            _ => Ok(()),
        }
    }

    /// Appends a block, which is not empty, stored if it does not shrink.
    pub(super) fn block(&mut self, block: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        if let Some(history) = &mut self.history {
            let (_, method) = self.compressor.for_linked_blocks();
            history.reserve(block.len(), method).map_err(|_| Error::OutOfMemory)?;
        }
        bounded::put(output, &[0; 4])?;
        let start = output.len();
        let room = output.room().min(block.len() - 1);
        let compressed = output.within(room, |output| match &mut self.history {
            Some(history) => {
                history.compress(block, self.compressor.for_linked_blocks().1, output).is_ok()
            }
            None => self.compressor.write(block, output).is_ok(),
        });
        if !compressed {
            output.truncate(start);
            bounded::put(output, block)?;
        }
        let size = (output.len() - start) as u32 | if compressed { 0 } else { STORED };
        output.filled()[start - 4..start].copy_from_slice(&size.to_le_bytes());
        if self.frame.block_checksums {
            let block_checksum = checksum(&output.filled()[start..]);
            bounded::put(output, &block_checksum.to_le_bytes())?;
        }
        if self.frame.content_checksum {
            self.hasher.write(Isa::detect(), block);
        }
        self.len += block.len() as u64;
        Ok(())
    }

    pub(super) fn end(&mut self, output: &mut Output<'_, u8>) -> Result<()> {
        if let Some(expected) = self.frame.content_size.filter(|&expected| expected != self.len) {
            return Err(Error::LengthMismatch { expected, actual: self.len });
        }
        bounded::put(output, &[0; 4])?;
        if self.frame.content_checksum {
            bounded::put(output, &self.hasher.finish().to_le_bytes())?;
        }
        Ok(())
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("frame", &self.frame)
            .field("compressor", &self.compressor)
            .finish_non_exhaustive()
    }
}
