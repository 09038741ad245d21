//! Takes stored blocks from a stream, and hands out the bytes of one at a time.

use alloc::vec::Vec;
use std::io::{self, Read, Seek};

use super::inbox::Inbox;
use crate::common::try_alloc;
use crate::kernels::Output;
use crate::{Error, Result};

pub struct BlockReader<R> {
    pub inbox: Inbox<R>,
    /// The latest block, of which the first `taken` bytes have been handed out.
    pub decoded: Vec<u8>,
    pub taken: usize,
}

impl<R: Read> BlockReader<R> {
    /// It never reads past the block that it needs.
    pub fn new(inner: R) -> Self {
        Self { inbox: Inbox::new(inner, 0), decoded: Vec::new(), taken: 0 }
    }

    /// Has `decode` turn the next `stored_len` bytes into a block of at most `room`. After an error
    /// those bytes are still the next.
    pub fn decode(
        &mut self,
        stored_len: usize,
        room: usize,
        decode: impl FnOnce(&[u8], &mut Output<'_, u8>) -> Result<()>,
    ) -> io::Result<()> {
        let stored = self.inbox.fill(stored_len)?.get(..stored_len).ok_or(Error::Truncated)?;
        self.decoded.clear();
        self.taken = 0;
        try_alloc::append(&mut self.decoded, room, |output| decode(stored, output))?;
        self.inbox.consume(stored_len);
        Ok(())
    }
}

impl<R: Seek> BlockReader<R> {
    /// Moves the stream, and drops all that came from its old position.
    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        self.inbox.seek(position)?;
        self.decoded.clear();
        self.taken = 0;
        Ok(())
    }
}

/// Gives a type its `Read`, its `BufRead`, and the methods that all such readers have. It keeps a
/// [`BlockReader`] in `blocks`, and its `next_block` decodes a block or returns false at the end.
macro_rules! block_reader_methods {
    ($reader:ident) => {
        block_reader_methods!(
            $reader,
            "The stream, which stands at the end of the last bytes that were decoded."
        );
    };
    ($reader:ident, $into_inner:literal) => {
        impl<R: std::io::Read> $reader<R> {
            /// The stream.
            pub fn get_ref(&self) -> &R {
                &self.blocks.inbox.inner
            }

            #[doc = $into_inner]
            pub fn into_inner(self) -> R {
                self.blocks.inbox.inner
            }
        }

        impl<R: std::io::Read> std::io::BufRead for $reader<R> {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                while self.blocks.taken == self.blocks.decoded.len() && self.next_block()? {}
                Ok(&self.blocks.decoded[self.blocks.taken..])
            }

            fn consume(&mut self, len: usize) {
                self.blocks.taken += len.min(self.blocks.decoded.len() - self.blocks.taken);
            }
        }

        impl<R: std::io::Read> std::io::Read for $reader<R> {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                use std::io::BufRead;
                let len = if buffer.is_empty() { 0 } else { self.fill_buf()?.read(buffer)? };
                self.consume(len);
                Ok(len)
            }
        }
    };
}
pub(crate) use block_reader_methods;
