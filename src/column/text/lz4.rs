//! The strings' lengths, and one LZ4 block of bytes for each block of rows.

use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::total_bytes;
use super::{Rows, Sink, TextCodec};
use crate::column::Codec;
use crate::column::directory::Blocks;
use crate::column::extents::Extents;
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::common::checks::{check_format, expect_len};
use crate::common::try_alloc;
use crate::kernels::lz4::WhenFull;
use crate::lz4::{self, Decompressor, MAX_INPUT_LEN};
use crate::{BLOCK_LEN, Result};

/// The most bytes of a block that an estimate compresses.
const SAMPLE_BYTES: usize = 128 << 10;

pub struct Lz4;

fn applies(rows: &Rows<'_>) -> bool {
    rows.total_bytes <= MAX_INPUT_LEN
        || rows.strings.chunks(BLOCK_LEN).all(|block| total_bytes(block) <= MAX_INPUT_LEN)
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

fn read(node: Node<'_>) -> Result<(Extents<'_>, Blocks<'_>)> {
    let mut cursor = node.cursor();
    Ok((Extents::read(node, &mut cursor, node.len)?, Blocks::read(node, cursor)?))
}

impl TextCodec for Lz4 {
    fn estimate(&self, rows: &Rows<'_>, to_beat: usize) -> Option<usize> {
        let blocks = rows.strings.len().div_ceil(BLOCK_LEN);
        let size = |count: usize| {
            let mut joined = Vec::new();
            let mut compressed = Vec::new();
            let step = blocks.div_ceil(count);
            let sample = rows.strings.chunks(BLOCK_LEN).skip(step / 2).step_by(step);
            let sampled = sample
                .map(|block| compress(block, SAMPLE_BYTES, &mut joined, &mut compressed))
                .sum();
            rows.scale(compressed.len(), sampled) + 4 * blocks
        };
        let promising =
            applies(rows) && rows.total_bytes / 255 < to_beat && size(1) < to_beat + to_beat / 8;
        promising.then(|| size(8) + rows.lengths_size())
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        if !applies(rows) {
            return Err(Codec::Lz4.not_applicable());
        }
        Extents::write(rows.isa, &rows.lengths(), body)?;
        let mut joined = Vec::new();
        Blocks::write(rows.strings.chunks(BLOCK_LEN), body, |block, body| {
            _ = compress(block, MAX_INPUT_LEN, &mut joined, body)
        });
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, blocks) = read(node)?;
        let decompressor = Decompressor::new().with_isa(node.isa);
        lengths.each_block(rows, usize::MAX, |part| {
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
