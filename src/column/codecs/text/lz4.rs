//! The strings' lengths, and their bytes as LZ4 blocks.
//!
//! Each block of rows is cut into equal *pieces* of at most 64 KiB, which are compressed apart. So a row
//! costs little more than its own bytes, however long its neighbours are.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::parts::extents::{Extents, Part};
use crate::column::data::texts::{Texts, total_bytes};
use crate::column::format::blocks::{pieces, same_block};
use crate::column::format::directory::StoredBlocks;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::format::version::Version;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::sink::Sink;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::{check_format, expect_len};
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible, OrError, OutOfMemory};
use crate::common::work::WorkVec;
use crate::kernels::Output;
use crate::kernels::lz4::WhenFull;
use crate::lz4::{self, Compressor, Decompressor};
use crate::{BLOCK_LEN, Result};

const LENGTHS: usize = 0;

const MAX_PIECE: usize = 64 << 10;

/// An estimate compresses the pieces at this many places, evenly spaced in the bytes.
const SAMPLES: usize = 10;

/// Level 9 takes twenty times as long as the fast one. So it is tried at only so many, to see what share it saves.
const SLOW_SAMPLES: usize = 2;

pub struct Lz4;

/// The size of all but the last piece of a block of `len` bytes.
fn piece_len(len: usize) -> usize {
    len.div_ceil(len.div_ceil(MAX_PIECE).max(1)).max(1)
}

/// Whether a block of `len` bytes has several pieces. In version 1 none has.
fn is_cut(version: Version, len: usize) -> bool {
    len > MAX_PIECE && version > Version::One
}

struct Writer {
    compressor: Compressor,
    joined: WorkVec<u8>,
}

impl Writer {
    fn new(goal: Goal) -> Fallible<Self> {
        let level = if goal == Goal::Size { 9 } else { 1 };
        Ok(Self { compressor: Compressor::try_new(level, &[])?, joined: WorkVec::new() })
    }

    /// Appends the bytes `part` of the joined `strings` as one LZ4 block.
    fn compress(
        &mut self,
        strings: &[&[u8]],
        part: Range<usize>,
        output: &mut Vec<u8>,
    ) -> Fallible {
        self.joined.clear();
        let mut start = 0;
        for string in strings {
            let within = |position: usize| position.saturating_sub(start).min(string.len());
            try_alloc::extend(&mut self.joined, &string[within(part.start)..within(part.end)])?;
            start += string.len();
        }
        // The plan has checked the size, which leaves no other error.
        self.compressor.compress_append(&self.joined, output).map(drop).or(Err(OutOfMemory))
    }

    /// Appends a block of rows. If it has several pieces, a directory of those comes first.
    fn block(&mut self, version: Version, strings: &[&[u8]], output: &mut Vec<u8>) -> Fallible {
        let len = total_bytes(strings);
        if !is_cut(version, len) {
            return self.compress(strings, 0..len, output);
        }
        let size = piece_len(len);
        StoredBlocks::write_each(len.div_ceil(size), output, &mut |index, output| {
            self.compress(strings, index * size..(index + 1) * size, output)
        })
    }

    /// About the size of the blocks. It gives up once the samples so far would reach `to_beat` even if
    /// the others cost nothing.
    fn sampled_size(
        &mut self,
        texts: &Texts<'_>,
        samples: usize,
        to_beat: usize,
    ) -> Result<usize, NoPlan> {
        let share = texts.total_bytes.div_ceil(samples);
        let mut compressed = WorkVec::new();
        let mut estimate = 4 * texts.strings.len().div_ceil(BLOCK_LEN);
        // The next place, counted from the start of the current block.
        let mut place = share / 2;
        for block in texts.strings.chunks(BLOCK_LEN) {
            let len = total_bytes(block);
            let size = piece_len(len);
            let mut sampled = 0..0;
            while place < len {
                if !sampled.contains(&place) {
                    sampled = place / size * size..len.min((place / size + 1) * size);
                    compressed.clear();
                    self.compress(block, sampled.clone(), &mut compressed)?;
                }
                estimate +=
                    (share as u64 * compressed.len() as u64 / sampled.len() as u64) as usize;
                if estimate >= to_beat {
                    return Err(NoPlan::Unsuited);
                }
                place += share;
            }
            place -= len;
        }
        Ok(estimate)
    }
}

