//! Finds the longest symbol at a place in a string, with a few lookups and no branch.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::symbol::{Symbol, counts_by_length};
use crate::common::try_alloc::{self, Fallible, OutOfMemory};
use crate::common::work::WorkVec;
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL};
use crate::kernels::{Lane, WorkArray, first_word};

/// Symbols of three bytes or more are found by a hash of their first three. A table may hold only
/// one for each slot, so the lookup is exact.
pub(super) const SLOTS: usize = 2048;

#[inline(always)]
pub(super) fn slot(word: u64) -> usize {
    ((word as u32).wrapping_mul(0x9E37_79B1 << 8) >> (32 - SLOTS.ilog2())) as usize
}

/// A code, and above it the length of what it covers.
#[derive(Clone, Copy)]
pub(super) struct Match(u16);

impl Match {
    const ESCAPE: Self = Self::new(ESCAPE, 1);
    const NONE: Self = Self(0);

    const fn new(code: u8, len: u8) -> Self {
        Self(u16::from_le_bytes([code, len]))
    }

    #[inline(always)]
    pub fn code(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        usize::from(self.0 >> 8)
    }
}

#[derive(Clone, Copy)]
struct Long {
    bytes: u64,
    mask: u64,
    found: Match,
}

impl Long {
    const NONE: Self = Self { bytes: 1, mask: 0, found: Match::ESCAPE };
}

pub struct Matcher {
    pub(super) symbols: WorkVec<Symbol>,
    by_one_byte: [Match; 256],
    /// For each first byte, where its row of `by_two_bytes` starts. Those that start no symbol of two bytes share the first.
    rows: [u32; 256],
    /// By the second byte, the symbol of two bytes or [`Match::NONE`].
    by_two_bytes: WorkVec<Match>,
    long: WorkArray<Long, SLOTS>,
    /// Only the encoding of many strings pays for this.
    pub(super) flat: Option<WorkArray<Match, FLAT_LEN>>,
}

/// The longest symbol of up to two bytes that any two bytes start with.
pub(super) type Flat = [Match; FLAT_LEN];
const FLAT_LEN: usize = 1 << 16;

impl Matcher {
    pub(super) fn new(symbols: WorkVec<Symbol>) -> Fallible<Self> {
        let mut matcher = Self {
            symbols: WorkVec::new(),
            by_one_byte: [Match::ESCAPE; 256],
            rows: [0; 256],
            by_two_bytes: WorkVec::new(),
            long: WorkArray::try_new(Long::NONE).ok_or(OutOfMemory)?,
            flat: None,
        };
        matcher.set(symbols).map(|()| matcher)
    }

    /// Spends 128 KiB on encoding many strings at once, which is about twice as fast.
    pub fn for_batches(mut self) -> Fallible<Self> {
        let mut flat = WorkArray::try_new(Match::ESCAPE).ok_or(OutOfMemory)?;
        flat.as_chunks_mut().0.fill(self.by_one_byte);
        for (symbol, code) in
            self.symbols.iter().zip(0..=u8::MAX).filter(|(symbol, _)| symbol.len == 2)
        {
            flat[symbol.bytes as usize] = Match::new(code, 2);
        }
        self.flat = Some(flat);
        Ok(self)
    }

    /// Changes to another table, of at most 255 symbols. Of those that share a slot, only the last is used.
    pub(super) fn set(&mut self, symbols: WorkVec<Symbol>) -> Fallible {
        self.by_one_byte.fill(Match::ESCAPE);
        self.symbols.iter().for_each(|symbol| self.long[slot(symbol.bytes)] = Long::NONE);
        let coded = || {
            symbols
                .iter()
                .zip(0..=u8::MAX)
                .map(|(symbol, code)| (symbol.bytes, Match::new(code, symbol.len)))
        };
        self.flat = None;
        self.rows.fill(0);
        self.by_two_bytes.clear();
        try_alloc::extend(&mut self.by_two_bytes, &[Match::NONE; 256])?;
        for (bytes, found) in coded() {
            match found.len() {
                1 => self.by_one_byte[bytes as usize] = found,
                2 => {
                    let row = &mut self.rows[usize::from(bytes as u8)];
                    if *row == 0 {
                        *row = self.by_two_bytes.len() as u32;
                        try_alloc::extend(&mut self.by_two_bytes, &[Match::NONE; 256])?;
                    }
                    self.by_two_bytes[*row as usize + (bytes >> 8) as usize] = found;
                }
                len => {
                    self.long[slot(bytes)] = Long { bytes, mask: u64::mask(8 * len as u32), found }
                }
            }
        }
        self.symbols = symbols;
        Ok(())
    }

