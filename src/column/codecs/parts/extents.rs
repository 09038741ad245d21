//! Items laid end to end, such as strings in bytes or runs in rows: their lengths as an integer
//! column, and a directory of where each block of them ends.

use alloc::vec::Vec;
use core::ops::Range;

use super::touched::TouchedBlocks;
use crate::column::choosing::analysis::{choose, write_best};
use crate::column::data::pool::Pool;
use crate::column::data::texts::Texts;
use crate::column::format::blocks::pieces;
use crate::column::format::directory::Directory;
use crate::column::nodes::cost::Cost;
use crate::column::nodes::{Node, Place};
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work;
use crate::kernels::{Scratch, integers, vectorized};
use crate::{BLOCK_LEN, Result};

#[derive(Clone, Copy)]
pub struct Extents<'a> {
    ends: Directory<'a>,
    /// That of the lengths.
    pub node: Node<'a>,
}

const MISCOUNTED: &str = "runs do not add up to the rows";
pub const DISORDERED: &str = "a directory of runs is out of order";

#[inline(always)]
fn sum(lengths: &[u32]) -> u64 {
    lengths.iter().map(|&len| u64::from(len)).sum()
}

impl<'a> Extents<'a> {
    pub fn write(place: Place, lengths: &[u32], output: &mut Vec<u8>) -> Fallible {
        let mut ends = work::with_capacity(lengths.len().div_ceil(BLOCK_LEN))?;
        let mut end = 0;
        for block in lengths.chunks(BLOCK_LEN) {
            end += sum(block);
            ends.push(end);
        }
        Directory::write(&ends, output)?;
        write_best(place, lengths, output)
    }

    pub fn estimate(place: Place, lengths: &[u32]) -> Fallible<Cost> {
        let directory = 1 + 4 * lengths.len().div_ceil(BLOCK_LEN);
        Ok(choose(place, lengths)?.cost() + directory)
    }

    /// [`estimate`](Self::estimate) for the lengths of strings, worked out once for all codecs.
    pub fn estimate_for(place: Place, texts: &Texts<'_>) -> Fallible<usize> {
        try_alloc::cached(
            &texts.lengths_size,
            || Ok(Self::estimate(place, &texts.lengths()?)?.size),
        )
        .copied()
    }

    /// Reads the extents of `count` items, whose lengths are child `index` of `parent`.
    #[inline(never)]
    pub fn read(
        parent: &Node<'a>,
        index: usize,
        cursor: &mut Cursor<'a>,
        count: usize,
    ) -> Result<Self> {
        Ok(Self {
            ends: Directory::read(cursor, count.div_ceil(BLOCK_LEN))?,
            node: parent.child(index, cursor, count)?,
        })
    }

    pub fn total(&self) -> u64 {
        self.ends.total()
    }

