//! Chooses a node's codec: it asks each that the table allows for a plan, and takes the best.

use alloc::vec::Vec;
use core::ops::Range;

use super::sampling::sampled_blocks;
use crate::column::data::texts::Texts;
use crate::column::format::codec::Codec;
use crate::column::format::node::{NODE_HEADER, seal_node};
use crate::column::nodes::cost::Cost;
use crate::column::nodes::{NoPlan, Number, Place, Plan, Planned, Trial};
use crate::common::try_alloc::{self, Fallible, OutOfMemory};
use crate::common::work::WorkVec;
use crate::kernels::Output;

/// A constant of less than this many bytes ends the search. A longer string may still compress.
const SHORT_CONSTANT: usize = 1024;

/// Fewer bytes of strings than these are a short input.
pub const SHORT_TEXT: usize = 128 << 10;

/// What a node can hold: numbers, or strings.
pub trait Input<'a> {
    /// Whether [`Place::thorough`] changes the estimates.
    const SAMPLED_BY_BLOCK: bool;

    /// What its time to decode grows with: its numbers, or the bytes of its strings.
    fn work(&self) -> usize;
    fn raw_size(&self) -> usize;
    fn plan(&self, trial: Trial) -> Planned<'a, Self>;
}

impl<L: Number> Input<'static> for [L] {
    const SAMPLED_BY_BLOCK: bool = true;

    fn work(&self) -> usize {
        self.len()
    }

    fn raw_size(&self) -> usize {
        size_of_val(self)
    }

    fn plan(&self, trial: Trial) -> Planned<'static, Self> {
        trial.description.number_codec().or(Err(NoPlan::Unsuited))?.plan(trial, self)
    }
}

impl<'a> Input<'a> for Texts<'a> {
    const SAMPLED_BY_BLOCK: bool = false;

    fn work(&self) -> usize {
        self.total_bytes
    }

    fn raw_size(&self) -> usize {
        self.total_bytes
    }

    fn plan(&self, trial: Trial) -> Planned<'a, Self> {
        trial.description.text_codec().or(Err(NoPlan::Unsuited))?.plan(trial, self)
    }
}

/// A codec for some input, and its plan.
pub struct Choice<'a, I: ?Sized> {
    trial: Trial,
    plan: Plan<'a, I>,
    /// Whether the node also holds its segment's validity, which the plan's cost leaves out.
    holds_validity: bool,
}

/// The best codec for `input` at `place`.
pub fn choose<'a, I: Input<'a> + ?Sized>(place: Place, input: &I) -> Fallible<Choice<'a, I>> {
    choose_below(place, input, usize::MAX)
}

/// Like [`choose`], where no size from `limit` up is of use. Codecs can then give up earlier.
#[inline(never)]
pub fn choose_below<'a, I: Input<'a> + ?Sized>(
    place: Place,
    input: &I,
    limit: usize,
) -> Fallible<Choice<'a, I>> {
    let mut best = uncompressed(place, input)?;
    let mut to_beat = best.plan.cost.size;
    for description in place.table.to_try(place.goal, input.work() < SHORT_TEXT) {
        if description.codec == Codec::Uncompressed || !place.admits(description) {
            continue;
        }
        let trial = Trial { place, description, to_beat: None };
        let Some(margin) = trial.margin(input.work()) else { continue };
        let Some(room) = to_beat.min(limit).checked_sub(margin) else { continue };
        let Some(mut plan) = offered(input.plan(Trial { to_beat: Some(room), ..trial }))? else {
            continue;
        };
        plan.cost.penalty += margin;
        let size = plan.cost.size;
        let score = plan.cost.score();
        if score < to_beat {
            best = Choice { trial, plan, holds_validity: false };
            to_beat = score;
        }
        if description.codec == Codec::Constant && size < SHORT_CONSTANT {
            break;
        }
    }
    Ok(best)
}

/// `best`, or a cheaper codec that leaves out the rows where `valid` has a 0.
pub fn or_without_nulls<L: Number>(
    best: Choice<'static, [L]>,
    values: &[L],
    valid: &[u8],
) -> Fallible<Choice<'static, [L]>> {
    let place = best.trial.place;
    let nulls = valid.iter().filter(|&&valid| valid == 0).count();
    let to_beat = best.plan.cost.score();
    // Leaving rows out saves at most about their share of the size.
    let saving = best.plan.cost.scaled(2 * nulls, values.len()).score();
    for description in place.table.in_order.iter().filter(|description| place.admits(description)) {
        let trial = Trial { place, description, to_beat: None };
        let Some(margin) = trial.margin(values.len()).filter(|&margin| margin < saving) else {
            continue;
        };
        let Ok(codec) = description.number_codec() else { continue };
        let Some(mut plan) = offered(codec.plan_valid(trial, values, valid, to_beat))? else {
            continue;
        };
        plan.cost.penalty += margin;
        if plan.cost.score() < to_beat {
            return Ok(Choice { trial, plan, holds_validity: true });
        }
    }
    Ok(best)
}

/// Appends what a child holds for some rows of its parent.
pub type Derive<'a, L> = &'a mut dyn FnMut(Range<usize>, &mut Output<'_, L>) -> Fallible;

/// What a sample has shown about a child.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub cost: Cost,
    place: Place,
    /// The best codec, if the sample had all rows.
    codec: Option<Codec>,
}

