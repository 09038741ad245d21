//! Frames onto a stream.

use alloc::vec::Vec;
use std::io::{self, Write};

use super::Encoder;
use crate::Result;
use crate::io::block_writer::{BlockEncoder, BlockWriter};

/// Compresses what is written to it into frames. [`flush`](Write::flush) ends the current frame, as
/// ClickHouse does at a mark or after a packet. [`Reader`](super::Reader) has an example.
///
/// **Call [`finish`](Self::finish) or `flush` at the end.** Dropping it writes nothing more, and as
/// the format has no end mark, a reader cannot tell that the last bytes are missing.
#[derive(Debug)]
pub struct Writer<W>(BlockWriter<W, Encoder>);

impl<W: Write> Writer<W> {
    /// Writes to `inner` with `LZ4`.
    pub fn new(inner: W) -> Self {
        Self::with_encoder(inner, Encoder::default())
    }

    /// Writes with the chain and settings of `encoder`.
    pub fn with_encoder(inner: W, encoder: Encoder) -> Self {
        Self(BlockWriter::new(inner, encoder))
    }

    /// Writes the last frame, flushes the stream and returns it.
    ///
    /// # Errors
    /// The stream fails, or as for [`Encoder::compress`].
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.0.inner)
    }
}

crate::io::block_writer::block_writer_methods!(Writer);

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.frame_len
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.compress_append(block, output).map(drop)
    }
}
