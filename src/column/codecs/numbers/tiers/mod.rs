//! Skewed numbers: common values get few bits, and rare ones many.
//!
//! A value is `min + factor * quotient`. The quotients fall into a few *tiers*, each a range with its
//! own width. The tiers are the tips of a Huffman tree, whose forks each have a bitmap with a bit for
//! every value that reaches them. So nothing is read bit by bit: decoding is unpacking and weaving.

mod costs;
mod estimate;
mod gaps;
mod read;
mod search;
mod tree;
mod write;

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use self::costs::Penalties;
use self::estimate::estimate;
use self::read::BlockReader;
use self::search::best_tiers;
use self::tree::{Branch, Tier, Tree};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::frame::Frame;
use crate::column::data::runs::count_runs;
use crate::column::filters::number::NumberFilter;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::Bounds;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Place, Plan, Planned, Trial,
};
use crate::common::divisor::Divisor;
use crate::common::sample::spread;
use crate::common::try_alloc::Fallible;
use crate::common::varint::{push_varint, unzigzag, zigzag};
use crate::common::work::{WorkVec, mapped};
use crate::kernels::{Lane, Output, integers};
use crate::{BLOCK_LEN, Result};

pub struct Tiers;

/// The most values that an estimate looks at.
const ESTIMATED: usize = 384;

/// If fewer than one neighbour in six differs, one value takes nearly all rows. The size then hangs on
/// the few others, so `Goal::Size` takes a sample that is eight times as large.
fn sample_to_estimate<L: Lane>(goal: Goal, values: &[L]) -> Fallible<WorkVec<L>> {
    let sample = spread(values, (values.len() / 8).clamp(ESTIMATED / 4, ESTIMATED))?;
    if goal == Goal::Size && count_runs(&sample) <= sample.len() / 6 {
        return spread(values, 8 * ESTIMATED);
    }
    Ok(sample)
}

/// The least of `values`, and how far each lies above that.
fn distances<L: Lane>(place: Place, values: &[L]) -> Fallible<(L, WorkVec<u64>)> {
    let min = integers::min_max(place.isa, values, place.content.flip()).0;
    Ok((min, mapped(values, |value| value.wrapping_sub(min).widen())?))
}

/// Divides `distances` by their common factor, and returns it.
fn divide(distances: &mut [u64]) -> u64 {
    let some = distances.iter().copied().find(|&distance| distance > 0).unwrap_or(1);
    let divisor = Divisor::common(some, distances.iter().copied());
    if divisor.factor > 1 {
        for distance in distances {
            *distance = divisor.divide(*distance);
        }
    }
    divisor.factor
}

/// The cost of `len` rows, given the quotients of a sample.
fn cost(goal: Goal, mut sample: WorkVec<u64>, len: usize) -> Fallible<Cost> {
    /// A block's entry in the directory.
    const DIRECTORY_ENTRY: usize = 3;
    /// A tier's width and start, and its fork.
    const STORED_TIER: usize = 4;

    sample.sort_unstable();
    let block = estimate(&sample, Penalties::of(goal, &sample))?;
    let bits =
        Cost { size: block.size as usize + 8 * DIRECTORY_ENTRY, penalty: block.penalty as usize };
    // The minimum and the factor take about as much as two more tiers.
    Ok(bits.scaled(len, 8 * BLOCK_LEN) + STORED_TIER * (block.tiers + 2))
}

/// Appends all that follows the minimum.
fn write_distances(place: Place, mut distances: WorkVec<u64>, body: &mut Vec<u8>) -> Fallible {
    push_varint(divide(&mut distances), body)?;
    // The search looks at a share of the rows, within bounds on both the error and the time.
    let len = distances.len();
    let sampled = match place.goal {
        Goal::Speed => (len / 4).clamp(256, 1024),
        Goal::Size => (len / 32).clamp(512, 4096),
    };
    let mut sample = spread(&distances, sampled)?;
    sample.sort_unstable();
    let penalties = Penalties::of(place.goal, &sample);
    write::write(place.isa, &distances, &best_tiers(&sample, penalties)?, penalties, body)
}

struct Body<'a> {
    node: Node<'a>,
    min: u64,
    factor: u64,
    tree: Tree,
    blocks: StoredBlocks<'a>,
}

