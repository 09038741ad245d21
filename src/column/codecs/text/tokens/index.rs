//! Finds the codes of many rows, in any order.

use alloc::vec::Vec;

use super::table::{Expander, MISCOUNTED, Table};
use crate::column::data::bitmap;
use crate::column::data::pool::{Lent, Pool};
use crate::column::nodes::Node;
use crate::column::nodes::sink::Sink;
use crate::common::try_alloc::{self, OrError};
use crate::kernels::{Output, Scratch, first_word, vectorized};
use crate::{BLOCK_LEN, Isa, Result};

/// All the codes, ready for finding any row.
pub struct Index<'p> {
    codes: Lent<'p, Vec<u16>>,
    /// A bit for each code that ends a row.
    ends: Lent<'p, Vec<u64>>,
    /// The rows that end before each word of those.
    before: Lent<'p, Vec<u32>>,
    /// The word in which every [`HINTED`](Self::HINTED)-th row ends.
    hints: Lent<'p, Vec<u32>>,
}

impl<'p> Index<'p> {
    const HINTED: usize = 8;
    const HINTS_PER_WORD: usize = 64 / Self::HINTED;

    pub fn new(table: Table<'_>, node: &Node<'_>, len: usize, pool: &'p Pool) -> Result<Self> {
        let count = node.len;
        let mut codes = pool.lend::<Vec<u16>>().or_error()?;
        try_alloc::append(&mut codes, count + Self::HINTED, |codes| {
            node.decode(0..count, codes)?;
            codes.repeat(0, Self::HINTED);
            Ok(())
        })?;
        let mut ends = pool.zeroed::<u64>(count.div_ceil(64)).or_error()?;
        table.mark_ends(node.isa(), &codes[..count], bytemuck::cast_slice_mut(&mut ends[..]));
        let mut before = pool.zeroed::<u32>(ends.len() + 1).or_error()?;
        let mut hints =
            pool.zeroed::<u32>(len / Self::HINTED + 1 + Self::HINTS_PER_WORD).or_error()?;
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

    /// The word in which `row` ends.
    #[inline(always)]
    fn word_of(&self, row: u32) -> u32 {
        let mut word = self.hints[row as usize / Self::HINTED] as usize;
        word += usize::from(self.before[word + 1] <= row);
        if self.before[word + 1] <= row {
            word += self.before[word + 1..].partition_point(|&before| before <= row);
        }
        word as u32
    }

    /// Where the codes behind `row` start, given the word that it ends in.
    #[inline(always)]
    fn end_of(&self, row: u32, word: u32) -> u32 {
        let rank = row - self.before[word as usize];
        64 * word + bitmap::nth_one(self.ends[word as usize], rank) as u32 + 1
    }

    /// The count of the codes of `row`, which begin at `start`.
    #[inline(always)]
    fn len_of(&self, row: u32, start: u32) -> u32 {
        // This loads at least 57 bits from `start` on, which nearly always hold the row's end.
        let later = first_word(&bytemuck::cast_slice(&self.ends[..])[start as usize / 8..]);
        match later >> (start % 8) {
            0 => self.end_of(row, self.word_of(row)) - start,
            later => later.trailing_zeros() + 1,
        }
    }

    /// Appends where the codes of each of at most a block of rows start. One row's steps all wait for
    /// each other, so each step is taken for all rows in turn.
    fn find_starts(&self, isa: Isa, rows: &[u32], starts: &mut Output<'_, u32>) {
        let mut words = Scratch::<u32>::new();
        let words = words.fill(|words| words.extend_map(rows, |row| self.word_of(row.max(1) - 1)));
        vectorized(
            isa,
            #[inline(always)]
            || {
                starts.extend_zip(
                    rows,
                    words,
                    #[inline(always)]
                    |row, word| if row == 0 { 0 } else { self.end_of(row - 1, word) },
                )
            },
        );
    }

    /// Appends the listed rows. Their codes are collected, and then expanded as one stream.
    pub fn pick(&self, expander: &Expander<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        const SHORT: usize = Index::HINTED;

        let mut left = rows.len();
        let mut starts = Scratch::<u32>::new();
        let mut lens = Scratch::<u32>::new();
        let mut joined = [0; BLOCK_LEN];
        for rows in rows.chunks(BLOCK_LEN) {
            let starts = starts.fill(|starts| self.find_starts(expander.isa, rows, starts));
            let lens = lens
                .fill(|lens| lens.extend_zip(rows, starts, |row, start| self.len_of(row, start)));
            let mut held = 0;
            for (&start, &len) in starts.iter().zip(&*lens) {
                let (start, len) = (start as usize, len as usize);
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
