//! ALP (Afroozeh, Kuffó and Boncz, 2023): floats that began as decimals, stored as integers.
//!
//! A float is `integer * 10^f * 10^-e`, or else `integer / 10^e`. Any that does not come back bit for
//! bit is an exception, and is stored whole. The formula holds for a segment; a block of fewer digits
//! gets a common factor from the integer codec.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::column::choosing::analysis::{Derive, Estimate, derived, estimate_child, force};
use crate::column::choosing::sampling::sampled_blocks;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::filters::number::{NumberFilter, float_value};
use crate::column::filters::number_set::NumberSet;
use crate::column::format::codec::Codec;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::format::version::Version;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::column::nodes::summary::Extremes;
use crate::column::nodes::{
    AfterBlock, Inspect, Node, Number, NumberCodec, Place, Plan, Planned, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::work::{self, WorkVec};
use crate::decimals::formula::{Formula, POWERS, integer_limit, max_exponent};
use crate::decimals::search::{best_division, finalists};
use crate::kernels::decimal::Scale;
use crate::kernels::{Lane, Output};
use crate::{BLOCK_LEN, Error, Isa, Result};

const INTEGERS: usize = 0;

/// The stored `f` of a formula that divides.
const DIVIDES: u8 = u8::MAX;

/// What only a column does with a formula.
impl Formula {
    /// Appends a block's integers, and the positions and values of its exceptions.
    #[inline(never)]
    fn split_block<L: Lane>(
        self,
        isa: Isa,
        floats: &[L],
        integers: &mut Output<'_, L>,
        exceptions: &mut Vec<u8>,
    ) -> Fallible {
        try_alloc::add(exceptions, floats.len() * (2 + L::BYTES), |exceptions| {
            self.split(isa, floats, integers, |position| {
                exceptions.extend(&(position as u16).to_le_bytes());
                exceptions.extend(bytemuck::bytes_of(&floats[position]));
            })
        })
    }

    /// The filter for the integers whose floats are from `low` to `high`, if there are any.
    fn integers_within<L: Lane>(self, low: f64, high: f64) -> Option<NumberFilter<L>> {
        let scale = self.scale::<L>();
        let power = POWERS[usize::from(self.e - self.f)];
        let first = first_integer(scale, low * power, &|float| float >= low);
        let end = first_integer(scale, high * power, &|float| float > high);
        (first < end).then(|| {
            NumberFilter::between(L::truncate(first as u64), L::truncate((end - 1) as u64))
        })
    }

    /// The integers that give one of `floats`. Returns `None` if more than the nearest few may do so.
    fn integers_for<L: Lane>(self, floats: &[&[L]]) -> Result<Option<Vec<L>>> {
        let scale = self.scale::<L>();
        let limit = integer_limit::<L>();
        let float_of = |integer: i64| float_value(scale.apply(L::truncate(integer as u64)));
        let mut integers = Vec::new();
        for wanted in floats.iter().copied().flatten().map(|&bits| float_value(bits)) {
            let near = ((wanted * POWERS[usize::from(self.e - self.f)]) as i64)
                .clamp(2 - limit, limit - 3);
            let none_below = near - 2 == -limit || float_of(near - 2) < wanted;
            let none_above = near + 2 == limit - 1 || float_of(near + 2) > wanted;
            if !(none_below && none_above) {
                return Ok(None);
            }
            for integer in (near - 2..=near + 2).filter(|&integer| float_of(integer) == wanted) {
                try_alloc::push(&mut integers, L::truncate(integer as u64)).or_error()?;
            }
        }
        Ok(Some(integers))
    }

    /// The cost of the exceptions, and that which `of_integers` gives for some of the integers.
    fn cost<L: Number>(
        self,
        place: Place,
        floats: &[L],
        of_integers: &mut dyn FnMut(Derive<'_, L>) -> Fallible<Cost>,
    ) -> Fallible<Cost> {
        let mut exceptions = WorkVec::new();
        let mut sampled = 0;
        let integers = of_integers(&mut |rows, integers| {
            sampled += rows.len();
            self.split_block(place.isa, &floats[rows], integers, &mut exceptions)
        })?;
        // Under `Goal::Speed`, dividing must save half a bit a row.
        let penalty = if self.divides && place.goal == Goal::Speed { floats.len() / 16 } else { 0 };
        let directory = Cost { size: 2 * floats.len().div_ceil(BLOCK_LEN), penalty };
        Ok(integers + directory + Cost::from(exceptions.len()).scaled(floats.len(), sampled))
    }
}

/// The best formula, and its cost with the integers at `place`.
#[inline(never)]
fn search<L: Number>(
    place: Place,
    floats: &[L],
    to_beat: Option<usize>,
) -> Fallible<(Formula, Cost, Estimate)> {
    /// A common factor can make up for digits that most blocks lack, so rivals that cost up to six
    /// bits more are sized too.
    const NEAR: usize = 18;

    let candidates = finalists(place.isa, floats);
    let mut formulas = work::with_capacity(candidates.len() + 1)?;
    for candidate in &candidates {
        if candidate.cost <= candidates[0].cost + NEAR {
            formulas.push(candidate.formula);
        }
    }
    if place.version > Version::One {
        formulas.extend(best_division(place.isa, floats, &candidates));
    }
    // They are compared by packing alone, on a few blocks or on a part of the only one.
    let mut packed = |derive: Derive<'_, L>| {
        let step = if floats.len() > 32 * BLOCK_LEN { 2 } else { 3 };
        let most_rows = if floats.len() > BLOCK_LEN { BLOCK_LEN } else { BLOCK_LEN / 3 };
        let front = |rows: Range<usize>| rows.start..rows.end.min(rows.start + most_rows);
        let integers =
            derived(&mut sampled_blocks(place, floats.len()).step_by(step).map(front), derive)?;
        let choice = force(Codec::Packed, place, &integers[..])?;
        Ok(choice
            .map_or(Cost::default(), |choice| choice.cost().scaled(floats.len(), integers.len())))
    };
    let mut best = (formulas[0], usize::MAX);
    for &formula in formulas.iter().filter(|_| formulas.len() > 1) {
        let score = formula.cost(place, floats, &mut packed)?.score();
        if score < best.1 {
            best = (formula, score);
        }
    }
    let mut estimate = None;
    let cost = best.0.cost(place, floats, &mut |derive| {
        Ok(estimate.insert(estimate_child(place, floats.len(), to_beat, derive)?).cost)
    })?;
    Ok((best.0, cost, estimate.expect("the cost includes that of the integers")))
}

struct Body<'a> {
    formula: Formula,
    integers: Node<'a>,
    exceptions: StoredBlocks<'a>,
}

