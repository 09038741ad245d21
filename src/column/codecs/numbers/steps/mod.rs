//! Each value as its difference from an earlier one, with a codec of their own for those steps.
//!
//! The earlier value lies `lag` rows back, which suits series that are interleaved. In the second
//! order the steps are themselves stored as steps, which suits smooth curves. Every block has the
//! values that its sums start from, so it decodes by itself.

mod reach;

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use self::reach::Walk;
use crate::column::choosing::analysis::{Estimate, estimate_child};
use crate::column::codecs::parts::flat::FlatList;
use crate::column::codecs::parts::logarithm::BIT;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::Bounds;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::sample::spread_rows;
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::zigzag;
use crate::common::work::{self, WorkVec};
use crate::kernels::{Lane, Output, Scratch, integers, vectorized};
use crate::{BLOCK_LEN, Isa, Result};

const STEPS: usize = 0;

const MAX_LAG: usize = 128;

/// The rows that tell which steppings are worth sizing.
const SAMPLED: usize = 48;

/// A series needs about this many rows to pay for the value that it starts from.
const ROWS_PER_SERIES: usize = 16;

/// About the bits that each series adds to each block, for the value that it starts from there.
const START_BITS: u64 = 16;

/// About the bytes of the order and the lag, and of the headers of the lists of starts.
const HEADERS: usize = 6;

pub struct Steps;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stepping {
    lag: usize,
    /// 1 or 2.
    order: usize,
}

impl Stepping {
    const PLAIN: Self = Self { lag: 1, order: 1 };
}

/// Appends each value less the one `lag` before it. The first have none, and copy a later step.
#[inline(never)]
fn push_steps<L: Lane>(values: &[L], lag: usize, steps: &mut Output<'_, L>) {
    let later = values.get(lag..).unwrap_or_default();
    for (row, &earlier) in values.iter().enumerate().take(lag) {
        steps.extend(&[later.get(row).map_or(L::ZERO, |value| value.wrapping_sub(earlier))]);
    }
    steps.extend_zip(later, values, L::wrapping_sub);
}

/// Adds about log₂ of each of `sizes` to its sum, in parts of a [`BIT`]. Read as an integer, the bits of a
/// float are its logarithm, drawn as straight lines between the powers of two. That vectorises.
fn add_logarithms(sizes: &[u64], sums: &mut [u64]) {
    const MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;
    const WHOLE: f64 = (1u64 << MANTISSA) as f64;

    for (&size, sum) in sizes.iter().zip(sums) {
        // The bits that do not fit the mantissa are ORed into its top, which keeps a large size large.
        let folded = (size | size >> MANTISSA << (2 * MANTISSA - u64::BITS)) & u64::mask(MANTISSA);
        // The low bits of 2⁵² count in ones, so this is `folded + 1` as a float.
        let float = f64::from_bits(WHOLE.to_bits() | folded) - (WHOLE - 1.0);
        *sum += (float.to_bits() - 1f64.to_bits()) >> (MANTISSA - BIT.ilog2());
    }
}

/// Whether the step to the next row is over half a bit narrower, on average, than the step to a row
/// that lies a third of the way on.
fn looks_smooth<L: Lane>(values: &[L]) -> bool {
    let mut near = 0;
    let mut far = 0;
    for row in spread_rows(values.len(), SAMPLED) {
        let bits = |ahead: usize| {
            zigzag(values[(row + ahead) % values.len()].wrapping_sub(values[row])).width()
        };
        near += bits(1);
        far += bits(values.len() / 3);
    }
    near + SAMPLED as u32 / 2 < far
}

