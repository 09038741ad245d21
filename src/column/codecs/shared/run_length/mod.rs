//! Runs of equal values: their count, their lengths, and their values.

mod filter;

use alloc::vec::Vec;
use core::mem::replace;
use core::ops::Range;

use crate::column::choosing::analysis::{choose, choose_below};
use crate::column::codecs::parts::entries::{EntryCache, Outlook};
use crate::column::codecs::parts::extents::{DISORDERED, Extents, Overlap};
use crate::column::data::runs::{Runs, count_runs, find_runs};
use crate::column::data::texts::Texts;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::text::TextFilter;
use crate::column::format::blocks::same_block;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::summary::{Extremes, integer_value};
use crate::column::nodes::{
    AfterBlock, CodedText, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, TextCodec,
    Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{Fallible, OrError};
use crate::common::varint::push_varint;
use crate::common::work;
use crate::kernels::{Output, Scratch, integers, runs, vectorized};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;
const VALUES: usize = 1;

pub struct RunLength;

struct Body<'a> {
    lengths: Extents<'a>,
    values: Node<'a>,
}

impl<'a> Body<'a> {
    #[inline]
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let count = cursor.count(node.len, "there are more runs than rows")?;
        let lengths = Extents::read(node, LENGTHS, &mut cursor, count)?;
        let values = node.child(VALUES, &mut cursor, count)?;
        cursor.end()?;
        Ok(Self { lengths, values })
    }

    /// Calls `visit` with the values and lengths of the runs that make up `rows`, of `len` in all. It
    /// takes at most a block of runs at a time.
    #[inline(never)]
    fn each_run<L: Number>(
        &self,
        rows: Range<usize>,
        len: usize,
        visit: &mut dyn FnMut(&[L], &mut [u32]),
    ) -> Result<()> {
        let runs = self.values.rows_of(self.lengths.run_blocks_over(rows.clone(), len)?);
        let mut left = rows;
        self.values.each_span(runs, &mut |first, values| {
            let block = first / BLOCK_LEN;
            let span = self.take_span(block, &mut left, len)?;
            self.with_runs(block, span, len, &mut |Overlap { items, lengths, .. }| {
                visit(&values[items.start - first..items.end - first], lengths)
            })
        })?;
        check_format(left.is_empty(), DISORDERED)
    }

    /// Appends `rows`, of `len` in all, whose runs lie in one block. It decodes only their own values.
    #[inline(never)]
    fn decode_from_one_block<L: Number>(
        &self,
        rows: Range<usize>,
        len: usize,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        self.lengths.each_overlap(rows, len, &mut |Overlap { items, lengths, .. }| {
            if let [len] = *lengths {
                output.repeat(self.values.get(items.start)?, len as usize);
                return Ok(());
            }
            self.values.each_span(items, &mut |_, values| {
                runs::repeat_each(self.values.isa(), values, lengths, output);
                Ok(())
            })
        })
    }

    /// Takes the rows that a block of runs covers from the front of those that are `left`, of `len` in all.
    fn take_span(&self, block: usize, left: &mut Range<usize>, len: usize) -> Result<Range<usize>> {
        let end = self.lengths.covered_by(block, len)?.end.min(left.end);
        check_format(left.start < end, DISORDERED)?;
        Ok(replace(&mut left.start, end)..end)
    }

    /// Calls `visit` with the runs that make up `span`, which must all lie in `block`.
    fn with_runs(
        &self,
        block: usize,
        span: Range<usize>,
        len: usize,
        visit: &mut dyn FnMut(Overlap<'_>),
    ) -> Result<()> {
        self.lengths.each_overlap(span, len, &mut |overlap| {
            check_format(overlap.items.start / BLOCK_LEN == block, DISORDERED)?;
            visit(overlap);
            Ok(())
        })
    }
}

/// How many of the first `lengths` fit in `room` together, and their sum.
fn fitting(lengths: &[u32], room: usize) -> (usize, usize) {
    let mut sum = 0;
    for (count, &len) in lengths.iter().enumerate() {
        if sum + len as usize > room {
            return (count, sum);
        }
        sum += len as usize;
    }
    (lengths.len(), sum)
}

