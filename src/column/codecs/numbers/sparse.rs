//! One value that many rows have, a mask of the rows that have another, and those others.
//!
//! That keeps NaN or a sentinel away from the codec of the others. Where the mask is a segment's
//! validity, nulls take no room at all.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::column::choosing::analysis::{choose, choose_below, write_best};
use crate::column::codecs::parts::mode::most_common;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::filters::number::{NumberFilter, float_value};
use crate::column::format::codec::Content;
use crate::column::format::directory::Directory;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::SelectBlocks;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::bit_ranges;
use crate::common::checks::check_format;
use crate::common::sample::spread;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec, mapped};
use crate::kernels::weave::{SLACK, deposit, weave};
use crate::kernels::{Lane, Output, Scratch, first_word, integers, word_at};
use crate::{BLOCK_LEN, Result};

const MASK: usize = 0;
const OTHERS: usize = 1;

/// The blocks of the mask that are read at once, since finding a row among runs takes a search.
const MASK_BATCH: usize = 64;

/// The most rows that are woven at once, which needs as many copies of the common value on the stack.
const PIECE: usize = BLOCK_LEN / 2;

pub struct Sparse;

/// A key that is worth taking out, given a sample of the keys and the least and greatest of all. It
/// is a common one, or one that lies far from the rest.
fn odd_key<L: Lane>(trial: Trial, sample: &mut [u64], least: u64, greatest: u64) -> Option<u64> {
    let content = trial.place.content;
    let (common, count) = most_common(sample)?;
    // Other codecs deal with a common value themselves unless most rows have it, but ALP cannot hold NaN.
    let share = match content {
        Content::Float if !float_value(L::truncate(common)).is_finite() => 64,
        Content::Float if trial.goal() == Goal::Size => 8,
        _ => 2,
    };
    if count > sample.len() / share {
        return Some(common);
    }
    let low = *sample.iter().find(|&&key| key != least)?;
    let high = *sample.iter().rfind(|&&key| key != greatest)?;
    let far = high.checked_sub(low)?.saturating_mul(256);
    match content {
        Content::Float => None,
        _ if low - least > far => Some(least),
        _ => (greatest - high > far).then_some(greatest),
    }
}

/// Appends where each block's other values end, and the mask.
fn write_mask(trial: Trial, mask: &[u8], body: &mut Vec<u8>) -> Fallible {
    let mut ends = work::with_capacity(mask.len().div_ceil(BLOCK_LEN))?;
    let mut end = 0;
    for block in mask.chunks(BLOCK_LEN) {
        end += block.iter().map(|&is_other| u64::from(is_other)).sum::<u64>();
        ends.push(end);
    }
    Directory::write(&ends, body)?;
    write_best(trial.child(MASK), mask, body)
}

/// The plan for `values`, where `mask` has 1 for each that is stored, and for at least one.
fn plan_masked<L: Number>(
    trial: Trial,
    values: &[L],
    common: L,
    mask: WorkVec<u8>,
    for_mask: Cost,
    to_beat: usize,
) -> Planned<'static, [L]> {
    let mut others = WorkVec::new();
    try_alloc::add(&mut others, values.len(), |others| others.extend_where(values, &mask))?;
    let choice =
        choose_below(trial.child(OTHERS), &others[..], to_beat.saturating_sub(for_mask.score()))?;
    let directory = 1 + 3 * values.len().div_ceil(BLOCK_LEN);
    Plan::new(for_mask + choice.cost() + directory + L::BYTES, move |_, body| {
        try_alloc::extend(body, bytemuck::bytes_of(&common))?;
        write_mask(trial, &mask, body)?;
        choice.write_or_improve(&others, body)
    })
}

struct Body<'a> {
    common: &'a [u8],
    ends: Directory<'a>,
    mask: Node<'a>,
    others: Node<'a>,
}

