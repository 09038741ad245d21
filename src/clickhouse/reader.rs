//! Frames from a stream.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufRead, Read};

use super::Decoder;
use super::block::{CHECKSUM, HEADER};
use crate::Error;
use crate::common::try_alloc;
use crate::io::inbox::Inbox;

/// Decodes the frames of a stream, one in memory at a time.
///
/// The format has no end mark, so the stream may end between frames and nowhere else. Errors hold a
/// [`lanepack::Error`](crate::Error), and a damaged frame gives the same one on every call. An error
/// of the stream itself loses nothing. It never reads past the frame that it needs, so on a
/// connection the next packet stays unread.
///
/// ```
/// use std::io::{Read, Write};
///
/// use lanepack::clickhouse::{Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writer.write_all(b"one block")?;
/// let frames = writer.finish()?;
/// let mut text = String::new();
/// Reader::new(&frames[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "one block");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    inbox: Inbox<R>,
    decoder: Decoder,
    decoded: Vec<u8>,
    taken: usize,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`. With very small frames, a buffer around it saves calls.
    pub fn new(inner: R) -> Self {
        Self::with_decoder(inner, Decoder::new())
    }

    /// Reads with the ISA and the frame limit of `decoder`.
    pub fn with_decoder(inner: R, decoder: Decoder) -> Self {
        Self { inbox: Inbox::new(inner, 0), decoder, decoded: Vec::new(), taken: 0 }
    }

    /// The stream.
    pub fn get_ref(&self) -> &R {
        &self.inbox.inner
    }

    /// The stream, which stands at the end of the last frame that was decoded.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inbox.inner
    }

    /// The stream, which stands at the end of the last frame that was decoded.
    pub fn into_inner(self) -> R {
        self.inbox.inner
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.decoded.len() {
            let start = self.inbox.fill(CHECKSUM + HEADER)?;
            if start.is_empty() {
                return Ok(&[]);
            }
            let header = self.decoder.header(start)?;
            let frame = self
                .inbox
                .fill(CHECKSUM + header.size)?
                .get(..CHECKSUM + header.size)
                .ok_or(Error::Truncated)?;
            self.decoded.clear();
            self.taken = 0;
            try_alloc::append(&mut self.decoded, header.decoded_len, |output| {
                self.decoder.append(frame, output)
            })?;
            self.inbox.consume(CHECKSUM + header.size);
        }
        Ok(&self.decoded[self.taken..])
    }

    fn consume(&mut self, len: usize) {
        self.taken += len.min(self.decoded.len() - self.taken);
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = if buffer.is_empty() { 0 } else { self.fill_buf()?.read(buffer)? };
        self.consume(len);
        Ok(len)
    }
}

impl<R: fmt::Debug> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("inner", &self.inbox)
            .field("decoder", &self.decoder)
            .finish_non_exhaustive()
    }
}
