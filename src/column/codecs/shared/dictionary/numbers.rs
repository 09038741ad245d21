//! A dictionary of numbers.
//!
//! Decoding allocates nothing. So a large dictionary has uncompressed entries, which are looked up in
//! place, and only one that fits the stack may have another codec.

use alloc::vec::Vec;
use core::cell::LazyCell;
use core::ops::Range;

use super::{Body, CODES, Dictionary, ENTRIES, STACK_ENTRIES, code_set};
use crate::column::choosing::analysis::{Choice, choose, choose_below, force};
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
use crate::column::nodes::{AfterBlock, Node, Number, NumberCodec, Plan, Trial};
use crate::common::map::mapped;
use crate::common::varint::push_varint;
use crate::kernels::dictionary::look_up;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

impl Body<'_> {
    /// Lends `work` the bytes of the entries.
    fn with_entries<L: Number>(&self, work: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        #[inline(never)]
        fn decoded<L: Number>(
            entries: Node<'_>,
            work: &mut dyn FnMut(&[u8]) -> Result<()>,
        ) -> Result<()> {
            let mut scratch = Scratch::<L, STACK_ENTRIES>::new();
            work(bytemuck::cast_slice(
                scratch.try_fill(|values| entries.decode(0..entries.len, values))?,
            ))
        }
        match self.entries.description.codec {
            Codec::Uncompressed => work(self.entries.body),
            _ => decoded::<L>(self.entries, work),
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
    cost_of_entries: &dyn Fn(&Numbering) -> Cost,
) -> Numbering {
    let (by_first_row, counts) = Numbering::by_first_row(codes, keys.len());
    if trial.goal() == Goal::Speed {
        return by_first_row.by_frequency(&counts);
    }
    let sorted = Numbering::by_value(keys);
    let by_frequency = sorted.by_rough_frequency(&counts);
    let score = |numbering: &Numbering| {
        (cost_of_entries(numbering) + numbering.cost_of_codes(trial.child(CODES), codes)).score()
    };
    // The order of first rows suits values that come up for a while, and then never again.
    [by_frequency, sorted, by_first_row]
        .into_iter()
        .min_by_key(score)
        .expect("there are three orders")
}

/// Whether the codes of the sampled blocks, scaled up to all rows, already cost `to_beat`. The true codes
/// would cost more, since the sample has fewer entries and is numbered to suit itself.
fn is_hopeless<L: Number>(trial: Trial, values: &[L], to_beat: usize) -> bool {
    let mut sample = Vec::new();
    for rows in sampled_blocks(trial.place, values.len()) {
        sample.extend_from_slice(&values[rows]);
    }
    // A sample of over a quarter of the rows would save too little time.
    if sample.len() > values.len() / 4 {
        return false;
    }
    let Distinct { entries, mut codes } = distinct(&sample);
    let (by_first_row, counts) = Numbering::by_first_row(&codes, entries.len());
    by_first_row.by_frequency(&counts).renumber(&mut codes);
    let limit = Cost::from(to_beat).scaled(sample.len(), values.len()).size;
    choose_below(trial.child(CODES), &codes[..], limit).cost().score() >= limit
}

fn plan_entries<L: Number>(trial: Trial, entries: &[L]) -> Choice<'static, [L]> {
    // Under `Goal::Speed`, a reader of one block decodes no more than a block of entries.
    let most = if trial.goal() == Goal::Speed { BLOCK_LEN } else { STACK_ENTRIES };
    let place = trial.child(ENTRIES);
    if entries.len() <= most {
        return choose(place, entries);
    }
    force(Codec::Uncompressed, place, entries).expect("any input can stay as it is")
}

impl<L: Number> NumberCodec<L> for Dictionary {
    fn plan(&self, trial: Trial, values: &[L]) -> Option<Plan<'static, [L]>> {
        // `is_hopeless` takes time, so it is asked only once a tenth of the rows are numbered. By then
        // `is_promising` has given up most columns that do not suit.
        let is_lost = LazyCell::new(|| {
            trial.goal() == Goal::Speed
                && trial.to_beat.is_some_and(|to_beat| is_hopeless(trial, values, to_beat))
        });
        let Distinct { entries, mut codes } = distinct_while(values, &|seen, entries| {
            trial.to_beat.is_none_or(|to_beat| {
                is_promising(trial.goal(), L::BYTES, values.len(), seen, entries, to_beat)
                    && (seen < values.len() / 10 || !*is_lost)
            })
        })?;
        let keys = mapped(&entries, |entry| trial.place.content.order_key(entry).widen());
        let numbering = best_numbering(trial, &keys, &codes, &|numbering| {
            plan_entries(trial, &numbering.entries(&entries)).cost()
        });
        numbering.renumber(&mut codes);
        let entries = numbering.entries(&entries);
        let for_entries = plan_entries(trial, &entries);
        let room = trial
            .to_beat
            .map_or(Some(usize::MAX), |to_beat| to_beat.checked_sub(for_entries.size()))?;
        let for_codes = choose_below(trial.child(CODES), &codes[..], room);
        // The count of entries takes about two bytes.
        Some(Plan::new(for_entries.cost() + for_codes.cost() + 2, move |_, body| {
            push_varint(entries.len() as u64, body);
            if trial.place.version == Version::One {
                body.extend_from_slice(bytemuck::cast_slice(&entries));
            } else {
                for_entries.write_or_improve(&entries, body);
            }
            for_codes.write_or_improve(&codes, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        node.decode_by_blocks(rows, output)
    }

    fn decode_blocks(
        &self,
        node: Node<'_>,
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

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let body = Body::read(node)?;
        match body.codes.get::<u32>(row)? as usize {
            code if code < body.entries.len => body.entries.get(code),
            _ => Err(NO_ENTRY),
        }
    }

    fn filter(
        &self,
        node: Node<'_>,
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
        node: Node<'_>,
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
