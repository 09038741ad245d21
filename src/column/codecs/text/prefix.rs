//! Prefix (front) coding: how many bytes each string shares with the one before, and the rest. Every
//! sixteenth string is whole, so a seek decodes at most fifteen others.

use alloc::vec::Vec;
use core::num::NonZero;
use core::ops::Range;

use crate::column::choosing::analysis::{choose, choose_below};
use crate::column::codecs::parts::touched::TouchedBlocks;
use crate::column::data::strings::Strings;
use crate::column::data::texts::{Texts, total_bytes};
use crate::column::format::blocks::pieces;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::Sink;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::prefix::common_prefix_len;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::work::{self, WorkVec};
use crate::fsst::sample::fewest_codes;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Error, Result};

const SHARED: usize = 0;
const SUFFIXES: usize = 1;

const RESTART: usize = 16;

/// Picking out one string takes about as long as decoding this many in a row.
const PICK_COST: usize = 8;

/// A suffix is decoded whole. So a string takes no bytes of one that is longer than this, and several times as long as itself.
const LONG_SUFFIX: usize = 4 << 10;

pub struct Prefix;

/// The shared lengths and the suffixes of every `step`-th group.
fn split<'a>(strings: &[&'a [u8]], step: usize) -> Fallible<(WorkVec<u32>, WorkVec<&'a [u8]>)> {
    let most = strings.len().div_ceil(RESTART * step) * RESTART;
    let mut shared = work::with_capacity(most)?;
    let mut suffixes = work::with_capacity(most)?;
    for group in strings.chunks(RESTART).step_by(step) {
        let mut before: &[u8] = &[];
        // The long suffixes that the string before has bytes of: where each starts, and its length.
        let mut long_parts: WorkVec<(usize, usize)> = WorkVec::new();
        for &string in group {
            let mut len = common_prefix_len(before, string);
            if !long_parts.is_empty() {
                let too_long = long_parts.iter().find(|part| part.1 / 4 > string.len());
                len = too_long.map_or(len, |part| len.min(part.0));
                long_parts.retain(|part| part.0 < len);
            }
            if string.len() - len > LONG_SUFFIX {
                try_alloc::push(&mut long_parts, (len, string.len() - len))?;
            }
            shared.push(len as u32);
            suffixes.push(&string[len..]);
            before = string;
        }
    }
    Ok((shared, suffixes))
}

/// Whether about 64 groups suggest that the codec could be smaller than `to_beat`.
fn is_promising(trial: Trial, strings: &[&[u8]], to_beat: usize) -> Fallible<bool> {
    let (shared, suffixes) = split(strings, 1 + strings.len() / (64 * RESTART))?;
    let saved: usize = shared.iter().map(|&len| len as usize).sum();
    // FSST codes a common prefix in an eighth of its size, so a short one is no gain.
    if saved < 2 * shared.len() || saved < total_bytes(&suffixes) / 8 {
        return Ok(false);
    }
    // The suffixes' lengths take about as much as the shared ones. Counting half leaves a margin.
    let at_least =
        choose(trial.child(SHARED), &shared[..])?.size() * 3 / 2 + fewest_codes(&suffixes);
    Ok((at_least as u64 * strings.len() as u64 / shared.len().max(1) as u64) < to_beat as u64)
}

/// The shared lengths and the suffixes.
fn read<'a>(node: &Node<'a>) -> Result<(Node<'a>, Node<'a>)> {
    let mut cursor = node.cursor();
    let shared = node.child(SHARED, &mut cursor, node.len)?;
    let suffixes = node.child(SUFFIXES, &mut cursor, node.len)?;
    cursor.end()?;
    Ok((shared, suffixes))
}

const SHARES_TOO_MUCH: Error = Error::corrupt("a string shares more than the one before it has");

/// Turns `current` into the next string.
#[inline]
fn advance(current: &mut Vec<u8>, shared: u32, suffix: &[u8]) -> Result<()> {
    if shared as usize > current.len() {
        return Err(SHARES_TOO_MUCH);
    }
    current.truncate(shared as usize);
    try_alloc::extend(current, suffix).or_error()
}

