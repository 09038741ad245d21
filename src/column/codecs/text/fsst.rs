//! FSST: a symbol table, the strings' lengths, and their codes.
//!
//! Storing decoded lengths lets a scan expand all codes as one stream. To find one string's codes, the
//! size of each sixteen strings' codes is stored too, and the symbols' lengths lead on from there.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::column::choosing::analysis::SHORT_TEXT;
use crate::column::codecs::parts::extents::Extents;
use crate::column::data::bitmap;
use crate::column::data::texts::{Texts, total_bytes};
use crate::column::filters::text::TextFilter;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::work;
use crate::fsst::batch::encode_all;
use crate::fsst::decoder::error_for;
use crate::fsst::matcher::Matcher;
use crate::fsst::sample::{fewest_codes, sample, training_sample};
use crate::fsst::sorted_table::SortedTable;
use crate::fsst::train::train;
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL, Symbols, Wanted};
use crate::kernels::{Scratch, gather};
use crate::{BLOCK_LEN, Error, Isa, Result};

const LENGTHS: usize = 0;
const GROUPS: usize = 1;

const GROUP: usize = 16;

const MISMATCH: Error = Error::corrupt("FSST codes disagree with the strings' lengths");

/// Searching a group for a string is about this many times as fast as decoding the group.
const SEARCH_SPEEDUP: u64 = 12;

/// A search for a string goes through the codes from the nearer end of its group, once it would pass so many bytes.
const LONG_SEARCH: usize = 64 << 10;

/// Fewer bytes than these are encoded one string at a time, with smaller tables.
const BATCHED_BYTES: usize = 16 << 10;

pub struct Fsst;

/// A group's codes must be counted in 32 bits.
fn applies(texts: &Texts<'_>) -> bool {
    texts.total_bytes <= i32::MAX as usize
        || texts.strings.chunks(GROUP).all(|group| total_bytes(group) <= i32::MAX as usize)
}

/// Whether some string could only be found by passing many times its own bytes.
fn has_buried_string(texts: &Texts<'_>) -> bool {
    let is_buried = |group: &[&[u8]], row: usize| {
        let passed = total_bytes(&group[..row]).min(total_bytes(&group[row + 1..]));
        passed > LONG_SEARCH && passed / (2 * GROUP) > group[row].len()
    };
    let mut long_groups =
        texts.strings.chunks(GROUP).filter(|group| total_bytes(group) > 2 * LONG_SEARCH);
    long_groups.any(|group| (0..group.len()).any(|row| is_buried(group, row)))
}

struct Body<'a> {
    table: SortedTable<'a>,
    lengths: Extents<'a>,
    groups: Extents<'a>,
    codes: &'a [u8],
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let table = SortedTable::read(&mut cursor)?;
        let lengths = Extents::read(node, LENGTHS, &mut cursor, node.len)?;
        let body = Self {
            table,
            lengths,
            groups: Extents::read(node, GROUPS, &mut cursor, node.len.div_ceil(GROUP))?,
            codes: cursor.rest(),
        };
        check_format(
            body.groups.total() == body.codes.len() as u64,
            "FSST groups do not add up to their codes",
        )
        .map(|()| body)
    }

    /// Where the codes of `row` start. It may be the row after the last.
    fn find(&self, symbols: &Symbols, row: usize, len: usize) -> Result<usize> {
        if row == 0 || row == len {
            return Ok(if row == 0 { 0 } else { self.codes.len() });
        }
        let group = self.groups.covered(row / GROUP..row / GROUP + 1, self.codes.len())?;
        let before = self.lengths.covered(row / GROUP * GROUP..row, usize::MAX)?;
        if before.len() > LONG_SEARCH {
            let onward =
                self.lengths.covered(row..len.min((row / GROUP + 1) * GROUP), usize::MAX)?;
            if onward.len() < before.len() {
                return Ok(group.end - last_codes_for(symbols, &self.codes[group], onward.len())?);
            }
        }
        Ok(group.start + codes_for(symbols, &self.codes[group], before.len())?)
    }
}

/// How many of `codes` make up their first `bytes`.
fn codes_for(symbols: &Symbols, codes: &[u8], bytes: usize) -> Result<usize> {
    let mut at = 0;
    let mut done = 0;
    while let Some(&code) = codes.get(at).filter(|_| done < bytes) {
        if code == ESCAPE {
            at += 1;
            done += 1;
        }
        at += 1;
        done += symbols.len_of(code);
    }
    if done == bytes && at <= codes.len() { Ok(at) } else { Err(MISMATCH) }
}

