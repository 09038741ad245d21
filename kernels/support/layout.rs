//! Where values sit in packed bytes. docs/formats.md describes the same layouts in prose.
//!
//! Values form rows of consecutive elements. The values at one position of every row are a lane,
//! packed into one bit string, and the lanes' words are interleaved.

use crate::kernels::Lane;

/// The number of values in a block.
///
/// ```
/// assert_eq!(lanepack::BLOCK_LEN, 1024);
/// ```
pub const BLOCK_LEN: usize = 1024;

/// Bytes in a row of a block.
pub const BLOCK_ROW: usize = 128;

/// Bytes in a row of a tail, a run of fewer than [`BLOCK_LEN`] values. Also the bytes in a row of
/// striped steps, which holds one step of each stripe.
pub const SHORT_ROW: usize = 32;

/// The order of the 16-value groups in a block. It is its own inverse.
const GROUP_ORDER: [usize; 8] = [0, 4, 2, 6, 1, 5, 3, 7];

/// The index of the first value in a block's row.
#[inline(always)]
pub const fn row_start(row: u32) -> usize {
    128 * (row as usize % 8) + 16 * GROUP_ORDER[row as usize / 8 % 8]
}

/// The number of stripes that a block's steps are dealt into.
#[inline(always)]
pub const fn stripes<L: Lane>() -> usize {
    SHORT_ROW / L::BYTES
}

/// The rows that a tail of `len` values fills, the last perhaps in part.
#[inline(always)]
pub const fn tail_rows<L: Lane>(len: usize) -> u32 {
    (len * L::BYTES).div_ceil(SHORT_ROW) as u32
}

/// The bytes that `len` values take at `width`: a block if there are [`BLOCK_LEN`], else a tail.
#[inline(always)]
pub const fn packed_len<L: Lane>(len: usize, width: u32) -> usize {
    if len == BLOCK_LEN {
        BLOCK_ROW * width as usize
    } else {
        SHORT_ROW * (tail_rows::<L>(len) * width).div_ceil(L::BITS) as usize
    }
}

/// The row of a block that value `index` is in.
#[inline(always)]
pub fn block_row<L: Lane>(index: usize) -> usize {
    let rows = const { &rows_of_values(BLOCK_ROW / L::BYTES) };
    rows[index].into()
}

/// The row that each value is in, if a row has this many `lanes`.
const fn rows_of_values(lanes: usize) -> [u8; BLOCK_LEN] {
    let mut rows = [0; _];
    let mut index = 0;
    while index < BLOCK_LEN {
        let group = (index % 128 - index % lanes) / 16;
        rows[index] = (8 * GROUP_ORDER[group] + index / 128) as u8;
        index += 1;
    }
    rows
}

/// Reads value `index` of a block or tail of `len` values.
#[inline]
pub fn packed_value<L: Lane>(packed: &[u8], len: usize, width: u32, index: usize) -> L {
    if width == 0 {
        return L::ZERO;
    }
    if len == BLOCK_LEN {
        value_in_row::<L, BLOCK_ROW>(packed, width, block_row::<L>(index), index)
    } else {
        value_in_row::<L, SHORT_ROW>(packed, width, index / stripes::<L>(), index)
    }
}

/// Reads value `index`, which is in this `row` of `ROW` bytes. No branch depends on where it lies.
#[inline(always)]
fn value_in_row<L: Lane, const ROW: usize>(
    packed: &[u8],
    width: u32,
    row: usize,
    index: usize,
) -> L {
    let words = packed.as_chunks::<ROW>().0;
    let lane = index % (ROW / L::BYTES);
    let bit = row * width as usize;
    let word = bit / L::BITS as usize;
    // If the value ends in the first word, the mask drops the second.
    let low = L::read(&words[word], lane);
    let high = L::read(&words[(word + 1).min(words.len() - 1)], lane);
    shift_down(low, high, bit) & L::mask(width)
}

/// A word's worth of the bits of two words, from where `bit` lies in the first.
#[inline(always)]
pub fn shift_down<L: Lane>(low: L, high: L, bit: usize) -> L {
    let shift = bit % L::BITS as usize;
    L::truncate(match L::BITS {
        64 => ((u128::from(high.widen()) << 64 | u128::from(low.widen())) >> shift) as u64,
        bits => (high.widen() << bits | low.widen()) >> shift,
    })
}