/// The steppings whose steps look small in a sample. Under `Goal::Speed` only the plain one is tried.
#[inline(never)]
fn promising_steppings<L: Lane>(goal: Goal, values: &[L]) -> Fallible<WorkVec<Stepping>> {
    let max_lag = if goal == Goal::Size { MAX_LAG.min(values.len() / ROWS_PER_SERIES) } else { 1 };
    let mut steppings = work::with_capacity(3)?;
    steppings.extend(looks_smooth(values).then_some(Stepping::PLAIN));
    if max_lag < 2 {
        return Ok(steppings);
    }
    // Entry `max_lag - lag` is for that lag. The last entry, as if for lag 0, is for the second order.
    let mut sizes = [0; MAX_LAG + 1];
    let mut sums = [0; MAX_LAG + 1];
    for first in spread_rows(values.len() - max_lag, SAMPLED) {
        let value = values[first + max_lag];
        let earlier = &values[first..first + max_lag];
        for (size, &earlier) in sizes.iter_mut().zip(earlier) {
            *size = zigzag(value.wrapping_sub(earlier));
        }
        let step = earlier[max_lag - 1].wrapping_sub(earlier[max_lag - 2]);
        sizes[max_lag] = zigzag(value.wrapping_sub(earlier[max_lag - 1]).wrapping_sub(step));
        add_logarithms(&sizes[..=max_lag], &mut sums);
    }
    let bits = |lag: usize| sums[max_lag - lag] / SAMPLED as u64;
    if bits(0) < bits(1) {
        steppings.push(Stepping { lag: 1, order: 2 });
    }
    let cost = |lag: usize| bits(lag) + START_BITS * BIT * lag as u64 / BLOCK_LEN as u64;
    let best = (2..=max_lag).min_by_key(|&lag| cost(lag)).unwrap_or(1);
    // Among so many lags one is better by chance, so it must win by half a bit and an eighth.
    if cost(best) + BIT / 2 + bits(1) / 8 < cost(1) {
        steppings.push(Stepping { lag: best, order: 1 });
    }
    Ok(steppings)
}

/// The values before each block's first: those of the first block, and how far each of the others is from
/// that of its own series.
#[derive(Clone, Copy)]
struct Starts<'a> {
    lag: usize,
    first: FlatList<'a>,
    changes: FlatList<'a>,
}

impl<'a> Starts<'a> {
    #[inline(never)]
    fn write<L: Lane>(
        isa: Isa,
        values: &[L],
        steps: &[L],
        lag: usize,
        body: &mut Vec<u8>,
    ) -> Fallible {
        let before = |row: usize| values.get(row).map(|value| value.wrapping_sub(steps[row]));
        let mut first = work::with_capacity(lag)?;
        for row in 0..lag {
            first.push(before(row).unwrap_or_default());
        }
        let mut changes = work::with_capacity(values.len().div_ceil(BLOCK_LEN) * lag)?;
        for start in (0..values.len()).step_by(BLOCK_LEN) {
            for row in start..start + lag {
                let first = first[row % lag];
                changes.push(before(row).unwrap_or(first).wrapping_sub(first));
            }
        }
        FlatList::write(isa, &first, body)?;
        FlatList::write(isa, &changes, body)
    }

    fn read(node: &Node<'a>, cursor: &mut Cursor<'a>, lag: usize) -> Result<Self> {
        Ok(Self {
            lag,
            first: FlatList::read(cursor, lag, node.lane_bits())?,
            changes: FlatList::read(cursor, node.blocks().len() * lag, node.lane_bits())?,
        })
    }

    /// The value that the first row of a block adds its step to.
    fn before(&self, block: usize) -> u64 {
        self.first
            .get(block * BLOCK_LEN % self.lag)
            .wrapping_add(self.changes.get(block * self.lag))
    }

    /// Like [`sum`](Self::sum), for the second order.
    #[inline(never)]
    fn sum_twice<L: Lane>(
        &self,
        of_steps: Self,
        isa: Isa,
        block: usize,
        steps: &[L],
        output: &mut Output<'_, L>,
    ) {
        self.sum(
            isa,
            block,
            Scratch::<L>::new().fill(|sums| of_steps.sum(isa, block, steps, sums)),
            output,
        );
    }

    /// Appends the values that a block's steps add up to.
    #[inline(never)]
    fn sum<L: Lane>(&self, isa: Isa, block: usize, steps: &[L], output: &mut Output<'_, L>) {
        let lag = self.lag;
        let mut scratch = Scratch::<L, { 2 * MAX_LAG }>::new();
        let both = scratch.fill(|both| {
            // The series that the block begins with.
            let series = block * BLOCK_LEN % lag;
            self.first.decode(isa, series..lag, both);
            self.first.decode(isa, 0..series, both);
            self.changes.decode(isa, block * lag..(block + 1) * lag, both);
        });
        let (previous, changes) = both.split_at_mut(lag);
        if lag == 1 {
            return integers::running_sum(isa, steps, previous[0].wrapping_add(changes[0]), output);
        }
        output.extend(steps);
        let values = output.last(steps.len());
        vectorized(
            isa,
            #[inline(always)]
            || {
                let mut earlier = &*changes;
                for row in core::iter::once(previous).chain(values.chunks_mut(lag)) {
                    for (value, &earlier) in row.iter_mut().zip(earlier) {
                        *value = value.wrapping_add(earlier);
                    }
                    earlier = row;
                }
            },
        );
    }
}

