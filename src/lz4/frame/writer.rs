//! A frame onto a stream.

use alloc::vec::Vec;
use std::io::{self, Write};

use super::Encoder;
use crate::Result;
use crate::stream::{BlockEncoder, BlockWriter};

/// Compresses what is written to it into one frame. Call [`finish`](Self::finish) at the end.
///
/// **Dropping it unfinished writes nothing more.** The header goes out with the first write, and only
/// `finish` writes the end mark, so a reader finds such a frame cut short and never takes it for
/// complete. [`flush`](Write::flush) makes everything so far decodable. An error of the stream loses
/// nothing, and the call can be repeated.
///
/// ```
/// use std::io::Write;
///
/// use lanepack::lz4::frame::{self, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writeln!(writer, "first line")?;
/// let bytes = writer.finish()?;
/// assert_eq!(frame::decompress(&bytes, 100)?, b"first line\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W>(BlockWriter<W, Encoder>);

impl<W: Write> Writer<W> {
    /// Writes to `inner`, with the settings of [`Encoder::new`].
    pub fn new(inner: W) -> Self {
        Self::with_encoder(inner, Encoder::new())
    }

    /// Writes with the settings of `encoder`.
    pub fn with_encoder(inner: W, mut encoder: Encoder) -> Self {
        let mut header = Vec::new();
        encoder.begin(&mut header);
        Self(BlockWriter::new(inner, encoder, header))
    }

    /// Ends the frame, flushes the stream and returns it.
    ///
    /// # Errors
    /// The stream fails, or the data was not of the stated content size.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.0.inner)
    }
}

crate::stream::block_writer_methods!(Writer);

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.frame.block_size.bytes()
    }

    fn admit(&self, unwritten: usize) -> Result<()> {
        self.admit(unwritten)
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.block(block, output)
    }

    fn end(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.end(output)
    }
}
