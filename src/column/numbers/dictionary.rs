//! Each distinct value once, and a column of codes. The entries are stored plain, so that any row is
//! one lookup away and decoding allocates nothing.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::{Number, NumberCodec, Role, choose, decode_span, filter_by_decoding, write_best};
use crate::column::distinct::{Distinct, distinct};
use crate::column::filter::Test;
use crate::column::node::{Node, block_spans};
use crate::column::report::CodecInfo;
use crate::common::varint::varint;
use crate::kernels::{Output, Scratch, gather};
use crate::{Error, Result};

pub const NO_ENTRY: Error = Error::corrupt("a dictionary code has no entry");

pub struct Dictionary;

/// Frequent values get the small codes, so that the rare ones can be patches.
fn build<L: Number>(values: &[L], go_on: impl FnMut(usize, &[L]) -> bool) -> Option<Distinct<L>> {
    let Distinct { entries, mut codes } =
        distinct(values, |value| value.widen() ^ value.widen() >> 32, go_on)?;
    let mut counts = vec![0u32; entries.len()];
    codes.iter().for_each(|&code| counts[code as usize] += 1);
    let mut order: Vec<_> =
        counts.iter().zip(0u32..).map(|(&count, code)| (Reverse(count), code)).collect();
    order.sort_unstable();
    let mut renumbered = counts;
    order.iter().zip(0..).for_each(|(&(_, old), new)| renumbered[old as usize] = new);
    codes.iter_mut().for_each(|code| *code = renumbered[*code as usize]);
    Some(Distinct { entries: order.iter().map(|&(_, old)| entries[old as usize]).collect(), codes })
}

/// The entries' bytes, and the codes.
fn read<L: Number>(node: Node<'_>) -> Result<(&[u8], Node<'_>)> {
    let mut cursor = node.cursor();
    let count = cursor.count(node.len, "a dictionary has more entries than rows")?;
    let parts = (cursor.take(count * L::BYTES)?, node.child(&mut cursor, node.len)?);
    cursor.end().map(|()| parts)
}

impl<L: Number> NumberCodec<L> for Dictionary {
    fn estimate(&self, values: &[L], role: Role, to_beat: usize) -> Option<usize> {
        let promising = |seen: usize, entries: &[L]| {
            // While most rows are new, expect the entries to go on growing, if more slowly.
            let growing = seen >= values.len() / 16 && entries.len() > seen / 3;
            let expected = entries.len() * if growing { (values.len() / seen).isqrt() } else { 1 };
            // The codes of a skewed column take fewer bits than its entries need, but not by much.
            expected * L::BYTES + values.len() * expected.ilog2() as usize / 11 < to_beat
        };
        let Distinct { entries, codes } = build(values, promising)?;
        Some(2 + size_of_val(&entries[..]) + choose(&codes, role.child()).size)
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        let Distinct { entries, codes } =
            build(values, |_, _| true).expect("nothing stops the build");
        body.extend(varint(entries.len() as u64));
        body.extend_from_slice(bytemuck::cast_slice(&entries));
        write_best(&codes, Role::leaf(role.isa), body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let (entries, codes) = read::<L>(node)?;
        let mut scratch = Scratch::new();
        for span in block_spans(rows) {
            if !gather::look_up(node.isa, entries, decode_span(codes, span, &mut scratch)?, output)
            {
                return Err(NO_ENTRY);
            }
        }
        Ok(())
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let (entries, codes) = read::<L>(node)?;
        let entry = entries.chunks_exact(L::BYTES).nth(super::get::<u32>(codes, row)? as usize);
        entry.map(|entry| L::read(entry, 0)).ok_or(NO_ENTRY)
    }

    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        let (entries, codes) = read::<L>(node)?;
        let passing =
            (0..entries.len() / L::BYTES).filter(|&code| test.passes(L::read(entries, code)));
        match Test::of_codes(passing) {
            Some(test) => super::filter(codes, &test, bits),
            None => filter_by_decoding(node, test, bits),
        }
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (entries, codes) = read::<L>(node)?;
        info.detail = format!("{} entries", entries.len() / L::BYTES);
        info.children.push(super::describe::<u32>(codes, "codes")?);
        Ok(())
    }
}
