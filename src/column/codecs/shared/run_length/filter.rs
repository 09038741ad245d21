//! Filters the values of runs, and spreads each answer over its run's rows.
//!
//! Filling the bits of each run would cost a mispredicted branch. So a bit is flipped wherever the answer
//! changes, and one pass then carries each change on to the next. A range of sorted rows has just two changes, and is filled.

use core::ops::Range;

use super::Body;
use crate::column::codecs::parts::extents::{DISORDERED, Overlap};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::nodes::bounds::SelectBlocks;
use crate::common::checks::check_format;
use crate::kernels::{Scratch, first_word, integers};
use crate::{BLOCK_LEN, Isa, Result};

/// The blocks of runs that are filtered at a time, on the stack.
const BATCH_BLOCKS: usize = 64;

impl Body<'_> {
    /// Sets the bits of those of `rows`, of `len` in all, whose run passes, in a cleared bitmap of
    /// exactly those rows. `select` filters blocks of the runs.
    pub fn filter(
        &self,
        rows: Range<usize>,
        len: usize,
        select: SelectBlocks<'_>,
        bits: &mut [u8],
    ) -> Result<()> {
        let blocks = self.lengths.run_blocks_over(rows.clone(), len)?;
        let mut scratch = Scratch::<u8, { BATCH_BLOCKS * BLOCK_BYTES }>::new();
        let mut left = rows.clone();
        let mut flips = Flips { rows: rows.len()..0, count: 0 };
        for first in blocks.clone().step_by(BATCH_BLOCKS) {
            let batch = first..blocks.end.min(first + BATCH_BLOCKS);
            let runs = self.values.rows_of(batch.clone()).len();
            let passing = scratch.fill(|passing| passing.repeat(0, runs.div_ceil(8)));
            select(batch.clone(), passing)?;
            for (block, passing) in batch.zip(passing.chunks(BLOCK_BYTES)) {
                let span = self.take_span(block, &mut left, len)?;
                if bitmap::count_ones(self.values.isa(), passing) == 0 {
                    continue;
                }
                let start = span.start - rows.start;
                self.with_runs(block, span, len, &mut |runs| {
                    flip_at_changes(self.values.isa(), passing, runs, start, bits, &mut flips)
                })?;
            }
        }
        check_format(left.is_empty(), DISORDERED)?;
        let Flips { rows: flipped, count } = flips;
        if count == 2 {
            let last = flipped.end - 1;
            flip(bits, last);
            bitmap::fill(bits, flipped.start..last);
        } else if count > 0 {
            carry_changes(&mut bits[flipped.start / 8..flipped.end.min(rows.len()).div_ceil(8)]);
        }
        Ok(())
    }
}

/// The bits that have been flipped.
struct Flips {
    /// From the first to the last. All other rows fail.
    rows: Range<usize>,
    count: usize,
}

/// The row behind the last may have no bit.
#[inline(always)]
fn flip(bits: &mut [u8], row: usize) {
    if let Some(byte) = bits.get_mut(row / 8) {
        *byte ^= 1 << (row % 8);
    }
}

/// Flips the bit of each row at which a stretch of passing runs starts, and of that behind its end.
/// The runs begin at row `start`, and `passing` has a bit for each run of their block.
fn flip_at_changes(
    isa: Isa,
    passing: &[u8],
    runs: Overlap<'_>,
    start: usize,
    bits: &mut [u8],
    flips: &mut Flips,
) {
    let mut scratch = Scratch::<u32, { BLOCK_LEN + 1 }>::new();
    let offsets = scratch.fill(|offsets| {
        offsets.extend(&[0]);
        integers::running_sum(isa, runs.lengths, 0, offsets);
    });
    // The zeros behind the last run end its stretch.
    let mut own = [0; BLOCK_BYTES + 8];
    let first = runs.items.start % BLOCK_LEN;
    bitmap::copy(passing, first..first + runs.lengths.len(), &mut own, 0);

    let mut before = 0;
    for (index, &word) in own.as_chunks().0[..runs.lengths.len() / 64 + 1].iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let mut changes = word ^ (word << 1 | before);
        before = word >> 63;
        while changes != 0 {
            let row = start + offsets[64 * index + changes.trailing_zeros() as usize] as usize;
            flip(bits, row);
            *flips = Flips { rows: flips.rows.start.min(row)..row + 1, count: flips.count + 1 };
            changes &= changes - 1;
        }
    }
}

/// Replaces each bit with the parity of it and all before it.
fn carry_changes(bits: &mut [u8]) {
    let mut carry = 0u64;
    let (words, rest) = bits.as_chunks_mut();
    let (fours, words) = words.as_chunks_mut::<4>();
    for four in fours {
        // Long runs leave most words without a change.
        if *four == [[0; 8]; 4] {
            *four = [carry.to_le_bytes(); 4];
        } else {
            four.iter_mut().for_each(|word| carry_word(word, &mut carry));
        }
    }
    words.iter_mut().for_each(|word| carry_word(word, &mut carry));
    let mut last = first_word(rest).to_le_bytes();
    carry_word(&mut last, &mut carry);
    rest.copy_from_slice(&last[..rest.len()]);
}

/// `carry` has the parity of the earlier bits in each of its own.
#[inline(always)]
fn carry_word(bytes: &mut [u8; 8], carry: &mut u64) {
    let mut word = u64::from_le_bytes(*bytes);
    for distance in [1, 2, 4, 8, 16, 32] {
        word ^= word << distance;
    }
    word ^= *carry;
    *carry = (word >> 63).wrapping_neg();
    *bytes = word.to_le_bytes();
}