impl<'a> Body<'a> {
    #[inline(never)]
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let &[e, f] = cursor.array()?;
        let divides = f == DIVIDES && node.place.version > Version::One;
        let f = if divides { 0 } else { f };
        let most =
            if node.lane_bits() == 32 { max_exponent::<u32>() } else { max_exponent::<u64>() };
        check_format(f <= e && e <= most, "ALP's exponents are out of range")?;
        Ok(Self {
            formula: Formula { e, f, divides },
            integers: node.child(INTEGERS, &mut cursor, node.len)?,
            exceptions: StoredBlocks::read(node.len, cursor)?,
        })
    }

    /// Calls `visit(position, value)` for each exception of a block of `len` values.
    #[inline]
    fn each_exception<L: Lane>(
        &self,
        block: usize,
        len: usize,
        mut visit: impl FnMut(usize, L),
    ) -> Result<()> {
        let exceptions = self.exceptions.get(block)?.chunks_exact(2 + L::BYTES);
        check_format(exceptions.remainder().is_empty(), "an ALP exception is cut short")?;
        for exception in exceptions {
            match usize::from(u16::read(exception, 0)) {
                position if position < len => visit(position, L::read(&exception[2..], 0)),
                _ => return Err(Error::corrupt("an ALP exception lies outside its block")),
            }
        }
        Ok(())
    }
}

/// The first integer whose float has `reached` something, or the limit if none has. It is mostly close to `near`.
#[inline(never)]
fn first_integer<L: Lane>(scale: Scale<L>, near: f64, reached: &dyn Fn(f64) -> bool) -> i64 {
    let limit = integer_limit::<L>();
    let has_reached = |integer: i64| reached(float_value(scale.apply(L::truncate(integer as u64))));
    let near = (near as i64).clamp(2 - limit, limit - 3);
    let mut first = if has_reached(near - 2) { -limit } else { near - 1 };
    let mut end = if has_reached(near + 2) { near + 2 } else { limit };
    while first < end {
        let middle = first + (end - first) / 2;
        if has_reached(middle) {
            end = middle;
        } else {
            first = middle + 1;
        }
    }
    first
}

pub struct Alp;

