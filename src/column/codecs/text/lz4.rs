//! The strings' lengths, and one LZ4 block of bytes for each block of rows.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::interface::{Node, Plan, Site, TextCodec, Texts, total_bytes};
use crate::column::codecs::parts::extents::Extents;
use crate::column::codecs::sink::Sink;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::report::CodecInfo;
use crate::common::checks::{check_format, expect_len};
use crate::common::try_alloc;
use crate::kernels::lz4::WhenFull;
use crate::lz4::{self, Decompressor, MAX_INPUT_LEN};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;

/// The most bytes of a block that an estimate compresses.
const SAMPLE_BYTES: usize = 128 << 10;

pub struct Lz4;

fn applies(texts: &Texts<'_>) -> bool {
    texts.total_bytes <= MAX_INPUT_LEN
        || texts.strings.chunks(BLOCK_LEN).all(|block| total_bytes(block) <= MAX_INPUT_LEN)
}

/// Appends the first `limit` bytes of `strings` as one block, and returns how many that was.
fn compress(strings: &[&[u8]], limit: usize, joined: &mut Vec<u8>, output: &mut Vec<u8>) -> usize {
    joined.clear();
    strings.iter().for_each(|string| {
        joined.extend_from_slice(&string[..string.len().min(limit - joined.len())])
    });
    output.extend(lz4::compress(joined).expect("the limit is within LZ4's"));
    joined.len()
}

fn read(node: Node<'_>) -> Result<(Extents<'_>, StoredBlocks<'_>)> {
    let mut cursor = node.cursor();
    Ok((
        Extents::read(node, LENGTHS, &mut cursor, node.len)?,
        StoredBlocks::read(node.len, cursor)?,
    ))
}

/// About the size of the blocks, from `count` of them.
fn sampled_size(texts: &Texts<'_>, count: usize) -> usize {
    let blocks = texts.strings.len().div_ceil(BLOCK_LEN);
    let step = blocks.div_ceil(count);
    let mut joined = Vec::new();
    let mut compressed = Vec::new();
    let mut sampled = 0;
    for block in texts.strings.chunks(BLOCK_LEN).skip(step / 2).step_by(step) {
        sampled += compress(block, SAMPLE_BYTES, &mut joined, &mut compressed);
    }
    texts.scale(compressed.len(), sampled) + 4 * blocks
}

impl TextCodec for Lz4 {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>> {
        let hopeless = |to_beat: usize| {
            texts.total_bytes / 255 >= to_beat || sampled_size(texts, 1) >= to_beat + to_beat / 8
        };
        if !applies(texts) || to_beat.is_some_and(hopeless) {
            return None;
        }
        let size = sampled_size(texts, 8) + Extents::estimate_for(site.child(LENGTHS), texts);
        Some(Plan::new(size, move |texts: &Texts<'a>, body| {
            Extents::write(site.child(LENGTHS), &texts.lengths(), body);
            let mut joined = Vec::new();
            StoredBlocks::write(texts.strings.len(), body, &mut |rows, body| {
                compress(&texts.strings[rows], MAX_INPUT_LEN, &mut joined, body);
            });
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, blocks) = read(node)?;
        let decompressor = Decompressor::new().with_isa(node.isa());
        lengths.each_block(rows, usize::MAX, &mut |part| {
            let block = blocks.get(part.block)?;
            let start = sink.strings.bytes.len();
            let skipped = part.covered.start - part.block_start;
            let len = part.covered.end - part.block_start;
            check_format(
                len / lz4::MAX_EXPANSION <= block.len(),
                "an LZ4 block is too short for its strings",
            )?;
            check_format(len <= sink.budget, "an LZ4 block holds more than its segment")?;
            sink.allow(part.covered.len() as u64)?;
            try_alloc::append(&mut sink.strings.bytes, len, |bytes| {
                if part.lengths.len() == node.block(part.block).len() {
                    return decompressor.write_exact(block, bytes);
                }
                decompressor
                    .write(block, bytes, WhenFull::Stop)
                    .and_then(|()| expect_len(len, bytes.len()))
            })?;
            sink.strings.bytes.drain(start..start + skipped);
            sink.push_lengths(part.lengths);
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        info.children.push(read(node)?.0.describe()?);
        Ok(())
    }
}
