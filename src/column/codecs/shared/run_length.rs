//! Runs of equal values: their count, their lengths, and their values.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::interface::{Node, Number, NumberCodec, Plan, Site, TextCodec};
use crate::column::codecs::parts::analysis::choose;
use crate::column::codecs::parts::entries::Entries;
use crate::column::codecs::parts::extents::Extents;
use crate::column::codecs::sink::Sink;
use crate::column::codecs::test::Test;
use crate::column::data::bitmap;
use crate::column::data::predicate::Predicate;
use crate::column::data::runs::{Runs, count_runs, find_runs};
use crate::column::data::texts::Texts;
use crate::column::format::report::CodecInfo;
use crate::common::varint::push_varint;
use crate::kernels::{Output, Scratch, runs, vectorized};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;
const VALUES: usize = 1;

/// Below this mean length, a filter decodes the runs: each would cost it a mispredicted branch.
const LONG_RUN: usize = 16;

pub struct RunLength;

struct Body<'a> {
    lengths: Extents<'a>,
    values: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let count = cursor.count(node.len, "there are more runs than rows")?;
        let lengths = Extents::read(node, LENGTHS, &mut cursor, count)?;
        let values = node.child(VALUES, &mut cursor, count)?;
        cursor.end()?;
        Ok(Self { lengths, values })
    }
}

/// Whether so many runs could be smaller than the rows, at a bit or two for each length.
fn worth_sizing(runs: usize, rows: usize) -> bool {
    runs < rows - rows / 32
}

/// About the size of all but the values.
fn lengths_size(site: Site, lengths: &[u32]) -> usize {
    2 + Extents::estimate(site.child(LENGTHS), lengths)
}

/// Appends all but the values.
fn write_lengths(site: Site, lengths: &[u32], body: &mut Vec<u8>) {
    push_varint(lengths.len() as u64, body);
    Extents::write(site.child(LENGTHS), lengths, body);
}

/// Sets the bits of the runs, starting at `row`, for which `passes` is true.
fn fill_passing(bits: &mut [u8], row: &mut usize, lengths: &[u32], passes: impl Fn(usize) -> bool) {
    for (run, &len) in lengths.iter().enumerate() {
        if passes(run) {
            bitmap::fill(bits, *row..*row + len as usize);
        }
        *row += len as usize;
    }
}

impl<L: Number> NumberCodec<L> for RunLength {
    fn plan(&self, site: Site, values: &[L], to_beat: Option<usize>) -> Option<Plan<'static, [L]>> {
        let count = vectorized(
            site.isa(),
            #[inline(always)]
            || count_runs(values),
        );
        if let Some(to_beat) = to_beat {
            // A run's value is no smaller than a row's is now, and its length takes a bit.
            let at_least =
                (to_beat as u64 * count as u64 / values.len() as u64) as usize + count / 8;
            if !worth_sizing(count, values.len()) || at_least >= to_beat + to_beat / 16 {
                return None;
            }
        }
        let Runs { values, lengths } = find_runs(values, count);
        let choice = choose(site.child(VALUES), &values[..]);
        Some(Plan::new(lengths_size(site, &lengths) + choice.size(), move |_, body| {
            write_lengths(site, &lengths, body);
            choice.write_or_improve(&values, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let body = Body::read(node)?;
        let mut scratch = Scratch::new();
        body.lengths.each_overlap(rows, node.len, &mut |which, lengths| {
            if let &[len] = lengths {
                output.repeat(body.values.get(which.start)?, len as usize);
            } else {
                let values = body.values.decode_span(which, &mut scratch)?;
                runs::repeat_each(node.isa(), values, lengths, output);
            }
            Ok(())
        })
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        if node.len < LONG_RUN * body.values.len {
            return node.filter_by_decoding(blocks, test, bits);
        }
        let mut scratch = Scratch::new();
        let mut row = 0;
        body.lengths.each_overlap(node.rows_of(blocks), node.len, &mut |which, lengths| {
            let values = body.values.decode_span(which, &mut scratch)?;
            fill_passing(bits, &mut row, lengths, |run| test.passes(values[run]));
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.children.extend([body.lengths.describe()?, body.values.describe::<L>()?]);
        Ok(())
    }
}

impl TextCodec for RunLength {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        // Runs that repeat their strings are better as a dictionary whose codes have runs.
        if to_beat.is_some() && (!texts.has_runs() || texts.repeats_beyond_runs()) {
            return None;
        }
        let lengths = texts.runs().lengths.clone();
        let values = Texts::of(&texts.runs().values);
        let choice = choose(site.child(VALUES), &values);
        Some(Plan::new(lengths_size(site, &lengths) + choice.size(), move |_, body| {
            write_lengths(site, &lengths, body);
            choice.write_or_improve(&values, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let mut row = rows.start;
        let mut scratch = Scratch::<u32>::new();
        // The values count even where their runs are empty or null, which bounds the work.
        let mut budget = sink.budget;
        body.lengths.each_overlap(rows, node.len, &mut |which, lengths| {
            let values = body.values.decode_strings(which, budget)?;
            budget -= values.bytes.len();
            let entries = Entries::new(values);
            let mut lengths = lengths.iter().zip(0..);
            let mut run = 0;
            let mut left = 0;
            loop {
                let codes = scratch.fill(|codes| {
                    while codes.len() < BLOCK_LEN {
                        if left == 0 {
                            let Some((&len, next)) = lengths.next() else { break };
                            run = next;
                            left = len as usize;
                        }
                        let count = left.min(codes.room());
                        codes.repeat(run, count);
                        left -= count;
                    }
                });
                if codes.is_empty() {
                    return Ok(());
                }
                entries.gather(node.isa(), codes, row..row + codes.len(), sink)?;
                row += codes.len();
            }
        })
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let passing = body.values.passing_strings(predicate, budget)?;
        let mut row = 0;
        body.lengths.each_overlap(node.rows_of(blocks), node.len, &mut |which, lengths| {
            fill_passing(bits, &mut row, lengths, |run| bitmap::get(&passing, which.start + run));
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.children.extend([body.lengths.describe()?, body.values.describe_text()?]);
        Ok(())
    }
}