struct Body<'a> {
    of_values: Starts<'a>,
    /// In the second order.
    of_steps: Option<Starts<'a>>,
    steps: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let [order, lag] = cursor.array()?.map(usize::from);
        check_format(
            matches!((order, lag), (1 | 2, 1..=MAX_LAG)),
            "steps have an unknown order or lag",
        )?;
        let of_values = Starts::read(node, &mut cursor, lag)?;
        let of_steps = if order == 2 { Some(Starts::read(node, &mut cursor, lag)?) } else { None };
        let steps = node.child(STEPS, &mut cursor, node.len)?;
        cursor.end()?;
        Ok(Self { of_values, of_steps, steps })
    }
}

#[inline(never)]
fn stepping_cost<L: Number>(
    trial: Trial,
    values: &[L],
    stepping: Stepping,
    to_beat: Option<usize>,
) -> Fallible<(Cost, Estimate)> {
    let mut scratch = Scratch::<L>::new();
    let steps = estimate_child(trial.child(STEPS), values.len(), to_beat, &mut |rows, steps| {
        let values = match stepping.order {
            1 => &values[rows],
            _ => scratch.fill(|first_order| push_steps(&values[rows], stepping.lag, first_order)),
        };
        push_steps(values, stepping.lag, steps);
        Ok(())
    })?;
    // A series stores its first start whole, and for each block a change of up to about three bytes.
    let series = L::BYTES + values.len().div_ceil(BLOCK_LEN) * L::BYTES.min(3);
    Ok((steps.cost + stepping.order * stepping.lag * series + HEADERS, steps))
}

impl<L: Number> NumberCodec<L> for Steps {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let mut steppings = promising_steppings(trial.goal(), values)?;
        if steppings.is_empty() && trial.to_beat.is_none() {
            steppings.push(Stepping::PLAIN);
        }
        let mut best: Option<(Stepping, Cost, Estimate)> = None;
        for &stepping in &steppings {
            let (cost, estimate) = stepping_cost(trial, values, stepping, trial.to_beat)?;
            if best.is_none_or(|(_, least, _)| cost.score() < least.score()) {
                best = Some((stepping, cost, estimate));
            }
        }
        let (Stepping { lag, order }, cost, estimate) = best.ok_or(NoPlan::Unsuited)?;
        Plan::new(cost, move |values: &[L], body| {
            try_alloc::extend(body, &[order as u8, lag as u8])?;
            let mut take_steps = |values: &[L]| {
                let mut steps = WorkVec::new();
                try_alloc::add(&mut steps, values.len(), |steps| push_steps(values, lag, steps))?;
                Starts::write(trial.isa(), values, &steps, lag, body).map(|()| steps)
            };
            let mut steps = take_steps(values)?;
            if order == 2 {
                steps = take_steps(&steps)?;
            }
            estimate.write(&steps, body)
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
        let sum = &mut |block, steps: &[L], output: &mut Output<'_, L>| {
            match body.of_steps {
                Some(of_steps) => {
                    body.of_values.sum_twice(of_steps, node.isa(), block, steps, output)
                }
                None => body.of_values.sum(node.isa(), block, steps, output),
            }
            Ok(())
        };
        body.steps.convert_blocks(blocks, sum, output, after)
    }
}

impl Inspect for Steps {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        let starts = Body::read(node)?.of_values;
        Guess::by_starts(rows, &|block| Ok(is_below(starts.before(block))))
    }

    fn bounds(&self, node: &Node<'_>, first: usize, bounds: &mut [Bounds]) -> Result<()> {
        let Body { of_values, of_steps: None, steps } = Body::read(node)? else { return Ok(()) };
        if of_values.lag > 1 {
            return Ok(());
        }
        steps.bounds(first, bounds)?;
        for (block, bounds) in (first..).zip(bounds) {
            let walk = Walk {
                start: of_values.before(block),
                end: (block + 1 < node.blocks().end).then(|| of_values.before(block + 1)),
                len: node.block(block).len(),
                steps: *bounds,
                lane_bits: node.lane_bits(),
            };
            *bounds = match walk.reach(None) {
                Some(reach) => reach,
                None => walk
                    .reach(steps.description.code.most_excess(&steps, block)?)
                    .unwrap_or(Bounds::ANY),
            };
        }
        Ok(())
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail =
            format!("order {}, lag {}", 1 + u8::from(body.of_steps.is_some()), body.of_values.lag);
        describe_children(&[body.steps], info)
    }
}