/// How many of `codes` make up their last `bytes`.
fn last_codes_for(symbols: &Symbols, codes: &[u8], bytes: usize) -> Result<usize> {
    let mut rest = codes;
    let mut done = 0;
    while let Some((&code, before)) = rest.split_last().filter(|_| done < bytes) {
        // Escapes pair up from the first of a series, so an odd number of them leaves one for this byte.
        let escapes = || before.iter().rev().take_while(|&&code| code == ESCAPE).count();
        let is_plain = code == ESCAPE || escapes() % 2 == 1;
        rest = &before[..before.len().checked_sub(is_plain.into()).ok_or(MISMATCH)?];
        done += if is_plain { 1 } else { symbols.len_of(code) };
    }
    if done == bytes { Ok(codes.len() - rest.len()) } else { Err(MISMATCH) }
}

/// Appends the `total` bytes that `codes` stand for.
fn expand(
    isa: Isa,
    symbols: &Symbols,
    codes: &[u8],
    total: u64,
    sink: &mut Sink<'_>,
) -> Result<()> {
    check_format(
        total / MAX_SYMBOL as u64 <= codes.len() as u64,
        "FSST strings are longer than their codes allow",
    )?;
    sink.push_bytes(total, |bytes| match symbols.expand(isa, codes, bytes) {
        Ok(()) if bytes.room() == 0 => Ok(()),
        Ok(()) => Err(MISMATCH),
        Err(fault) => Err(error_for(fault, MISMATCH)),
    })
}

/// Appends at most a block of wanted strings. Their codes are collected in `joined` first.
fn expand_wanted(
    isa: Isa,
    symbols: &Symbols,
    codes: &[u8],
    wanted: &[Wanted],
    joined: &mut Vec<u8>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let total = wanted.iter().map(|wanted| wanted.len as u64).sum();
    // A byte takes at most two codes, so this also bounds what is collected.
    sink.budget.clone().spend(total)?;
    let mut found = Scratch::<[usize; 2]>::new();
    let found = found.fill(|found| found.extend_map(wanted, |_| [0; 2]));
    symbols.find(isa, codes, wanted, found);
    let count: u64 = found.iter().map(|[start, end]| (end - start) as u64).sum();
    joined.clear();
    try_alloc::append(joined, count.try_into().unwrap_or(usize::MAX), |joined| {
        gather::concatenate(
            codes,
            found.iter().map(|&[start, end]| (start, (end - start) as u32)),
            joined,
        );
        Ok(())
    })?;
    sink.push_lengths(
        Scratch::<u32>::new()
            .fill(|lengths| lengths.extend_map(wanted, |wanted| wanted.len as u32)),
    )?;
    expand(isa, symbols, joined, total, sink)
}

fn train_on(texts: &Texts<'_>) -> Fallible<Matcher> {
    train(&training_sample(&texts.strings, texts.total_bytes)?)
}

/// About the size of the table and the codes.
fn estimate(matcher: &Matcher, texts: &Texts<'_>) -> Fallible<usize> {
    let bytes = (texts.total_bytes / 4).clamp(1024, 16 << 10);
    let tried = sample(&texts.strings, texts.total_bytes, bytes, 1)?;
    let codes = tried.iter().map(|piece| matcher.encoded_len(piece)).sum();
    Ok(matcher.table_len() + texts.scale(codes, total_bytes(&tried)))
}

fn write(trial: Trial, matcher: &Matcher, texts: &Texts<'_>, body: &mut Vec<u8>) -> Fallible {
    let mut codes = work::with_capacity(texts.total_bytes / 2)?;
    let mut groups = work::zeroed(texts.strings.len().div_ceil(GROUP))?;
    let mut row = 0;
    encode_all(matcher, &texts.strings, &mut codes, |count| {
        groups[row / GROUP] += count as u32;
        row += 1;
    })?;
    matcher.write_table(body)?;
    Extents::write(trial.child(LENGTHS), &texts.lengths()?, body)?;
    Extents::write(trial.child(GROUPS), &groups, body)?;
    try_alloc::extend(body, &codes)
}

impl TextCodec for Fsst {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        // Building the table for each read takes about as long as `Speed` pays for with this many bytes.
        const LEAST_FOR_SPEED: usize = 1500;

