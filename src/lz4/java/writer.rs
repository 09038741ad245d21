//! Blocks onto an I/O stream.

use alloc::vec::Vec;
use std::io::{self, Write};

use super::Encoder;
use super::header::HEADER;
use crate::Result;
use crate::common::try_alloc;
use crate::io::block_writer::{BlockEncoder, BlockWriter};

/// Compresses what is written to it into one stream. [`flush`](Write::flush) ends a block, so that
/// everything so far can be decoded. [`Reader`](super::Reader) has an example.
///
/// **Call [`finish`](Self::finish) at the end.** Dropping it writes nothing more, and a reader then
/// finds the stream cut short.
#[derive(Debug)]
pub struct Writer<W>(BlockWriter<W, Encoder>);

impl<W: Write> Writer<W> {
    /// Writes to `inner`, with the settings of [`Encoder::new`].
    pub fn new(inner: W) -> Self {
        Self::with_encoder(inner, Encoder::new())
    }

    /// Writes with the settings of `encoder`.
    pub fn with_encoder(inner: W, encoder: Encoder) -> Self {
        Self(BlockWriter::new(inner, encoder))
    }

    /// Writes the last block and the end mark, flushes the I/O stream and returns it.
    ///
    /// # Errors
    /// The I/O stream fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.0.inner)
    }
}

crate::io::block_writer::block_writer_methods!(Writer);

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.block_len
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        try_alloc::append(output, HEADER + block.len(), |output| self.write_block(block, output))
    }

    fn end(&mut self, output: &mut Vec<u8>) -> Result<()> {
        try_alloc::extend(output, &self.end_mark())
    }
}
