//! Finds the longest match at a position, through chains of the earlier places with the same hash.
//!
//! The low levels record a place for matches of four bytes only where they search.

use core::mem::replace;

use super::search::Search;
use super::tables::{AHEAD, HASHED, Tables, hash};
use crate::kernels::Lane;
use crate::kernels::bytes::window::{Window, load};
use crate::kernels::lz4::emit::{LAST_LITERALS, Match};
use crate::kernels::lz4::{MAX_OFFSET, MIN_MATCH};
use crate::kernels::support::hint::rarely;

/// What is added to a position in the tables. The dictionary lies below it, and 0 is out of reach.
const BIAS: usize = 2 * (MAX_OFFSET + 1);

/// A search ends at a match this long, which bounds the bytes that it compares in vain.
pub const LONG_ENOUGH: usize = 1024;

/// Whether the first five bytes are equal.
#[inline(always)]
fn in_run(word: u64) -> bool {
    word as u32 == (word >> 8) as u32
}

/// The tables as chains.
impl Tables {
    pub fn prime(&mut self, dictionary: &[u8]) {
        self.clear();
        for (place, bytes) in (BIAS - dictionary.len()..).zip(dictionary.windows(8)) {
            self.insert(place, u64::read(bytes, 0));
            self.swap_latest(place, u64::read(bytes, 0));
        }
    }

    /// Returns how far back the latest place with the same hash was.
    #[inline(always)]
    fn insert(&mut self, place: usize, word: u64) -> u32 {
        let head = replace(&mut self.heads[hash::<HASHED>(word)], place as u32);
        let offset = (place as u32).wrapping_sub(head);
        let mut link = offset as usize;
        if rarely(link == 1) {
            // A run of one byte has only its last place in the chain, or it would use up every search.
            link += usize::from(self.links[(place - 1) & MAX_OFFSET]);
        }
        self.links[place & MAX_OFFSET] = saturate(link);
        offset
    }

    /// Inserts the positions of `source` up to `end`, which leaves at least seven bytes.
    #[inline(never)]
    pub fn insert_up_to(&mut self, source: &[u8], end: usize, thorough: bool) {
        let positions = (self.inserted..).zip(source[self.inserted..end + 7].windows(8));
        for (position, bytes) in positions.clone() {
            self.starts[position % AHEAD] = self.insert(BIAS + position, u64::read(bytes, 0));
        }
        if thorough {
            for (position, bytes) in positions {
                self.short_starts[position % AHEAD] =
                    self.swap_latest(BIAS + position, u64::read(bytes, 0));
            }
        }
        self.inserted = end;
    }
}

/// Whether searches are so long that recording every place for four bytes costs little.
#[inline(always)]
pub fn is_thorough(attempts: u32) -> bool {
    attempts >= 16
}

pub struct Chains<'a, const DICTIONARY: bool> {
    window: Window<'a, DICTIONARY>,
    tables: &'a mut Tables,
    attempts: u32,
    /// Whether a search starts again on a shorter chain once it has a match. That pays for a parser that searches
    /// within matches, which mostly ends in vain.
    changes_chains: bool,
}

impl<'a, const DICTIONARY: bool> Chains<'a, DICTIONARY> {
    pub fn new(window: Window<'a, DICTIONARY>, tables: &'a mut Tables, attempts: u32) -> Self {
        Self { window, tables, attempts, changes_chains: false }
    }

    pub fn changing_chains(self) -> Self {
        Self { changes_chains: true, ..self }
    }

    /// A longer match than one that ends at `end` must also match the byte there. Far fewer places share the hash
    /// that ends with that byte than the one that starts the match, so this gives how far past `position` that hash starts.
    #[inline(always)]
    fn rarer_chain(&self, position: usize, end: usize) -> Option<usize> {
        let start = (end + 1).checked_sub(HASHED)?.min(self.tables.inserted - 1);
        // The chains lack most places within a run.
        (start > position && !in_run(u64::read(&self.window.source[start..], 0)))
            .then(|| start - position)
    }
}

