//! Reads and writes an envelope on an I/O stream.

use alloc::vec::Vec;
use std::io::{self, Read};

use super::envelope::{Envelope, Front, State};
use crate::common::try_alloc;
use crate::io::block_reader::BlockReader;
use crate::io::block_writer::BlockEncoder;
use crate::{Error, Result};

/// The bytes that tell which envelope a stream looks like, if its first piece is bad.
const JUDGED: usize = 4096;

/// Decodes the next piece, and returns false at the end. After an error, `state` and the input are as before.
pub fn next_piece<R: Read>(
    envelope: &Envelope,
    state: &mut State,
    blocks: &mut BlockReader<R>,
) -> io::Result<bool> {
    let result = try_next_piece(envelope, state, blocks);
    if state.has_begun {
        return result;
    }
    match result.map_err(io::Error::downcast::<Error>) {
        Ok(has_piece) => Ok(has_piece),
        Err(Ok(error)) => {
            let front = blocks.inbox.fill(JUDGED)?;
            Err(envelope.wrapping.blame_front(front, front.len() < JUDGED, error).into())
        }
        Err(Err(of_stream)) => Err(of_stream),
    }
}

fn try_next_piece<R: Read>(
    envelope: &Envelope,
    state: &mut State,
    blocks: &mut BlockReader<R>,
) -> io::Result<bool> {
    // The piece is read again from its start, each time with as many bytes as it was found to want.
    let mut wanted = 1;
    loop {
        let bytes = blocks.inbox.fill(wanted)?;
        let is_all = bytes.len() < wanted;
        let mut front = Front::new(bytes, is_all);
        let mut after = *state;
        match (envelope.read)(&mut after, &mut front) {
            Ok(None) => return Ok(false),
            Ok(Some(piece)) => {
                blocks.decode(piece.body.end, piece.len, |input, output| {
                    piece.decode(input, output)
                })?;
                *state = State { has_begun: true, ..after };
                return Ok(true);
            }
            Err(Error::Truncated) if !is_all => wanted = front.taken,
            Err(error) => return Err(error.into()),
        }
    }
}

#[derive(Debug)]
pub struct Encoder {
    envelope: &'static Envelope,
    is_empty: bool,
}

impl Encoder {
    pub fn new(envelope: &'static Envelope) -> Self {
        Self { envelope, is_empty: true }
    }
}

impl BlockEncoder for Encoder {
    const FLUSHES_SHORT_BLOCKS: bool = true;

    fn block_len(&self) -> usize {
        self.envelope.block_len
    }

    fn begin(&mut self, output: &mut Vec<u8>) -> Result<()> {
        try_alloc::extend(output, self.envelope.header)
    }

    fn block(&mut self, block: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let room = self.envelope.max_compressed_len(block.len());
        try_alloc::append(output, room, |output| (self.envelope.write)(block, output))?;
        self.is_empty = false;
        Ok(())
    }

    fn end(&mut self, output: &mut Vec<u8>) -> Result<()> {
        try_alloc::extend(output, if self.is_empty { self.envelope.if_empty } else { &[] })
    }
}