impl Estimate {
    /// Appends the child. It searches again only if the sample was a part.
    #[inline(never)]
    pub fn write<L: Number>(self, values: &[L], output: &mut Vec<u8>) -> Fallible {
        let known = self.codec.map_or(Ok(None), |codec| force(codec, self.place, values))?;
        known.map_or_else(|| choose(self.place, values), Ok)?.write_or_improve(values, output)
    }
}

/// The cost of a child at `place` that has a value for each of its parent's `len` rows. Only a sample
/// of them is derived. No score from `limit` up is of use.
#[inline(never)]
pub fn estimate_child<L: Number>(
    place: Place,
    len: usize,
    limit: Option<usize>,
    derive: Derive<'_, L>,
) -> Fallible<Estimate> {
    let sample = derived(&mut sampled_blocks(place, len), derive)?;
    let limit = limit.map_or(usize::MAX, |limit| {
        Cost::from(limit).scaled(sample.len(), len).size.saturating_add(1)
    });
    let Choice { trial, plan, .. } = choose_below(place, &sample[..], limit)?;
    let codec = (sample.len() == len).then_some(trial.description.codec);
    Ok(Estimate { cost: plan.cost.scaled(len, sample.len()) + NODE_HEADER, place, codec })
}

/// What `derive` appends for each of some blocks.
#[inline(never)]
pub fn derived<L: Number>(
    blocks: &mut dyn ExactSizeIterator<Item = Range<usize>>,
    derive: Derive<'_, L>,
) -> Fallible<WorkVec<L>> {
    let mut values = WorkVec::new();
    while let Some(rows) = blocks.next() {
        try_alloc::reserve(&mut values, rows.len() * (1 + blocks.len()))?;
        Output::append(&mut values, rows.len(), |values| derive(rows, values))?;
    }
    Ok(values)
}

/// `codec` for `input`, if it may stand at `place` and can hold it.
#[inline(never)]
pub fn force<'a, I: Input<'a> + ?Sized>(
    codec: Codec,
    place: Place,
    input: &I,
) -> Fallible<Option<Choice<'a, I>>> {
    let description = place.table.by_tag[usize::from(codec.tag())];
    if !place.admits(description) {
        return Ok(None);
    }
    let trial = Trial { place, description, to_beat: None };
    Ok(offered(input.plan(trial))?.map(|plan| Choice { trial, plan, holds_validity: false }))
}

pub fn uncompressed<'a, I: Input<'a> + ?Sized>(place: Place, input: &I) -> Fallible<Choice<'a, I>> {
    Ok(force(Codec::Uncompressed, place, input)?.expect("any input can stay as it is"))
}

#[inline]
fn offered<'a, I: ?Sized>(planned: Planned<'a, I>) -> Fallible<Option<Plan<'a, I>>> {
    match planned {
        Ok(plan) => Ok(Some(plan)),
        Err(NoPlan::Unsuited) => Ok(None),
        Err(NoPlan::OutOfMemory) => Err(OutOfMemory),
    }
}

/// Appends a node in the best codec.
pub fn write_best<'a, I: Input<'a> + ?Sized>(
    place: Place,
    input: &I,
    output: &mut Vec<u8>,
) -> Fallible {
    choose(place, input)?.write_or_improve(input, output)
}

impl<'a, I: Input<'a> + ?Sized> Choice<'a, I> {
    /// About the size of the node.
    pub fn size(&self) -> usize {
        self.cost().size
    }

    /// That of the node.
    pub fn cost(&self) -> Cost {
        self.plan.cost + NODE_HEADER
    }

    /// Appends the node, given the input that was planned for.
    #[inline(never)]
    pub fn write(self, input: &I, output: &mut Vec<u8>) -> Fallible {
        let start = output.len();
        (self.plan.write)(input, output)?;
        seal_node(self.trial.description.codec, start, output)
    }

    /// Like [`write`](Self::write), but where the estimate proves wrong it tries another codec. The
    /// node is never larger than an uncompressed one, unless it holds the validity too.
    pub fn write_or_improve(self, input: &I, output: &mut Vec<u8>) -> Fallible {
        if self.holds_validity {
            return self.write(input, output);
        }
        let start = output.len();
        let place = self.trial.place;
        let codec = self.trial.description.codec;
        let expected = self.size();
        self.write(input, output)?;
        if I::SAMPLED_BY_BLOCK && output.len() - start > expected + expected / 4 + 16 {
            // The sample missed the blocks that matter, as in a sparse column.
            let rival = choose(Place { thorough: true, ..place }, input)?;
            if rival.trial.description.codec != codec {
                rival.replace_if_smaller(input, start, output)?;
            }
        }
        if output.len() - start > input.raw_size() && codec != Codec::Uncompressed {
            uncompressed(place, input)?.replace_if_smaller(input, start, output)?;
        }
        Ok(())
    }

    /// Writes this node too, and keeps the smaller of it and the one at `start`.
    #[inline(never)]
    fn replace_if_smaller(self, input: &I, start: usize, output: &mut Vec<u8>) -> Fallible {
        let end = output.len();
        self.write(input, output)?;
        if output.len() - end < end - start {
            output.drain(start..end);
        } else {
            output.truncate(end);
        }
        Ok(())
    }
}