impl<'a> Body<'a> {
    #[inline(never)]
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let common = cursor.take(node.place.lane_bytes.into())?;
        let ends = Directory::read(&mut cursor, node.blocks().len())?;
        check_format(
            (1..=node.len as u64).contains(&ends.total()),
            "a mask has no rows, or too many",
        )?;
        let mask = node.child(MASK, &mut cursor, node.len)?;
        let others = node.child(OTHERS, &mut cursor, ends.total() as usize)?;
        cursor.end()?;
        Ok(Self { common, ends, mask, others })
    }

    /// Sets the bits of the rows of `blocks` that have one of the other values, and returns which those are.
    #[inline(never)]
    fn read_mask(&self, blocks: Range<usize>, cleared: &mut [u8]) -> Result<Range<usize>> {
        let bits = &mut cleared[..self.mask.rows_of(blocks.clone()).len().div_ceil(8)];
        self.mask.filter(blocks.clone(), &NumberFilter::between(1, u8::MAX), bits)?;
        for (block, bits) in blocks.clone().zip(bits.chunks(BLOCK_BYTES)) {
            let count = self.ends.range(block, self.others.len)?.len();
            check_format(
                bitmap::count_ones(self.mask.isa(), bits) == count,
                "a mask disagrees with its count of rows",
            )?;
        }
        Ok(self.ends.start(blocks.start) as usize..self.ends.start(blocks.end) as usize)
    }

    /// `filter` for a batch of `blocks`, given whether the common value passes, and a way to filter blocks of the others.
    #[inline(never)]
    fn filter(
        &self,
        blocks: Range<usize>,
        common_passes: bool,
        select: SelectBlocks<'_>,
        bits: &mut [u8],
    ) -> Result<()> {
        let len = self.mask.rows_of(blocks.clone()).len();
        let others = self.read_mask(blocks, bits)?;
        let touched = others.start / BLOCK_LEN..others.end.div_ceil(BLOCK_LEN);
        let mut scratch = Scratch::<u8, { (MASK_BATCH + 1) * BLOCK_BYTES }>::new();
        let passing = scratch.fill(|passing| {
            passing.repeat(0, self.others.rows_of(touched.clone()).len().div_ceil(8))
        });
        if !others.is_empty() {
            select(touched, passing)?;
        }
        let mut next = others.start % BLOCK_LEN;
        for (bytes, first) in bits[..len.div_ceil(8)].chunks_mut(8).zip((0..).step_by(64)) {
            let mask = first_word(bytes);
            let commons =
                if common_passes { !mask & u64::mask((len - first).min(64) as u32) } else { 0 };
            let word = if mask == 0 {
                commons
            } else {
                commons | deposit(self.mask.isa(), word_at(passing, next), mask)
            };
            next += mask.count_ones() as usize;
            match bytes.first_chunk_mut() {
                Some(whole) => *whole = word.to_le_bytes(),
                None => bytes.copy_from_slice(&word.to_le_bytes()[..bytes.len()]),
            }
        }
        Ok(())
    }

    /// `decode_blocks`, given a cleared bitmap with room for `blocks`.
    #[inline(never)]
    fn weave<L: Number>(
        &self,
        blocks: Range<usize>,
        bits: &mut [u8],
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        let others = self.read_mask(blocks.clone(), bits)?;
        let len = self.mask.rows_of(blocks.clone()).len();
        let common = L::read(self.common, 0);
        let mut commons = Scratch::<L, { PIECE + SLACK }>::new();
        let commons = &*commons.fill(|commons| commons.repeat(common, PIECE + SLACK));
        let mut row = 0;
        // The blocks of the other values do not line up with the node's. Each is woven as far as it lasts.
        let mut weave_while = |values: &[L], mut left: Range<usize>| {
            while let Some(piece) = Piece::at(bits, row..len, left.len()) {
                let block_end = len.min((row + 1).next_multiple_of(BLOCK_LEN));
                output.within(block_end - row, |output| match piece.ones {
                    0 => output.repeat(common, piece.len),
                    _ => weave(
                        self.mask.isa(),
                        bytemuck::bytes_of(&piece.bits),
                        piece.len,
                        commons,
                        values,
                        left.start,
                        output,
                    ),
                });
                left.start += piece.ones;
                row += piece.len;
                if row == block_end {
                    after(blocks.start + (row - 1) / BLOCK_LEN, output)?;
                }
            }
            Ok(())
        };
        if others.is_empty() {
            return weave_while(&[], 0..0);
        }
        let mut scratch = Scratch::<L, { BLOCK_LEN + SLACK }>::new();
        let touched = others.start / BLOCK_LEN..others.end.div_ceil(BLOCK_LEN);
        self.others.description.number_codec()?.decode_blocks(
            &self.others,
            touched,
            &mut scratch.output(),
            &mut |block, values| {
                let first = block * BLOCK_LEN;
                let wanted =
                    others.start.saturating_sub(first)..values.len().min(others.end - first);
                values.extend(&[L::ZERO; SLACK]);
                weave_while(values.filled(), wanted)?;
                values.truncate(0);
                Ok(())
            },
        )
    }
}

/// The mask of some rows that are woven at once.
struct Piece {
    bits: [u64; PIECE / 64],
    len: usize,
    ones: usize,
}

