//! Blocks from an I/O stream.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufRead, Read, Seek};

use super::header::{HEADER, Header};
use crate::Error;
use crate::common::cursor::Cursor;
use crate::common::try_alloc;
use crate::io::inbox::Inbox;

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
    inbox: Inbox<R>,
    decoded: Vec<u8>,
    taken: usize,
    after_end_mark: bool,
    single_stream: bool,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`. With very small blocks, a buffer around it saves calls.
    pub fn new(inner: R) -> Self {
        Self {
            inbox: Inbox::new(inner, 0),
            decoded: Vec::new(),
            taken: 0,
            after_end_mark: false,
            single_stream: false,
        }
    }

    /// Ends at the first end mark, and reads no byte past it, for a stream that lies among other data.
    #[must_use]
    pub fn single_stream(self) -> Self {
        Self { single_stream: true, ..self }
    }

    /// The I/O stream.
    pub fn get_ref(&self) -> &R {
        &self.inbox.inner
    }

    /// The I/O stream, which stands at the end of the last block that was decoded.
    ///
    /// **Do not seek through this.** The rest of that block would still be read first. Use
    /// [`seek_to_block`](Self::seek_to_block).
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inbox.inner
    }

    /// The I/O stream, which stands at the end of the last block that was decoded.
    pub fn into_inner(self) -> R {
        self.inbox.inner
    }

    /// Decodes the next block, and returns false if the input has ended.
    fn next_block(&mut self) -> io::Result<bool> {
        if self.after_end_mark && (self.single_stream || self.inbox.fill(HEADER)?.is_empty()) {
            return Ok(false);
        }
        let header = Header::read(&mut Cursor::new(self.inbox.fill(HEADER)?))?;
        let len = HEADER + header.body_len;
        let body = self.inbox.fill(len)?.get(HEADER..len).ok_or(Error::Truncated)?;
        self.decoded.clear();
        self.taken = 0;
        try_alloc::append(&mut self.decoded, header.decoded_len, |output| {
            header.decode(body, output)
        })?;
        self.inbox.consume(len);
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
        self.inbox.seek(offset)?;
        self.taken = self.decoded.len();
        self.after_end_mark = false;
        Ok(())
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.decoded.len() && self.next_block()? {}
        Ok(&self.decoded[self.taken..])
    }

    fn consume(&mut self, len: usize) {
        self.taken += len.min(self.decoded.len() - self.taken);
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        crate::io::read_buffered(self, buffer)
    }
}

impl<R: fmt::Debug> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("inner", &self.inbox).finish_non_exhaustive()
    }
}
