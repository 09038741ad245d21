//! Compresses blocks that may each match the 64 KiB before them.
//!
//! The blocks are copied end to end, and the compressors' tables are kept from one to the next. So a
//! block costs time for its own bytes only, however small it is.

use alloc::boxed::Box;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use super::{Full, MAX_OFFSET, greedy, high, reachable};
use crate::kernels::Output;
use crate::kernels::bytes::window::Window;

/// The tables hold positions modulo this, so the bytes are dropped in multiples of it.
const PERIOD: usize = MAX_OFFSET + 1;

/// The bytes that may gather before the oldest are dropped.
const MOST_KEPT: usize = 3 * PERIOD;

/// The fast compressor notes no position within a match, so after a block of long matches its table
/// would hold nothing to go on with. One that shrinks this many times gets a position in as many noted.
const LONG_MATCHES: usize = 16;

/// A compressor and its settings.
pub enum Method<'a> {
    Fast {
        acceleration: u16,
    },
    /// Each call for one frame must be given the same `state`.
    High {
        state: &'a mut high::State,
        level: u8,
        fast_decoding: bool,
    },
}

/// The earlier blocks of a frame.
#[derive(Clone)]
pub struct History {
    bytes: Vec<u8>,
    /// Invariant: there are at least [`PERIOD`] bytes, or no entry is above their count.
    table: Box<greedy::Table>,
    /// Each frame starts from a copy of this, so a dictionary is indexed only once.
    start: Option<Box<Start>>,
}

/// A dictionary, and the tables of a compressor that has seen just that.
#[derive(Clone)]
struct Start {
    dictionary: Vec<u8>,
    /// It keeps the invariant of [`History::table`] for the dictionary's bytes.
    table: greedy::Table,
    high: Option<high::Index>,
}

impl History {
    /// For frames whose first history is `dictionary`. Each later call must be given the same settings in its `method`.
    pub fn new(dictionary: &[u8], method: Method<'_>) -> Self {
        let dictionary = reachable(dictionary);
        let start = (!dictionary.is_empty()).then(|| {
            let high = match method {
                Method::Fast { .. } => None,
                Method::High { level, fast_decoding, .. } => {
                    Some(high::Index::new(dictionary, level, fast_decoding))
                }
            };
            let mut table = greedy::Table::new(&[]);
            table.restart(dictionary);
            Box::new(Start { dictionary: dictionary.to_vec(), table, high })
        });
        Self { bytes: Vec::new(), table: Box::new(greedy::Table::new(&[])), start }
    }

    /// Starts a frame.
    pub fn restart(&mut self, method: Method<'_>) -> Result<(), TryReserveError> {
        match &self.start {
            Some(start) => {
                self.bytes.try_reserve(start.dictionary.len().saturating_sub(self.bytes.len()))?;
                self.bytes.clone_from(&start.dictionary);
                (*self.table).clone_from(&start.table);
            }
            None => {
                self.bytes.clear();
                self.table.restart(&[]);
            }
        }
        if let Method::High { state, .. } = method {
            state.restart(self.start.as_ref().and_then(|start| start.high.as_ref()));
        }
        Ok(())
    }

    /// Makes room for a block of `len` bytes, so that [`compress`](Self::compress) allocates nothing.
    pub fn reserve(&mut self, len: usize, method: Method<'_>) -> Result<(), TryReserveError> {
        if self.bytes.len() >= MOST_KEPT {
            let dropped = (self.bytes.len() / PERIOD - 1) * PERIOD;
            self.bytes.drain(..dropped);
            if let Method::High { state, .. } = method {
                state.slide(dropped);
            }
        }
        self.bytes.try_reserve(len)
    }

    /// Appends `block`, of less than 2 GiB, compressed. It joins the history even if it does not fit.
    pub fn compress(
        &mut self,
        block: &[u8],
        method: Method<'_>,
        output: &mut Output<'_, u8>,
    ) -> Result<(), Full> {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(block);
        match method {
            Method::Fast { acceleration } => {
                let len_before = output.len();
                // SAFETY: the table's invariant held for `start` bytes. It is kept, as only positions
                // within the block are added, and `reserve` leaves at least `PERIOD` bytes.
                unsafe {
                    greedy::compress_from(
                        &self.bytes,
                        start,
                        &mut self.table,
                        acceleration,
                        output,
                    )?
                };
                if output.len() - len_before < block.len() / LONG_MATCHES {
                    let tail = reachable(block);
                    self.table.insert(tail, self.bytes.len() - tail.len(), LONG_MATCHES);
                }
                Ok(())
            }
            Method::High { state, level, fast_decoding } => {
                let window = Window::<false> { dictionary: &[], source: &self.bytes };
                state.parse(window, start, level, fast_decoding, output)
            }
        }
    }
}
