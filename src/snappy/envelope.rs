//! What the three envelopes share. Each is a series of *pieces*, and says only how to find the next.

use alloc::vec::Vec;
use core::ops::Range;

use super::block::{Block, MAX_HEADER, max_size};
use super::wrapping::Wrapping;
use crate::common::checks::{check_format, expect_room, within_limit};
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
    /// The most bytes that one block may decode to.
    block_limit: usize,
    /// The bytes that have been taken. After [`Error::Truncated`], those that were wanted.
    pub taken: usize,
}

impl<'a> Front<'a> {
    pub fn new(bytes: &'a [u8], is_all: bool, block_limit: usize) -> Self {
        Self { bytes, is_all, block_limit, taken: 0 }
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

    pub fn is_at_end(&mut self) -> Result<bool> {
        if self.taken == self.bytes.len() && !self.is_all {
            self.take(1)?;
        }
        Ok(self.taken == self.bytes.len())
    }

    /// What the block of `size` bytes that comes next claims to decode to. A reader can so refuse it before it has
    /// waited for those bytes, or found room for them.
    pub fn claim_of_block(&mut self, size: usize) -> Result<usize> {
        let header = self.take(size.min(MAX_HEADER))?;
        self.taken -= header.len();
        let len = Block::open(header).map_err(within_piece)?.len;
        check_format(size <= max_size(len), OVERSIZED)?;
        within_limit(len as u64, self.block_limit)
    }

    /// Takes a block of `size` bytes, which ends a piece.
    pub fn take_block(&mut self, size: usize) -> Result<Piece> {
        self.claim_of_block(size)?;
        let len = Block::open(self.take(size)?)?.believed_len().map_err(within_piece)?;
        Ok(Piece { body: self.taken - size..self.taken, len, form: Form::Block, checksum: None })
    }

    /// Takes the whole input as a block.
    pub fn take_bare_block(&mut self) -> Result<Piece> {
        if !self.is_all && self.bytes.len() < MAX_HEADER {
            self.take(MAX_HEADER)?;
        }
        let block = Block::open(self.bytes)?;
        let most = max_size(within_limit(block.len as u64, self.block_limit)?);
        check_format(self.bytes.len() <= most, OVERSIZED)?;
        self.take(if self.is_all { self.bytes.len() } else { most.saturating_add(1) })?;
        Ok(Piece {
            body: 0..self.taken,
            len: block.believed_len()?,
            form: Form::BareBlock,
            checksum: None,
        })
    }

    /// Takes `len` bytes that are not compressed, which end a piece.
    pub fn take_stored(&mut self, len: usize) -> Result<Piece> {
        self.take(len)?;
        Ok(Piece { body: self.taken - len..self.taken, len, form: Form::Stored, checksum: None })
    }

    /// Ends a piece that holds no data.
    pub fn nothing(&mut self) -> Result<Option<Piece>> {
        self.take_stored(0).map(Some)
    }
}

const OVERSIZED: &str = "a Snappy block is too large for what it decodes to";

enum Form {
    Stored,
    Block,
    /// A block without a size, which ends where the input does.
    BareBlock,
}

pub struct Piece {
    /// Where its data lies within it. It ends with that.
    pub body: Range<usize>,
    /// What it decodes to, which is at most 22 times its size.
    pub len: usize,
    form: Form,
    pub checksum: Option<u32>,
}

impl Piece {
    /// Appends its data, given the input from its start on. `output` has room for that.
    pub fn decode(&self, input: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        let body = &input[self.body.clone()];
        match self.form {
            Form::Stored => output.extend(body),
            Form::Block => {
                Block::open(body)?.decode(Isa::detect(), output).map_err(within_piece)?
            }
            Form::BareBlock => Block::open(body)?.decode(Isa::detect(), output)?,
        }
        if self.checksum.is_some_and(|stored| stored != checksum(output.last(self.len))) {
            return Err(Error::ChecksumMismatch);
        }
        Ok(())
    }
}

/// A block that has all of its stated size cannot be mended by further input.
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
            (self.read)(&mut state, &mut Front::new(rest, true, usize::MAX)).map_err(blame)?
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
