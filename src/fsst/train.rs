//! Learns a table from a sample. Each round codes the sample with the table so far, and keeps the
//! symbols and joined pairs that covered the most bytes. The number of rounds is fixed, so training
//! ends on any input.

use core::hint::select_unpredictable;

use super::matcher::{Matcher, SLOTS, slot};
use super::symbol::{Symbol, counts_by_length};
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL};

/// The part of the sample that each round reads, in eighths. Early rounds need only rough counts.
const ROUNDS: [usize; 6] = [1, 2, 3, 5, 8, 8];

/// A shorter sample has few long symbols to find, and the fixed work of each round weighs more.
const SHORT_SAMPLE: usize = 11 << 10;
const SHORT_ROUNDS: [usize; 3] = [1, 2, 5];

/// The candidates of a round that are ranked, best first.
const FINALISTS: usize = 640;

/// A unit is a byte, or 256 plus the code of a longer symbol.
const UNITS: usize = 512;
const PAIRS: usize = UNITS * UNITS;

struct Counts {
    singles: [u32; UNITS],
    /// By a hash of the pair. For a short sample it has fewer slots than there are pairs, and the few that collide count as one.
    pairs: WorkVec<u8>,
    /// Each pair that has been seen, once more for each time that its count has wrapped.
    /// It has room for two a byte of the sample, of which `seen_len` are in use.
    seen: WorkVec<u32>,
    seen_len: usize,
}

/// The slots are a power of two. If they are as many as the pairs, each has its own.
#[inline(always)]
fn pair_count(pairs: &mut [u8], pair: usize) -> &mut u8 {
    let unused_bits = PAIRS.ilog2() - pairs.len().trailing_zeros();
    &mut pairs[(pair.wrapping_mul(0x2_78DD) % PAIRS) >> unused_bits]
}

pub fn train(sample: &[&[u8]]) -> Fallible<Matcher> {
    let mut matcher = Matcher::new(WorkVec::new())?;
    let bytes: usize = sample.iter().map(|string| string.len()).sum();
    let mut counts = Counts {
        singles: [0; UNITS],
        pairs: work::zeroed((16 * bytes).next_power_of_two().min(PAIRS))?,
        seen: work::zeroed(2 * bytes)?,
        seen_len: 0,
    };
    let rounds = if bytes < SHORT_SAMPLE { &SHORT_ROUNDS[..] } else { &ROUNDS };
    for (round, &eighths) in rounds.iter().enumerate() {
        // The last round only drops symbols, as a new one could not be tried out. A short sample gains more from new ones.
        let is_last = round + 1 == rounds.len();
        let join = !is_last || bytes < SHORT_SAMPLE;
        let min_count = 1 + eighths as u32 / 2 + u32::from(bytes < SHORT_SAMPLE && eighths == 1);
        for string in sample.chunks(8).flat_map(|eight| eight.iter().take(eighths)) {
            count(&matcher, string, join, &mut counts);
        }
        let chosen = choose(candidates(&matcher, &mut counts, min_count)?)?;
        matcher.set(if is_last { by_length(&chosen)? } else { chosen })?;
    }
    Ok(matcher)
}

fn count(matcher: &Matcher, string: &[u8], join: bool, counts: &mut Counts) {
    // In locals, the compiler knows that storing a count changes none of these.
    let (singles, pairs, seen) = (&mut counts.singles, &mut counts.pairs[..], &mut counts.seen[..]);
    let mut seen_len = counts.seen_len;
    // No branch could predict whether a pair occurs, or which pairs are new.
    let mut add_pair = |first: usize, second: usize, occurs: bool| {
        let pair = first * UNITS + second;
        seen[seen_len] = pair as u32;
        let count = pair_count(pairs, pair);
        seen_len += usize::from(occurs & (*count == 0));
        *count = count.wrapping_add(occurs.into());
    };
    let mut previous = None;
    matcher.each(
        string,
        #[inline(always)]
        |found, byte| {
            let byte = usize::from(byte);
            let long = found.len() > 1;
            let unit = select_unpredictable(long, 256 + usize::from(found.code()), byte);
            singles[unit] += 1;
            // A symbol's first byte competes too, alone and as an extension of the symbol before.
            singles[byte] += u32::from(long & join);
            if let Some(previous) = previous.filter(|_| join) {
                add_pair(previous, unit, true);
                add_pair(previous, byte, long);
            }
            previous = Some(unit);
        },
    );
    counts.seen_len = seen_len;
}

#[derive(Clone, Copy)]
struct Candidate {
    gain: u32,
    symbol: Symbol,
}

