//! What a codec can tell about a block's numbers without decoding them.

use core::ops::Range;

use super::Node;
use crate::Result;
use crate::column::data::bitmap;
use crate::column::data::bitmap::BLOCK_BYTES;
use crate::kernels::Lane;

/// The most blocks whose bounds are asked for at once.
pub const BOUNDS_BATCH: usize = 32;

/// The bit patterns from `low` to `span` above it. They wrap at the bits of their node's lane, and higher bits mean nothing.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: u64,
    pub span: u64,
}

impl Bounds {
    pub const ANY: Self = Self { low: 0, span: u64::MAX };

    /// Those of `factor` times a number within these, plus one within `addend`.
    pub fn times_plus(self, factor: u64, addend: Self) -> Self {
        Self {
            low: self.low.wrapping_mul(factor).wrapping_add(addend.low),
            span: self.span.saturating_mul(factor).saturating_add(addend.span),
        }
    }

    #[inline]
    pub fn in_lane<L: Lane>(self) -> (L, L) {
        (L::truncate(self.low), L::truncate(self.span.min((!L::ZERO).widen())))
    }
}

/// Sets the bits of those rows of some blocks that pass a filter.
pub type SelectBlocks<'a> = &'a mut dyn FnMut(Range<usize>, &mut [u8]) -> Result<()>;

impl Node<'_> {
    /// Those of up to [`BOUNDS_BATCH`] blocks from `first` on, one for each slot.
    pub fn bounds(&self, first: usize, bounds: &mut [Bounds]) -> Result<()> {
        bounds.fill(Bounds::ANY);
        self.description.code.bounds(self, first, bounds)
    }

    /// Sets the bits of those of `blocks` in which all rows pass, by the `verdict` on their bounds. It has `select` set the bits of
    /// each stretch of blocks that get no verdict.
    #[inline(never)]
    pub fn each_unsettled(
        &self,
        blocks: Range<usize>,
        verdict: &dyn Fn(Bounds) -> Option<bool>,
        bits: &mut [u8],
        select: SelectBlocks<'_>,
    ) -> Result<()> {
        let mut bounds = [Bounds::ANY; BOUNDS_BATCH];
        let mut start = blocks.start;
        for first in blocks.clone().step_by(BOUNDS_BATCH) {
            let bounds = &mut bounds[..BOUNDS_BATCH.min(blocks.end - first)];
            self.bounds(first, bounds)?;
            for (block, &bounds) in (first..).zip(&*bounds) {
                let Some(all_pass) = verdict(bounds) else { continue };
                if start < block {
                    select(start..block, bits)?;
                }
                start = block + 1;
                if all_pass {
                    bitmap::fill(
                        &mut bits[(block - blocks.start) * BLOCK_BYTES..],
                        0..self.block(block).len(),
                    );
                }
            }
        }
        if start < blocks.end { select(start..blocks.end, bits) } else { Ok(()) }
    }
}