/// Appends the lengths of strings from a restart on, given the `offsets` of their suffixes.
fn whole_lengths(shared: &[u32], offsets: &[i64], lengths: &mut Output<'_, u32>) -> Result<()> {
    lengths.repeat(0, shared.len());
    let mut before = 0;
    let mut is_wrong = false;
    for (row, ((len, &shared), pair)) in
        lengths.filled().iter_mut().zip(shared).zip(offsets.windows(2)).enumerate()
    {
        let whole = u64::from(shared) + (pair[1] - pair[0]) as u64;
        is_wrong |= (u64::from(shared) > before) | (whole > u32::MAX.into());
        before = if (row + 1) % RESTART == 0 { 0 } else { whole };
        *len = whole as u32;
    }
    if is_wrong { Err(SHARES_TOO_MUCH) } else { Ok(()) }
}

/// Appends `rows`, which lie within one group, by way of one string that each row changes. Of the rows before them it
/// decodes only those whose suffix is a part of the first.
fn decode_within_group(node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
    let (shared, suffixes) = read(node)?;
    let group_start = rows.start / RESTART * RESTART;
    let mut scratch = Scratch::<u32>::new();
    let shared = shared.decode_span(group_start..rows.end, &mut scratch)?;
    let later = (rows.start + 1..rows.end).fold(0, |bits, row| bits | 1 << (row % RESTART));
    let mut needed = Scratch::<u32, RESTART>::new();
    let needed = needed.fill(|needed| {
        for row in rows_of(contributors(shared, rows.start) | later, rows.start as u32) {
            needed.extend(&[row as u32]);
        }
    });
    let mut rests = sink.pool.lend::<Strings>().or_error()?;
    let budget = sink.budget.aside_up_to(RESTART * LONG_SUFFIX);
    // Short suffixes are faster to decode in a row than to pick.
    let span = needed[0] as usize..rows.end;
    let has_span =
        match suffixes.decode_text(span.clone(), &mut Sink::new(&mut rests, budget, sink.pool)) {
            Err(Error::LimitExceeded { .. }) => false,
            result => result.map(|()| true)?,
        };
    let mut current = sink.pool.lend::<Vec<u8>>().or_error()?;
    for row in needed.iter().map(|&row| row as usize) {
        if !has_span {
            rests.clear();
            suffixes.decode_text(row..row + 1, &mut sink.aside(&mut rests))?;
        }
        advance(
            &mut current,
            shared[row - group_start],
            rests.at(if has_span { row - span.start } else { 0 }),
        )?;
        if row >= rows.start {
            sink.push(&current)?;
        }
    }
    Ok(())
}

/// A bit for each row of `row`'s group whose suffix is part of `row`. Those are the rows that share
/// less than all later ones up to it. `group` starts with the group's shared lengths.
#[inline]
fn contributors(group: &[u32], row: usize) -> u16 {
    let mut least = u64::MAX;
    let mut found = 0;
    // Going through the whole group keeps the loop's length predictable.
    for (position, &len) in group[..group.len().min(RESTART)].iter().enumerate().rev() {
        let len = if position <= row % RESTART { len.into() } else { u64::MAX };
        found |= u16::from(len < least) << position;
        least = least.min(len);
    }
    found
}

/// The rows of `row`'s group that have their bit set, in order.
#[inline]
fn rows_of(mut bits: u16, row: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let position = NonZero::new(bits)?.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(row as usize / RESTART * RESTART + position)
    })
}

impl TextCodec for Prefix {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        /// Opening its nodes for each read takes about as long as `Speed` pays for with this many bytes.
        const LEAST_FOR_SPEED: usize = 256;

