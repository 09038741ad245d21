//! Frames from a stream.

use std::io::{self, BufRead, Read, Seek};

use super::Decoder;
use crate::Error;
use crate::io::inbox::Inbox;
use crate::lz4::Progress;

/// The bytes that a read may ask for beyond the next item, which saves calls for small items.
const READ_AHEAD: usize = 4096;

/// The same for linked blocks of 64 KiB and a large output. With several blocks at hand, each finds its history
/// in the output, and need not pass through the decoder's window.
const LINKED_READ_AHEAD: usize = 256 << 10;

/// Decodes all the frames of a stream: concatenated, skippable and legacy ones too.
///
/// It reports the end only after a whole frame, so a stream that is cut short, or empty, is an
/// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof). Damage is
/// [`InvalidData`](io::ErrorKind::InvalidData). Both hold a [`lanepack::Error`](crate::Error). An
/// error of the stream itself loses nothing in `read` or `fill_buf`, and reading can go on after it.
///
/// ```
/// use std::io::Read;
///
/// use lanepack::lz4::frame::{self, Reader};
///
/// let bytes = [frame::compress(b"one, ")?, frame::compress(b"two")?].concat();
/// let mut text = String::new();
/// Reader::new(&bytes[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    inbox: Inbox<R>,
    decoder: Decoder,
    single_frame: bool,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`, which needs no buffer of its own.
    pub fn new(inner: R) -> Self {
        Self::with_decoder(inner, Decoder::new())
    }

    /// Reads with the dictionaries and ISA of `decoder`.
    pub fn with_decoder(inner: R, mut decoder: Decoder) -> Self {
        decoder.reset();
        Self { inbox: Inbox::new(inner, READ_AHEAD), decoder, single_frame: false }
    }

    /// Ends after the first frame, and reads no byte past it, for a frame that lies among other data.
    /// Skippable frames before it are skipped, and a stream that ends before the frame or its first legacy block
    /// is cut short. Call it before reading, as earlier reads may have gone
    /// past the frame. To read frame by frame, make a reader of `&mut stream` for each.
    ///
    /// A legacy frame ends only at its decoded size, as in a Linux kernel image, or at four zero bytes.
    /// It may have only one short block, its last, as the format requires. A size of exactly 8 MiB looks
    /// like that of a block, so only zeros or another frame may follow it.
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.inbox.read_ahead = 0;
        Self { single_frame: true, ..self }
    }

    /// The decoder, which knows the latest frame's header.
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// The stream.
    pub fn get_ref(&self) -> &R {
        &self.inbox.inner
    }

    /// The stream. Reading from it takes bytes away from this reader.
    ///
    /// **Do not seek through this.** What the reader holds would still be read first. Use
    /// [`seek_to_frame`](Self::seek_to_frame).
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inbox.inner
    }

    /// The stream, which may have been read past the last frame, unless this reads a
    /// [`single_frame`](Self::single_frame).
    pub fn into_inner(self) -> R {
        self.inbox.inner
    }

    /// Decodes until `output` has `at_least` bytes, or bytes wait in the decoder, or the stream ends.
    fn decode(&mut self, output: &mut [u8], at_least: usize) -> io::Result<usize> {
        let mut written = 0;
        let result = self.decode_until(output, at_least, &mut written);
        self.decoder.keep_history(&output[..written]);
        result.map(|()| written)
    }

    fn decode_until(
        &mut self,
        output: &mut [u8],
        at_least: usize,
        written: &mut usize,
    ) -> io::Result<()> {
        let reads_on = at_least > 1;
        let mut progress = Progress::default();
        self.decoder.decode_more(&[], reads_on, output, &mut progress);
        loop {
            *written = progress.written;
            if progress.written >= at_least {
                return Ok(());
            }
            self.decoder.check()?;
            if !self.decoder.window.pending().is_empty()
                || (self.single_frame && self.decoder.has_ended_frame())
            {
                return Ok(());
            }
            let takes_several = !self.single_frame
                && !reads_on
                && self.decoder.has_small_linked_blocks()
                && output.len() >= 2 * LINKED_READ_AHEAD;
            if !self.single_frame {
                self.inbox.read_ahead = if takes_several { LINKED_READ_AHEAD } else { READ_AHEAD };
            }
            let wanted =
                self.decoder.skipping().map_or(self.decoder.wanted(), |left| left.min(64 << 10));
            let available = self.inbox.fill(wanted)?;
            if available.is_empty() {
                // Skippable frames and a legacy magic number make a whole stream, but not yet a frame.
                if self.single_frame && !self.decoder.has_decoded() {
                    return Err(Error::Truncated.into());
                }
                return Ok(self.decoder.finish()?);
            }
            // The decoder reads a whole item where it lies, and has to copy a part of one.
            let len = if takes_several { available.len() } else { wanted.min(available.len()) };
            progress.consumed = 0;
            self.decoder.decode_more(&available[..len], reads_on, output, &mut progress);
            self.inbox.consume(progress.consumed);
        }
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Goes on with the frame that starts at `offset` in the stream. It forgets what it has read, and any
    /// error.
    ///
    /// ```
    /// use std::io::{Cursor, Read};
    ///
    /// use lanepack::lz4::frame::{self, Reader};
    ///
    /// let first = frame::compress(b"one, ")?;
    /// let mut reader = Reader::new(Cursor::new([first.clone(), frame::compress(b"two")?].concat()));
    /// reader.read_exact(&mut [0; 1])?;
    /// reader.seek_to_frame(first.len() as u64)?;
    /// assert_eq!(std::io::read_to_string(reader)?, "two");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// The stream cannot seek, and the reader then stays where it was.
    pub fn seek_to_frame(&mut self, offset: u64) -> io::Result<()> {
        self.inbox.seek(offset)?;
        self.decoder.reset();
        Ok(())
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() { Ok(0) } else { self.decode(buffer, 1) }
    }

    /// Faster than repeated reads, because linked blocks find their history in `buffer`.
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        if self.decode(buffer, buffer.len())? < buffer.len() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.decode(&mut [], 1)?;
        Ok(self.decoder.window.pending())
    }

    fn consume(&mut self, len: usize) {
        self.decoder.window.consume(len);
    }
}
