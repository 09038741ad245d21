//! Numbers that are mostly multiples of one unit, apart from a shared offset: `base + unit * count + rest`.
//!
//! A packed block has a factor only if all its values share it. Here the few that do not, such as late
//! samples or times with a fraction, cost only their own rest.

use alloc::format;
use core::ops::Range;

use crate::Result;
use crate::column::choosing::analysis::estimate_child;
use crate::column::codecs::parts::mode::most_common;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::{BOUNDS_BATCH, Bounds};
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::divisor::{Divisor, greatest_common_divisor};
use crate::common::sample::spread;
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::push_varint;
use crate::common::work::{self, WorkVec, mapped};
use crate::kernels::{Lane, Output, vectorized};

const COUNTS: usize = 0;
const RESTS: usize = 1;

/// The values that are searched for a unit, under each goal. They make a third as many triples.
const SAMPLE_FOR_SPEED: usize = 72;
const SAMPLE_FOR_SIZE: usize = 384;

/// Random numbers share the divisors 2 and 3 so often that those say nothing.
const LEAST_UNIT: u64 = 4;

/// A unit counts once more than one triple in this many has it. By chance, 4 comes up in one of 26.
const TRIPLES_PER_VOTE: usize = 12;

/// About the bytes of the unit. The base takes about those of a value.
const STORED_UNIT: usize = 4;

pub struct Multiples;

/// The points `offset + unit * count`. It works on keys, which are values in an unsigned order.
#[derive(Clone, Copy)]
struct Grid {
    unit: u64,
    /// The rest of most keys.
    offset: u64,
}

impl Grid {
    /// The grid that more than half of `keys` lie on. For three keys on a grid, the greatest common
    /// divisor of their differences is the unit six times in ten. So each triple votes for its divisor.
    fn find(keys: &[u64]) -> Fallible<Option<Self>> {
        let triples = keys.len() / 3;
        let mut divisors = work::with_capacity(triples)?;
        for (index, &key) in keys[..triples].iter().enumerate() {
            let [near, far] = [1, 2].map(|third| key.abs_diff(keys[index + third * triples]));
            if near > 0 && far > 0 && near != far {
                divisors.push(greatest_common_divisor(near, far));
            }
        }
        let tried = divisors.len();
        divisors.retain(|&divisor| divisor >= LEAST_UNIT);
        let Some((unit, _)) =
            most_common(&mut divisors).filter(|&(_, votes)| votes > 1 + tried / TRIPLES_PER_VOTE)
        else {
            return Ok(None);
        };
        let offset = most_common(&mut mapped(keys, |key| key % unit)?)
            .filter(|&(_, on_grid)| 2 * on_grid > keys.len());
        Ok(offset.map(|(offset, _)| Self { unit, offset }))
    }

    /// Whether it could save more than its margin, at log₂ of the unit in bits for each value. It is not
    /// needed if all values lie on the grid, since `packed` and `tiers` then divide by the unit themselves.
    fn is_needed<L: Lane>(self, trial: Trial, values: &[L]) -> bool {
        let most_saved = values.len() / 8 * self.unit.ilog2() as usize;
        let key = |value: L| (value ^ trial.place.content.flip()).widen();
        let distances = values.iter().map(|&value| key(value).abs_diff(self.offset));
        trial.margin(values.len()).is_none_or(|margin| margin < most_saved)
            && Divisor::common(self.unit, distances).factor < self.unit
    }

    /// The number of the grid's point that is nearest to `key`.
    fn count(self, key: u64) -> u64 {
        key.saturating_sub(self.offset).saturating_add(self.unit / 2) / self.unit
    }
}

struct Body<'a> {
    unit: u64,
    base: u64,
    counts: Node<'a>,
    rests: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let unit = cursor.varint()?;
        let base = cursor.varint()?;
        let counts = node.child(COUNTS, &mut cursor, node.len)?;
        let rests = node.child(RESTS, &mut cursor, node.len)?;
        cursor.end()?;
        Ok(Self { unit, base, counts, rests })
    }
}

#[inline(always)]
fn join<L: Lane>(base: u64, unit: u64, count: L, rest: L) -> L {
    L::truncate(count.widen().wrapping_mul(unit).wrapping_add(base)).wrapping_add(rest)
}

