//! Bit packing with a choice for each block: frame of reference or delta, patches, and a factor.
//!
//! A value is `min + factor * quotient`. The quotients are packed, patched, summed and compared in
//! the narrowest lane that holds them, and only the last step works at the column's own width.

mod block;
mod fit;
mod narrow;
mod plan;

use alloc::format;
use core::ops::Range;

use self::block::PackedBlock;
use self::narrow::with_narrow;
use self::plan::Wanted;
use crate::column::choosing::sampling::sampled_cost;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::filters::number::{NumberFilter, Passing};
use crate::column::filters::number_set::{Members, NumberSet};
use crate::column::format::blocks::block_spans;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::Bounds;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::summary::{Extremes, integer_value};
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, WRONG_TYPE,
};
use crate::kernels::decimal::{self, Scale};
use crate::kernels::{Lane, Output, Scratch, integers};
use crate::{BLOCK_LEN, Isa, Result};

pub use plan::Modes;

pub struct Packed(pub Modes);

/// The blocks of a packed node.
struct Reader<'a> {
    node: Node<'a>,
    blocks: StoredBlocks<'a>,
}

impl<'a> Reader<'a> {
    #[inline(never)]
    fn new(node: &Node<'a>) -> Result<Self> {
        Ok(Self { node: *node, blocks: StoredBlocks::read(node.len, node.cursor())? })
    }

    #[inline(never)]
    fn block(&self, index: usize) -> Result<PackedBlock<'a>> {
        self.block_inlined(index)
    }

    /// For decoding and filtering, where a call for each block would cost up to a fifth of the time.
    #[inline(always)]
    fn block_inlined(&self, index: usize) -> Result<PackedBlock<'a>> {
        PackedBlock::read(
            self.blocks.get(index)?,
            self.node.block(index).len(),
            self.node.lane_bits(),
        )
    }
}

fn decode<N: Lane, L: Lane>(
    isa: Isa,
    block: &PackedBlock<'_>,
    output: &mut Output<'_, L>,
) -> Result<()> {
    let frame = block.frame();
    if N::BITS == L::BITS && frame.factor == 1 {
        return block.quotients(isa, frame.min, output);
    }
    frame.append_values::<N>(
        isa,
        &|added, quotients| block.quotients(isa, added, quotients),
        output,
    )
}

#[inline(never)]
fn decode_floats<N: Lane, L: Lane>(
    isa: Isa,
    block: &PackedBlock<'_>,
    scale: Scale<L>,
    output: &mut Output<'_, L>,
) -> Result<()> {
    if block.factor == 1 {
        let mut scratch = Scratch::<N>::new();
        let offsets = scratch.try_fill(|offsets| block.quotients(isa, N::ZERO, offsets))?;
        decimal::to_floats(isa, offsets, L::truncate(block.min), scale, output);
    } else {
        let mut scratch = Scratch::<L>::new();
        let integers = scratch.try_fill(|integers| decode::<N, L>(isa, block, integers))?;
        decimal::to_floats(isa, integers, L::ZERO, scale, output);
    }
    Ok(())
}

fn get<N: Lane, L: Lane>(isa: Isa, block: &PackedBlock<'_>, index: usize) -> Result<L> {
    Ok(block.frame::<L>().value(block.quotient::<N>(isa, index)?))
}

/// Selects the values that are from `first` to `last` above the block's minimum.
#[inline(never)]
fn select<N: Lane, L: Lane>(
    isa: Isa,
    block: &PackedBlock<'_>,
    first: L,
    last: L,
    bits: &mut [u8],
) -> Result<()> {
    let low = first.widen().div_ceil(block.factor);
    let high = (last.widen() / block.factor).min(block.top);
    if low <= high {
        let mut scratch = Scratch::<N>::new();
        let quotients = scratch.try_fill(|quotients| block.quotients(isa, N::ZERO, quotients))?;
        integers::select(isa, quotients, N::truncate(low), N::truncate(high - low), bits);
    }
    Ok(())
}

#[inline(never)]
fn select_members<N: Lane, L: Lane>(
    isa: Isa,
    block: &PackedBlock<'_>,
    set: &NumberSet<L>,
    within: Members<'_, L>,
    bits: &mut [u8],
) -> Result<()> {
    let mut scratch = Scratch::<N>::new();
    let quotients = scratch.try_fill(|quotients| block.quotients(isa, N::ZERO, quotients))?;
    set.select_quotients(isa, quotients, block.frame(), block.top, within, bits);
    Ok(())
}