impl Body<'_> {
    /// The integers of `rows` that give a member of `set`. Returns `None` if it is faster to look each float up.
    fn integers_for<L: Number>(
        &self,
        rows: Range<usize>,
        set: &NumberSet<L>,
    ) -> Result<Option<Vec<L>>> {
        /// Converting a member takes about as long as finding the bounds of this many rows, or as looking up this many.
        const ROWS_TO_BOUND: usize = 256;
        const ROWS_TO_LOOK_UP: usize = 4;

        if set.members().len() <= rows.len() / ROWS_TO_BOUND {
            return self.formula.integers_for(&[set.members()]);
        }
        let mut extremes = Extremes::<L>::new(self.integers.place.content);
        self.integers.min_max(rows.clone(), &mut extremes)?;
        let Some((least, greatest)) = extremes.get() else { return Ok(None) };
        let scale = self.formula.scale::<L>();
        let members = set.floats_between(scale.apply(least), scale.apply(greatest));
        if members[0].len() + members[1].len() > rows.len() / ROWS_TO_LOOK_UP {
            return Ok(None);
        }
        self.formula.integers_for(&members)
    }
}

impl<L: Number> NumberCodec<L> for Alp {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        let (formula, cost, estimate) = search(trial.child(INTEGERS), values, trial.to_beat)?;
        // The exponents and the directory's first byte.
        Plan::new(cost + 3, move |values: &[L], body| {
            let mut integers = WorkVec::new();
            let mut exceptions = WorkVec::new();
            try_alloc::add(&mut integers, values.len(), |integers| {
                StoredBlocks::write(values.len(), &mut exceptions, &mut |rows, exceptions| {
                    formula.split_block(trial.isa(), &values[rows], integers, exceptions)
                })
            })??;
            try_alloc::extend(
                body,
                &[formula.e, if formula.divides { DIVIDES } else { formula.f }],
            )?;
            estimate.write(&integers, body)?;
            try_alloc::extend(body, &exceptions)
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
        let scale = body.formula.scale();
        let integers = body.integers.description.number_codec()?;
        integers.decode_scaled(&body.integers, blocks, scale, output, &mut |block, output| {
            let floats = output.last(node.block(block).len());
            body.each_exception(block, floats.len(), |position, value| floats[position] = value)?;
            after(block, output)
        })
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let body = Body::read(node)?;
        let block = row / BLOCK_LEN;
        let mut float = body.formula.scale().apply(body.integers.get(row)?);
        body.each_exception(block, node.block(block).len(), |position, value| {
            if position == row % BLOCK_LEN {
                float = value;
            }
        })?;
        Ok(float)
    }

    /// Greater integers give floats that are no smaller, so the filter becomes one on the integers.
    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let on_integers = match filter {
            NumberFilter::Ranges(ranges) => ranges
                .float_bounds()
                .and_then(|(low, high)| body.formula.integers_within(low, high)),
            NumberFilter::OneOf(set) => {
                match body.integers_for(node.rows_of(blocks.clone()), set)? {
                    Some(integers) => Some(NumberFilter::OneOf(NumberSet::new(integers)?)),
                    None => return node.filter_by_decoding(blocks, filter, bits),
                }
            }
        };
        if let Some(filter) = on_integers {
            body.integers.filter(blocks.clone(), &filter, bits)?;
        }
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            // A narrow filter leaves most blocks without a bit to clear.
            let is_clear = bitmap::count_ones(node.isa(), bits) == 0;
            body.each_exception(block, node.block(block).len(), |position, value| {
                let passes = filter.passes(value);
                if !is_clear || passes {
                    bitmap::set(bits, position, passes);
                }
            })?;
        }
        Ok(())
    }
}

impl Inspect for Alp {
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        let Body { formula, integers, .. } = Body::read(node)?;
        let guess = if node.lane_bits() == 32 {
            let scale = formula.scale::<u32>();
            integers.guess(rows, &|integer| is_below(scale.apply(integer as u32).into()))
        } else {
            let scale = formula.scale::<u64>();
            integers.guess(rows, &|integer| is_below(scale.apply(integer)))
        };
        Ok(guess?.roughly())
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        let mut exceptions = 0;
        for block in node.blocks() {
            exceptions +=
                body.exceptions.get(block)?.len() / (2 + usize::from(node.place.lane_bytes));
        }
        info.detail =
            format!("{} decimals, {exceptions} exceptions", body.formula.e - body.formula.f);
        if body.formula.divides {
            info.detail += ", by division";
        }
        describe_children(&[body.integers], info)
    }
}
