//! Compares and counts definition and repetition levels.

use core::ops::{Range, RangeInclusive};

use super::runs::Runs;
use crate::common::bit_ranges;
use crate::kernels::{Lane, integers};
use crate::{BLOCK_LEN, Result};

impl Runs<'_> {
    /// Sets each of the bits `rows` to whether its level is among `levels`, and returns how many are.
    pub fn mark_levels(
        &mut self,
        levels: RangeInclusive<u64>,
        rows: Range<usize>,
        bitmap: &mut [u8],
    ) -> Result<usize> {
        let greatest = u64::mask(self.width);
        let (low, high) = (*levels.start(), greatest.min(*levels.end()));
        if low > high {
            return bit_ranges::overwrite(self.isa, bitmap, rows, &mut |_, rows| {
                self.skip(rows.len())
            });
        }
        match self.width {
            1 if low == 1 => self.copy_bits(rows, bitmap),
            ..=8 => self.mark_lanes(low as u8, high as u8, rows, bitmap),
            _ => self.mark_lanes(low, high, rows, bitmap),
        }
    }

    fn mark_lanes<L: Lane>(
        &mut self,
        low: L,
        high: L,
        rows: Range<usize>,
        bitmap: &mut [u8],
    ) -> Result<usize> {
        let isa = self.isa;
        let test = |levels: &[L], bits: &mut [u8; _]| {
            integers::select(isa, levels, low, high.wrapping_sub(low), bits);
            Ok(())
        };
        self.test(&test, rows, bitmap)
    }

    /// Passes over `count` levels, but stops before one that equals `level` once it has passed `most` of
    /// those. Returns how many it has passed that are equal, and how many in all.
    pub fn skip_matches(
        &mut self,
        level: u64,
        most: usize,
        count: usize,
    ) -> Result<(usize, usize)> {
        let mut bits = [0; BLOCK_LEN / 8];
        let mut matches = 0;
        let mut done = 0;
        while done < count {
            let before = self.clone();
            let allowed = most - matches;
            // Of the levels that are read here: their number, the equal ones, and those before the first too many.
            let (len, found, kept) = match self.long_repeat(count - done)? {
                Some((value, len)) if value == level => (len, len, allowed),
                Some((_, len)) => (len, 0, len),
                None => {
                    let len = BLOCK_LEN.min(count - done);
                    let found = self.mark_levels(level..=level, 0..len, &mut bits)?;
                    (len, found, if found > allowed { nth_one(&bits, allowed) } else { len })
                }
            };
            if found > allowed {
                *self = before;
                self.skip(kept)?;
                return Ok((most, done + kept));
            }
            matches += found;
            done += len;
        }
        Ok((matches, done))
    }
}

/// The position of the set bit that has `before` others before it. There is one.
fn nth_one(bits: &[u8; BLOCK_LEN / 8], mut before: usize) -> usize {
    for (index, mut word) in bit_ranges::words(bits, 0..BLOCK_LEN).enumerate() {
        if let Some(later) = before.checked_sub(word.count_ones() as usize) {
            before = later;
            continue;
        }
        (0..before).for_each(|_| word &= word - 1);
        return 64 * index + word.trailing_zeros() as usize;
    }
    BLOCK_LEN
}