    /// Appends a trained table, as [`SortedTable`](super::sorted_table::SortedTable) reads it.
    pub fn write_table(&self, output: &mut Vec<u8>) -> Fallible {
        try_alloc::add(output, self.table_len(), |output| {
            output.extend(&counts_by_length(&self.symbols));
            for symbol in &self.symbols {
                output.extend(&symbol.bytes.to_le_bytes()[..symbol.len.into()]);
            }
        })
    }

    /// The bytes that [`write_table`](Self::write_table) appends.
    pub fn table_len(&self) -> usize {
        MAX_SYMBOL + self.symbols.iter().map(|symbol| usize::from(symbol.len)).sum::<usize>()
    }

    /// The longest symbol at the front of `word` that has at most `limit` bytes.
    #[inline(always)]
    fn longest_within(&self, word: u64, limit: usize) -> Match {
        let first = usize::from(word as u8);
        let two = self.by_two_bytes[self.rows[first] as usize + usize::from((word >> 8) as u8)];
        let short =
            select_unpredictable(two.len().wrapping_sub(1) < limit, two, self.by_one_byte[first]);
        self.long_or(short, word, limit)
    }

    /// The same with one lookup less.
    #[inline(always)]
    pub(super) fn longest_by(&self, flat: &Flat, word: u64, limit: usize) -> Match {
        let short = select_unpredictable(
            limit > 1,
            flat[word as u16 as usize],
            self.by_one_byte[word as u8 as usize],
        );
        self.long_or(short, word, limit)
    }

    #[inline(always)]
    fn long_or(&self, short: Match, word: u64, limit: usize) -> Match {
        let long = &self.long[slot(word)];
        select_unpredictable(
            (word & long.mask == long.bytes) & (long.found.len() <= limit),
            long.found,
            short,
        )
    }

    /// Calls `visit(match, first byte)` for each code of `string`.
    #[inline(always)]
    pub(super) fn each(&self, string: &[u8], mut visit: impl FnMut(Match, u8)) {
        let mut at = 0;
        while let Some(bytes) = string.get(at..at + 8) {
            let word = u64::read(bytes, 0);
            let found = self.longest_within(word, MAX_SYMBOL);
            visit(found, word as u8);
            at += found.len();
        }
        // In the last seven bytes, a symbol must not match the zeros past the end.
        let mut left = string.len() - at;
        let mut word = match string.last_chunk() {
            Some(&last) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * left as u32),
            None => first_word(string),
        };
        while left > 0 {
            let found = self.longest_within(word, left);
            visit(found, word as u8);
            word >>= 8 * found.len();
            left -= found.len();
        }
    }

    /// Appends the codes of `string`.
    pub(super) fn encode(&self, string: &[u8], codes: &mut Vec<u8>) -> Fallible {
        let len = codes.len();
        try_alloc::resize(codes, len.saturating_add(2 * string.len()))?;
        let added = self.encode_into(string, &mut codes[len..]);
        codes.truncate(len + added);
        Ok(())
    }

    /// Writes the codes of `string` to the front of `codes`, which has room for them, and returns their
    /// count.
    pub(super) fn encode_into(&self, string: &[u8], codes: &mut [u8]) -> usize {
        let mut len = 0;
        self.each(string, |found, byte| {
            // The byte is always written if there is room, and kept only after an escape.
            match codes[len..].first_chunk_mut() {
                Some(pair) => *pair = [found.code(), byte],
                None => codes[len] = found.code(),
            }
            len += 1 + usize::from(found.code() == ESCAPE);
        });
        len
    }

    pub fn encoded_len(&self, string: &[u8]) -> usize {
        let mut len = 0;
        self.each(string, |found, _| len += 1 + usize::from(found.code() == ESCAPE));
        len
    }
}
