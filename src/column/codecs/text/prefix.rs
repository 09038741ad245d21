//! Prefix (front) coding: how many bytes each string shares with the one before, and the rest. Every
//! sixteenth string is whole, so a seek decodes at most fifteen others.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Result;
use crate::column::codecs::interface::{Node, Plan, Site, TextCodec};
use crate::column::codecs::parts::analysis::choose;
use crate::column::codecs::sink::Sink;
use crate::column::data::strings::Strings;
use crate::column::data::texts::{Texts, total_bytes};
use crate::column::format::blocks::block_spans;
use crate::column::format::report::CodecInfo;
use crate::common::checks::check_format;
use crate::kernels::Scratch;

const SHARED: usize = 0;
const SUFFIXES: usize = 1;

const RESTART: usize = 16;

pub struct Prefix;

fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words =
        a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    8 * words + a[8 * words..].iter().zip(&b[8 * words..]).take_while(|(a, b)| a == b).count()
}

/// The shared lengths and the suffixes of every `step`-th group.
fn split<'a>(strings: &[&'a [u8]], step: usize) -> (Vec<u32>, Vec<&'a [u8]>) {
    let mut shared = Vec::with_capacity(strings.len() / step);
    let mut suffixes = Vec::with_capacity(strings.len() / step);
    for group in strings.chunks(RESTART).step_by(step) {
        let mut before: &[u8] = &[];
        for &string in group {
            let len = shared_len(before, string);
            shared.push(len as u32);
            suffixes.push(&string[len..]);
            before = string;
        }
    }
    (shared, suffixes)
}

/// Whether about 64 groups share enough. FSST codes a common prefix in an eighth of its size, so a
/// short one is no gain.
fn shares_enough(strings: &[&[u8]]) -> bool {
    let (shared, suffixes) = split(strings, 1 + strings.len() / (64 * RESTART));
    let saved: usize = shared.iter().map(|&len| len as usize).sum();
    saved >= 2 * shared.len() && saved >= total_bytes(&suffixes) / 8
}

/// The shared lengths and the suffixes.
fn read(node: Node<'_>) -> Result<(Node<'_>, Node<'_>)> {
    let mut cursor = node.cursor();
    let shared = node.child(SHARED, &mut cursor, node.len)?;
    let suffixes = node.child(SUFFIXES, &mut cursor, node.len)?;
    cursor.end()?;
    Ok((shared, suffixes))
}

impl TextCodec for Prefix {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        if to_beat.is_some() && !shares_enough(&texts.strings) {
            return None;
        }
        let (shared, suffixes) = split(&texts.strings, 1);
        let suffixes = Texts::new(suffixes, None);
        let for_shared = choose(site.child(SHARED), &shared[..]);
        let for_suffixes = choose(site.child(SUFFIXES), &suffixes);
        Some(Plan::new(for_shared.size() + for_suffixes.size(), move |_, body| {
            for_shared.write_or_improve(&shared, body);
            for_suffixes.write_or_improve(&suffixes, body);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (shared, suffixes) = read(node)?;
        let mut scratch = Scratch::<u32>::new();
        let mut rests = Strings::new();
        let mut current = Vec::new();
        for span in block_spans(rows.start / RESTART * RESTART..rows.end) {
            rests.clear();
            suffixes.decode_text(span.clone(), &mut Sink::new(&mut rests, sink.budget, None))?;
            let lengths = shared.decode_span(span.clone(), &mut scratch)?;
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
        info.children.extend([shared.describe::<u32>()?, suffixes.describe_text()?]);
        Ok(())
    }
}
