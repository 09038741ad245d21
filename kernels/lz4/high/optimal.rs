//! A parser that finds the cheapest way through a stretch of overlapping matches.
//!
//! Every offset costs two bytes, so only the longest match at each position matters, at each of its
//! lengths. With `FAST_DECODING`, a sequence also costs a part of a byte for the time that it takes.

use super::chains::{Chains, LONG_ENOUGH};
use super::search::Search;
use crate::kernels::bytes::greedy::Emit;
use crate::kernels::lz4::emit::{Emitter, Full, Match, extension_len};
use crate::kernels::lz4::{EXTENDED, MIN_MATCH};

/// The positions of a stretch at which matches may start.
const STRETCH: usize = 4096;

/// Prices are in eighths of a byte.
const BYTE: u32 = 8;
/// What any sequence costs the decoder, and what one costs that leaves its direct path.
const SEQUENCE_TIME: u32 = 11;
const DETOUR_TIME: u32 = 20;
const DIRECT_MATCH: usize = 16;

/// The cheapest known way to reach a position.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    price: u32,
    /// The literals that it ends in.
    literals: u32,
    /// The match that it ends in, if it has no literals.
    len: u16,
    offset: u16,
    /// Set once the path is chosen: where it goes on to.
    next: u16,
}

pub const ARRIVALS: usize = STRETCH + LONG_ENOUGH + 1;

#[inline(always)]
fn after_literal<const FAST_DECODING: bool>(arrival: Arrival) -> Arrival {
    let literals = arrival.literals + 1;
    let length_byte = literals as usize % 255 == EXTENDED;
    let detour = FAST_DECODING && literals as usize == EXTENDED;
    Arrival {
        price: arrival.price
            + BYTE
            + BYTE * u32::from(length_byte)
            + DETOUR_TIME * u32::from(detour),
        literals,
        ..Arrival::default()
    }
}

#[inline(always)]
fn match_price<const FAST_DECODING: bool>(len: usize, offset: usize) -> u32 {
    let time = SEQUENCE_TIME + DETOUR_TIME * u32::from(len > DIRECT_MATCH || offset < len);
    BYTE * (3 + extension_len(len - MIN_MATCH) as u32) + if FAST_DECODING { time } else { 0 }
}

#[inline(never)]
pub fn parse<const DICTIONARY: bool, const FAST_DECODING: bool>(
    search: &mut Chains<'_, DICTIONARY>,
    arrivals: &mut [Arrival; ARRIVALS],
    emitter: &mut Emitter<'_, '_>,
) -> Result<(), Full> {
    let mut start = emitter.anchor();
    while start < search.end() {
        arrivals[0] = Arrival { literals: (start - emitter.anchor()) as u32, ..Arrival::default() };
        // `reached` is the end of the farthest match, and arrivals up to it are set.
        let mut at = 0;
        let mut reached = 0;
        let mut longest = Match::default();
        let mut outright = None;
        while at == 0 || at < reached {
            let here = arrivals[at];
            let position = start + at;
            // If the next position costs no more, the same match is found from there, unless it is
            // so short that nothing of it would be left.
            let dominated = at + MIN_MATCH <= reached
                && arrivals[at + 1].price <= here.price
                && arrivals[at + MIN_MATCH].price < here.price + 3 * BYTE;
            if !dominated && at < STRETCH && position < search.end() {
                let left = longest.end().saturating_sub(position);
                longest = search
                    .find(position, position, left.max(MIN_MATCH - 1))
                    .unwrap_or(Match { start: position, len: left, ..longest });
                if longest.len >= LONG_ENOUGH {
                    outright = Some(longest);
                    reached = at;
                    break;
                }
                if longest.len >= MIN_MATCH {
                    arrivals[reached.min(at + longest.len) + 1..at + longest.len + 1]
                        .fill(Arrival { price: u32::MAX, ..Arrival::default() });
                    reached = reached.max(at + longest.len);
                }
                for len in MIN_MATCH..longest.len + 1 {
                    let price = here.price + match_price::<FAST_DECODING>(len, longest.offset);
                    if price <= arrivals[at + len].price {
                        arrivals[at + len] = Arrival {
                            price,
                            literals: 0,
                            len: len as u16,
                            offset: longest.offset as u16,
                            next: 0,
                        };
                    }
                }
            }
            let literal = after_literal::<FAST_DECODING>(here);
            at += 1;
            if at > reached || literal.price < arrivals[at].price {
                arrivals[at] = literal;
                reached = reached.max(at);
            }
        }
        write_path(&mut arrivals[..=reached], start, emitter)?;
        if let Some(found) = outright {
            emitter.checked_sequence(found)?;
        }
        start = outright.map_or(start + reached, Match::end);
    }
    Ok(())
}

/// Writes the matches on the cheapest path to the last arrival.
fn write_path(
    arrivals: &mut [Arrival],
    start: usize,
    emitter: &mut Emitter<'_, '_>,
) -> Result<(), Full> {
    let mut at = arrivals.len() - 1;
    while at > 0 {
        let before = at - usize::from(arrivals[at].len.max(1));
        arrivals[before].next = at as u16;
        at = before;
    }
    while at < arrivals.len() - 1 {
        let next = usize::from(arrivals[at].next);
        if arrivals[next].len > 0 {
            let offset = arrivals[next].offset.into();
            emitter.checked_sequence(Match { start: start + at, len: next - at, offset })?;
        }
        at = next;
    }
    Ok(())
}
