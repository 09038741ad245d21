//! Bit packing with a choice for each block: frame of reference or delta, patches, and a factor.
//!
//! A value is `min + factor * quotient`. The quotients are packed, patched, summed and compared in
//! the narrowest lane that holds them, and only the last step works at the column's own width.

mod block;
mod factor;
mod plan;

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

pub use plan::{Modes, block_size};

use self::block::Block;
use super::analysis::sampled_if_close;
use super::{Number, NumberCodec, Role, by_blocks, decode_span};
use crate::column::bitmap::{self, BLOCK_BYTES};
use crate::column::directory::Blocks;
use crate::column::filter::{Overlap, Test};
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::kernels::decimal::{self, Scale};
use crate::kernels::{Lane, Output, Scratch, integers, vectorized};
use crate::{BLOCK_LEN, Isa, Result};

/// Calls `$function::<N, L>` for the lane `N` of `$bits`, which is no wider than `L`.
macro_rules! with_narrow {
    ($bits:expr, $function:ident($($argument:expr),*)) => {
        match $bits {
            16 if const { L::BITS > 16 } => $function::<u16, L>($($argument),*),
            32 if const { L::BITS > 32 } => $function::<u32, L>($($argument),*),
            8 => $function::<u8, L>($($argument),*),
            _ => $function::<L, L>($($argument),*),
        }
    };
}
use with_narrow;

pub struct Packed(pub Modes);

/// The blocks of a packed node.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    node: Node<'a>,
    blocks: Blocks<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(node: Node<'a>) -> Result<Self> {
        Ok(Self { node, blocks: Blocks::read(node, node.cursor())? })
    }

    #[inline]
    fn block<L: Lane>(self, index: usize) -> Result<Block<'a>> {
        Block::read::<L>(self.blocks.get(index)?, self.node.block(index).len())
    }

    /// Appends a block as the floats that its integers stand for.
    pub fn decode_floats<L: Lane>(
        self,
        index: usize,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        let block = self.block::<L>(index)?;
        with_narrow!(block.lane_bits, decode_floats(self.node.isa, &block, scale, output))
    }
}

fn decode<N: Lane, L: Lane>(isa: Isa, block: &Block<'_>, output: &mut Output<'_, L>) -> Result<()> {
    let min = L::truncate(block.min);
    let factor = block.factor;
    if N::BITS == L::BITS && factor == 1 {
        return block.quotients(isa, min, output);
    }
    let mut scratch = Scratch::<N>::new();
    let quotients = scratch.try_fill(|quotients| block.quotients(isa, N::ZERO, quotients))?;
    vectorized(
        isa,
        #[inline(always)]
        || match factor {
            1 => output.extend_map(quotients, move |quotient| {
                min.wrapping_add(L::truncate(quotient.widen()))
            }),
            _ => output.extend_map(quotients, move |quotient| {
                min.wrapping_add(L::truncate(quotient.widen().wrapping_mul(factor)))
            }),
        },
    );
    Ok(())
}

fn decode_floats<N: Lane, L: Lane>(
    isa: Isa,
    block: &Block<'_>,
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

fn get<N: Lane, L: Lane>(isa: Isa, block: &Block<'_>, index: usize) -> Result<L> {
    let quotient = block.quotient::<N>(isa, index)?.widen();
    Ok(L::truncate(block.min.wrapping_add(quotient.wrapping_mul(block.factor))))
}

/// Selects the values that are from `first` to `last` above the block's minimum.
fn select<N: Lane, L: Lane>(
    isa: Isa,
    block: &Block<'_>,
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

impl<L: Number> NumberCodec<L> for Packed {
    fn estimate(&self, values: &[L], role: Role, to_beat: usize) -> Option<usize> {
        sampled_if_close(values, role, to_beat, |block| block_size(block, role, self.0))
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        Blocks::write(values.chunks(BLOCK_LEN), body, |block, body| {
            plan::write_block(block, role, self.0, body)
        });
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let reader = Reader::new(node)?;
        by_blocks(node, rows, output, &|index, output| {
            let block = reader.block::<L>(index)?;
            with_narrow!(block.lane_bits, decode(node.isa, &block, output))
        })
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let block = Reader::new(node)?.block::<L>(row / BLOCK_LEN)?;
        with_narrow!(block.lane_bits, get(node.isa, &block, row % BLOCK_LEN))
    }

    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        let reader = Reader::new(node)?;
        for (index, bits) in bits.chunks_mut(BLOCK_BYTES).enumerate() {
            let block = reader.block::<L>(index)?;
            let span =
                L::truncate(block.top.saturating_mul(block.factor).min(L::mask(L::BITS).widen()));
            match test.overlap(L::truncate(block.min), span) {
                Overlap::None => {}
                Overlap::All => bitmap::fill(bits, 0..block.len),
                Overlap::Part(first, last) => {
                    with_narrow!(block.lane_bits, select(node.isa, &block, first, last, bits))?
                }
                Overlap::Scattered => test.select(
                    node.isa,
                    decode_span(node, node.block(index), &mut Scratch::new())?,
                    bits,
                ),
            }
        }
        Ok(())
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let reader = Reader::new(node)?;
        let mut narrowest = u32::MAX;
        let mut widest = 0;
        let mut delta = 0;
        let mut factored = 0;
        let mut patches = 0;
        for index in 0..node.block_count() {
            let block = reader.block::<L>(index)?;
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
