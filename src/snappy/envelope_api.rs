//! The public calls and types, which are the same for all three envelopes.

/// Defines them for the `ENVELOPE` of the module with this name.
macro_rules! envelope_api {
    ($module:literal) => {
        /// The size that any `len` bytes compress within.
        #[must_use]
        pub const fn max_compressed_len(len: usize) -> usize {
            ENVELOPE.max_compressed_len(len)
        }

        /// Compresses `src`, of any length, into one stream.
        ///
        /// # Errors
        /// Memory runs out.
        pub fn compress(src: &[u8]) -> Result<alloc::vec::Vec<u8>> {
            $crate::common::try_alloc::appended(|dst| compress_append(src, dst))
        }

        /// Like [`compress`], onto the end of `dst`. Returns the bytes added.
        ///
        /// # Errors
        /// Memory runs out, and `dst` then holds what it held before.
        pub fn compress_append(src: &[u8], dst: &mut alloc::vec::Vec<u8>) -> Result<usize> {
            let room = max_compressed_len(src.len());
            $crate::common::try_alloc::append_counted(dst, room, |output| {
                ENVELOPE.compress(src, output)
            })
        }

        /// Like [`compress`], into the front of `dst`. Returns the length; bytes past it may be overwritten.
        ///
        /// ```
        #[doc = concat!("use lanepack::snappy::", $module, "::*;")]
        ///
        /// let mut bytes = [0; max_compressed_len(5)];
        /// let len = compress_into(b"hello", &mut bytes)?;
        /// let mut text = vec![0; decompressed_len(&bytes[..len])?];
        /// decompress_into(&bytes[..len], &mut text)?;
        /// assert_eq!(text, b"hello");
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The stream does not fit, which [`max_compressed_len`] rules out.
        pub fn compress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
            $crate::common::bounded::overwrite(dst, |output| ENVELOPE.compress(src, output))
        }

        /// The size that the blocks' headers claim together. That is at most 22 times the input's.
        ///
        /// # Errors
        /// A header is damaged, or the input is cut short.
        pub fn decompressed_len(src: &[u8]) -> Result<usize> {
            ENVELOPE.decompressed_len(src)
        }

        /// Decodes one or more streams, to at most `limit` bytes.
        ///
        /// # Errors
        /// The input is cut short or damaged, or the result is above the limit or does not fit in memory. If
        /// the input looks like another of Snappy's envelopes, [`WrongFormat`](crate::Error::WrongFormat) names
        /// that.
        pub fn decompress(src: &[u8], limit: usize) -> Result<alloc::vec::Vec<u8>> {
            $crate::common::try_alloc::appended(|dst| decompress_append(src, limit, dst))
        }

        /// Like [`decompress`], onto the end of `dst`. Returns the bytes added.
        ///
        /// # Errors
        /// As for [`decompress`], and `dst` then holds what it held before.
        pub fn decompress_append(
            src: &[u8],
            limit: usize,
            dst: &mut alloc::vec::Vec<u8>,
        ) -> Result<usize> {
            ENVELOPE.decompress_append(src, limit, dst)
        }

        /// Like [`decompress`], into the front of `dst`. Returns the length, and touches nothing past it.
        ///
        /// # Errors
        /// As for [`decompress`], and if `dst` is too small.
        pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Result<usize> {
            ENVELOPE.decompress_into(src, dst)
        }

        #[cfg(feature = "std")]
        pub use on_streams::{Reader, Writer};

        #[cfg(feature = "std")]
        mod on_streams {
            use std::io::{self, Read, Write};

            use super::ENVELOPE;
            use $crate::io::block_reader::{BlockReader, block_reader_methods};
            use $crate::io::block_writer::{BlockWriter, block_writer_methods};
            use $crate::snappy::streams::{Decoder, Encoder};

            /// Decodes streams that are joined end to end, one block in memory at a time. Memory grows only as
            /// bytes arrive, in proportion to the largest block.
            ///
            /// Input that is cut within a block is an [`UnexpectedEof`](io::ErrorKind::UnexpectedEof). Errors hold
            /// a [`lanepack::Error`](crate::Error), and a damaged block gives the same one on every call. An error
            /// of the stream itself loses nothing.
            ///
            /// ```
            /// use std::io::Write;
            ///
            #[doc = concat!("use lanepack::snappy::", $module, "::{Reader, Writer};")]
            ///
            /// let mut writer = Writer::new(Vec::new());
            /// writer.write_all(b"a message")?;
            /// let bytes = writer.finish()?;
            /// assert_eq!(std::io::read_to_string(Reader::new(&bytes[..]))?, "a message");
            /// # Ok::<(), std::io::Error>(())
            /// ```
            pub struct Reader<R> {
                blocks: BlockReader<R>,
                decoder: Decoder,
            }

            impl<R: Read> Reader<R> {
                /// Reads from `inner`, which needs no buffer of its own.
                pub fn new(inner: R) -> Self {
                    let (decoder, blocks) = Decoder::new(&ENVELOPE, inner);
                    Self { blocks, decoder }
                }

                /// Refuses a block that decodes to more than `bytes`, before reading it. The default is 1 GiB.
                #[must_use]
                pub fn with_limit(mut self, bytes: usize) -> Self {
                    self.decoder.block_limit = bytes;
                    self
                }

                /// The stream. Reading from it or moving it makes the reader miss bytes.
                pub fn get_mut(&mut self) -> &mut R {
                    &mut self.blocks.inbox.inner
                }

                fn next_block(&mut self) -> io::Result<bool> {
                    self.decoder.next_piece(&mut self.blocks)
                }
            }

            block_reader_methods!(
                Reader,
                "The stream, which may stand up to 4 KiB past the last block that was decoded."
            );

            impl<R: core::fmt::Debug> core::fmt::Debug for Reader<R> {
                fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    f.debug_struct("Reader")
                        .field("inner", &self.blocks.inbox)
                        .finish_non_exhaustive()
                }
            }

            /// Compresses what is written to it into one stream. [`flush`](Write::flush) ends a block, so that
            /// everything so far can be decoded. [`Reader`] has an example.
            ///
            /// **Call [`finish`](Self::finish) at the end.** Dropping it writes nothing more, and as the format
            /// has no end mark, a reader cannot tell that the last bytes are missing.
            #[derive(Debug)]
            pub struct Writer<W>(BlockWriter<W, Encoder>);

            impl<W: Write> Writer<W> {
                /// Writes to `inner`.
                pub fn new(inner: W) -> Self {
                    Self(BlockWriter::new(inner, Encoder::new(&ENVELOPE)))
                }

                /// Writes the last block, flushes the stream and returns it.
                ///
                /// # Errors
                /// The stream fails, or memory runs out.
                pub fn finish(mut self) -> io::Result<W> {
                    self.try_finish().map(|()| self.0.inner)
                }
            }

            block_writer_methods!(Writer);
        }
    };
}
pub(super) use envelope_api;
