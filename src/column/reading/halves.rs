//! Reads columns of 128-bit numbers, whose segments have a node for each half.

use core::ops::{Bound, Range, RangeBounds};

use super::column::{Column, Segment};
use crate::column::data::bitmap::BLOCK_BYTES;
use crate::column::filters::number::NumberFilter;
use crate::column::format::blocks::block_spans;
use crate::column::format::codec::Content;
use crate::column::format::halves;
use crate::column::nodes::Node;
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Error, Result};

/// The low and the high halves of some values. There are no high ones if all are 0.
#[derive(Clone, Copy)]
struct Halves<'a> {
    lows: &'a [u64],
    highs: &'a [u64],
    content: Content,
}

impl Halves<'_> {
    #[inline]
    fn values(self) -> impl Iterator<Item = u128> {
        let highs = self.highs.iter().copied().chain(core::iter::repeat(0));
        self.lows.iter().zip(highs).map(move |(&low, high)| halves::join(low, high, self.content))
    }
}

/// Takes the first of some rows of one block, and their values.
type VisitWide<'a> = &'a mut dyn FnMut(usize, Halves<'_>) -> Result<()>;

/// XOR with this puts values in their own order.
pub fn flip(content: Content) -> u128 {
    u128::from(content.flip::<u64>()) << 64
}

impl Segment<'_> {
    fn content(&self) -> Content {
        self.values.place.content
    }

    /// Calls `visit` for the part of `rows` in each block.
    fn each_wide_span(&self, rows: Range<usize>, visit: VisitWide<'_>) -> Result<()> {
        let content = self.content();
        let Some(high) = self.high()? else {
            return self.values.each_span(rows, &mut |first, lows| {
                visit(first, Halves { lows, highs: &[], content })
            });
        };
        each_pair_of_spans(&self.values, &high, rows, visit)
    }

    pub(super) fn get_wide(&self, row: usize) -> Result<u128> {
        let high = self.high()?.map_or(Ok(0), |high| high.get(row))?;
        Ok(halves::join(self.values.get(row)?, high, self.content()))
    }

    /// Sets the bits of the rows that pass, in a cleared bitmap of exactly the rows of `blocks`.
    pub(super) fn filter_wide(
        &self,
        blocks: Range<usize>,
        filter: &WideFilter<'_>,
        bits: &mut [u8],
    ) -> Result<()> {
        let content = self.content();
        if let (None, &WideFilter::Within(low, high)) = (self.high, filter) {
            return filter_lows(&self.values, blocks, low, high, bits);
        }
        let rows = self.values.rows_of(blocks);
        self.each_wide_span(rows.clone(), &mut |first, values| {
            let bits = &mut bits[(first - rows.start) / BLOCK_LEN * BLOCK_BYTES..];
            match filter {
                WideFilter::Within(low, high) => {
                    let keys =
                        (low.map(|low| low ^ flip(content)), high.map(|high| high ^ flip(content)));
                    set_passing(bits, values, |value| keys.contains(&(value ^ flip(content))));
                }
                WideFilter::OneOf(members) => {
                    set_passing(bits, values, |value| members.binary_search(&value).is_ok())
                }
            }
            Ok(())
        })
    }
}

/// One half is decoded after the other, as both trees at once could overflow the stack.
#[inline(never)]
fn each_pair_of_spans(
    low: &Node<'_>,
    high: &Node<'_>,
    rows: Range<usize>,
    visit: VisitWide<'_>,
) -> Result<()> {
    let mut scratch = (Scratch::new(), Scratch::new());
    block_spans(rows).try_for_each(|span| {
        // A part of a block would be decoded in yet another buffer.
        let block = low.block(span.start / BLOCK_LEN);
        let within = span.start - block.start..span.end - block.start;
        let lows = &low.decode_span(block.clone(), &mut scratch.0)?[within.clone()];
        let highs = &high.decode_span(block, &mut scratch.1)?[within];
        visit(span.start, Halves { lows, highs, content: low.place.content })
    })
}

#[inline(always)]
fn set_passing(bits: &mut [u8], values: Halves<'_>, passes: impl Fn(u128) -> bool) {
    for (row, value) in values.values().enumerate() {
        bits[row / 8] |= u8::from(passes(value)) << (row % 8);
    }
}

pub enum WideFilter<'a> {
    Within(Bound<u128>, Bound<u128>),
    /// In unsigned order.
    OneOf(&'a [u128]),
}

/// Filters values that all fit 64 bits, without widening them.
fn filter_lows(
    lows: &Node<'_>,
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
            let content = segment.content();
            let values = values.split_off_mut(..rows.len()).unwrap_or_default();
            segment.values.each_span(rows.clone(), &mut |first, lows| {
                for (value, &mut low) in values[first - rows.start..].iter_mut().zip(lows) {
                    *value = halves::extend(low, content);
                }
                Ok(())
            })?;
            let Some(high) = segment.high()? else { return Ok(()) };
            high.each_span(rows.clone(), &mut |first, highs| {
                for (value, &mut high) in values[first - rows.start..].iter_mut().zip(highs) {
                    *value = halves::join(*value as u64, high, content);
                }
                Ok(())
            })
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
                        &*validity.decode_span(first..first + values.lows.len(), &mut scratch)?
                    }
                    None => &[1; BLOCK_LEN],
                };
                values
                    .values()
                    .zip(valid)
                    .filter(|(_, valid)| **valid != 0)
                    .for_each(|(value, _)| visit(value));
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
