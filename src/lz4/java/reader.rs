//! Blocks from an I/O stream.

use core::fmt;
use std::io::{self, Read, Seek};

use super::header::{HEADER, Header};
use crate::common::cursor::Cursor;
use crate::io::block_reader::{BlockReader, block_reader_methods};

/// Decodes streams that are joined end to end, one block in memory at a time.
///
/// It reports the end only after an end mark, so input that is cut short, or empty, is an
/// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof). Errors hold a [`lanepack::Error`](crate::Error), and a
/// damaged block gives the same one on every call. An error of the stream itself loses nothing.
///
/// ```
/// use std::io::Write;
///
/// use lanepack::lz4::java::{Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writer.write_all(b"a partition")?;
/// let bytes = writer.finish()?;
/// assert_eq!(std::io::read_to_string(Reader::new(&bytes[..]))?, "a partition");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    blocks: BlockReader<R>,
    after_end_mark: bool,
    single_stream: bool,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`. With very small blocks, a buffer around it saves calls.
    pub fn new(inner: R) -> Self {
        Self { blocks: BlockReader::new(inner), after_end_mark: false, single_stream: false }
    }

    /// Ends at the first end mark, and reads no byte past it, for a stream that lies among other data.
    #[must_use]
    pub fn single_stream(self) -> Self {
        Self { single_stream: true, ..self }
    }

    /// The I/O stream, which stands at the end of the last block that was decoded.
    ///
    /// **Do not seek through this.** The rest of that block would still be read first. Use
    /// [`seek_to_block`](Self::seek_to_block).
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.blocks.inbox.inner
    }

    /// Decodes the next block, and returns false if the input has ended.
    fn next_block(&mut self) -> io::Result<bool> {
        if self.after_end_mark && (self.single_stream || self.blocks.inbox.fill(HEADER)?.is_empty())
        {
            return Ok(false);
        }
        let header = Header::read(&mut Cursor::new(self.blocks.inbox.fill(HEADER)?))?;
        self.blocks.decode(HEADER + header.body_len, header.decoded_len, |block, output| {
            header.decode(&block[HEADER..], output)
        })?;
        self.after_end_mark = header.is_end();
        Ok(true)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Goes on with the block that starts at `offset` in the I/O stream, such as the first of one of
    /// Spark's partitions. It forgets what it has read.
    ///
    /// # Errors
    /// The stream cannot seek, and the reader then stays where it was.
    pub fn seek_to_block(&mut self, offset: u64) -> io::Result<()> {
        self.blocks.seek(offset)?;
        self.after_end_mark = false;
        Ok(())
    }
}

block_reader_methods!(Reader);

impl<R: fmt::Debug> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("inner", &self.blocks.inbox).finish_non_exhaustive()
    }
}
