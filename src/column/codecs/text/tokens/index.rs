//! Finds the codes of many rows, in any order.

use alloc::vec::Vec;
use core::ops::Range;

use super::table::{Expander, MISCOUNTED, Table};
use crate::column::codecs::interface::Node;
use crate::column::codecs::sink::Sink;
use crate::column::data::bitmap;
use crate::common::try_alloc;
use crate::kernels::{Scratch, vectorized};
use crate::{BLOCK_LEN, Result};

/// All the codes, ready for finding any row.
pub struct Index {
    codes: Vec<u16>,
    /// A bit for each code that ends a row.
    ends: Vec<u64>,
    /// The rows that end before each word of those.
    before: Vec<u32>,
    /// The word in which every [`HINTED`](Self::HINTED)-th row ends.
    hints: Vec<u32>,
}

impl Index {
    const HINTED: usize = 8;
    const HINTS_PER_WORD: usize = 64 / Self::HINTED;

    pub fn new(table: Table<'_>, node: Node<'_>, len: usize) -> Result<Self> {
        let count = node.len;
        let mut codes = Vec::new();
        try_alloc::append(&mut codes, count + Self::HINTED, |codes| {
            node.decode(0..count, codes)?;
            codes.repeat(0, Self::HINTED);
            Ok(())
        })?;
        let mut ends: Vec<u64> = try_alloc::zeroed(count.div_ceil(64))?;
        table.mark_ends(node.isa(), &codes[..count], bytemuck::cast_slice_mut(&mut ends));
        let mut before: Vec<u32> = try_alloc::zeroed(ends.len() + 1)?;
        let mut hints: Vec<u32> = try_alloc::zeroed(len / Self::HINTED + 1 + Self::HINTS_PER_WORD)?;
        let rows = vectorized(
            node.isa(),
            #[inline(always)]
            || {
                let mut rows = 0usize;
                for (index, word) in ends.iter().enumerate() {
                    // Later words overwrite the hints that are not this one's.
                    *hints.get_mut(rows.div_ceil(Self::HINTED)..)?.first_chunk_mut()? =
                        [index as u32; Self::HINTS_PER_WORD];
                    rows += word.count_ones() as usize;
                    before[index + 1] = rows as u32;
                }
                Some(rows)
            },
        );
        if rows == Some(len) { Ok(Self { codes, ends, before, hints }) } else { Err(MISCOUNTED) }
    }

    /// The word in which `row` ends, given one that is no later.
    #[inline(always)]
    fn word_of(&self, row: usize, mut word: usize) -> usize {
        word += usize::from(self.before[word + 1] as usize <= row);
        if self.before[word + 1] as usize <= row {
            word += self.before[word + 1..].partition_point(|&before| before as usize <= row);
        }
        word
    }

    /// Where the codes behind `row` start.
    #[inline(always)]
    fn end_of(&self, row: usize) -> usize {
        let word = self.word_of(row, self.hints[row / Self::HINTED] as usize);
        64 * word + bitmap::nth_one(self.ends[word], row as u32 - self.before[word]) + 1
    }

    /// Where the codes of `row` lie.
    #[inline(always)]
    fn find(&self, row: usize) -> Range<usize> {
        let start = if row == 0 { 0 } else { self.end_of(row - 1) };
        match self.ends[start / 64] >> (start % 64) {
            0 => start..self.end_of(row),
            later => start..start + later.trailing_zeros() as usize + 1,
        }
    }

    /// Appends the listed rows. Their codes are collected, and then expanded as one stream.
    pub fn pick(&self, expander: &Expander<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        const SHORT: usize = Index::HINTED;

        let mut left = rows.len();
        let mut found = Scratch::<[u32; 2]>::new();
        let mut joined = [0; BLOCK_LEN];
        for rows in rows.chunks(BLOCK_LEN) {
            let found = found.fill(|found| {
                vectorized(
                    expander.isa,
                    #[inline(always)]
                    || {
                        found.extend_map(
                            rows,
                            #[inline(always)]
                            |row| {
                                let codes = self.find(row as usize);
                                [codes.start as u32, codes.len() as u32]
                            },
                        )
                    },
                )
            });
            let mut held = 0;
            for place in found {
                let [start, len] = place.map(|number| number as usize);
                // A few codes are one fixed copy, and more are several.
                for done in (0..len).step_by(SHORT) {
                    if held + SHORT > BLOCK_LEN {
                        expander.expand(&joined[..core::mem::take(&mut held)], &mut left, sink)?;
                    }
                    joined[held..held + SHORT]
                        .copy_from_slice(&self.codes[start + done..][..SHORT]);
                    held += SHORT.min(len - done);
                }
            }
            expander.expand(&joined[..held], &mut left, sink)?;
        }
        Ok(())
    }
}
