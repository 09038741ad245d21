//! A dictionary of strings.

use core::ops::Range;

use super::{Body, CODES, Dictionary, ENTRIES, code_set};
use crate::Result;
use crate::column::choosing::analysis::{Choice, choose, or_without_nulls};
use crate::column::codecs::parts::entries::{EntryCache, Outlook, check_codes};
use crate::column::codecs::parts::numbering::{Numbering, count_uses};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::key::Text;
use crate::column::data::texts::Texts;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::number_set::SIEVED_MEMBERS;
use crate::column::filters::text::TextFilter;
use crate::column::format::goal::Goal;
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::{CodedText, NoPlan, Node, Place, Plan, Planned, TextCodec, Trial};
use crate::common::sort::sort_indices;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::varint::push_varint;
use crate::common::work::{self, WorkVec, mapped};
use crate::kernels::{Output, Scratch, first_word, runs};

/// Under `Goal::Speed`, only so many entries are sorted. More take long, and make a part of the
/// column slow to read, since their prefixes are then shared. Nor are entries sorted that are a small
/// part of the size.
const QUICKLY_SORTED: usize = 4096;

/// Nor are entries of no more bytes than these, which have too little to save.
const SORTED_BYTES: usize = 256;

/// The entries in one order, and how they would be stored.
struct Arrangement<'a> {
    numbering: Numbering,
    entries: Texts<'a>,
    for_entries: Choice<'a, Texts<'a>>,
}

impl<'a> Arrangement<'a> {
    fn new(place: Place, numbering: Numbering, rows: &Texts<'a>) -> Fallible<Self> {
        let entries = Texts::of(&numbering.entries(&rows.distinct_runs()?.entries)?)?
            .sharing(&rows.estimates.of_distinct);
        Ok(Self { numbering, for_entries: choose(place, &entries)?, entries })
    }

    /// The cheapest for `codes`, which number the distinct strings of `rows` by their first rows.
    fn best(trial: Trial, rows: &Texts<'a>, codes: &[u32]) -> Fallible<Self> {
        let entries = &rows.distinct_runs()?.entries;
        let by_first_row = Numbering(work::listed(0..entries.len() as u32)?);
        let mut numberings = work::with_capacity(3)?;
        if trial.goal() == Goal::Size {
            let sorted = sorted(entries)?;
            let counts = count_uses(codes, entries.len())?;
            let common_first = sorted.by_rough_frequency(&counts)?;
            numberings.extend([sorted, common_first, by_first_row]);
        } else if entries.len() <= QUICKLY_SORTED
            && entries.iter().map(|entry| entry.0.len()).sum::<usize>()
                > (codes.len() / 2).max(SORTED_BYTES)
        {
            numberings.extend([sorted(entries)?, by_first_row]);
        } else {
            return Self::new(trial.child(ENTRIES), by_first_row, rows);
        }
        let mut best: Option<(Self, usize)> = None;
        for numbering in numberings.drain(..) {
            let for_codes = numbering.cost_of_codes(trial.child(CODES), codes)?.score();
            let to_beat = best.as_ref().map_or(usize::MAX, |best| best.1);
            if for_codes >= to_beat {
                continue;
            }
            let tried = Self::new(trial.child(ENTRIES).with_goal(Goal::Speed), numbering, rows)?;
            let score = tried.for_entries.cost().score().saturating_add(for_codes);
            // Earlier orders win a near tie: a range of sorted entries is a range of codes.
            if score < to_beat - to_beat / 200 {
                best = Some((tried, score));
            }
        }
        let best = best.expect("the first order has nothing to beat").0;
        match trial.goal() {
            Goal::Speed => Ok(best),
            // The long search is for one order only.
            Goal::Size => {
                Ok(Self { for_entries: choose(trial.child(ENTRIES), &best.entries)?, ..best })
            }
        }
    }
}

fn sorted(entries: &[Text<'_>]) -> Fallible<Numbering> {
    // Most comparisons end within the first eight bytes, so those are sorted as a number above the code.
    let head = |entry: &Text<'_>| u128::from(first_word(entry.0).swap_bytes());
    let mut keys = work::listed(
        entries.iter().enumerate().map(|(code, entry)| head(entry) << 64 | code as u128),
    )?;
    keys.sort_unstable();
    let mut codes = mapped(&keys, |key| key as u32)?;
    let mut start = 0;
    for alike in keys.chunk_by(|a, b| a >> 64 == b >> 64) {
        if alike.len() > 1 {
            sort_indices(&mut codes[start..][..alike.len()], &|a, b| entries[a].cmp(&entries[b]));
        }
        start += alike.len();
    }
    Ok(Numbering(codes))
}

impl CodedText for Dictionary {
    fn entries<'a>(&self, node: &Node<'a>) -> Result<Node<'a>> {
        Ok(Body::read(node)?.entries)
    }

    fn codes(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        codes: &mut Output<'_, u32>,
    ) -> Result<()> {
        Body::read(node)?.codes.decode(rows, codes)
    }

    fn pick_codes(&self, node: &Node<'_>, rows: &[u32], codes: &mut [u32]) -> Result<()> {
        Body::read(node)?.codes.pick(rows, codes)
    }
}

impl TextCodec for Dictionary {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        // Where strings repeat only within runs, `run_length` needs no codes.
        if trial.to_beat.is_some()
            && (!texts.has_repeats()? || texts.has_runs()? && !texts.repeats_beyond_runs()?)
        {
            return Err(NoPlan::Unsuited);
        }
        let distinct = texts.distinct_runs()?;
        let mut codes = WorkVec::new();
        let lengths = &texts.runs()?.lengths;
        try_alloc::add(&mut codes, texts.strings.len(), |codes| {
            runs::repeat_each(trial.isa(), &distinct.codes, lengths, codes)
        })?;
        let Arrangement { numbering, entries, for_entries } =
            Arrangement::best(trial, texts, &codes)?;
        numbering.renumber(&mut codes)?;
        let mut for_codes = choose(trial.child(CODES), &codes[..])?;
        if let Some(valid) = &texts.valid {
            for_codes = or_without_nulls(for_codes, &codes, valid)?;
        }
        Plan::new(for_entries.cost() + for_codes.cost() + 2, move |_, body| {
            push_varint(entries.strings.len() as u64, body)?;
            for_entries.write_or_improve(&entries, body)?;
            for_codes.write_or_improve(&codes, body)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let outlook = Outlook { rows: rows.len(), in_order: true };
        sink.pool.lend::<EntryCache>().or_error()?.decode(node, None, rows, outlook, sink)
    }

    fn coded(&self) -> Option<&dyn CodedText> {
        Some(self)
    }

    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let Body { entries, codes } = Body::read(node)?;
        let mut passing = try_alloc::zeroed(entries.len.div_ceil(8)).or_error()?;
        entries.filter_text(entries.blocks(), filter, budget, &mut passing)?;
        let passing_codes = || bitmap::rows_with(&passing, entries.len, true);
        if let Some(filter) = NumberFilter::of_codes(passing_codes()) {
            return codes.filter(blocks, &filter, bits);
        }
        if bitmap::count_ones(node.isa(), &passing) <= SIEVED_MEMBERS {
            return codes.filter(blocks, &code_set(passing_codes())?, bits);
        }
        let mut scratch = Scratch::<u32>::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            let codes = codes.decode_span(node.block(block), &mut scratch)?;
            check_codes(node.isa(), codes, entries.len)?;
            bitmap::set_each(bits, codes, |code| bitmap::get(&passing, code as usize));
        }
        Ok(())
    }
}
