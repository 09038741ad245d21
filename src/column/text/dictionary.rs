//! Each distinct string once, as a string column of its own, and a column of codes.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use twox_hash::XxHash3_64;

use super::analysis::choose;
use super::{Entries, Rows, Sink, TextCodec, decode_new, filter_new, write_best};
use crate::column::distinct::{Distinct, distinct};
use crate::column::filter::Test;
use crate::column::node::{Node, block_spans};
use crate::column::numbers::{self, NO_ENTRY, Role};
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate, bitmap};
use crate::common::cursor::first_word;
use crate::common::varint::varint;
use crate::kernels::Scratch;
use crate::{Isa, Result};

const ENTRY_CODECS: &[Codec] = &[Codec::Fsst, Codec::Prefix];

/// Reading one entry takes about as long as decoding this many in a row.
const SEEK_COST: usize = 100;

pub struct Dictionary;

fn code_role(isa: Isa) -> Role {
    Role::leaf(isa).with(Codec::RunLength)
}

#[inline]
fn hash(string: &[u8]) -> u64 {
    if string.len() < 4 {
        first_word(string) << 2 | string.len() as u64
    } else {
        XxHash3_64::oneshot(string)
    }
}

/// Whether enough rows repeat to pay for the codes. It looks at the strings whose length and ends
/// hash into one sixteenth of the range, which keeps equal strings together.
fn has_repeats(strings: &[&[u8]]) -> bool {
    let picked = |string: &&&[u8]| {
        let ends = string.last_chunk().map_or(0, |&last| u64::from_le_bytes(last)).rotate_left(29)
            ^ first_word(string);
        (ends ^ string.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 60 == 0
    };
    // A few very frequent strings may all be left out above, but they show in any plain sample.
    let spaced = strings.iter().step_by(1 + strings.len() / 256).copied().collect::<Vec<_>>();
    let repeats = |sample: &[&[u8]]| {
        distinct(sample, hash, |_, _| true)
            .is_some_and(|found| found.entries.len() < sample.len() - sample.len() / 12)
    };
    repeats(&spaced) || repeats(&strings.iter().filter(picked).copied().collect::<Vec<_>>())
}

fn build<'a, 'b>(rows: &'b Rows<'a>) -> &'b Distinct<&'a [u8]> {
    rows.distinct
        .get_or_init(|| distinct(rows.held, hash, |_, _| true).expect("nothing stops the build"))
}

/// The entries and the codes.
fn read(node: Node<'_>) -> Result<(Node<'_>, Node<'_>)> {
    let mut cursor = node.cursor();
    let count = cursor.count(node.len, "a dictionary has more entries than rows")?;
    let entries = super::child(node, &mut cursor, count, ENTRY_CODECS)?;
    let parts = (entries, node.child(&mut cursor, node.len)?);
    cursor.end().map(|()| parts)
}

impl TextCodec for Dictionary {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        let Distinct { entries, codes } = has_repeats(rows.held).then(|| build(rows))?;
        Some(
            2 + choose(&Rows::child(rows.isa, entries, ENTRY_CODECS)).1
                + numbers::choose(codes, code_role(rows.isa)).size,
        )
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        let Distinct { entries, codes } = build(rows);
        body.extend(varint(entries.len() as u64));
        write_best(&Rows::child(rows.isa, entries, ENTRY_CODECS), body)?;
        numbers::write_best(codes, code_role(rows.isa), body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (entries, codes) = read(node)?;
        let mut scratch = Scratch::new();
        if rows.len() > 1 && rows.len() * SEEK_COST >= entries.len {
            let entries = Entries::new(decode_new(entries, 0..entries.len, sink.budget)?);
            return block_spans(rows).try_for_each(|span| {
                sink.gather(
                    &entries,
                    numbers::decode_span(codes, span.clone(), &mut scratch)?,
                    span,
                )
            });
        }
        for row in rows {
            let code = Some(numbers::get::<u32>(codes, row)? as usize)
                .filter(|&code| code < entries.len)
                .ok_or(NO_ENTRY)?;
            sink.gather(
                &Entries::new(decode_new(entries, code..code + 1, sink.budget)?),
                &[0],
                row..row + 1,
            )?;
        }
        Ok(())
    }

    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let (entries, codes) = read(node)?;
        let mut scratch = Scratch::<u32>::new();
        let passing = filter_new(entries, predicate, budget)?;
        if let Some(test) = Test::of_codes(bitmap::rows_with(&passing, entries.len, true)) {
            return numbers::filter(codes, &test, bits);
        }
        for span in block_spans(0..node.len) {
            for (row, &mut code) in
                span.clone().zip(numbers::decode_span(codes, span, &mut scratch)?)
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
        let (entries, codes) = read(node)?;
        info.detail = format!("{} entries", entries.len);
        info.children.extend([
            super::describe(entries, "entries")?,
            numbers::describe::<u32>(codes, "codes")?,
        ]);
        Ok(())
    }
}