/// Whether so many runs could be smaller than the rows, at a bit or two for each length.
fn worth_sizing(runs: usize, rows: usize) -> bool {
    runs < rows - rows / 32
}

/// The cost of all but the values.
fn lengths_cost(trial: Trial, lengths: &[u32]) -> Fallible<Cost> {
    Ok(Extents::estimate(trial.child(LENGTHS), lengths)? + 2)
}

/// Appends all but the values.
fn write_lengths(trial: Trial, lengths: &[u32], body: &mut Vec<u8>) -> Fallible {
    push_varint(lengths.len() as u64, body)?;
    Extents::write(trial.child(LENGTHS), lengths, body)
}

impl<L: Number> NumberCodec<L> for RunLength {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let count = vectorized(
            trial.isa(),
            #[inline(always)]
            || count_runs(values),
        );
        // A run takes over half a nanosecond to expand, which `Size` charges in full. Runs also save the time
        // of the values that they leave out, so `Speed` charges little until they hardly shorten the rows.
        let for_needless_runs = count.saturating_sub(values.len() * 2 / 3) / 2;
        let penalty = match trial.goal() {
            Goal::Speed => count / 8 + for_needless_runs,
            Goal::Size => count / 16,
        };
        if let Some(to_beat) = trial.to_beat {
            // A run's value is no smaller than a row's is now, and its length takes a bit.
            let at_least = (to_beat as u64 * count as u64 / values.len() as u64) as usize
                + count / 8
                + if trial.goal() == Goal::Speed { for_needless_runs } else { 0 };
            // Tiers already give few bits to the values that make the runs.
            let is_few = trial.goal() == Goal::Speed || 4 * count < 3 * values.len();
            if !worth_sizing(count, values.len()) || !is_few || at_least >= to_beat + to_beat / 16 {
                return Err(NoPlan::Unsuited);
            }
        }
        let Runs { values, lengths } = find_runs(values, count)?;
        let mut for_lengths = lengths_cost(trial, &lengths)?;
        for_lengths.penalty += penalty;
        let choice = choose_below(
            trial.child(VALUES),
            &values[..],
            trial.room_beyond(for_lengths.score())?,
        )?;
        Plan::new(for_lengths + choice.cost(), move |_, body| {
            write_lengths(trial, &lengths, body)?;
            choice.write_or_improve(&values, body)
        })
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        let body = Body::read(node)?;
        let blocks = body.lengths.blocks_over(rows.clone());
        if blocks.len() == 1 {
            return body.decode_from_one_block(rows, node.len, output);
        }
        body.each_run(rows, node.len, &mut |values, lengths| {
            runs::repeat_each(node.isa(), values, lengths, output)
        })
    }

    fn decode_blocks(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        let rows = node.rows_of(blocks);
        let mut row = rows.start;
        let mut result = Ok(());
        Body::read(node)?.each_run(rows, node.len, &mut |mut values, mut lengths| {
            while !lengths.is_empty() && result.is_ok() {
                let block = row / BLOCK_LEN;
                let end = node.block(block).end;
                // The runs that end before the block does, and then the part of one that fills it.
                let (whole, len) = fitting(lengths, end - row - 1);
                runs::repeat_each(node.isa(), &values[..whole], &lengths[..whole], output);
                row += len;
                values = &values[whole..];
                lengths = &mut lengths[whole..];
                if let Some(len) = lengths.first_mut() {
                    output.repeat(values[0], end - row);
                    *len -= (end - row) as u32;
                    let is_used_up = *len == 0;
                    values = &values[usize::from(is_used_up)..];
                    lengths = &mut lengths[usize::from(is_used_up)..];
                    row = end;
                    result = after(block, output);
                }
            }
        })?;
        result
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let select = &mut |blocks, passing: &mut [u8]| body.values.filter(blocks, filter, passing);
        body.filter(node.rows_of(blocks), node.len, select, bits)
    }

    fn min_max(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        let body = Body::read(node)?;
        body.lengths.each_overlap(rows, node.len, &mut |overlap| {
            body.values.min_max(overlap.items, extremes)
        })
    }

    fn sum(&self, node: &Node<'_>, rows: Range<usize>) -> Result<i128> {
        let mut sum = 0;
        Body::read(node)?.each_run::<L>(rows, node.len, &mut |values, lengths| {
            for (&value, &mut len) in values.iter().zip(lengths) {
                sum += integer_value(value, node.place.content) * i128::from(len);
            }
        })?;
        Ok(sum)
    }
}