impl<const DICTIONARY: bool> Search for Chains<'_, DICTIONARY> {
    #[inline(always)]
    fn source(&self) -> &[u8] {
        self.window.source
    }

    #[inline(always)]
    fn is_hasty(&self) -> bool {
        self.attempts <= 2
    }

    #[inline(always)]
    fn find(&mut self, position: usize, earliest: usize, to_beat: usize) -> Option<Match> {
        let window = self.window;
        let source = self.window.source;
        if position >= self.end() {
            return None;
        }
        assert!(earliest <= position);
        let lookahead = if self.changes_chains { AHEAD / 2 } else { 0 };
        if self.end().min(position + lookahead + 1) > self.tables.inserted {
            self.tables.insert_up_to(
                source,
                self.end().min(position + AHEAD),
                is_thorough(self.attempts),
            );
        }

        // SAFETY: `LAST_MATCH` bytes follow `position`.
        let word = unsafe { load::<u64>(source.as_ptr().add(position)) };
        let place = BIAS + position;
        let back = position - earliest;
        let most = source.len() - LAST_LITERALS - earliest;
        let mut best = Match { start: position, len: to_beat, offset: 0 };
        let consider = |offset: usize, best: &mut Match| {
            let Some(earlier) = window.candidate(position, offset).filter(|_| best.len < most)
            else {
                return;
            };
            // SAFETY: `candidate` accepted the offset, and `position` is `LAST_MATCH` from the end. A
            // longer match must reach `best.len` past `earliest`, which `most` keeps within the source.
            unsafe {
                let reach = earliest + best.len.max(back + 3) - 3;
                if (!DICTIONARY || offset <= position)
                    && load::<u32>(source.as_ptr().add(reach.max(position) - offset))
                        != load(source.as_ptr().add(reach.max(position)))
                {
                    return;
                }
                if load::<u32>(earlier) == word as u32 {
                    let before = window.extend_back_bytewise(position, offset, back);
                    let len = before + window.match_len(position, offset, MIN_MATCH, LAST_LITERALS);
                    if len > best.len {
                        *best = Match { start: position - before, len, offset };
                    }
                }
            }
        };

        let mut beyond_hash = if in_run(word) {
            run_after(&source[position..source.len() - LAST_LITERALS])
        } else {
            0
        };
        let mut offset = self.tables.starts[position % AHEAD] as usize;
        let mut chain = place;
        let mut chosen_for = if self.changes_chains { 0 } else { usize::MAX };
        for _ in 0..self.attempts {
            if rarely(best.len > chosen_for) {
                chosen_for = best.len;
                if let Some(ahead) = self
                    .rarer_chain(position, earliest + best.len)
                    .filter(|ahead| place + ahead != chain)
                {
                    chain = place + ahead;
                    offset = self.tables.starts[(position + ahead) % AHEAD] as usize;
                    beyond_hash = 0;
                }
            }
            if offset > MAX_OFFSET || best.len >= LONG_ENOUGH.max(to_beat + 1) {
                break;
            }
            // A chain has the end of each run, so step back until the two runs end together.
            let aligned = if beyond_hash > 0 && offset > 1 {
                run_before(source, position.saturating_sub(offset), word as u8, beyond_hash)
            } else {
                0
            };
            consider((offset + aligned).min(MAX_OFFSET), &mut best);
            offset += usize::from(self.tables.links[(chain - offset) & MAX_OFFSET]);
        }
        let latest = if is_thorough(self.attempts) {
            self.tables.short_starts[position % AHEAD]
        } else {
            self.tables.swap_latest(place, word)
        };
        if best.offset == 0 {
            consider(latest.into(), &mut best);
        }
        (best.offset != 0).then_some(best)
    }
}

/// How far the run at the front of `bytes` goes beyond the hashed bytes, up to [`LONG_ENOUGH`].
fn run_after(bytes: &[u8]) -> usize {
    bytes[HASHED..].iter().take(LONG_ENOUGH).take_while(|&&byte| byte == bytes[0]).count()
}

/// How many of the `limit` bytes before `end` are `byte`.
fn run_before(source: &[u8], end: usize, byte: u8, limit: usize) -> usize {
    let (rest, words) = source[end.saturating_sub(limit)..end].as_rchunks::<8>();
    let whole = words.iter().rev().take_while(|&&word| word == [byte; 8]).count();
    let part = words.iter().nth_back(whole).map_or(rest, |word| word);
    8 * whole + part.iter().rev().take_while(|&&found| found == byte).count()
}

/// `link`, or [`MAX_OFFSET`] if that is less. The compiler makes an unpredictable branch of `min`.
#[inline(always)]
fn saturate(link: usize) -> u16 {
    let excess = (MAX_OFFSET as u64).wrapping_sub(link as u64) >> 48;
    (link as u64 | excess) as u16
}
