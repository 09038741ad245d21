//! Turns values into bits: by copying those of width 1, or by a test.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::runs::{Piece, Runs};
use crate::common::bit_ranges;
use crate::common::cursor::Cursor;
use crate::kernels::{Lane, Scratch};
use crate::{BLOCK_LEN, Result};

/// Writes a bit for each of up to a block of values, lowest first.
pub type Test<'t, L> = &'t dyn Fn(&[L], &mut [u8; BLOCK_LEN / 8]) -> Result<()>;

impl Runs<'_> {
    /// Copies a value of width 1 to each of the bits `rows`, and returns how many are ones.
    pub fn copy_bits(&mut self, rows: Range<usize>, bitmap: &mut [u8]) -> Result<usize> {
        bit_ranges::overwrite(self.isa, bitmap, rows, &mut |cleared, mut rows| {
            while !rows.is_empty() {
                if let Some(later_runs) = self.between_runs() {
                    copy_short_runs(later_runs, cleared, &mut rows.start);
                }
                let (piece, count) = self.next(rows.len())?;
                match piece {
                    Piece::Repeated(0) => {}
                    Piece::Repeated(_) => bit_ranges::fill(cleared, rows.start..rows.start + count),
                    Piece::Packed { bytes, first } => {
                        bit_ranges::copy(bytes, first..first + count, cleared, rows.start)
                    }
                }
                rows.start += count;
            }
            Ok(())
        })
    }

    /// Tests a value for each of the bits `rows`, and returns how many have passed. `L` holds the width.
    pub fn test<L: Lane>(
        &mut self,
        test: Test<'_, L>,
        rows: Range<usize>,
        bitmap: &mut [u8],
    ) -> Result<usize> {
        let mut scratch = Scratch::new();
        let mut bits = [0; BLOCK_LEN / 8];
        bit_ranges::overwrite(self.isa, bitmap, rows, &mut |cleared, mut rows| {
            while !rows.is_empty() {
                if let Some((value, count)) = self.long_repeat(rows.len())? {
                    test(&[L::truncate(value)], &mut bits)?;
                    if bits[0] & 1 == 1 {
                        bit_ranges::fill(cleared, rows.start..rows.start + count);
                    }
                    rows.start += count;
                } else {
                    let count = rows.len().min(BLOCK_LEN);
                    test(self.batch(count, &mut scratch)?, &mut bits)?;
                    bit_ranges::copy(&bits, 0..count, cleared, rows.start);
                    rows.start += count;
                }
            }
            Ok(())
        })
    }
}

/// Copies whole runs of width 1 to the bits of `cleared` from `row` on, and moves both past them. It stops
/// before a run that is long or damaged, and some bytes before the end of either buffer.
///
/// Scattered nulls make runs of some tens of bits, whose kinds and lengths no branch predicts. So each run
/// writes the same few words, and the next one overwrites those that were too many.
#[inline]
fn copy_short_runs(runs: &mut Cursor<'_>, cleared: &mut [u8], row: &mut usize) {
    /// A word gives 7 bytes, since it may be shifted by up to one.
    const WORDS: usize = 4;
    const BYTES: usize = 7 * WORDS + 1;
    const MOST_BITS: usize = 8 * (7 * WORDS - 1);

    let mut rest = runs.rest();
    let mut at = *row;
    while let (Some(from), Some(to)) =
        (rest.first_chunk::<BYTES>(), cleared[at / 8..].first_chunk_mut::<BYTES>())
    {
        let [header, value] = [from[0], from[1]].map(usize::from);
        let is_packed = header & 1 == 1;
        let count = select_unpredictable(is_packed, header / 2 * 8, header / 2);
        let wide_value = select_unpredictable(is_packed, 0, value >> 1);
        if header >> 7 | wide_value != 0 || count > MOST_BITS {
            break;
        }
        let used_bits = at as u32 % 8;
        let earlier = u64::from(to[0]) & u64::mask(used_bits);
        for index in 0..WORDS {
            // The load starts a byte early, so that it has the bits for the front of its first byte.
            let packed = u64::read(&from[7 * index..], 0) >> (8 - used_bits);
            let mut word = select_unpredictable(is_packed, packed, (value as u64).wrapping_neg());
            if index == 0 {
                word = word & !u64::mask(used_bits) | earlier;
            }
            to[7 * index..][..8].copy_from_slice(&word.to_le_bytes());
        }
        at += count;
        rest = &rest[1 + select_unpredictable(is_packed, header / 2, 1)..];
    }
    if rest.len() < runs.rest().len() {
        let (last, later) = cleared[at / 8..].split_at_mut(1);
        last[0] &= u8::mask(at as u32 % 8);
        let len = later.len().min(BYTES);
        later[..len].fill(0);
    }
    *runs = Cursor::new(rest);
    *row = at;
}