/// Appends what `child` holds for each value: its count or its rest.
#[inline(never)]
fn split<L: Lane>(grid: Grid, child: usize, flip: L, values: &[L], numbers: &mut Output<'_, L>) {
    numbers.extend_map(values, |value| {
        let count = grid.count((value ^ flip).widen());
        let point = count.wrapping_mul(grid.unit).wrapping_add(grid.offset);
        if child == COUNTS {
            L::truncate(count)
        } else {
            (value ^ flip).wrapping_sub(L::truncate(point))
        }
    });
}

impl<L: Number> NumberCodec<L> for Multiples {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let flip: L = trial.place.content.flip();
        let sampled = if trial.goal() == Goal::Size { SAMPLE_FOR_SIZE } else { SAMPLE_FOR_SPEED };
        let keys = mapped(&spread(values, sampled)?, |value| (value ^ flip).widen())?;
        let grid = match (Grid::find(&keys)?, trial.to_beat) {
            (Some(grid), Some(_)) if !grid.is_needed(trial, values) => {
                return Err(NoPlan::Unsuited);
            }
            (Some(grid), _) => grid,
            (None, None) => Grid { unit: 1, offset: 0 },
            (None, Some(_)) => return Err(NoPlan::Unsuited),
        };
        let estimate = |child: usize, limit: Option<usize>| {
            estimate_child(trial.child(child), values.len(), limit, &mut |rows, sample| {
                split(grid, child, flip, &values[rows], sample);
                Ok(())
            })
        };
        let for_counts = estimate(COUNTS, trial.to_beat)?;
        let room = trial.room_beyond(for_counts.cost.score())?;
        let estimates = [for_counts, estimate(RESTS, trial.to_beat.and(Some(room)))?];
        let cost = estimates[COUNTS].cost + estimates[RESTS].cost;
        Plan::new(cost + STORED_UNIT + L::BYTES, move |values: &[L], body| {
            push_varint(grid.unit, body)?;
            push_varint((L::truncate(grid.offset) ^ flip).widen(), body)?;
            let mut numbers = WorkVec::new();
            for child in [COUNTS, RESTS] {
                numbers.clear();
                try_alloc::add(&mut numbers, values.len(), |numbers| {
                    split(grid, child, flip, values, numbers)
                })?;
                estimates[child].write(&numbers, body)?;
            }
            Ok(())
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
        let Body { unit, base, counts, rests } = Body::read(node)?;
        let add_rests = &mut |block, counts: &[L], output: &mut Output<'_, L>| {
            rests.decode(node.block(block), output)?;
            let pairs = output.last(counts.len()).iter_mut().zip(counts);
            vectorized(
                node.isa(),
                #[inline(always)]
                move || pairs.for_each(|(value, &count)| *value = join(base, unit, count, *value)),
            );
            Ok(())
        };
        counts.convert_blocks(blocks, add_rests, output, after)
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let Body { unit, base, counts, rests } = Body::read(node)?;
        Ok(join(base, unit, counts.get(row)?, rests.get(row)?))
    }
}

impl Inspect for Multiples {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        let Body { unit, base, counts, .. } = Body::read(node)?;
        let guess = counts.guess(rows, &|count| is_below(join(base, unit, count, 0)))?;
        Ok(guess.roughly())
    }

    fn bounds(&self, node: &Node<'_>, first: usize, bounds: &mut [Bounds]) -> Result<()> {
        let Body { unit, base, counts, rests } = Body::read(node)?;
        let of_rests = &mut [Bounds::ANY; BOUNDS_BATCH][..bounds.len()];
        rests.bounds(first, of_rests)?;
        counts.bounds(first, bounds)?;
        for (bounds, rests) in bounds.iter_mut().zip(of_rests) {
            *bounds =
                bounds.times_plus(unit, Bounds { low: rests.low.wrapping_add(base), ..*rests });
        }
        Ok(())
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let Body { unit, counts, rests, .. } = Body::read(node)?;
        info.detail = format!("unit {unit}");
        describe_children(&[counts, rests], info)
    }
}
