//! Doubles that were converted from singles, stored as those singles.

use core::ops::{Bound, Range};

use crate::column::choosing::analysis::choose_below;
use crate::column::filters::number::NumberFilter;
use crate::column::format::codec::Content;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::sample::spread;
use crate::common::work;
use crate::kernels::{Output, vectorized};
use crate::{BLOCK_LEN, Result};

const SINGLES: usize = 0;

/// The bits that a double's mantissa has beyond a single's.
const EXTRA_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
const MANTISSA: u32 = (1 << (f32::MANTISSA_DIGITS - 1)) - 1;

pub struct Widened;

/// A conversion may change a NaN in a way that depends on the CPU, so its bits are moved instead.
#[inline(always)]
fn widen(single: u32) -> u64 {
    let value = f32::from_bits(single);
    let sign = u64::from(single >> 31) << 63;
    let nan = sign | f64::INFINITY.to_bits() | u64::from(single & MANTISSA) << EXTRA_BITS;
    if value.is_nan() { nan } else { f64::from(value).to_bits() }
}

fn narrow(double: u64) -> Option<u32> {
    let value = f64::from_bits(double);
    let sign = ((double >> 63) as u32) << 31;
    let nan = sign | f32::INFINITY.to_bits() | (double >> EXTRA_BITS) as u32 & MANTISSA;
    let single = if value.is_nan() { nan } else { (value as f32).to_bits() };
    (widen(single) == double).then_some(single)
}

fn read<'a>(node: &Node<'a>) -> Result<Node<'a>> {
    let mut cursor = node.cursor();
    let singles = node.child(SINGLES, &mut cursor, node.len)?;
    cursor.end().map(|()| singles)
}

impl NumberCodec<u64> for Widened {
    fn plan(&self, trial: Trial, values: &[u64]) -> Planned<'static, [u64]> {
        // Whole numbers and halves are singles too, but other codecs store those as well.
        let sample =
            spread(values, 32)?.iter().try_fold(0, |all, &double| Some(all | narrow(double)?));
        if trial.to_beat.is_some() && sample.is_none_or(|all| all % 16 == 0) {
            return Err(NoPlan::Unsuited);
        }
        let mut singles = work::with_capacity(values.len())?;
        for &double in values {
            singles.push(narrow(double).ok_or(NoPlan::Unsuited)?);
        }
        let choice =
            choose_below(trial.child(SINGLES), &singles[..], trial.to_beat.unwrap_or(usize::MAX))?;
        Plan::new(choice.cost(), move |_, body| choice.write_or_improve(&singles, body))
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, u64>,
    ) -> Result<()> {
        node.decode_by_blocks(rows, output)
    }

    fn decode_blocks(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        output: &mut Output<'_, u64>,
        after: AfterBlock<'_, u64>,
    ) -> Result<()> {
        read(node)?.each_span(node.rows_of(blocks), &mut |first, singles| {
            vectorized(
                node.isa(),
                #[inline(always)]
                || output.extend_map(singles, widen),
            );
            after(first / BLOCK_LEN, output)
        })
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<u64>,
        bits: &mut [u8],
    ) -> Result<()> {
        let NumberFilter::Ranges(ranges) = filter else {
            return node.filter_by_decoding(blocks, filter, bits);
        };
        let Some((low, high)) = ranges.float_bounds() else { return Ok(()) };
        // The nearest single to a bound may lie on either side of it.
        let bound = |double: f64, is_outside: fn(&f64, &f64) -> bool| {
            let single = double as f32;
            if is_outside(&single.into(), &double) {
                Bound::Excluded(single.to_bits())
            } else {
                Bound::Included(single.to_bits())
            }
        };
        read(node)?.filter(
            blocks,
            &NumberFilter::within(bound(low, f64::lt), bound(high, f64::gt), Content::Float),
            bits,
        )
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<u64> {
        read(node)?.get(row).map(widen)
    }
}

impl Inspect for Widened {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        read(node)?.guess(rows, &|single| is_below(widen(single as u32)))
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        describe_children(&[read(node)?], info)
    }
}
