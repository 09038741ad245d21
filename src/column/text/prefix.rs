//! Prefix (front) coding: how many bytes each string shares with the one before, and the rest. Every
//! sixteenth string is whole, so a seek decodes at most fifteen others.

use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::{choose, total_bytes};
use super::{Rows, Sink, TextCodec, write_best};
use crate::Result;
use crate::column::node::{Node, block_spans};
use crate::column::numbers::{self, Role};
use crate::column::report::CodecInfo;
use crate::column::{Codec, Strings};
use crate::common::checks::check_format;
use crate::kernels::Scratch;

const RESTART: usize = 16;
const SUFFIX_CODECS: &[Codec] = &[Codec::Fsst];

pub struct Prefix;

fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words =
        a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    8 * words + a[8 * words..].iter().zip(&b[8 * words..]).take_while(|(a, b)| a == b).count()
}

/// The shared lengths and the suffixes of some groups.
fn split<'a>(groups: impl Iterator<Item = &'a [&'a [u8]]>) -> (Vec<u32>, Vec<&'a [u8]>) {
    let pairs =
        groups.flat_map(|group| core::iter::once(&[][..]).chain(group.iter().copied()).zip(group));
    pairs
        .map(|(before, string)| (shared_len(before, string), string))
        .map(|(shared, string)| (shared as u32, &string[shared..]))
        .unzip()
}

/// The shared lengths and the suffixes.
fn read(node: Node<'_>) -> Result<(Node<'_>, Node<'_>)> {
    let mut cursor = node.cursor();
    let shared = node.child(&mut cursor, node.len)?;
    let parts = (shared, super::child(node, &mut cursor, node.len, SUFFIX_CODECS)?);
    cursor.end().map(|()| parts)
}

impl TextCodec for Prefix {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        // FSST codes a common prefix in an eighth of its size, so a short one is no gain.
        let sample = rows.strings.chunks(RESTART).step_by(1 + rows.strings.len() / 1024);
        let (shared, suffixes) = split(sample);
        let saved: usize = shared.iter().map(|&len| len as usize).sum();
        if saved < 2 * shared.len() || saved < total_bytes(&suffixes) / 8 {
            return None;
        }
        let (shared, suffixes) = split(rows.strings.chunks(RESTART));
        Some(
            numbers::choose(&shared, Role::leaf(rows.isa)).size
                + choose(&Rows::child(rows.isa, &suffixes, SUFFIX_CODECS)).1,
        )
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        let (shared, suffixes) = split(rows.strings.chunks(RESTART));
        numbers::write_best(&shared, Role::leaf(rows.isa), body)?;
        write_best(&Rows::child(rows.isa, &suffixes, SUFFIX_CODECS), body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (shared, suffixes) = read(node)?;
        let mut scratch = Scratch::<u32>::new();
        let mut rests = Strings::new();
        let mut current = Vec::new();
        for span in block_spans(rows.start / RESTART * RESTART..rows.end) {
            rests.clear();
            super::decode(
                suffixes,
                span.clone(),
                &mut Sink::new(node.isa, &mut rests, sink.budget, None),
            )?;
            let lengths = numbers::decode_span(shared, span.clone(), &mut scratch)?;
            for ((row, &mut shared), rest) in span.zip(lengths).zip(rests.iter()) {
                let before = if row % RESTART == 0 { 0 } else { current.len() };
                check_format(
                    shared as usize <= before,
                    "a string shares more than the one before it has",
                )?;
                let len = u64::from(shared) + rest.len() as u64;
                check_format(
                    len <= u32::MAX.into() && len <= sink.budget as u64,
                    "a string is too long",
                )?;
                current.truncate(shared as usize);
                current.extend_from_slice(rest);
                if row >= rows.start {
                    sink.reserve(len)?;
                    sink.strings.push(&current);
                }
            }
        }
        Ok(())
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (shared, suffixes) = read(node)?;
        info.children.extend([
            numbers::describe::<u32>(shared, "shared")?,
            super::describe(suffixes, "suffixes")?,
        ]);
        Ok(())
    }
}
