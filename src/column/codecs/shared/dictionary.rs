//! Each distinct value once, and a code for each row.
//!
//! Numbers are stored plain, so that any row is one lookup away and decoding allocates nothing.
//! Strings are a column of their own.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use crate::column::codecs::interface::{
    CodedText, Node, Number, NumberCodec, Plan, Site, TextCodec,
};
use crate::column::codecs::number_set::{NumberSet, SIEVED_MEMBERS};
use crate::column::codecs::parts::analysis::{choose, or_without_nulls};
use crate::column::codecs::parts::entries::{EntryCache, NO_ENTRY, Outlook, check_codes};
use crate::column::codecs::sink::{Budget, Sink};
use crate::column::codecs::summary::Extremes;
use crate::column::codecs::test::Test;
use crate::column::codecs::text_test::TextTest;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::distinct::{Distinct, distinct_while};
use crate::column::data::texts::Texts;
use crate::column::format::blocks::block_spans;
use crate::column::format::report::CodecInfo;
use crate::common::cursor::Cursor;
use crate::common::try_alloc;
use crate::common::varint::push_varint;
use crate::kernels::dictionary::look_up;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Result};

const CODES: usize = 0;
const ENTRIES: usize = 1;

pub struct Dictionary;

fn read_count(node: Node<'_>, cursor: &mut Cursor<'_>) -> Result<usize> {
    cursor.count(node.len, "a dictionary has more entries than rows")
}

/// The entries' bytes, and the codes.
fn read_numbers<L: Number>(node: Node<'_>) -> Result<(&[u8], Node<'_>)> {
    let mut cursor = node.cursor();
    let count = read_count(node, &mut cursor)?;
    let entries = cursor.take(count * L::BYTES)?;
    let codes = node.child(CODES, &mut cursor, node.len)?;
    cursor.end()?;
    Ok((entries, codes))
}

fn code_set(codes: impl Iterator<Item = usize>) -> Result<Test<u32>> {
    let mut members = Vec::new();
    for code in codes {
        try_alloc::push(&mut members, code as u32)?;
    }
    Ok(Test::OneOf(NumberSet::new(members)?))
}

/// Gives the frequent entries the small codes, so that the rare ones can be patches. Returns the old
/// code for each new one.
fn renumber_by_frequency(codes: &mut [u32], entry_count: usize) -> Vec<u32> {
    let mut counts = vec![0u32; entry_count];
    let mut by_first_row = Vec::with_capacity(entry_count);
    for &code in &*codes {
        if counts[code as usize] == 0 {
            by_first_row.push(code);
        }
        counts[code as usize] += 1;
    }
    // One sort of integers: by falling count, and then by first row.
    let key = |(&code, rank): (&u32, u64)| u64::from(!counts[code as usize]) << 32 | rank;
    let mut keys: Vec<u64> = by_first_row.iter().zip(0..).map(key).collect();
    keys.sort_unstable();
    let old_codes: Vec<u32> = keys.iter().map(|&key| by_first_row[key as u32 as usize]).collect();
    let mut new_codes = counts;
    for (&old, new) in old_codes.iter().zip(0..) {
        new_codes[old as usize] = new;
    }
    for code in codes {
        *code = new_codes[*code as usize];
    }
    old_codes
}

