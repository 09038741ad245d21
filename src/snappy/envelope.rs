//! What the three envelopes share. Each is a series of *pieces*, and says only how to find the next.

use alloc::vec::Vec;
use core::ops::Range;

use super::block::Block;
use super::wrapping::Wrapping;
use crate::common::checks::{expect_room, within_limit};
use crate::common::{bounded, try_alloc};
use crate::kernels::{Output, crc32c};
use crate::{Error, Isa, Result};

/// The constant facts of an envelope, and the code for its pieces.
#[derive(Debug)]
pub struct Envelope {
    pub wrapping: Wrapping,
    /// Finds the piece at the front of the input, or `None` at a proper end.
    pub read: fn(&mut State, &mut Front<'_>) -> Result<Option<Piece>>,
    /// What is written before the first block.
    pub header: &'static [u8],
    /// What is written if there is no block.
    pub if_empty: &'static [u8],
    /// The bytes that are compressed together.
    pub block_len: usize,
    /// The most bytes that `write` adds around a block.
    pub overhead: usize,
    /// Appends a piece for some bytes, of which there are from 1 to `block_len`.
    pub write: fn(&[u8], &mut Output<'_, u8>) -> Result<()>,
}

/// What reading must remember from one piece to the next.
#[derive(Clone, Copy, Default)]
pub struct State {
    pub has_begun: bool,
    /// The decoded bytes that the current group still owes.
    pub left_in_group: usize,
}

/// The input from some piece on, as far as it has arrived.
pub struct Front<'a> {
    bytes: &'a [u8],
    /// Whether nothing follows `bytes`.
    is_all: bool,
    /// The bytes that have been taken. After [`Error::Truncated`], those that were wanted.
    pub taken: usize,
}

impl<'a> Front<'a> {
    pub fn new(bytes: &'a [u8], is_all: bool) -> Self {
        Self { bytes, is_all, taken: 0 }
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let start = self.taken;
        self.taken = start.saturating_add(len);
        self.bytes.get(start..self.taken).ok_or(Error::Truncated)
    }

    pub fn take_big_endian(&mut self) -> Result<usize> {
        self.take(4).map(|bytes| u32::from_be(bytemuck::pod_read_unaligned(bytes)) as usize)
    }

    /// Whether the input goes on with `expected`. If so, it is taken.
    pub fn take_if(&mut self, expected: &[u8]) -> Result<bool> {
        let start = self.taken;
        if self.bytes[start..].iter().zip(expected).any(|(found, expected)| found != expected) {
            return Ok(false);
        }
        self.take(expected.len()).map(|_| true)
    }

    /// The bytes that are left in the whole input.
    pub fn rest_len(&mut self) -> Result<usize> {
        if !self.is_all {
            self.take(usize::MAX)?;
        }
        Ok(self.bytes.len() - self.taken)
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        if self.taken == self.bytes.len() && !self.is_all {
            self.take(1)?;
        }
        Ok(self.taken == self.bytes.len())
    }

    /// Takes a block of `size` bytes, which ends a piece.
    pub fn take_block(&mut self, size: usize) -> Result<Piece> {
        let block = self.take(size)?;
        let len = Block::open(block).and_then(Block::believed_len).map_err(within_piece)?;
        Ok(Piece { body: self.taken - size..self.taken, len, is_compressed: true, checksum: None })
    }

    /// Takes `len` bytes that are not compressed, which end a piece.
    pub fn take_stored(&mut self, len: usize) -> Result<Piece> {
        self.take(len)?;
        Ok(Piece { body: self.taken - len..self.taken, len, is_compressed: false, checksum: None })
    }

    /// Ends a piece that holds no data.
    pub fn nothing(&mut self) -> Result<Option<Piece>> {
        self.take_stored(0).map(Some)
    }
}

pub struct Piece {
    /// Where its data lies within it. It ends with that.
    pub body: Range<usize>,
    /// What it decodes to, which is at most 22 times its size.
    pub len: usize,
    is_compressed: bool,
    pub checksum: Option<u32>,
}

impl Piece {
    /// Appends its data, given the input from its start on. `output` has room for that.
    pub fn decode(&self, input: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        let body = &input[self.body.clone()];
        if self.is_compressed {
            Block::open(body)?.decode(Isa::detect(), output).map_err(within_piece)?;
        } else {
            output.extend(body);
        }
        if self.checksum.is_some_and(|stored| stored != checksum(output.last(self.len))) {
            return Err(Error::ChecksumMismatch);
        }
        Ok(())
    }
}

/// A piece is whole, so no further input could mend its block.
fn within_piece(error: Error) -> Error {
    match error {
        Error::Truncated => Error::corrupt("a Snappy block ends within an element"),
        other => other,
    }
}

/// The masked CRC-32C of the framing format.
pub fn checksum(data: &[u8]) -> u32 {
    crc32c::update(Isa::detect(), 0, data).rotate_right(15).wrapping_add(0xa282_ead8)
}

impl Envelope {
    pub const fn max_compressed_len(&self, len: usize) -> usize {
        let around_block = self.overhead + super::max_compressed_len(0);
        let around_all = self.header.len() + self.if_empty.len();
        len.saturating_add(len / 6 + len.div_ceil(self.block_len) * around_block + around_all)
    }

    pub fn compress(&self, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        bounded::put(output, self.header)?;
        if src.is_empty() {
            return bounded::put(output, self.if_empty);
        }
        src.chunks(self.block_len).try_for_each(|block| (self.write)(block, output))
    }

    pub fn decompressed_len(&self, src: &[u8]) -> Result<usize> {
        within_limit(self.claimed_len(src)?, usize::MAX)
    }

    pub fn decompress_append(&self, src: &[u8], limit: usize, dst: &mut Vec<u8>) -> Result<usize> {
        let len = within_limit(self.claimed_len(src)?, limit)
            .map_err(|error| self.wrapping.blame(src, error))?;
        try_alloc::append_counted(dst, len, |output| self.decode(src, output))
    }

    pub fn decompress_into(&self, src: &[u8], dst: &mut [u8]) -> Result<usize> {
        expect_room(self.decompressed_len(src)?, dst.len())
            .map_err(|error| self.wrapping.blame(src, error))?;
        bounded::overwrite(dst, |output| self.decode(src, output))
    }

    fn claimed_len(&self, src: &[u8]) -> Result<u64> {
        let mut total = 0;
        self.each_piece(src, &mut |piece, _| {
            total += piece.len as u64;
            Ok(())
        })?;
        Ok(total)
    }

    /// `output` has room for the claimed length.
    fn decode(&self, src: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        self.each_piece(src, &mut |piece, input| piece.decode(input, output))
    }

    fn each_piece(&self, src: &[u8], visit: VisitPiece<'_>) -> Result<()> {
        let mut state = State::default();
        let mut rest = src;
        let blame = |error| self.wrapping.blame(src, error);
        while let Some(piece) =
            (self.read)(&mut state, &mut Front::new(rest, true)).map_err(blame)?
        {
            visit(&piece, rest).map_err(blame)?;
            state.has_begun = true;
            rest = &rest[piece.body.end..];
        }
        Ok(())
    }
}

/// Takes a piece, and the input from its start on.
type VisitPiece<'a> = &'a mut dyn FnMut(&Piece, &[u8]) -> Result<()>;
