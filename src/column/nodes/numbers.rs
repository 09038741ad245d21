//! The calls on a node of numbers, and what they do for a codec that has no shortcut.

use core::ops::Range;

use super::summary::{Extremes, block_sum};
use super::{AfterBlock, Node, Number, WRONG_TYPE};
use crate::column::filters::number::NumberFilter;
use crate::column::format::blocks::same_block;
use crate::column::nodes::bounds::Bounds;
use crate::kernels::decimal::{self, Scale};
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

/// From this many rows of one block on, decoding the block beats reading each row.
pub const DENSE: usize = 4;

/// Takes the first of some rows of one block, and their values, which it may change.
pub type VisitSpan<'a, L> = &'a mut dyn FnMut(usize, &mut [L]) -> Result<()>;

/// Appends what a parent makes of one block of its child, given the block's number and values.
pub type Convert<'a, L> = &'a mut dyn FnMut(usize, &[L], &mut Output<'_, L>) -> Result<()>;

impl Node<'_> {
    #[inline]
    pub fn decode<L: Number>(&self, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        #[cfg(test)]
        super::work::count(self, rows.len());
        self.description.number_codec()?.decode(self, rows, output)
    }

    /// Decodes at most a block of rows.
    #[inline]
    pub fn decode_span<'s, L: Number>(
        &self,
        rows: Range<usize>,
        scratch: &'s mut Scratch<L>,
    ) -> Result<&'s mut [L]> {
        scratch.try_fill(|output| self.decode(rows, output))
    }

    /// Calls `visit` for the part of `rows` in each block. There is at least one row.
    #[inline(never)]
    pub fn each_span<L: Number>(&self, rows: Range<usize>, visit: VisitSpan<'_, L>) -> Result<()> {
        #[cfg(test)]
        super::work::count(self, rows.len());
        self.visit_spans(rows, visit)
    }

    #[inline(never)]
    fn visit_spans<L: Number>(&self, rows: Range<usize>, visit: VisitSpan<'_, L>) -> Result<()> {
        let blocks = rows.start / BLOCK_LEN..rows.end.div_ceil(BLOCK_LEN);
        let mut scratch = Scratch::<L>::new();
        let codec = self.description.number_codec()?;
        codec.decode_blocks(self, blocks, &mut scratch.output(), &mut |block, whole| {
            let first = block * BLOCK_LEN;
            let start = rows.start.max(first);
            let end = rows.end.min(first + whole.len());
            visit(start, &mut whole.filled()[start - first..end - first])?;
            whole.truncate(0);
            Ok(())
        })
    }

    /// `decode` for a codec that has its own `decode_blocks`.
    #[inline(never)]
    pub fn decode_by_blocks<L: Number>(
        &self,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        let copy = |rows: Range<usize>, output: &mut Output<'_, L>| {
            if rows.is_empty() {
                return Ok(());
            }
            self.visit_spans(rows, &mut |_, values| {
                output.extend(values);
                Ok(())
            })
        };
        let end = if rows.end == self.len { self.blocks().end } else { rows.end / BLOCK_LEN };
        let whole = rows.start.div_ceil(BLOCK_LEN)..end;
        if whole.is_empty() {
            return copy(rows, output);
        }
        let covered = self.rows_of(whole.clone());
        copy(rows.start..covered.start, output)?;
        self.description.number_codec()?.decode_blocks(self, whole, output, &mut |_, _| Ok(()))?;
        copy(covered.end..rows.end, output)
    }

    #[inline(never)]
    pub fn scale_by_decoding<L: Number>(
        &self,
        blocks: Range<usize>,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        // No float is narrower, and the constant keeps the kernel from being compiled for those lanes.
        if const { L::BITS < 32 } {
            return Err(WRONG_TYPE);
        }
        let convert: Convert<'_, L> = &mut |_, integers, output| {
            decimal::to_floats(self.isa(), integers, L::ZERO, scale, output);
            Ok(())
        };
        self.convert_blocks(blocks, convert, output, after)
    }

    /// `decode_blocks` for a parent that makes each of its blocks from the same block of this node.
    #[inline(never)]
    pub fn convert_blocks<L: Number>(
        &self,
        blocks: Range<usize>,
        convert: Convert<'_, L>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        /// The block holds stack only during this call, and not while the nodes below it are at work.
        #[inline(never)]
        fn convert_last<L: Number>(
            block: usize,
            len: usize,
            convert: Convert<'_, L>,
            output: &mut Output<'_, L>,
        ) -> Result<()> {
            let mut scratch = Scratch::<L>::new();
            let values = scratch.fill(|values| values.extend(output.last(len)));
            output.truncate(output.len() - len);
            convert(block, values, output)
        }

        if self.place.spares_stack {
            return self.description.number_codec()?.decode_blocks(
                self,
                blocks,
                output,
                &mut |block, output| {
                    convert_last(block, self.block(block).len(), convert, output)?;
                    after(block, output)
                },
            );
        }
        self.each_span(self.rows_of(blocks), &mut |first, values| {
            convert(first / BLOCK_LEN, values, output)?;
            after(first / BLOCK_LEN, output)
        })
    }

    #[inline]
    pub fn get<L: Number>(&self, row: usize) -> Result<L> {
        #[cfg(test)]
        super::work::count(self, 1);
        self.description.number_codec()?.get(self, row)
    }

    /// Writes the value of each listed row. Those of one block should come together.
    pub fn pick<L: Number>(&self, rows: &[u32], mut values: &mut [L]) -> Result<()> {
        let mut scratch = Scratch::new();
        for rows in rows.chunk_by(same_block) {
            let pairs = rows.iter().zip(values.split_off_mut(..rows.len()).unwrap_or_default());
            if rows.len() < DENSE {
                for (&row, value) in pairs {
                    *value = self.get(row as usize)?;
                }
            } else {
                let block =
                    self.decode_span(self.block(rows[0] as usize / BLOCK_LEN), &mut scratch)?;
                for (&row, value) in pairs {
                    *value = block[row as usize % BLOCK_LEN];
                }
            }
        }
        Ok(())
    }

    pub fn min_max<L: Number>(&self, rows: Range<usize>, extremes: &mut Extremes<L>) -> Result<()> {
        self.description.number_codec()?.min_max(self, rows, extremes)
    }

    #[inline(never)]
    pub fn min_max_by_decoding<L: Number>(
        &self,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        self.visit_spans(rows, &mut |_, values| {
            extremes.add_all(self.isa(), values);
            Ok(())
        })
    }

    pub fn sum<L: Number>(&self, rows: Range<usize>) -> Result<i128> {
        self.description.number_codec::<L>()?.sum(self, rows)
    }

    #[inline(never)]
    pub fn sum_by_decoding<L: Number>(&self, rows: Range<usize>) -> Result<i128> {
        let mut sum = 0;
        self.visit_spans::<L>(rows, &mut |_, values| {
            sum += block_sum(self.isa(), values, self.place.content);
            Ok(())
        })?;
        Ok(sum)
    }

    pub fn filter<L: Number>(
        &self,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        self.description.number_codec()?.filter(self, blocks, filter, bits)
    }

    /// Skips the blocks whose bounds settle the answer. It filters the others a block at a time, so the values never leave the
    /// first-level cache.
    #[inline(never)]
    pub fn filter_by_decoding<L: Number>(
        &self,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let first_row = blocks.start * BLOCK_LEN;
        let verdict = &|bounds: Bounds| {
            let (min, span) = bounds.in_lane();
            filter.verdict(min, span)
        };
        self.each_unsettled(blocks, verdict, bits, &mut |unsettled, bits| {
            self.visit_spans(self.rows_of(unsettled), &mut |first, values| {
                let bits = &mut bits[(first - first_row) / 8..][..values.len().div_ceil(8)];
                filter.select(self.isa(), values, bits);
                Ok(())
            })
        })
    }
}
