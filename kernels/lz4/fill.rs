//! Fills an output of a fixed size with one block, for as much of the source as fits.
//!
//! A compressor runs until the output is nearly full. The room that was kept back then takes an ending
//! that obeys the format's end-of-block rules.

use super::emit::{Emitter, Full, LAST_LITERALS, LAST_MATCH, Match, extension_len};
use super::{EXTENDED, MIN_MATCH};
use crate::kernels::Output;
use crate::kernels::bytes::greedy::Emit;

/// A token, and enough literals to end the block after even the shortest match.
const ENDING: usize = 1 + LAST_MATCH - MIN_MATCH;

/// A compressor is first shown this many times the room, and as many times more while all of that
/// fits. It reads on while it finds no match, so showing it a whole long source would be slow.
const LOOK_AHEAD: usize = 4;

/// A compressor: it appends its source as one block.
pub type Compress<'a> = dyn FnMut(&[u8], &mut Output<'_, u8>) -> Result<(), Full> + 'a;

/// Appends a block for the front of `source`, and returns the length of that front. Returns `None`
/// if there is no room for a block of the first byte.
pub fn fill(
    source: &[u8],
    output: &mut Output<'_, u8>,
    compress: &mut Compress<'_>,
) -> Option<usize> {
    let start = output.len();
    let room = output.room();
    if room < 1 + source.len().min(1) {
        return None;
    }
    let mut shown = room;
    loop {
        shown = shown.saturating_mul(LOOK_AHEAD).min(source.len());
        match output
            .within(room.saturating_sub(ENDING), |output| compress(&source[..shown], output))
        {
            Ok(()) if shown == source.len() => return Some(shown),
            Ok(()) => output.truncate(start),
            Err(full) => return Some(end_block(source, &full, output)),
        }
    }
}

/// Appends the ending that covers the most of `source`, and returns where it stops.
fn end_block(source: &[u8], full: &Full, output: &mut Output<'_, u8>) -> usize {
    let rest = &source[full.covered..];
    let mut last_match = None;
    let mut len = most_literals(output.room()).min(rest.len());
    if let Some(pending) = full.pending {
        let pending = Match { start: pending.start - full.covered, ..pending };
        if let Some((shortened, literals)) = shorten(pending, output.room()) {
            let with_match = rest.len().min(shortened.end() + literals);
            if with_match >= len {
                last_match = Some(shortened);
                len = with_match;
            }
        }
    }
    let mut emitter = Emitter::new(&rest[..len], 0, output);
    let written = last_match.map_or(Ok(()), |found| emitter.checked_sequence(found));
    assert!(written.and_then(|()| emitter.finish()).is_ok(), "the ending was sized to fit");
    full.covered + len
}

/// The longest part of `pending` that fits `room` with all before it and a valid ending, and the most
/// literals that then fit behind it.
fn shorten(pending: Match, room: usize) -> Option<(Match, usize)> {
    let token_and_offset = 3;
    let left = room.checked_sub(token_and_offset + extension_len(pending.start) + pending.start)?;
    let length_bytes = left.checked_sub(1 + LAST_LITERALS)?;
    let longest = length_bytes.saturating_mul(255).saturating_add(MIN_MATCH + EXTENDED - 1);
    let len = pending.len.min(longest);
    let literals = most_literals(left - extension_len(len - MIN_MATCH));
    (len + literals >= LAST_MATCH).then_some((Match { len, ..pending }, literals))
}

/// The most literals that fit `room`, which is not 0, with their token and length bytes.
fn most_literals(room: usize) -> usize {
    let after_token = room - 1;
    // The first length byte comes with the 15th literal, and another with each 255 after that.
    after_token - (after_token + 256 - EXTENDED) / 256
}