impl<L: Number> NumberCodec<L> for Packed {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let modes = self.0;
        let place = trial.place;
        let mut planned = None;
        let wanted = Wanted { modes, limit: trial.to_beat.unwrap_or(usize::MAX) };
        let cost = sampled_cost(place, values.len(), trial.to_beat, &mut |rows| {
            let (cost, header) = plan::plan_block(&values[rows], place, wanted);
            planned = (values.len() <= BLOCK_LEN).then_some(header);
            cost
        })
        .ok_or(NoPlan::Unsuited)?;
        Plan::new(cost, move |values: &[L], body| {
            StoredBlocks::write(values.len(), body, &mut |rows, body| {
                plan::write_block(&values[rows], place, modes, planned, body)
            })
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
        let reader = Reader::new(node)?;
        for index in blocks {
            let block = reader.block_inlined(index)?;
            with_narrow!(block.lane_bits, decode(node.isa(), &block, output))?;
            after(index, output)?;
        }
        Ok(())
    }

    fn decode_scaled(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        if const { L::BITS < 32 } {
            return Err(WRONG_TYPE);
        }
        let reader = Reader::new(node)?;
        for index in blocks {
            let block = reader.block_inlined(index)?;
            with_narrow!(block.lane_bits, decode_floats(node.isa(), &block, scale, output))?;
            after(index, output)?;
        }
        Ok(())
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let block = Reader::new(node)?.block(row / BLOCK_LEN)?;
        with_narrow!(block.lane_bits, get(node.isa(), &block, row % BLOCK_LEN))
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let reader = Reader::new(node)?;
        for (index, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            let block = reader.block_inlined(index)?;
            let min = L::truncate(block.min);
            let span = L::truncate(block.span().min((!L::ZERO).widen()));
            let passing = match filter {
                NumberFilter::Ranges(ranges) => ranges.passing(min, span),
                NumberFilter::OneOf(set) => match set.members_within(min, span) {
                    [[], []] => Passing::None,
                    [&[only], []] => Passing::Part(only.wrapping_sub(min), only.wrapping_sub(min)),
                    within => {
                        with_narrow!(
                            block.lane_bits,
                            select_members(node.isa(), &block, set, within, bits)
                        )?;
                        continue;
                    }
                },
            };
            match passing {
                Passing::None => {}
                Passing::All => bitmap::fill(bits, 0..block.len),
                Passing::Part(first, last) => {
                    with_narrow!(block.lane_bits, select(node.isa(), &block, first, last, bits))?
                }
                Passing::Scattered => node.filter_by_decoding(index..index + 1, filter, bits)?,
            }
        }
        Ok(())
    }

    fn min_max(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        let reader = Reader::new(node)?;
        // With the last block first, the bounds rule out the middle of a sorted column too.
        let last_start = rows.start.max((rows.end - 1) / BLOCK_LEN * BLOCK_LEN);
        node.min_max_by_decoding(last_start..rows.end, extremes)?;
        for span in block_spans(rows.start..last_start) {
            let block = reader.block(span.start / BLOCK_LEN)?;
            if !extremes.already_span(L::truncate(block.min), block.span()) {
                node.min_max_by_decoding(span, extremes)?;
            }
        }
        Ok(())
    }

    fn sum(&self, node: &Node<'_>, rows: Range<usize>) -> Result<i128> {
        let reader = Reader::new(node)?;
        let mut sum = 0;
        for span in block_spans(rows) {
            let block = reader.block(span.start / BLOCK_LEN)?;
            sum += match block.span() {
                0 => integer_value(L::truncate(block.min), node.place.content) * span.len() as i128,
                _ => node.sum_by_decoding::<L>(span)?,
            };
        }
        Ok(sum)
    }
}

impl Inspect for Packed {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        let reader = Reader::new(node)?;
        Guess::by_starts(rows, &|block| Ok(is_below(reader.block(block)?.min)))
    }

    fn bounds(&self, node: &Node<'_>, first: usize, bounds: &mut [Bounds]) -> Result<()> {
        let reader = Reader::new(node)?;
        for (index, bounds) in (first..).zip(bounds) {
            let block = reader.block(index)?;
            *bounds = Bounds { low: block.min, span: block.span() };
        }
        Ok(())
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let reader = Reader::new(node)?;
        let mut narrowest = u32::MAX;
        let mut widest = 0;
        let mut delta = 0;
        let mut factored = 0;
        let mut patches = 0;
        for index in node.blocks() {
            let block = reader.block(index)?;
            narrowest = narrowest.min(block.width);
            widest = widest.max(block.width);
            delta += usize::from(block.delta);
            factored += usize::from(block.factor > 1);
            patches += block.patch_count;
        }
        info.detail = if narrowest == widest {
            format!("width {widest}")
        } else {
            format!("widths {narrowest}-{widest}")
        };
        for (count, what) in
            [(delta, "delta blocks"), (factored, "blocks with a factor"), (patches, "patches")]
        {
            if count > 0 {
                info.detail += &format!(", {count} {what}");
            }
        }
        Ok(())
    }
}