impl<'a> Body<'a> {
    #[inline(never)]
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let min = unzigzag(cursor.varint()?);
        let factor = cursor.varint()?;
        let mut tree = Tree::new();
        tree.read(&mut cursor, node.lane_bits())?;
        Ok(Self { node: *node, min, factor, tree, blocks: StoredBlocks::read(node.len, cursor)? })
    }

    fn frame<L: Lane>(&self) -> Frame<L> {
        Frame { min: L::truncate(self.min), factor: self.factor }
    }

    /// Appends a block's quotients, each plus `reference`.
    fn quotients<N: Lane>(
        &self,
        block: usize,
        reference: u64,
        output: &mut Output<'_, N>,
    ) -> Result<()> {
        let (bytes, following) = self.blocks.onward(block)?;
        let mut reader = BlockReader::new(self.node.isa(), &self.tree, bytes, reference)?;
        let len = self.node.block(block).len();
        if const { N::BITS == 64 } && self.node.place.spares_stack {
            reader.values_sparingly(len, output)?;
        } else {
            reader.values(len, output)?;
        }
        reader.end(following)
    }

    /// Appends a block's values, whose quotients are woven as lanes of `N`.
    fn values<N: Lane, L: Lane>(&self, block: usize, output: &mut Output<'_, L>) -> Result<()> {
        let quotients =
            |added: N, output: &mut Output<'_, N>| self.quotients(block, added.widen(), output);
        self.frame().append_values(self.node.isa(), &quotients, output)
    }

    /// Sets the bits of a block's rows that the root sends the way of its ones, or else of its zeros.
    fn root_bitmap(&self, block: usize, ones: bool, bits: &mut [u8]) -> Result<()> {
        let len = self.node.block(block).len();
        let (bytes, following) = self.blocks.onward(block)?;
        let mut reader = BlockReader::new(self.node.isa(), &self.tree, bytes, 0)?;
        bitmap::copy(reader.bitmap(0, len, &mut [0; _])?.0, 0..len, bits, 0);
        if !ones {
            bitmap::invert(bits, len);
        }
        reader.end(following)
    }
}

impl<L: Number> NumberCodec<L> for Tiers {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let place = trial.place;
        // A short node's margin is large beside its size, and tiers seldom need only a third of what another codec does.
        if values.len() <= 2 * BLOCK_LEN
            && trial.to_beat.is_some_and(|to_beat| Some(2 * to_beat) < trial.margin(values.len()))
        {
            return Err(NoPlan::Unsuited);
        }
        let (least, mut sample) = distances(place, &sample_to_estimate(place.goal, values)?)?;
        let largest = sample.iter().copied().max().unwrap_or(0);
        let mut divisor = Divisor::common(largest, sample.iter().copied());
        if divisor.factor > 1 {
            // One value that the sample has missed can spoil its factor, so all values are checked.
            let key = |value: L| (value ^ place.content.flip()).widen();
            divisor = Divisor::common(
                divisor.factor,
                values.iter().map(|&value| key(value).abs_diff(key(least))),
            );
            sample.iter_mut().for_each(|distance| *distance = divisor.divide(*distance));
        }
        let is_wide = divisor.divide(largest) > u32::MAX.into();
        let mut cost = cost(place.goal, sample, values.len())?;
        if is_wide {
            // Such quotients are woven as 64-bit lanes, which takes twice as long.
            cost.penalty += trial.margin(values.len()).unwrap_or(0);
        }
        Plan::new(cost, move |values: &[L], body| {
            let (min, distances) = distances(place, values)?;
            push_varint(zigzag(min), body)?;
            write_distances(place, distances, body)
        })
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
        let is_wide = body.tree.tiers().any(|tier| tier.highest() > u32::MAX.into());
        for block in blocks {
            if const { L::BITS == 64 } && is_wide {
                body.values::<L, L>(block, output)?;
            } else {
                body.values::<u32, L>(block, output)?;
            }
            after(block, output)?;
        }
        Ok(())
    }

    /// Where there are just two values, as in validity, the root's bitmap is the answer.
    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        if let [_, Branch::Tier(zeros), Branch::Tier(ones)] = body.tree.branches()
            && zeros.width + ones.width == 0
        {
            let passes = |quotient: u64| filter.passes(body.frame().value(quotient));
            let ones_pass = passes(ones.lowest);
            if ones_pass != passes(zeros.lowest) {
                for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
                    body.root_bitmap(block, ones_pass, bits)?;
                }
                return Ok(());
            }
        }
        node.filter_by_decoding(blocks, filter, bits)
    }
}

impl Inspect for Tiers {
    fn bounds(&self, node: &Node<'_>, _: usize, bounds: &mut [Bounds]) -> Result<()> {
        let body = Body::read(node)?;
        let top = body.tree.tiers().map(Tier::highest).fold(0, u64::max);
        bounds.fill(Bounds { low: body.min, span: top.saturating_mul(body.factor) });
        Ok(())
    }

    fn most_excess(&self, node: &Node<'_>, block: usize) -> Result<Option<u64>> {
        let body = Body::read(node)?;
        let mut reader = BlockReader::new(node.isa(), &body.tree, body.blocks.onward(block)?.0, 0)?;
        Ok(Some(reader.highest_sum(0, node.block(block).len())?.saturating_mul(body.factor)))
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        info.detail = "widths".into();
        for tier in Body::read(node)?.tree.tiers() {
            info.detail += &format!(" {}", tier.width);
        }
        Ok(())
    }
}