    /// What a block's items cover within a whole of `total`, and their lengths, which add up to it.
    fn block<'s>(
        &self,
        index: usize,
        total: usize,
        scratch: &'s mut Scratch<u32>,
    ) -> Result<(Range<usize>, &'s mut [u32])> {
        let covered = self.ends.range(index, total)?;
        let lengths = self.node.decode_span(self.node.block(index), scratch)?;
        let total = vectorized(
            self.node.isa(),
            #[inline(always)]
            || sum(lengths),
        );
        check_format(total == covered.len() as u64, "lengths disagree with their block's size")?;
        Ok((covered, lengths))
    }

    /// Calls `visit` for the part of `items` in each block.
    pub fn each_block(
        &self,
        items: Range<usize>,
        total: usize,
        visit: &mut dyn FnMut(Part<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut scratch = Scratch::new();
        for (block, part) in pieces(items, BLOCK_LEN) {
            let (whole, lengths) = self.block(block, total, &mut scratch)?;
            let start = whole.start + sum(&lengths[..part.start]) as usize;
            let end = whole.end - sum(&lengths[part.end..]) as usize;
            visit(Part { block, whole, covered: start..end, lengths: &lengths[part] })?;
        }
        Ok(())
    }

    /// Prepares to find item `row >> shift` for each of `rows`, within a whole of `total`. Returns
    /// `None` if a block of them covers 4 GiB or more.
    pub fn positions(
        &self,
        rows: &[u32],
        shift: u32,
        total: usize,
        pool: &'a Pool,
    ) -> Result<Option<Positions<'a>>> {
        let mut scratch = Scratch::new();
        let mut fits = true;
        let sums = TouchedBlocks::new(self.node.len, rows, shift, pool, &mut |block, sums| {
            let (covered, lengths) = self.block(block, total, &mut scratch)?;
            fits &= u32::try_from(covered.len()).is_ok();
            sums.extend(&[0]);
            integers::running_sum(self.node.isa(), lengths, 0, sums);
            Ok(())
        })?;
        Ok(fits.then_some(Positions { ends: self.ends, sums }))
    }

    /// What `items` cover, which lie in one block. If there are none, it is any empty range.
    pub fn covered(&self, items: Range<usize>, total: usize) -> Result<Range<usize>> {
        let mut covered = 0..0;
        self.each_block(items, total, &mut |part| {
            covered = part.covered;
            Ok(())
        })?;
        Ok(covered)
    }

    /// Where `item` starts. It does not check the lengths against the directory, and so adds up only the nearer part of them.
    pub fn start_of(&self, item: usize) -> Result<u64> {
        let block = item / BLOCK_LEN;
        let mut scratch = Scratch::<u32>::new();
        let (before, onward) =
            self.node.decode_span(self.node.block(block), &mut scratch)?.split_at(item % BLOCK_LEN);
        Ok(if before.len() <= onward.len() {
            self.ends.start(block).saturating_add(sum(before))
        } else {
            self.ends.start(block + 1).saturating_sub(sum(onward))
        })
    }

    /// The blocks of items that overlap `span`, which is not empty.
    pub fn blocks_over(&self, span: Range<usize>) -> Range<usize> {
        self.ends.last_starting_by(span.start as u64)
            ..self.ends.last_starting_by(span.end as u64 - 1) + 1
    }

    /// Like [`blocks_over`](Self::blocks_over), for runs that must add up to `total`. There is at least one.
    pub fn run_blocks_over(&self, span: Range<usize>, total: usize) -> Result<Range<usize>> {
        check_format(self.total() == total as u64, MISCOUNTED)?;
        let blocks = self.blocks_over(span);
        check_format(!self.node.rows_of(blocks.clone()).is_empty(), DISORDERED)?;
        Ok(blocks)
    }

    /// What a block's items cover, within a whole of `total`.
    pub fn covered_by(&self, block: usize, total: usize) -> Result<Range<usize>> {
        self.ends.range(block, total)
    }

    /// Calls `visit` for the items that overlap `span`, at most a block at a time. No item may be empty.
    pub fn each_overlap(
        &self,
        mut span: Range<usize>,
        total: usize,
        visit: &mut dyn FnMut(Overlap<'_>) -> Result<()>,
    ) -> Result<()> {
        check_format(self.total() == total as u64, MISCOUNTED)?;
        let mut block = self.ends.last_starting_by(span.start as u64);
        let mut scratch = Scratch::new();
        while !span.is_empty() {
            let (covered, lengths) = self.block(block, total, &mut scratch)?;
            let shortest = integers::min_max(self.node.isa(), lengths, 0).0;
            check_format(shortest > 0, "a run is empty")?;
            check_format(covered.contains(&span.start), DISORDERED)?;
            let mut last = lengths.len() - 1;
            if span.end < covered.end {
                let (item, within) = locate(lengths, span.end - 1 - covered.start);
                lengths[item] = within + 1;
                last = item;
            }
            let (first, within) = locate(lengths, span.start - covered.start);
            lengths[first] -= within;
            let items = block * BLOCK_LEN + first..block * BLOCK_LEN + last + 1;
            visit(Overlap { items, lengths: &mut lengths[first..=last], skipped: within })?;
            span.start = covered.end;
            block += 1;
        }
        Ok(())
    }
}

/// The items of one block that overlap a span.
pub struct Overlap<'a> {
    pub items: Range<usize>,
    /// The first and the last are cut to the span.
    pub lengths: &'a mut [u32],
    /// What is cut from the front of the first.
    pub skipped: u32,
}

/// Where the items of some blocks lie.
pub struct Positions<'a> {
    ends: Directory<'a>,
    /// Where each item starts within its block, and then where the block ends.
    sums: TouchedBlocks<'a>,
}

impl Positions<'_> {
    /// What `item` covers, counted from the start of the item `back` before it in its block.
    #[inline]
    pub fn relative(&self, item: usize, back: usize) -> Range<usize> {
        let index = self.sums.index(item);
        let origin = self.sums.values[index - back];
        (self.sums.values[index] - origin) as usize..(self.sums.values[index + 1] - origin) as usize
    }

    #[inline]
    pub fn covered(&self, item: usize) -> Range<usize> {
        let within = self.relative(item, item % BLOCK_LEN);
        let block_start = self.ends.start(item / BLOCK_LEN) as usize;
        block_start + within.start..block_start + within.end
    }
}

/// Consecutive items of one block.
pub struct Part<'a> {
    pub block: usize,
    /// What all the block's items cover.
    pub whole: Range<usize>,
    pub covered: Range<usize>,
    pub lengths: &'a [u32],
}

impl Part<'_> {
    /// The items, given the bytes that they cover.
    pub fn split<'b>(&self, mut bytes: &'b [u8]) -> impl Iterator<Item = &'b [u8]> {
        self.lengths.iter().map_while(move |&len| bytes.split_off(..len as usize))
    }
}

/// The item that holds `position`, which is below the lengths' sum, and how far into it that is.
fn locate(lengths: &[u32], position: usize) -> (usize, u32) {
    let mut index = 0;
    let mut left = position as u64;
    for group in lengths.as_chunks::<32>().0 {
        let Some(rest) = left.checked_sub(sum(group)) else { break };
        index += group.len();
        left = rest;
    }
    while let Some(rest) = left.checked_sub(lengths[index].into()) {
        index += 1;
        left = rest;
    }
    (index, left as u32)
}
