//! Frames from a stream.

use core::fmt;
use core::ops::Range;
use std::io::{self, Read, Seek};

use super::Decoder;
use super::block::{CHECKSUM, HEADER};
use crate::io::block_reader::{BlockReader, block_reader_methods};
use crate::{Error, Result};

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
    blocks: BlockReader<R>,
    decoder: Decoder,
    /// The bytes of the next frame that lie before a mark.
    to_skip: usize,
    /// Whether the stream stands one byte before a mark. That byte shows that the stream reaches the mark, which may
    /// be its very end.
    is_before_mark: bool,
    /// The mark of a seek that an error of the stream has stopped. Seeking there again goes on with what has arrived.
    stopped_seek: Option<(u64, usize)>,
    /// Where the latest frame lies in the stream. It is known only after a seek.
    stored_at: Option<Range<u64>>,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`. With very small frames, a buffer around it saves calls.
    pub fn new(inner: R) -> Self {
        Self::with_decoder(inner, Decoder::new())
    }

    /// Reads with the ISA and the frame limit of `decoder`.
    pub fn with_decoder(inner: R, decoder: Decoder) -> Self {
        Self {
            blocks: BlockReader::new(inner),
            decoder,
            to_skip: 0,
            is_before_mark: false,
            stopped_seek: None,
            stored_at: None,
        }
    }

    /// The stream, which stands at the end of the last frame that was decoded.
    ///
    /// **Do not seek through this.** The rest of that frame would still be read first. Use
    /// [`seek_to_mark`](Self::seek_to_mark).
    pub fn get_mut(&mut self) -> &mut R {
        self.stored_at = None;
        self.stopped_seek = None;
        &mut self.blocks.inbox.inner
    }

    /// Decodes the next frame, and returns false if the stream has ended.
    fn next_block(&mut self) -> io::Result<bool> {
        self.stopped_seek = None;
        if self.is_before_mark {
            if self.blocks.inbox.fill(1 + CHECKSUM + HEADER)?.is_empty() {
                return Err(Error::Truncated.into());
            }
            self.blocks.inbox.consume(1);
            self.is_before_mark = false;
        }
        let start = self.blocks.inbox.fill(CHECKSUM + HEADER)?;
        if start.is_empty() && self.to_skip == 0 {
            return Ok(false);
        }
        let header = self.decoder.header(start)?;
        expect_skip(self.to_skip, header.decoded_len)?;
        let len = CHECKSUM + header.size;
        self.blocks
            .decode(len, header.decoded_len, |frame, output| self.decoder.append(frame, output))?;
        self.blocks.taken = core::mem::take(&mut self.to_skip);
        if let Some(stored_at) = &mut self.stored_at {
            *stored_at = stored_at.end..stored_at.end.saturating_add(len as u64);
        }
        Ok(true)
    }
}

/// A mark may lie at the very end of its frame, as the last one of a file does.
fn expect_skip(skip: usize, frame_len: usize) -> Result<()> {
    if skip > frame_len {
        return Err(Error::IndexOutOfRange { index: skip as u64, len: frame_len as u64 });
    }
    Ok(())
}

impl<R: Read + Seek> Reader<R> {
    /// Moves to a mark: the frame that starts at `frame_offset` in the stream, and `skip` decoded bytes
    /// into it. After the first seek, a mark within the frame that is being read costs no I/O.
    ///
    /// ```
    /// use std::io::{Cursor, Read};
    ///
    /// use lanepack::clickhouse::{self, Reader};
    ///
    /// let first = clickhouse::compress(b"one two ")?;
    /// let file = [first.clone(), clickhouse::compress(b"three four")?].concat();
    /// let mut reader = Reader::new(Cursor::new(file));
    /// reader.seek_to_mark(first.len() as u64, 6)?;
    /// let mut text = String::new();
    /// reader.read_to_string(&mut text)?;
    /// assert_eq!(text, "four");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// The stream cannot seek, and the reader then stays where it was. After any other error it stands at the
    /// mark, and a read or the same seek goes on from there: the stream has failed, or ends too soon, or no sound
    /// frame starts there, or that has fewer than `skip` bytes.
    pub fn seek_to_mark(&mut self, frame_offset: u64, skip: u64) -> io::Result<()> {
        let skip = usize::try_from(skip).unwrap_or(usize::MAX);
        let is_held = !self.blocks.decoded.is_empty()
            && self.stored_at.as_ref().is_some_and(|stored_at| stored_at.start == frame_offset);
        if is_held && skip <= self.blocks.decoded.len() {
            self.blocks.taken = skip;
            return Ok(());
        }
        if self.stopped_seek != Some((frame_offset, skip)) {
            let is_before_mark = skip == 0 && frame_offset > 0;
            self.blocks.seek(frame_offset - u64::from(is_before_mark))?;
            self.is_before_mark = is_before_mark;
            self.to_skip = skip;
            self.stored_at = Some(frame_offset..frame_offset);
        }
        self.next_block().map(drop).inspect_err(|error| {
            let is_ours = error.get_ref().is_some_and(|cause| cause.is::<Error>());
            self.stopped_seek = (!is_ours).then_some((frame_offset, skip));
        })
    }
}

block_reader_methods!(Reader);

impl<R: fmt::Debug> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("inner", &self.blocks.inbox)
            .field("decoder", &self.decoder)
            .finish_non_exhaustive()
    }
}
