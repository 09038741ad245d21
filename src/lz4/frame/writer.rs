//! A frame onto a stream.

use alloc::vec::Vec;
use std::io::{self, Write};

use super::Encoder;
use super::descriptor::Descriptor;
use super::encoder::{BLOCK_OVERHEAD, MAX_END};
use crate::Result;
use crate::common::try_alloc;
use crate::io::block_writer::{BlockEncoder, BlockWriter, block_writer_methods};

/// Compresses what is written to it into a frame. Call [`finish`](Self::finish) at the end, or
/// [`end_frame`](Self::end_frame) to go on with another.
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
    /// Ends the frame and flushes the stream. What is written next starts a new frame, with the same
    /// settings and buffers. A stated content size holds for each frame.
    ///
    /// Each call that succeeds completes one frame, even an empty one. [`finish`](Self::finish) adds
    /// nothing if nothing was written since.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// use lanepack::lz4::frame::{self, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new());
    /// for message in [&b"first"[..], b"second"] {
    ///     writer.write_all(message)?;
    ///     writer.end_frame()?;
    ///     let one_frame = std::mem::take(writer.get_mut());
    ///     assert_eq!(frame::decompress(&one_frame, 100)?, message);
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`finish`](Self::finish), and if the writer is finished. After an error of the stream
    /// the call can be repeated.
    pub fn end_frame(&mut self) -> io::Result<()> {
        self.0.end_and_go_on()
    }
}

block_writer_methods!(Writer, Encoder, "the data was not of the stated content size");

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.frame.block_size.bytes()
    }

    fn admit(&self, unwritten: usize) -> Result<()> {
        self.admit(unwritten)
    }

    fn begin(&mut self, output: &mut Vec<u8>) -> Result<()> {
        try_alloc::append(output, Descriptor::MAX_HEADER, |output| self.begin(output))
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        try_alloc::append(output, block.len() + BLOCK_OVERHEAD, |output| self.block(block, output))
    }

    fn end(&mut self, output: &mut Vec<u8>) -> Result<()> {
        try_alloc::append(output, MAX_END, |output| self.end(output))
    }
}
