//! A dictionary of numbers.
//!
//! Decoding allocates nothing. So a large dictionary has uncompressed entries, which are looked up in
//! place, and only one that fits the stack may have another codec.

use core::cell::LazyCell;
use core::ops::Range;

use super::{Body, CODES, Dictionary, ENTRIES, STACK_ENTRIES, code_set};
use crate::column::choosing::analysis::{Choice, choose, choose_below, derived, uncompressed};
use crate::column::choosing::sampling::sampled_blocks;
use crate::column::codecs::parts::entries::NO_ENTRY;
use crate::column::codecs::parts::numbering::Numbering;
use crate::column::data::distinct::{Distinct, distinct, distinct_while};
use crate::column::filters::number::NumberFilter;
use crate::column::format::codec::Codec;
use crate::column::format::goal::Goal;
use crate::column::format::version::Version;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::summary::Extremes;
use crate::column::nodes::{AfterBlock, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial};
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::push_varint;
use crate::common::work::mapped;
use crate::kernels::dictionary::look_up;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

impl Body<'_> {
    /// Lends `work` the bytes of the entries.
    fn with_entries<L: Number>(&self, work: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        #[inline(never)]
        fn decoded<L: Number, const MOST: usize>(
            entries: &Node<'_>,
            work: &mut dyn FnMut(&[u8]) -> Result<()>,
        ) -> Result<()> {
            let mut scratch = Scratch::<L, MOST>::new();
            work(bytemuck::cast_slice(
                scratch.try_fill(|values| entries.decode(0..entries.len, values))?,
            ))
        }
        match self.entries.description.codec {
            Codec::Uncompressed => work(self.entries.body),
            _ if self.entries.len <= BLOCK_LEN => decoded::<L, BLOCK_LEN>(&self.entries, work),
            _ => decoded::<L, STACK_ENTRIES>(&self.entries, work),
        }
    }
}

/// Whether a dictionary of `len` rows could beat a size, given the entries in those `seen` so far.
fn is_promising(
    goal: Goal,
    value_bytes: usize,
    len: usize,
    seen: usize,
    entries: usize,
    to_beat: usize,
) -> bool {
    // If over a third of the rows are still new after a sixteenth of them, the entries are expected to go
    // on growing, with the square root of the rows.
    let growing = seen >= len / 16 && entries > seen / 3;
    let expected = entries * if growing { (len / seen).isqrt() } else { 1 };
    // At best, an entry takes `entry_bytes` and the codes take `percent` of their plain size. Skewed
    // codes take fewer bits than the entries need, and under `Size` sorted entries shrink too.
    let (entry_bytes, percent) = match goal {
        Goal::Speed => (value_bytes, 73),
        Goal::Size if entries <= STACK_ENTRIES => (1, 25),
        Goal::Size => (value_bytes, 50),
    };
    let plain_codes = len * expected.ilog2() as usize / 8;
    let size = expected * entry_bytes + plain_codes * percent / 100;
    size < to_beat
}

/// The best order, given a key for each entry in the order of its value, and what the entries cost in an order.
fn best_numbering(
    trial: Trial,
    keys: &[u64],
    codes: &[u32],
    cost_of_entries: &dyn Fn(&Numbering) -> Fallible<Cost>,
) -> Fallible<Numbering> {
    let (by_first_row, counts) = Numbering::by_first_row(codes, keys.len())?;
    if trial.goal() == Goal::Speed {
        return by_first_row.by_frequency(&counts);
    }
    let sorted = Numbering::by_value(keys)?;
    let by_frequency = sorted.by_rough_frequency(&counts)?;
    let score = |numbering: &Numbering| {
        Ok((cost_of_entries(numbering)? + numbering.cost_of_codes(trial.child(CODES), codes)?)
            .score())
    };
    let mut best = (score(&by_frequency)?, by_frequency);
    // The order of first rows suits values that come up for a while, and then never again.
    for numbering in [sorted, by_first_row] {
        let score = score(&numbering)?;
        if score < best.0 {
            best = (score, numbering);
        }
    }
    Ok(best.1)
}

