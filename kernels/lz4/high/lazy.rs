//! A parser that searches about twice a sequence.
//!
//! From the last bytes of each match it looks for a longer one that overlaps it, and so on while there
//! is one. Any part of a match is a match too, so the overlaps can then be cut wherever it is cheapest.

use super::search::Search;
use crate::kernels::bytes::greedy::Emit;
use crate::kernels::lz4::emit::{Emitter, Full, Match};
use crate::kernels::lz4::{EXTENDED, MIN_MATCH};

/// A token and an offset. A match that adds fewer bytes than this is better left to literals.
const SEQUENCE_COST: usize = 3;

/// The longest match that needs no length byte.
const FREE_LEN: usize = MIN_MATCH + EXTENDED - 1;

#[inline(never)]
pub fn parse(search: &mut impl Search, emitter: &mut Emitter<'_, '_>) -> Result<(), Full> {
    let mut position = emitter.anchor();
    while position < search.end() {
        let Some(mut current) = search.find(position, position, MIN_MATCH - 1) else {
            position += 1;
            continue;
        };
        // The match before `current`, which is not written yet because `current` may still give way.
        let first = current;
        let mut held = None;
        while let Some(next) = overlapping(search, current) {
            if held.is_none()
                && next.start >= first.start + MIN_MATCH
                && next.start < current.start + first.len
            {
                // Matches that each replaced the one before have left room for the first after all.
                held = Some(first);
            } else if next.start >= held.map_or(current.start, Match::end) + SEQUENCE_COST {
                write_before(held.replace(current), current, emitter)?;
            }
            current = held.map_or(next, |held| rest_after(held, next, search.end()));
        }
        write_before(held, current, emitter)?;
        emitter.checked_sequence(current)?;
        position = current.end();
    }
    Ok(())
}

/// A longer match that overlaps the end of `current`.
#[inline(always)]
fn overlapping(search: &mut impl Search, current: Match) -> Option<Match> {
    // After a short match, one that only touches its last byte is worth a second search.
    let found = search.find(current.end() - 3, current.start, current.len);
    if found.is_some() || current.len >= 7 || search.is_hasty() {
        return found;
    }
    search.find(current.end() - 1, current.start, current.len)
}

/// What is left of `second` if `first` keeps all that costs it nothing. No match may start at `end`.
fn rest_after(first: Match, second: Match, end: usize) -> Match {
    let cut = first
        .end()
        .min(first.start + FREE_LEN)
        .min(second.end() - MIN_MATCH)
        .min(end - 1)
        .max(second.start);
    Match { start: cut, len: second.end() - cut, ..second }
}

/// Writes the part of `first` that comes before `second`, if that is still a match.
fn write_before(
    first: Option<Match>,
    second: Match,
    emitter: &mut Emitter<'_, '_>,
) -> Result<(), Full> {
    match first.map(|first| Match { len: first.len.min(second.start - first.start), ..first }) {
        Some(first) if first.len >= MIN_MATCH => emitter.checked_sequence(first),
        _ => Ok(()),
    }
}