        // Only a few symbols that repeat all the time give a fifth, and the codec that is that small has found those too.
        let is_hopeless = |to_beat| {
            trial.goal() == Goal::Speed
                && to_beat < LEAST_FOR_SPEED.max(texts.total_bytes.min(SHORT_TEXT) / 5)
                || texts.is_known_to_repeat()
        };
        if trial.to_beat.is_some_and(is_hopeless) {
            return Err(NoPlan::Unsuited);
        }
        let lengths = Extents::estimate_for(trial.child(LENGTHS), texts)?;
        let groups = 12 + texts.strings.len() / GROUP;
        let at_least = lengths + groups + fewest_codes(&texts.strings);
        if trial.to_beat.is_some_and(|to_beat| at_least >= to_beat || has_buried_string(texts))
            || !applies(texts)
        {
            return Err(NoPlan::Unsuited);
        }
        let mut trained = None;
        let table_and_codes = try_alloc::cached(&texts.estimates.fsst, || {
            estimate(trained.insert(train_on(texts)?), texts)
        })?;
        Plan::new(table_and_codes + lengths + groups, move |texts, body| {
            let matcher = trained.map_or_else(|| train_on(texts), Ok)?;
            let matcher =
                if texts.total_bytes < BATCHED_BYTES { matcher } else { matcher.for_batches()? };
            write(trial, &matcher, texts, body)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let symbols = body.table.symbols();
        let mut total = 0;
        let codes = &body.codes[body.find(&symbols, rows.start, node.len)?..];
        body.lengths.each_block(rows.clone(), usize::MAX, &mut |part| {
            total += part.covered.len();
            sink.push_lengths(part.lengths)
        })?;
        // Finding the end of the codes takes time for each byte, which is wasted if those are refused.
        sink.budget.clone().spend(total as u64)?;
        let count = match rows.len() {
            ..=GROUP if rows.end < node.len => codes_for(&symbols, codes, total)?,
            _ => codes
                .len()
                .checked_sub(body.codes.len() - body.find(&symbols, rows.end, node.len)?)
                .ok_or(MISMATCH)?,
        };
        expand(node.isa(), &symbols, &codes[..count], total as u64, sink)
    }

    /// Finds each string's codes within its group, and then expands them all as one stream.
    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let lengths = body.lengths.positions(rows, 0, usize::MAX, sink.pool)?;
        let groups = body.groups.positions(rows, GROUP.ilog2(), body.codes.len(), sink.pool)?;
        let (Some(lengths), Some(groups)) = (lengths, groups) else {
            return node.pick_singly(rows, sink);
        };

        let mut wanted = sink.pool.lend::<Vec<Wanted>>().or_error()?;
        try_alloc::reserve(&mut wanted, rows.len()).or_error()?;
        wanted.extend(rows.iter().map(|&row| {
            let within = lengths.relative(row as usize, row as usize % GROUP);
            let group = groups.covered(row as usize / GROUP);
            Wanted { start: group.start, end: group.end, skip: within.start, len: within.len() }
        }));
        let searched: u64 = wanted.iter().map(|wanted| (wanted.end - wanted.start) as u64).sum();
        if searched / SEARCH_SPEEDUP > body.codes.len() as u64 && sink.budget.covers_segment() {
            return node.pick_by_decoding(rows, sink);
        }
        if wanted
            .iter()
            .any(|wanted| wanted.skip > LONG_SEARCH.max(wanted.len.saturating_mul(2 * GROUP)))
        {
            return node.pick_singly(rows, sink);
        }
        let symbols = body.table.symbols();
        let mut codes = sink.pool.lend::<Vec<u8>>().or_error()?;
        wanted.chunks(BLOCK_LEN).try_for_each(|wanted| {
            expand_wanted(node.isa(), &symbols, body.codes, wanted, &mut codes, sink)
        })
    }

    /// Equal strings have equal lengths and equal codes, so only rows of the right length are found,
    /// and none is decoded.
    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let &TextFilter::Equal(wanted) = filter else {
            return node.filter_text_by_decoding(blocks, filter, budget, bits);
        };
        let body = Body::read(node)?;
        let symbols = body.table.symbols();
        let rows = node.rows_of(blocks);
        let mut groups = Vec::new();
        try_alloc::reserve(&mut groups, rows.len().div_ceil(GROUP)).or_error()?;
        body.groups.each_block(
            rows.start / GROUP..rows.end.div_ceil(GROUP),
            body.codes.len(),
            &mut |part| {
                groups.extend(part.split(&body.codes[part.covered.clone()]));
                Ok(())
            },
        )?;
        let mut wanted_codes = None;
        let mut first = 0;
        body.lengths.each_block(rows, usize::MAX, &mut |part| {
            for lengths in part.lengths.chunks(GROUP) {
                let mut codes = groups[first / GROUP];
                let mut passed = 0;
                for (&len, row) in lengths.iter().zip(first..) {
                    if len as usize == wanted.len() {
                        codes = &codes[codes_for(&symbols, codes, passed)?..];
                        passed = 0;
                        let wanted_codes = match &mut wanted_codes {
                            Some(codes) => codes,
                            absent => absent.insert(body.table.encode(wanted)?),
                        };
                        bitmap::set(bits, row, codes.starts_with(wanted_codes));
                    }
                    passed += len as usize;
                }
                first += GROUP;
            }
            Ok(())
        })
    }
}

impl Inspect for Fsst {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail = format!("{} symbols", body.table.len());
        describe_children(&[body.lengths.node, body.groups.node], info)
    }
}