impl<L: Number> NumberCodec<L> for Dictionary {
    fn plan(&self, site: Site, values: &[L], to_beat: Option<usize>) -> Option<Plan<'static, [L]>> {
        let promising = |seen: usize, entries: usize| {
            // While most rows are new, expect the entries to go on growing, if more slowly.
            let growing = seen >= values.len() / 16 && entries > seen / 3;
            let expected = entries * if growing { (values.len() / seen).isqrt() } else { 1 };
            // The codes of a skewed column take fewer bits than its entries need, but not by much.
            let size = expected * L::BYTES + values.len() * expected.ilog2() as usize / 11;
            to_beat.is_none_or(|to_beat| size < to_beat)
        };
        let Distinct { entries, mut codes } = distinct_while(values, &promising)?;
        let old_codes = renumber_by_frequency(&mut codes, entries.len());
        let choice = choose(site.child(CODES), &codes[..]);
        Some(Plan::new(2 + size_of_val(&entries[..]) + choice.size(), move |_, body| {
            push_varint(entries.len() as u64, body);
            for &code in &old_codes {
                body.extend_from_slice(bytemuck::bytes_of(&entries[code as usize]));
            }
            choice.write_or_improve(&codes, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let (entries, codes) = read_numbers::<L>(node)?;
        let mut scratch = Scratch::new();
        for span in block_spans(rows) {
            if !look_up(entries, codes.decode_span(span, &mut scratch)?, output) {
                return Err(NO_ENTRY);
            }
        }
        Ok(())
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let (entries, codes) = read_numbers::<L>(node)?;
        let code = codes.get::<u32>(row)? as usize;
        if code >= entries.len() / L::BYTES {
            return Err(NO_ENTRY);
        }
        Ok(L::read(entries, code))
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let (entries, codes) = read_numbers::<L>(node)?;
        let passing =
            (0..entries.len() / L::BYTES).filter(|&code| test.passes(L::read(entries, code)));
        match (Test::of_codes(passing.clone()), test) {
            (Some(test), _) => codes.filter(blocks, &test, bits),
            (None, Test::OneOf(_)) => codes.filter(blocks, &code_set(passing)?, bits),
            // A set of codes would need memory, which a filter by a predicate does not take.
            (None, Test::Ranges(_)) => node.filter_by_decoding(blocks, test, bits),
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
        let mut aligned = Scratch::<L>::new();
        for entries in read_numbers::<L>(node)?.0.chunks(BLOCK_LEN * L::BYTES) {
            extremes.add_all(node.isa(), aligned.fill(|aligned| aligned.extend_bytes(entries)));
        }
        Ok(())
    }

    fn dictionary<'a>(&self, node: Node<'a>) -> Result<Option<(&'a [u8], Node<'a>)>> {
        read_numbers::<L>(node).map(Some)
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (entries, codes) = read_numbers::<L>(node)?;
        info.detail = format!("{} entries", entries.len() / L::BYTES);
        info.children.push(codes.describe::<u32>()?);
        Ok(())
    }
}

/// The entries and the codes.
fn read_strings(node: Node<'_>) -> Result<(Node<'_>, Node<'_>)> {
    let mut cursor = node.cursor();
    let count = read_count(node, &mut cursor)?;
    let entries = node.child(ENTRIES, &mut cursor, count)?;
    let codes = node.child(CODES, &mut cursor, node.len)?;
    cursor.end()?;
    Ok((entries, codes))
}

impl CodedText for Dictionary {
    fn entries<'a>(&self, node: Node<'a>) -> Result<Node<'a>> {
        Ok(read_strings(node)?.0)
    }

    fn codes(&self, node: Node<'_>, rows: Range<usize>, codes: &mut Output<'_, u32>) -> Result<()> {
        read_strings(node)?.1.decode(rows, codes)
    }

    fn pick_codes(&self, node: Node<'_>, rows: &[u32], codes: &mut [u32]) -> Result<()> {
        read_strings(node)?.1.pick(rows, codes)
    }
}

impl TextCodec for Dictionary {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        // Where strings repeat only within runs, `run_length` needs no codes.
        if to_beat.is_some()
            && (!texts.has_repeats() || texts.has_runs() && !texts.repeats_beyond_runs())
        {
            return None;
        }
        let distinct = texts.distinct_runs();
        let mut codes = Vec::with_capacity(texts.strings.len());
        for (&code, &len) in distinct.codes.iter().zip(&texts.runs().lengths) {
            codes.extend(core::iter::repeat_n(code, len as usize));
        }
        let entries = Texts::of(&distinct.entries);
        let for_entries = choose(site.child(ENTRIES), &entries);
        let mut for_codes = choose(site.child(CODES), &codes[..]);
        if let Some(valid) = &texts.valid {
            for_codes = or_without_nulls(for_codes, &codes, valid);
        }
        Some(Plan::new(2 + for_entries.size() + for_codes.size(), move |_, body| {
            push_varint(entries.strings.len() as u64, body);
            for_entries.write_or_improve(&entries, body);
            for_codes.write_or_improve(&codes, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let outlook = Outlook { rows: rows.len(), in_order: true };
        EntryCache::default().decode(node, None, rows, outlook, sink)
    }

    fn coded(&self) -> Option<&dyn CodedText> {
        Some(self)
    }

    fn mask<'a>(&self, node: Node<'a>) -> Result<Option<Node<'a>>> {
        read_strings(node)?.1.mask::<u32>()
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &TextTest<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        let (entries, codes) = read_strings(node)?;
        let mut passing = try_alloc::zeroed(entries.len.div_ceil(8))?;
        entries.filter_text(entries.blocks(), test, budget, &mut passing)?;
        let passing_codes = || bitmap::rows_with(&passing, entries.len, true);
        if let Some(test) = Test::of_codes(passing_codes()) {
            return codes.filter(blocks, &test, bits);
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

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (entries, codes) = read_strings(node)?;
        info.detail = format!("{} entries", entries.len);
        info.children.extend([entries.describe_text()?, codes.describe::<u32>()?]);
        Ok(())
    }
}
