//! A parser that searches about twice a sequence.
//!
//! From the last bytes of each match it looks for a longer one that overlaps it, and so on while there
//! is one. Any part of a match is a match too, so the overlaps can then be cut wherever it is cheapest.

use super::Match;
use super::finder::Finder;
use crate::kernels::lz4::emit::Emitter;
use crate::kernels::lz4::{EXTENDED, Fault, MIN_MATCH};

/// A token and an offset. A match that adds fewer bytes than this is better left to literals.
const SEQUENCE_COST: usize = 3;

/// The longest match that needs no length byte.
const FREE_LEN: usize = MIN_MATCH + EXTENDED - 1;

pub fn parse<const DICTIONARY: bool>(
    finder: &mut Finder<'_, DICTIONARY>,
    emitter: &mut Emitter<'_, '_>,
) -> Result<(), Fault> {
    let mut position = 0;
    while position < finder.end() {
        let Some(mut current) = finder.find(position, position, MIN_MATCH - 1) else {
            position += 1;
            continue;
        };
        // The match before `current`, which overlaps it and is not written yet.
        let mut held: Option<Match> = None;
        while let Some(next) = finder.find(current.end() - 2, current.start, current.len) {
            let covered = held.map_or(current.start, Match::end);
            if next.start >= covered + SEQUENCE_COST {
                if let Some(first) = held {
                    current = write_overlap(first, current, finder.end(), emitter)?;
                }
                held = Some(current);
            }
            current = starting_at(next, next.start.max(emitter.anchor()));
        }
        if let Some(first) = held {
            current = write_overlap(first, current, finder.end(), emitter)?;
        }
        current.emit(emitter)?;
        position = current.end();
    }
    Ok(())
}

fn starting_at(found: Match, start: usize) -> Match {
    Match { start, len: found.end() - start, ..found }
}

/// Writes `first`, cut where it meets `second`, and returns the rest of `second`. No match may start
/// at `end` or later.
fn write_overlap(
    first: Match,
    second: Match,
    end: usize,
    emitter: &mut Emitter<'_, '_>,
) -> Result<Match, Fault> {
    let latest = first.end().min(second.end() - MIN_MATCH).min(end - 1);
    let cut = second.start.max(latest.min(first.start + FREE_LEN));
    let len = cut.min(first.end()).saturating_sub(first.start);
    if len < MIN_MATCH {
        return Ok(second);
    }
    Match { len, ..first }.emit(emitter)?;
    Ok(starting_at(second, cut))
}