/// A row's code is the number of its run.
impl CodedText for RunLength {
    fn entries<'a>(&self, node: &Node<'a>) -> Result<Node<'a>> {
        Ok(Body::read(node)?.values)
    }

    fn codes(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        codes: &mut Output<'_, u32>,
    ) -> Result<()> {
        let mut scratch = Scratch::<u32>::new();
        Body::read(node)?.lengths.each_overlap(
            rows,
            node.len,
            &mut |Overlap { items: which, lengths, .. }| {
                let numbers = scratch.fill(|numbers| numbers.repeat(0, which.len()));
                for (number, run) in numbers.iter_mut().zip(which) {
                    *number = run as u32;
                }
                runs::repeat_each(node.isa(), numbers, lengths, codes);
                Ok(())
            },
        )
    }

    fn pick_codes(&self, node: &Node<'_>, rows: &[u32], mut codes: &mut [u32]) -> Result<()> {
        let mut scratch = Scratch::<u32>::new();
        for rows in rows.chunk_by(same_block) {
            let (first, last) = integers::min_max(node.isa(), rows, 0);
            let span = scratch
                .try_fill(|span| self.codes(node, first as usize..last as usize + 1, span))?;
            for (&row, code) in
                rows.iter().zip(codes.split_off_mut(..rows.len()).unwrap_or_default())
            {
                *code = span[(row - first) as usize];
            }
        }
        Ok(())
    }

    fn codes_ascend(&self) -> bool {
        true
    }
}

impl TextCodec for RunLength {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        // Runs that repeat their strings are better as a dictionary whose codes have runs.
        if trial.to_beat.is_some() && (!texts.has_runs()? || texts.repeats_beyond_runs()?) {
            return Err(NoPlan::Unsuited);
        }
        let lengths = work::copy(&texts.runs()?.lengths)?;
        let values = Texts::of(&texts.runs()?.values)?.sharing(&texts.estimates.of_runs);
        let choice = choose(trial.child(VALUES), &values)?;
        Plan::new(lengths_cost(trial, &lengths)? + choice.cost(), move |_, body| {
            write_lengths(trial, &lengths, body)?;
            choice.write_or_improve(&values, body)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let outlook = Outlook { rows: rows.len(), in_order: true };
        sink.pool.lend::<EntryCache>().or_error()?.decode(node, None, rows, outlook, sink)
    }

    fn coded(&self) -> Option<&dyn CodedText> {
        Some(self)
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let select = &mut |blocks, passing: &mut [u8]| {
            body.values.filter_text(blocks, filter, budget, passing)
        };
        body.filter(node.rows_of(blocks), node.len, select, bits)
    }
}

impl Inspect for RunLength {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        let Body { lengths, values } = Body::read(node)?;
        let run_at = |row: usize| {
            let mut run = 0;
            lengths
                .each_overlap(row..row + 1, node.len, &mut |overlap| {
                    run = overlap.items.start;
                    Ok(())
                })
                .map(|()| run)
        };
        let first = if rows.start == 0 { 0 } else { run_at(rows.start)? };
        let end = if rows.end == node.len { values.len } else { run_at(rows.end - 1)? + 1 };
        check_format(first < end, DISORDERED)?;
        Ok(Guess::Row(match values.search(first..end, None, is_below)?.row {
            None => rows.end,
            Some(run) if run == first => rows.start,
            Some(run) => lengths.start_of(run)?.clamp(rows.start as u64, rows.end as u64) as usize,
        }))
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        describe_children(&[body.lengths.node, body.values], info)
    }
}