impl Piece {
    /// The first of `rows`, up to a multiple of [`PIECE`], as far as they have at most `most_ones`.
    #[inline(never)]
    fn at(mask: &[u8], rows: Range<usize>, most_ones: usize) -> Option<Self> {
        let rows = rows.start..rows.end.min((rows.start + 1).next_multiple_of(PIECE));
        let mut piece = Self { bits: [0; _], len: rows.len(), ones: 0 };
        for (index, word) in bit_ranges::words(mask, rows).enumerate() {
            piece.bits[index] = word;
            let allowed = most_ones - piece.ones;
            piece.ones += allowed.min(word.count_ones() as usize);
            if word.count_ones() as usize > allowed {
                piece.len = 64 * index + bitmap::nth_one(word, allowed as u32);
                break;
            }
        }
        (piece.len > 0).then_some(piece)
    }
}

type VisitBatch<'a> = &'a mut dyn FnMut(Range<usize>, &mut [u8]) -> Result<()>;

/// Calls `visit` with each batch of `blocks`, and a cleared bitmap for it.
#[inline(never)]
fn each_batch(blocks: Range<usize>, visit: VisitBatch<'_>) -> Result<()> {
    let mut scratch = Scratch::<u8, { MASK_BATCH * BLOCK_BYTES }>::new();
    blocks.clone().step_by(MASK_BATCH).try_for_each(|first| {
        let batch = first..blocks.end.min(first + MASK_BATCH);
        let bits = scratch.fill(|bits| bits.repeat(0, batch.len() * BLOCK_BYTES));
        visit(batch, bits)
    })
}

impl<L: Number> NumberCodec<L> for Sparse {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let content = trial.place.content;
        let key = |value: L| (value ^ content.flip()).widen();
        let mut sample = mapped(&spread(values, 128)?, key)?;
        let (least, greatest) = integers::min_max(trial.isa(), values, content.flip());
        let common = match odd_key::<L>(trial, &mut sample, key(least), key(greatest)) {
            // At least one row must have another value.
            _ if least == greatest => !least,
            Some(key) => L::truncate(key) ^ content.flip(),
            None if trial.to_beat.is_some() => return Err(NoPlan::Unsuited),
            None => least,
        };
        let mask = mapped(values, |value| u8::from(value != common))?;
        let for_mask = choose(trial.child(MASK), &mask[..])?.cost();
        let to_beat = trial.to_beat.unwrap_or(usize::MAX);
        if for_mask.score() >= to_beat {
            return Err(NoPlan::Unsuited);
        }
        plan_masked(trial, values, common, mask, for_mask, to_beat)
    }

    fn plan_valid(
        &self,
        trial: Trial,
        values: &[L],
        valid: &[u8],
        to_beat: usize,
    ) -> Planned<'static, [L]> {
        // A null gets a value that some row has, and so a code that has an entry.
        let common = values[valid.iter().position(|&valid| valid != 0).ok_or(NoPlan::Unsuited)?];
        plan_masked(trial, values, common, work::copy(valid)?, Cost::default(), to_beat)
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        node.decode_by_blocks(rows, output)
    }

    fn decode_blocks(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        let body = Body::read(node)?;
        if blocks.len() == 1 {
            return body.weave(blocks, &mut [0; BLOCK_BYTES], output, after);
        }
        each_batch(blocks, &mut |batch, bits| body.weave(batch, bits, output, after))
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let common_passes = filter.passes(L::read(body.common, 0));
        let select: SelectBlocks<'_> =
            &mut |blocks, passing| body.others.filter(blocks, filter, passing);
        for (first, bits) in
            blocks.clone().step_by(MASK_BATCH).zip(bits.chunks_mut(MASK_BATCH * BLOCK_BYTES))
        {
            body.filter(first..blocks.end.min(first + MASK_BATCH), common_passes, select, bits)?;
        }
        Ok(())
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let body = Body::read(node)?;
        let within = row % BLOCK_LEN;
        let mut bits = [0; BLOCK_BYTES];
        let others = body.read_mask(row / BLOCK_LEN..row / BLOCK_LEN + 1, &mut bits)?;
        if !bitmap::get(&bits, within) {
            return Ok(L::read(body.common, 0));
        }
        body.others.get(others.start + bit_ranges::count_ones_in(node.isa(), &bits, 0..within))
    }
}

impl Inspect for Sparse {
    fn mask<'a>(&self, node: &Node<'a>) -> Result<Option<Node<'a>>> {
        Ok(Some(Body::read(node)?.mask))
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail = format!("{} rows left out", node.len - body.others.len);
        describe_children(&[body.mask, body.others], info)
    }
}
