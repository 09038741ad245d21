//! The strings' lengths, and one LZ4 block of bytes for each block of rows.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::interface::{Node, Plan, Site, TextCodec};
use crate::column::codecs::parts::extents::Extents;
use crate::column::codecs::sink::Sink;
use crate::column::data::texts::{Texts, total_bytes};
use crate::column::format::directory::StoredBlocks;
use crate::column::format::report::CodecInfo;
use crate::common::checks::{check_format, expect_len};
use crate::common::try_alloc;
use crate::kernels::Output;
use crate::kernels::lz4::WhenFull;
use crate::lz4::{self, Decompressor, MAX_INPUT_LEN};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;

/// An estimate compresses the strings around this many places, evenly spaced in their bytes.
const SAMPLES: usize = 10;

/// The most bytes at one place: twice what a match can reach back.
const SAMPLE_BYTES: usize = 128 << 10;

pub struct Lz4;

fn applies(texts: &Texts<'_>) -> bool {
    texts.total_bytes <= MAX_INPUT_LEN
        || texts.strings.chunks(BLOCK_LEN).all(|block| total_bytes(block) <= MAX_INPUT_LEN)
}

/// Appends the bytes `part` of the joined `strings` as one block.
fn compress(strings: &[&[u8]], part: Range<usize>, joined: &mut Vec<u8>, output: &mut Vec<u8>) {
    joined.clear();
    let mut start = 0;
    for string in strings {
        let within = |position: usize| position.saturating_sub(start).min(string.len());
        joined.extend_from_slice(&string[within(part.start)..within(part.end)]);
        start += string.len();
    }
    lz4::compress_append(joined, output)
        .expect("the block is within LZ4's limit, and memory suffices");
}

fn read(node: Node<'_>) -> Result<(Extents<'_>, StoredBlocks<'_>)> {
    let mut cursor = node.cursor();
    Ok((
        Extents::read(node, LENGTHS, &mut cursor, node.len)?,
        StoredBlocks::read(node.len, cursor)?,
    ))
}

/// About the size of the blocks. It gives up once the samples so far would reach `to_beat` even if the
/// others cost nothing.
fn sampled_size(texts: &Texts<'_>, to_beat: usize) -> Option<usize> {
    let share = texts.total_bytes.div_ceil(SAMPLES);
    let mut joined = Vec::new();
    let mut compressed = Vec::new();
    let mut estimate = 4 * texts.strings.len().div_ceil(BLOCK_LEN);
    // The next place, counted from the start of the current block.
    let mut place = share / 2;
    for block in texts.strings.chunks(BLOCK_LEN) {
        let len = total_bytes(block);
        let mut sampled = 0..0;
        while place < len {
            if !sampled.contains(&place) {
                let start =
                    place.saturating_sub(SAMPLE_BYTES / 2).min(len.saturating_sub(SAMPLE_BYTES));
                sampled = start..len.min(start + SAMPLE_BYTES);
                compressed.clear();
                compress(block, sampled.clone(), &mut joined, &mut compressed);
            }
            estimate += (share as u64 * compressed.len() as u64 / sampled.len() as u64) as usize;
            if estimate >= to_beat {
                return None;
            }
            place += share;
        }
        place -= len;
    }
    Some(estimate)
}

impl TextCodec for Lz4 {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        let lengths = Extents::estimate_for(site.child(LENGTHS), texts);
        let for_blocks = to_beat.unwrap_or(usize::MAX).saturating_sub(lengths);
        if !applies(texts) || texts.total_bytes / lz4::MAX_EXPANSION >= for_blocks {
            return None;
        }
        let size = lengths + sampled_size(texts, for_blocks)?;
        Some(Plan::new(size, move |texts: &Texts<'a>, body| {
            Extents::write(site.child(LENGTHS), &texts.lengths(), body);
            let mut joined = Vec::new();
            StoredBlocks::write(texts.strings.len(), body, &mut |rows, body| {
                compress(&texts.strings[rows], 0..MAX_INPUT_LEN, &mut joined, body);
            });
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, blocks) = read(node)?;
        let decompressor = Decompressor::new().with_isa(node.isa());
        let mut front = Vec::new();
        lengths.each_block(rows, usize::MAX, &mut |part| {
            let block = blocks.get(part.block)?;
            let skipped = part.covered.start - part.block_start;
            let len = part.covered.end - part.block_start;
            check_format(
                len / lz4::MAX_EXPANSION <= block.len(),
                "an LZ4 block is too short for its strings",
            )?;
            let decode = |bytes: &mut Output<'_, u8>| {
                if part.lengths.len() == node.block(part.block).len() {
                    return decompressor.write_exact(block, bytes);
                }
                decompressor.write(block, bytes, WhenFull::Stop)?;
                expect_len(len, bytes.len())
            };
            if skipped == 0 {
                sink.push_lengths(part.lengths)?;
                return sink.push_bytes(len as u64, decode);
            }
            // The rows before are decoded too, but apart, so that the result does not grow for them.
            sink.budget.aside().spend(len as u64)?;
            try_alloc::append(&mut front, len, decode)?;
            sink.push_joined(part.lengths, &front[skipped..])
        })
    }

    fn decodes_whole_blocks(&self) -> bool {
        true
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        info.children.push(read(node)?.0.describe()?);
        Ok(())
    }
}
