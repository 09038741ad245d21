//! Lays strings out as several streams of symbols, for the parsers. A symbol is a byte, or the end of a row.

use super::trie::END;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Output;
use crate::kernels::tokens::MAX_TOKEN;

/// A symbol that no edge has. It ends each stream.
const STOP: u16 = END as u16 + 1;

/// A step waits for the load before it, so this many streams are parsed side by side.
pub const STREAMS: usize = 4;

/// The most symbols in a stream.
pub const STREAM_LEN: usize = 4096;

pub const BATCH: usize = STREAMS * STREAM_LEN;

/// Each stream has its own part of these.
pub struct Batch {
    pub symbols: WorkVec<u16>,
    /// The cell that each symbol has led to.
    pub visited: WorkVec<u32>,
    /// Where each stream's symbols end.
    pub ends: [usize; STREAMS],
}

/// The numbers that `parse` appends for one batch of the strings after another. It gives at most one for each symbol.
pub fn parse_in_batches(
    strings: &[&[u8]],
    parse: &mut dyn FnMut(&mut Batch, &mut Output<'_, u16>),
) -> Fallible<WorkVec<u16>> {
    let mut numbers = WorkVec::new();
    let mut batch =
        Batch { symbols: work::filled(STOP, BATCH)?, visited: work::zeroed(BATCH)?, ends: [0; _] };
    let mut streams = Streams { strings, offset: 0 };
    while !streams.strings.is_empty() {
        for (stream, symbols) in batch.symbols.chunks_mut(STREAM_LEN).enumerate() {
            batch.ends[stream] = stream * STREAM_LEN + streams.fill(symbols);
        }
        try_alloc::add(&mut numbers, BATCH, |numbers| parse(&mut batch, numbers))?;
    }
    Ok(numbers)
}

/// Turns strings into streams of symbols. No token reaches from one stream into the next.
struct Streams<'s, 'a> {
    strings: &'s [&'a [u8]],
    /// What has been taken of the first string.
    offset: usize,
}

impl Streams<'_, '_> {
    /// Writes the next stream and a [`STOP`] to `symbols`, and returns the stream's length.
    fn fill(&mut self, symbols: &mut [u16]) -> usize {
        let mut len = 0;
        while let Some((string, later)) = self.strings.split_first() {
            let rest = &string[self.offset..];
            let room = symbols.len() - 1 - len;
            // A cut may split a token. So where little room is left, a string waits for the next stream.
            if rest.len() >= room && room < 4 * MAX_TOKEN {
                break;
            }
            let taken = &rest[..rest.len().min(room)];
            for (symbol, &byte) in symbols[len..].iter_mut().zip(taken) {
                *symbol = byte.into();
            }
            len += taken.len();
            self.offset += taken.len();
            if taken.len() < room {
                symbols[len] = END as u16;
                len += 1;
                self.strings = later;
                self.offset = 0;
            }
        }
        symbols[len] = STOP;
        len
    }
}