/// The symbols that occurred or could be joined. It clears the counts.
fn candidates(
    matcher: &Matcher,
    counts: &mut Counts,
    min_count: u32,
) -> Fallible<WorkVec<Candidate>> {
    let symbol = |unit: usize| {
        if unit < 256 { Symbol { len: 1, bytes: unit as u64 } } else { matcher.symbols[unit - 256] }
    };
    let mut candidates = WorkVec::new();
    for (unit, count) in
        counts.singles.iter_mut().map(core::mem::take).enumerate().filter(|&(_, count)| count > 0)
    {
        // A byte without a code costs an escape, so bytes are worth more than their length.
        let worth = if unit < 256 { 8 } else { symbol(unit).len.into() };
        try_alloc::push(&mut candidates, Candidate { gain: count * worth, symbol: symbol(unit) })?;
    }
    // Most pairs are too rare. They are dropped without a branch, and the others get their count above them.
    let mut common = 0;
    for index in 0..core::mem::take(&mut counts.seen_len) {
        let pair = counts.seen[index];
        let count = u32::from(
            core::mem::take(pair_count(&mut counts.pairs, pair as usize)).wrapping_sub(1),
        ) + 1;
        counts.seen[common] = count * PAIRS as u32 + pair;
        common += usize::from(count >= min_count);
    }
    for &counted in &counts.seen[..common] {
        let (count, pair) = (counted / PAIRS as u32, counted % PAIRS as u32);
        let first = symbol(pair as usize / UNITS);
        let second = symbol(pair as usize % UNITS);
        if usize::from(first.len) < MAX_SYMBOL {
            let len = (first.len + second.len).min(MAX_SYMBOL as u8);
            let joined = Symbol { len, bytes: first.bytes | second.bytes << (8 * first.len) };
            try_alloc::push(
                &mut candidates,
                Candidate { gain: count * u32::from(len), symbol: joined },
            )?;
        }
    }
    Ok(candidates)
}

/// Adds the gain of each symbol that comes from several pairs to its first candidate, and clears that of the others.
fn merge_equal(candidates: &mut [Candidate]) -> Fallible {
    // Each slot has the number of a candidate, from 1 on.
    let mut slots = work::zeroed::<u32>((2 * candidates.len()).next_power_of_two())?;
    for index in 0..candidates.len() {
        let Candidate { gain, symbol } = candidates[index];
        let hash = (symbol.bytes ^ symbol.bytes >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut slot = (hash >> 40) as usize & (slots.len() - 1);
        while slots[slot] != 0 && candidates[slots[slot] as usize - 1].symbol != symbol {
            slot = (slot + 1) & (slots.len() - 1);
        }
        match slots[slot].checked_sub(1) {
            Some(first) => {
                candidates[first as usize].gain += gain;
                candidates[index].gain = 0;
            }
            None => slots[slot] = index as u32 + 1,
        }
    }
    Ok(())
}

/// The best symbols, best first.
fn choose(mut candidates: WorkVec<Candidate>) -> Fallible<WorkVec<Symbol>> {
    const INDEX_BITS: u32 = 28;

    merge_equal(&mut candidates)?;
    // Numbers sort fastest. Of equal gains, the longer symbol wins.
    let mut ranks = work::with_capacity(candidates.len())?;
    for (index, &Candidate { gain, symbol }) in candidates.iter().enumerate() {
        if gain > 0 {
            ranks.push(u64::from(gain) << 32 | u64::from(symbol.len) << INDEX_BITS | index as u64);
        }
    }
    // Sorting all of them would take a third of the time to train, and the rest have no chance.
    if let Some(losers) = ranks.len().checked_sub(FINALISTS) {
        ranks.select_nth_unstable(losers);
        ranks.drain(..losers);
    }
    ranks.sort_unstable();

    let mut taken = [false; SLOTS];
    let mut chosen = work::with_capacity(ranks.len().min(ESCAPE.into()))?;
    for &rank in ranks.iter().rev() {
        let symbol = candidates[(rank % (1 << INDEX_BITS)) as usize].symbol;
        // The matcher holds one symbol of three bytes or more for each slot.
        if symbol.len >= 3 && core::mem::replace(&mut taken[slot(symbol.bytes)], true) {
            continue;
        }
        chosen.push(symbol);
        if chosen.len() == ESCAPE.into() {
            break;
        }
    }
    Ok(chosen)
}

/// Decoders tell lengths from the order of the codes.
fn by_length(symbols: &[Symbol]) -> Fallible<WorkVec<Symbol>> {
    // For each length, where its next symbol goes.
    let mut places = counts_by_length(symbols);
    let mut start = 0;
    for place in &mut places {
        start += core::mem::replace(place, start);
    }
    let mut sorted = work::copy(symbols)?;
    for &symbol in symbols {
        let place = &mut places[usize::from(symbol.len) - 1];
        sorted[usize::from(*place)] = symbol;
        *place += 1;
    }
    Ok(sorted)
}
