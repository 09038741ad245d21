//! Turns values into bits: by copying those of width 1, or by a test.

use core::ops::Range;

use super::runs::{Piece, Runs};
use crate::common::bit_ranges;
use crate::kernels::{Lane, Scratch};
use crate::{BLOCK_LEN, Result};

/// Writes a bit for each of up to a block of values, lowest first.
pub type Test<'t, L> = &'t dyn Fn(&[L], &mut [u8; BLOCK_LEN / 8]) -> Result<()>;

impl Runs<'_> {
    /// Copies a value of width 1 to each of the bits `rows`, and returns how many are ones.
    pub fn copy_bits(&mut self, rows: Range<usize>, bitmap: &mut [u8]) -> Result<usize> {
        bit_ranges::overwrite(self.isa, bitmap, rows, |cleared, mut rows| {
            while !rows.is_empty() {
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
        bit_ranges::overwrite(self.isa, bitmap, rows, |cleared, mut rows| {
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