/// Whether the codes of the sampled blocks, scaled up to all rows, already cost `to_beat`. The true codes
/// would cost more, since the sample has fewer entries and is numbered to suit itself.
fn is_hopeless<L: Number>(trial: Trial, values: &[L], to_beat: usize) -> Fallible<bool> {
    let mut blocks = sampled_blocks(trial.place, values.len());
    // A sample of over a quarter of the rows would save too little time.
    if blocks.len() * BLOCK_LEN > values.len() / 4 {
        return Ok(false);
    }
    let sample = derived(&mut blocks, &mut |rows, sample| {
        sample.extend(&values[rows]);
        Ok(())
    })?;
    let Distinct { entries, mut codes } = distinct(&sample)?;
    let (by_first_row, counts) = Numbering::by_first_row(&codes, entries.len())?;
    by_first_row.by_frequency(&counts)?.renumber(&mut codes)?;
    let limit = Cost::from(to_beat).scaled(sample.len(), values.len()).size;
    Ok(choose_below(trial.child(CODES), &codes[..], limit)?.cost().score() >= limit)
}

fn plan_entries<L: Number>(trial: Trial, entries: &[L]) -> Fallible<Choice<'static, [L]>> {
    // Under `Goal::Speed`, a reader of one block decodes no more than a block of entries.
    let most = if trial.goal() == Goal::Speed { BLOCK_LEN } else { STACK_ENTRIES };
    let place = trial.child(ENTRIES);
    if entries.len() <= most {
        return choose(place, entries);
    }
    uncompressed(place, entries)
}

impl<L: Number> NumberCodec<L> for Dictionary {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        // `is_hopeless` takes time, so it is asked only once a tenth of the rows are numbered. By then
        // `is_promising` has given up most columns that do not suit.
        let is_lost = LazyCell::new(|| match trial.to_beat {
            Some(to_beat) if trial.goal() == Goal::Speed => is_hopeless(trial, values, to_beat),
            _ => Ok(false),
        });
        let numbered = distinct_while(values, &|seen, entries| {
            let Some(to_beat) = trial.to_beat else { return Ok(true) };
            Ok(is_promising(trial.goal(), L::BYTES, values.len(), seen, entries, to_beat)
                && (seen < values.len() / 10 || !(*is_lost)?))
        })?;
        let Distinct { entries, mut codes } = numbered.ok_or(NoPlan::Unsuited)?;
        let keys = mapped(&entries, |entry| trial.place.content.order_key(entry).widen())?;
        let numbering = best_numbering(trial, &keys, &codes, &|numbering| {
            Ok(plan_entries(trial, &numbering.entries(&entries)?)?.cost())
        })?;
        numbering.renumber(&mut codes)?;
        let entries = numbering.entries(&entries)?;

        let for_entries = plan_entries(trial, &entries)?;
        let for_codes =
            choose_below(trial.child(CODES), &codes[..], trial.room_beyond(for_entries.size())?)?;
        // The count of entries takes about two bytes.
        Plan::new(for_entries.cost() + for_codes.cost() + 2, move |_, body| {
            push_varint(entries.len() as u64, body)?;
            if trial.place.version == Version::One {
                try_alloc::extend(body, bytemuck::cast_slice(&entries))?;
            } else {
                for_entries.write_or_improve(&entries, body)?;
            }
            for_codes.write_or_improve(&codes, body)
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
        body.with_entries::<L>(&mut |entries| {
            body.codes.each_span(node.rows_of(blocks.clone()), &mut |first, codes| {
                if !look_up(entries, codes, output) {
                    return Err(NO_ENTRY);
                }
                after(first / BLOCK_LEN, output)
            })
        })
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let body = Body::read(node)?;
        match body.codes.get::<u32>(row)? as usize {
            code if code < body.entries.len => body.entries.get(code),
            _ => Err(NO_ENTRY),
        }
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read(node)?;
        let mut on_codes = None;
        body.with_entries::<L>(&mut |entries| {
            let passing =
                (0..body.entries.len).filter(|&code| filter.passes(L::read(entries, code)));
            on_codes = match (NumberFilter::of_codes(passing.clone()), filter) {
                (None, NumberFilter::OneOf(_)) => Some(code_set(passing)?),
                // A set of codes would need memory, which a filter by a predicate does not take.
                (range, _) => range,
            };
            Ok(())
        })?;
        match on_codes {
            Some(filter) => body.codes.filter(blocks, &filter, bits),
            None => node.filter_by_decoding(blocks, filter, bits),
        }
    }

    fn min_max(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        if rows.len() < node.len {
            return node.min_max_by_decoding(rows, extremes);
        }
        let entries = Body::read(node)?.entries;
        entries.min_max(0..entries.len, extremes)
    }
}
