//! The calls on a node of numbers, and what they do for a codec that has no shortcut.

use core::ops::Range;

use super::interface::{Node, Number, WRONG_TYPE};
use super::summary::{Extremes, block_sum};
use super::test::Test;
use crate::column::data::bitmap::BLOCK_BYTES;
use crate::column::format::blocks::{block_spans, pieces, same_block};
use crate::column::format::report::CodecInfo;
use crate::kernels::decimal::{self, Scale};
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

/// From this many rows of one block on, decoding the block beats reading each row.
pub const DENSE: usize = 4;

impl Node<'_> {
    #[inline]
    pub fn decode<L: Number>(self, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        #[cfg(test)]
        super::work::count(self, rows.len());
        self.site.number_codec()?.decode(self, rows, output)
    }

    /// Decodes at most a block of rows.
    #[inline]
    pub fn decode_span<L: Number>(
        self,
        rows: Range<usize>,
        scratch: &mut Scratch<L>,
    ) -> Result<&mut [L]> {
        scratch.try_fill(|output| self.decode(rows, output))
    }

    /// Appends `rows` for a codec whose `decode(block, output)` appends whole blocks only.
    #[inline]
    pub fn decode_by_blocks<L: Number>(
        self,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
        decode: &dyn Fn(usize, &mut Output<'_, L>) -> Result<()>,
    ) -> Result<()> {
        for (block, part) in pieces(rows, BLOCK_LEN) {
            if part.len() == self.block(block).len() {
                decode(block, output)?;
            } else {
                output.extend(&Scratch::<L>::new().try_fill(|whole| decode(block, whole))?[part]);
            }
        }
        Ok(())
    }

    pub fn scale_by_decoding<L: Number>(
        self,
        block: usize,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        // No float is narrower, and the constant keeps the kernel from being compiled for those lanes.
        if const { L::BITS < 32 } {
            return Err(WRONG_TYPE);
        }
        let mut scratch = Scratch::<L>::new();
        let integers = self.decode_span(self.block(block), &mut scratch)?;
        decimal::to_floats(self.isa(), integers, L::ZERO, scale, output);
        Ok(())
    }

    #[inline]
    pub fn get<L: Number>(self, row: usize) -> Result<L> {
        #[cfg(test)]
        super::work::count(self, 1);
        self.site.number_codec()?.get(self, row)
    }

    /// Writes the value of each listed row. Those of one block should come together.
    pub fn pick<L: Number>(self, rows: &[u32], mut values: &mut [L]) -> Result<()> {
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

    pub fn min_max<L: Number>(self, rows: Range<usize>, extremes: &mut Extremes<L>) -> Result<()> {
        self.site.number_codec()?.min_max(self, rows, extremes)
    }

    pub fn min_max_by_decoding<L: Number>(
        self,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        let mut scratch = Scratch::new();
        for span in block_spans(rows) {
            extremes.add_all(self.isa(), self.decode_span(span, &mut scratch)?);
        }
        Ok(())
    }

    pub fn sum<L: Number>(self, rows: Range<usize>) -> Result<i128> {
        self.site.number_codec::<L>()?.sum(self, rows)
    }

    pub fn sum_by_decoding<L: Number>(self, rows: Range<usize>) -> Result<i128> {
        let mut scratch = Scratch::<L>::new();
        let mut sum = 0;
        for span in block_spans(rows) {
            sum += block_sum(
                self.isa(),
                self.decode_span(span, &mut scratch)?,
                self.site.place.content,
            );
        }
        Ok(sum)
    }

    pub fn filter<L: Number>(
        self,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        self.site.number_codec()?.filter(self, blocks, test, bits)
    }

    /// Filters a block at a time, so the values never leave the first-level cache.
    pub fn filter_by_decoding<L: Number>(
        self,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let mut scratch = Scratch::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            test.select(self.isa(), self.decode_span(self.block(block), &mut scratch)?, bits);
        }
        Ok(())
    }

    pub fn describe<L: Number>(self) -> Result<CodecInfo> {
        let mut info = self.info();
        self.site.number_codec::<L>()?.describe(self, &mut info)?;
        Ok(info)
    }
}