        if let Some(to_beat) = trial.to_beat
            && (trial.goal() == Goal::Speed && to_beat < LEAST_FOR_SPEED
                || !is_promising(trial, &texts.strings, to_beat)?)
        {
            return Err(NoPlan::Unsuited);
        }
        let (shared, suffixes) = split(&texts.strings, 1)?;
        let suffixes = Texts::new(suffixes).sharing(&texts.suffix_estimates);
        let for_shared = choose(trial.child(SHARED), &shared[..])?;
        let limit =
            trial.to_beat.map_or(usize::MAX, |to_beat| to_beat.saturating_sub(for_shared.size()));
        let for_suffixes = choose_below(trial.child(SUFFIXES), &suffixes, limit)?;
        Plan::new(for_shared.cost() + for_suffixes.cost(), move |_, body| {
            for_shared.write_or_improve(&shared, body)?;
            for_suffixes.write_or_improve(&suffixes, body)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        /// The rows whose suffixes are decoded at once, as their codec may have a table to set up.
        const BATCH: usize = 4 * BLOCK_LEN;

        let restart = rows.start.next_multiple_of(RESTART).min(rows.end);
        if rows.start < restart {
            decode_within_group(node, rows.start..restart, sink)?;
        }
        let (shared, suffixes) = read(node)?;
        let mut rests = sink.pool.lend::<Strings>().or_error()?;
        let mut scratch = Scratch::<u32>::new();
        for (index, part) in pieces(restart..rows.end, BATCH) {
            let span = index * BATCH + part.start..index * BATCH + part.end;
            rests.clear();
            suffixes.decode_text(span.clone(), &mut sink.aside(&mut rests))?;
            shared.each_span(span.clone(), &mut |first, shared| {
                let offsets = &rests.offsets[first - span.start..][..=shared.len()];
                let lengths =
                    scratch.try_fill(|lengths| whole_lengths(shared, offsets, lengths))?;
                sink.push_prefixed(node.isa(), shared, lengths, &rests.bytes, offsets[0] as usize)
            })?;
        }
        Ok(())
    }

    /// Picks just the suffixes that the rows are made of, each once.
    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        if sink.budget.covers_segment() && rows.len() * PICK_COST >= node.len {
            return node.pick_by_decoding(rows, sink);
        }
        let (shared, suffixes) = read(node)?;
        let shared = TouchedBlocks::new(node.len, rows, 0, sink.pool, &mut |block, values| {
            shared.decode(node.block(block), values)
        })?;
        let mut parts = sink.pool.lend::<Vec<u16>>().or_error()?;
        try_alloc::add(&mut parts, rows.len(), |parts| {
            parts.extend_map(rows, |row| {
                let row = row as usize;
                contributors(&shared.values[shared.index(row - row % RESTART)..], row)
            });
        })
        .or_error()?;
        // For each row that is needed, its place in `needed` plus one.
        let mut places = sink.pool.zeroed::<u32>(shared.values.len()).or_error()?;
        let mut needed = sink.pool.lend::<Vec<u32>>().or_error()?;
        try_alloc::reserve(&mut needed, parts.iter().map(|bits| bits.count_ones() as usize).sum())
            .or_error()?;
        for (&bits, &row) in parts.iter().zip(rows) {
            for contributor in rows_of(bits, row) {
                let place = &mut places[shared.index(contributor)];
                if *place == 0 {
                    needed.push(contributor as u32);
                    *place = needed.len() as u32;
                }
            }
        }
        let mut rests = sink.pool.lend::<Strings>().or_error()?;
        match suffixes.pick_text(
            &needed,
            &mut Sink::new(&mut rests, sink.budget.aside_for_batch(), sink.pool),
        ) {
            Err(Error::LimitExceeded { .. }) => return node.pick_singly(rows, sink),
            result => result?,
        }
        let mut current = sink.pool.lend::<Vec<u8>>().or_error()?;
        for (&bits, &row) in parts.iter().zip(rows) {
            current.clear();
            for index in rows_of(bits, row).map(|contributor| shared.index(contributor)) {
                advance(&mut current, shared.values[index], rests.at(places[index] as usize - 1))?;
            }
            sink.push(&current)?;
        }
        Ok(())
    }
}

impl Inspect for Prefix {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (shared, suffixes) = read(node)?;
        describe_children(&[shared, suffixes], info)
    }
}
