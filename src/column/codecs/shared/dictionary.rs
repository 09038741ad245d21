//! Each distinct value once, and a code for each row.
//!
//! Numbers are stored plain, so that any row is one lookup away and decoding allocates nothing.
//! Strings are a column of their own.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use crate::Result;
use crate::column::codecs::interface::{Node, Number, NumberCodec, Plan, Site, TextCodec};
use crate::column::codecs::parts::analysis::choose;
use crate::column::codecs::parts::entries::{Entries, NO_ENTRY};
use crate::column::codecs::sink::Sink;
use crate::column::codecs::test::Test;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::distinct::{Distinct, distinct_while};
use crate::column::data::predicate::Predicate;
use crate::column::data::texts::Texts;
use crate::column::format::blocks::block_spans;
use crate::column::format::report::CodecInfo;
use crate::common::cursor::Cursor;
use crate::common::varint::push_varint;
use crate::kernels::{Output, Scratch, gather};

const CODES: usize = 0;
const ENTRIES: usize = 1;

/// Reading one entry takes about as long as decoding this many in a row.
const SEEK_COST: usize = 100;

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
            if !gather::look_up(node.isa(), entries, codes.decode_span(span, &mut scratch)?, output)
            {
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
        match Test::of_codes(passing) {
            Some(test) => codes.filter(blocks, &test, bits),
            None => node.filter_by_decoding(blocks, test, bits),
        }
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
        let for_codes = choose(site.child(CODES), &codes[..]);
        Some(Plan::new(2 + for_entries.size() + for_codes.size(), move |_, body| {
            push_varint(entries.strings.len() as u64, body);
            for_entries.write_or_improve(&entries, body);
            for_codes.write_or_improve(&codes, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (entries, codes) = read_strings(node)?;
        let mut scratch = Scratch::new();
        if rows.len() > 1 && rows.len() * SEEK_COST >= entries.len {
            let entries = Entries::new(entries.decode_strings(0..entries.len, sink.budget)?);
            for span in block_spans(rows) {
                entries.gather(
                    node.isa(),
                    codes.decode_span(span.clone(), &mut scratch)?,
                    span,
                    sink,
                )?;
            }
            return Ok(());
        }
        for row in rows {
            let code = codes.get::<u32>(row)? as usize;
            if code >= entries.len {
                return Err(NO_ENTRY);
            }
            let entry = Entries::new(entries.decode_strings(code..code + 1, sink.budget)?);
            entry.gather(node.isa(), &[0], row..row + 1, sink)?;
        }
        Ok(())
    }

    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let (entries, codes) = read_strings(node)?;
        let passing = entries.passing_strings(predicate, budget)?;
        if let Some(test) = Test::of_codes(bitmap::rows_with(&passing, entries.len, true)) {
            return codes.filter(blocks, &test, bits);
        }
        let mut scratch = Scratch::<u32>::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            for (row, &mut code) in
                codes.decode_span(node.block(block), &mut scratch)?.iter_mut().enumerate()
            {
                if code as usize >= entries.len {
                    return Err(NO_ENTRY);
                }
                bitmap::set(bits, row, bitmap::get(&passing, code as usize));
            }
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
