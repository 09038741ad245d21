//! Reads columns of 128-bit numbers, whose segments have a node for each half.

use core::ops::{Bound, Range, RangeBounds};

use super::column::{Column, Segment};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::filters::number::NumberFilter;
use crate::column::format::codec::Content;
use crate::column::format::halves;
use crate::column::nodes::Node;
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Error, Result};

/// Takes the first of some rows of one block, and their values.
type VisitWide<'a> = &'a mut dyn FnMut(usize, &mut [u128]) -> Result<()>;

/// XOR with this puts values in their own order.
pub fn flip(content: Content) -> u128 {
    u128::from(content.flip::<u64>()) << 64
}

impl Segment<'_> {
    fn content(self) -> Content {
        self.values.place.content
    }

    /// Calls `visit` for the part of `rows` in each block.
    fn each_wide_span(self, rows: Range<usize>, visit: VisitWide<'_>) -> Result<()> {
        let high = self.high()?;
        let content = self.content();
        let mut highs = Scratch::<u64>::new();
        let mut values = Scratch::<u128>::new();
        self.values.each_span::<u64>(rows, &mut |first, lows| {
            let values = match high {
                Some(high) => {
                    let highs = high.decode_span(first..first + lows.len(), &mut highs)?;
                    values.fill(|values| {
                        values.extend_zip(lows, highs, |low, high| halves::join(low, high, content))
                    })
                }
                None => values
                    .fill(|values| values.extend_map(lows, |low| halves::extend(low, content))),
            };
            visit(first, values)
        })
    }

    pub(super) fn get_wide(self, row: usize) -> Result<u128> {
        let high = self.high()?.map_or(Ok(0), |high| high.get(row))?;
        Ok(halves::join(self.values.get(row)?, high, self.content()))
    }

    /// Sets the bits of the rows that pass, in a cleared bitmap of exactly the rows of `blocks`.
    pub(super) fn filter_wide(
        self,
        blocks: Range<usize>,
        filter: &WideFilter<'_>,
        bits: &mut [u8],
    ) -> Result<()> {
        let content = self.content();
        if let (None, &WideFilter::Within(low, high)) = (self.high, filter) {
            return filter_lows(self.values, blocks, low, high, bits);
        }
        let rows = self.values.rows_of(blocks);
        self.each_wide_span(rows.clone(), &mut |first, values| {
            let bits = &mut bits[(first - rows.start) / BLOCK_LEN * BLOCK_BYTES..];
            match filter {
                WideFilter::Within(low, high) => {
                    let keys =
                        (low.map(|low| low ^ flip(content)), high.map(|high| high ^ flip(content)));
                    bitmap::set_each(bits, values, |value| keys.contains(&(value ^ flip(content))));
                }
                WideFilter::OneOf(members) => {
                    bitmap::set_each(bits, values, |value| members.binary_search(&value).is_ok())
                }
            }
            Ok(())
        })
    }
}

pub enum WideFilter<'a> {
    Within(Bound<u128>, Bound<u128>),
    /// In unsigned order.
    OneOf(&'a [u128]),
}

/// Filters values that all fit 64 bits, without widening them.
fn filter_lows(
    lows: Node<'_>,
    blocks: Range<usize>,
    low: Bound<u128>,
    high: Bound<u128>,
    bits: &mut [u8],
) -> Result<()> {
    let content = lows.place.content;
    // A bound that does not fit lies above all the values, or below them all.
    let narrowed = |bound: Bound<u128>, is_upper: bool| match bound {
        Bound::Included(value) | Bound::Excluded(value)
            if halves::high_half(value, content) != 0 =>
        {
            let is_above = value ^ flip(content) > flip(content);
            (is_above == is_upper).then_some(Bound::Unbounded)
        }
        bound => Some(bound.map(|value| value as u64)),
    };
    match (narrowed(low, false), narrowed(high, true)) {
        (Some(low), Some(high)) => {
            lows.filter(blocks, &NumberFilter::within(low, high, content), bits)
        }
        _ => Ok(()),
    }
}

impl Column<'_> {
    /// Fills `values` with as many rows from `first` on.
    pub(super) fn decode_wide(
        &self,
        first: usize,
        verify: bool,
        mut values: &mut [u128],
    ) -> Result<()> {
        self.each_segment(first..first + values.len(), verify, &mut |segment, rows| {
            segment.each_wide_span(rows, &mut |_, span| {
                values.split_off_mut(..span.len()).unwrap_or_default().copy_from_slice(span);
                Ok(())
            })
        })
    }

    /// Writes the value of each of `rows` at its position. `positions` are those of one block.
    pub(super) fn gather_wide_block(
        &self,
        rows: &[usize],
        positions: &[u32],
        dense: bool,
        values: &mut [u128],
    ) -> Result<()> {
        let positions = || positions.iter().map(|&position| position as usize);
        let Some(start) = positions().next().map(|position| rows[position] / BLOCK_LEN * BLOCK_LEN)
        else {
            return Ok(());
        };
        self.with_row(start, |segment, first| {
            if dense {
                return segment.each_wide_span(
                    segment.values.block(first / BLOCK_LEN),
                    &mut |_, block| {
                        positions()
                            .for_each(|position| values[position] = block[rows[position] - start]);
                        Ok(())
                    },
                );
            }
            for position in positions() {
                values[position] = segment.get_wide(first + rows[position] - start)?;
            }
            Ok(())
        })
    }

    /// Calls `visit` with each value of `rows` that is not null.
    fn each_valid_wide(&self, rows: Range<usize>, mut visit: impl FnMut(u128)) -> Result<()> {
        self.check_rows(&rows)?;
        let mut scratch = Scratch::<u8>::new();
        self.each_segment(rows, false, &mut |segment, rows| {
            segment.each_wide_span(rows, &mut |first, values| {
                let valid = match segment.validity {
                    Some(validity) => {
                        &*validity.decode_span(first..first + values.len(), &mut scratch)?
                    }
                    None => &[1; BLOCK_LEN],
                };
                values
                    .iter()
                    .zip(valid)
                    .filter(|(_, valid)| **valid != 0)
                    .for_each(|(&value, _)| visit(value));
                Ok(())
            })
        })
    }

    pub(super) fn min_max_wide(&self, rows: Range<usize>) -> Result<Option<[u128; 2]>> {
        let flip = flip(Content::of(self.data_type()));
        let mut least = u128::MAX;
        let mut greatest = 0;
        self.each_valid_wide(rows, |value| {
            least = least.min(value ^ flip);
            greatest = greatest.max(value ^ flip);
        })?;
        Ok((least <= greatest).then_some([least ^ flip, greatest ^ flip]))
    }

    /// The halves are summed apart, so only a total that does not fit is an error.
    pub(super) fn sum_wide(&self, rows: Range<usize>) -> Result<i128> {
        let is_signed = Content::of(self.data_type()) == Content::Signed;
        let mut lows = 0u128;
        let mut highs = 0i128;
        self.each_valid_wide(rows, |value| {
            lows += u128::from(value as u64);
            highs += if is_signed { value as i128 >> 64 } else { (value >> 64) as i128 };
        })?;
        match i64::try_from(highs + (lows >> 64) as i128) {
            Ok(high) => Ok(i128::from(high) << 64 | i128::from(lows as u64)),
            Err(_) => {
                Err(Error::InvalidArgument { reason: "the sum of these rows does not fit an i128" })
            }
        }
    }
}
