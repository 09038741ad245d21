//! Chunks onto a stream.

use alloc::vec::Vec;
use std::io::{self, Write};

use super::encoder::Chunks;
use super::{Encoder, Info};
use crate::Result;
use crate::io::block_writer::{BlockEncoder, BlockWriter};

/// Compresses what is written to it into a data file. [`finish`](Self::finish) gives the offset map,
/// without which the file cannot be read, so dropping the writer leaves nothing that looks complete.
///
/// Only the last chunk may be short, so [`flush`](Write::flush) passes on whole chunks only.
///
/// ```
/// use std::io::Write;
///
/// use lanepack::chunked::Writer;
///
/// let mut writer = Writer::new(Vec::new());
/// writer.write_all(&[1; 5000])?;
/// let (data, info) = writer.finish()?;
/// assert!(data.len() < 100 && info.chunk_count() == 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W>(BlockWriter<W, Chunks>);

impl<W: Write> Writer<W> {
    /// Writes to `inner`, with the settings of [`Encoder::new`].
    pub fn new(inner: W) -> Self {
        Self::with_encoder(inner, Encoder::new()).expect("the default settings are valid")
    }

    /// Writes with the settings of `encoder`.
    ///
    /// # Errors
    /// The settings do not go together, or the algorithm's feature is off.
    pub fn with_encoder(inner: W, encoder: Encoder) -> Result<Self> {
        Ok(Self(BlockWriter::new(inner, encoder.begin()?)))
    }

    /// Writes the last chunk, flushes the stream, and returns it with the offset map.
    ///
    /// # Errors
    /// The stream fails.
    pub fn finish(mut self) -> io::Result<(W, Info)> {
        self.try_finish().map(|()| (self.0.inner, self.0.encoder.info))
    }
}

crate::io::block_writer::block_writer_methods!(Writer);

impl BlockEncoder for Chunks {
    const FLUSHES_SHORT_BLOCKS: bool = false;

    fn block_len(&self) -> usize {
        self.info.chunk_len
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.append(block, output)
    }

    fn end(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.finish(output)
    }
}
