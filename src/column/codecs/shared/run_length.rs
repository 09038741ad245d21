//! Runs of equal values: their count, their lengths, and their values.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::cost::Cost;
use crate::column::codecs::interface::{
    CodedText, Node, Number, NumberCodec, Plan, Site, TextCodec,
};
use crate::column::codecs::parts::analysis::choose;
use crate::column::codecs::parts::entries::{EntryCache, Outlook};
use crate::column::codecs::parts::extents::{Extents, Overlap};
use crate::column::codecs::sink::{Budget, Sink};
use crate::column::codecs::summary::{Extremes, integer_value};
use crate::column::codecs::test::Test;
use crate::column::codecs::text_test::TextTest;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::runs::{Runs, count_runs, find_runs};
use crate::column::data::texts::Texts;
use crate::column::format::blocks::same_block;
use crate::column::format::report::CodecInfo;
use crate::common::varint::push_varint;
use crate::kernels::{Output, Scratch, integers, runs, vectorized};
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

/// The cost of all but the values.
fn lengths_cost(site: Site, lengths: &[u32]) -> Cost {
    Extents::estimate(site.child(LENGTHS), lengths) + 2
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
        Some(Plan::new(lengths_cost(site, &lengths) + choice.cost(), move |_, body| {
            write_lengths(site, &lengths, body);
            choice.write_or_improve(&values, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let body = Body::read(node)?;
        let mut scratch = Scratch::new();
        body.lengths.each_overlap(
            rows,
            node.len,
            &mut |Overlap { items: which, lengths, .. }| {
                if let &[len] = lengths {
                    output.repeat(body.values.get(which.start)?, len as usize);
                } else {
                    let values = body.values.decode_span(which, &mut scratch)?;
                    runs::repeat_each(node.isa(), values, lengths, output);
                }
                Ok(())
            },
        )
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
        body.lengths.each_overlap(
            node.rows_of(blocks),
            node.len,
            &mut |Overlap { items: which, lengths, .. }| {
                let values = body.values.decode_span(which, &mut scratch)?;
                fill_passing(bits, &mut row, lengths, |run| test.passes(values[run]));
                Ok(())
            },
        )
    }

    fn min_max(
        &self,
        node: Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        let body = Body::read(node)?;
        body.lengths.each_overlap(rows, node.len, &mut |overlap| {
            body.values.min_max(overlap.items, extremes)
        })
    }

    fn sum(&self, node: Node<'_>, rows: Range<usize>) -> Result<i128> {
        let body = Body::read(node)?;
        let mut scratch = Scratch::<L>::new();
        let mut sum = 0;
        body.lengths.each_overlap(
            rows,
            node.len,
            &mut |Overlap { items: which, lengths, .. }| {
                for (&mut value, &len) in
                    body.values.decode_span(which, &mut scratch)?.iter_mut().zip(lengths)
                {
                    sum += integer_value(value, node.site.place.content) * i128::from(len);
                }
                Ok(())
            },
        )?;
        Ok(sum)
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.children.extend([body.lengths.describe()?, body.values.describe::<L>()?]);
        Ok(())
    }
}

/// A row's code is the number of its run.
impl CodedText for RunLength {
    fn entries<'a>(&self, node: Node<'a>) -> Result<Node<'a>> {
        Ok(Body::read(node)?.values)
    }

    fn codes(&self, node: Node<'_>, rows: Range<usize>, codes: &mut Output<'_, u32>) -> Result<()> {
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

    fn pick_codes(&self, node: Node<'_>, rows: &[u32], mut codes: &mut [u32]) -> Result<()> {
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
        Some(Plan::new(lengths_cost(site, &lengths) + choice.cost(), move |_, body| {
            write_lengths(site, &lengths, body);
            choice.write_or_improve(&values, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let outlook = Outlook { rows: rows.len(), in_order: true };
        EntryCache::default().decode(node, None, rows, outlook, sink)
    }

    fn coded(&self) -> Option<&dyn CodedText> {
        Some(self)
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &TextTest<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let mut row = 0;
        body.lengths.each_overlap(
            node.rows_of(blocks),
            node.len,
            &mut |Overlap { items: which, lengths, .. }| {
                let block = which.start / BLOCK_LEN;
                let mut passing = [0; BLOCK_BYTES];
                let len = body.values.block(block).len().div_ceil(8);
                body.values.filter_text(block..block + 1, test, budget, &mut passing[..len])?;
                fill_passing(bits, &mut row, lengths, |run| {
                    bitmap::get(&passing, which.start % BLOCK_LEN + run)
                });
                Ok(())
            },
        )
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.children.extend([body.lengths.describe()?, body.values.describe_text()?]);
        Ok(())
    }
}