struct Body<'a> {
    node: Node<'a>,
    lengths: Extents<'a>,
    blocks: StoredBlocks<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let lengths = Extents::read(node, LENGTHS, &mut cursor, node.len)?;
        Ok(Self { node: *node, lengths, blocks: StoredBlocks::read(node.len, cursor)? })
    }

    /// Appends the strings of `part`. `front` takes the bytes that lie before them in their piece.
    fn decode(&self, part: Part<'_>, front: &mut Vec<u8>, sink: &mut Sink<'_>) -> Result<()> {
        let stored = self.blocks.get(part.block)?;
        let len = part.whole.len();
        check_format(
            len / lz4::MAX_EXPANSION <= stored.len(),
            "an LZ4 block is too short for its strings",
        )?;
        let mut size = len.max(1);
        let mut cut = None;
        if is_cut(self.node.place.version, len) {
            size = piece_len(len);
            cut = Some(StoredBlocks::read_each(len.div_ceil(size), Cursor::new(stored))?);
        }
        let decompressor = Decompressor::new().with_isa(self.node.isa());
        sink.push_lengths(part.lengths)?;
        let wanted = part.covered.start - part.whole.start..part.covered.end - part.whole.start;
        for (index, wanted) in pieces(wanted, size) {
            let piece = cut.map_or(Ok(stored), |cut| cut.get(index))?;
            let decode = |bytes: &mut Output<'_, u8>| {
                if wanted.end == size.min(len - index * size) {
                    return decompressor.write_exact(piece, bytes);
                }
                decompressor.write(piece, bytes, WhenFull::Stop)?;
                expect_len(wanted.end, bytes.len())
            };
            if wanted.start == 0 {
                sink.push_bytes(wanted.end as u64, decode)?;
                continue;
            }
            // The bytes before are decoded too, but apart, so that the result does not grow for them.
            if wanted.end > MAX_PIECE {
                sink.budget.aside().spend(wanted.end as u64)?;
            }
            front.clear();
            try_alloc::append(front, wanted.end, decode)?;
            sink.push_bytes(wanted.len() as u64, |bytes| {
                bytes.extend(&front[wanted.start..]);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl TextCodec for Lz4 {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        /// Opening its lengths and a block for each read takes about as long as `Speed` pays for with this many bytes.
        const LEAST_FOR_SPEED: usize = 192;

        if trial.goal() == Goal::Speed
            && trial.to_beat.is_some_and(|to_beat| to_beat < LEAST_FOR_SPEED)
        {
            return Err(NoPlan::Unsuited);
        }
        let lengths = Extents::estimate_for(trial.child(LENGTHS), texts)?;
        let for_blocks = trial.to_beat.unwrap_or(usize::MAX).saturating_sub(lengths);
        if texts.total_bytes / lz4::MAX_EXPANSION >= for_blocks {
            return Err(NoPlan::Unsuited);
        }
        let is_too_long = |block: &[&[u8]]| total_bytes(block) > lz4::MAX_INPUT_LEN;
        if trial.place.version == Version::One && texts.strings.chunks(BLOCK_LEN).any(is_too_long) {
            return Err(NoPlan::Unsuited);
        }
        let mut writer = Writer::new(Goal::Speed)?;
        let blocks = if trial.goal() == Goal::Speed {
            writer.sampled_size(texts, SAMPLES, for_blocks)?
        } else {
            // Level 9 seldom saves over a third more.
            let fast =
                writer.sampled_size(texts, SAMPLES, for_blocks.saturating_add(for_blocks / 2))?;
            let few_fast = writer.sampled_size(texts, SLOW_SAMPLES, usize::MAX)?;
            writer = Writer::new(Goal::Size)?;
            Cost::from(fast)
                .scaled(writer.sampled_size(texts, SLOW_SAMPLES, usize::MAX)?, few_fast)
                .size
        };
        let size = lengths + blocks;
        Plan::new(size, move |texts: &Texts<'a>, body| {
            Extents::write(trial.child(LENGTHS), &texts.lengths()?, body)?;
            StoredBlocks::write(texts.strings.len(), body, &mut |rows, body| {
                writer.block(trial.place.version, &texts.strings[rows], body)
            })
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let mut front = sink.pool.lend::<Vec<u8>>().or_error()?;
        body.lengths.each_block(rows, usize::MAX, &mut |part| body.decode(part, &mut front, sink))
    }

    /// Rows that are fewer than their block's pieces are decoded one by one.
    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        rows.chunk_by(same_block).try_for_each(|rows| {
            let len = body.lengths.covered_by(rows[0] as usize / BLOCK_LEN, usize::MAX)?.len();
            if is_cut(node.place.version, len)
                && (rows.len() <= len / MAX_PIECE || !sink.budget.covers_segment())
            {
                node.pick_singly(rows, sink)
            } else {
                node.pick_by_decoding(rows, sink)
            }
        })
    }

    fn rows_per_piece(&self, node: &Node<'_>, block: usize) -> Result<Option<usize>> {
        let body = Body::read(node)?;
        let len = body.lengths.covered_by(block, usize::MAX)?.len();
        let count = if is_cut(node.place.version, len) { len.div_ceil(MAX_PIECE) } else { 1 };
        Ok(Some(BLOCK_LEN.div_ceil(count)))
    }
}

impl Inspect for Lz4 {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        describe_children(&[Body::read(node)?.lengths.node], info)
    }
}
