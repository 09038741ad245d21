//! Compares the values of a packed block with a range, without unpacking them.
//!
//! Each value is shifted to the top of its lane, and so are the bounds. The bits below it then need no
//! clearing, as they cannot change the outcome.

use crate::kernels::Lane;
use crate::kernels::isa::vector::Vector;
use crate::kernels::layout::{BLOCK_LEN, BLOCK_ROW, row_start};

/// Where each row's bits start.
static ROW_BYTES: [u8; 64] = {
    let mut bytes = [0; 64];
    let mut row = 0;
    while row < 64 {
        bytes[row] = (row_start(row as u32) / 8) as u8;
        row += 1;
    }
    bytes
};

/// Writes a bit for each value: whether it is at most `span` above `low`, wrapping at `width` bits.
///
/// # Safety
/// The CPU supports `V`, `width` is from 1 to the lane's bits, `128 * width` bytes are readable, and
/// `span` is below the greatest value of that width.
#[inline(always)]
pub unsafe fn filter<V: Vector, L: Lane>(
    packed: *const u8,
    width: u32,
    low: L,
    span: L,
    bits: &mut [u8; BLOCK_LEN / 8],
) {
    let one = L::truncate(1);
    let start = low << (L::BITS - width);
    let len = span.wrapping_add(one) << (L::BITS - width);
    // SAFETY: the contract is the same.
    unsafe {
        // A range with one open end needs no subtraction, if the ISA compares unsigned lanes.
        if V::COMPARES_UNSIGNED && start == L::ZERO {
            let end = V::splat(len);
            compare_rows::<V, L>(
                packed,
                width,
                bits,
                #[inline(always)]
                |values| end.above_bits::<L>(values),
            );
        } else if V::COMPARES_UNSIGNED && start.wrapping_add(len) == L::ZERO {
            let before = V::splat(start.wrapping_sub(one));
            compare_rows::<V, L>(
                packed,
                width,
                bits,
                #[inline(always)]
                |values| values.above_bits::<L>(before),
            );
        } else {
            // Flipping the sign bits of both sides makes the signed comparison an unsigned one.
            let start = V::splat(start ^ L::SIGN);
            let len = V::splat(len ^ L::SIGN);
            compare_rows::<V, L>(
                packed,
                width,
                bits,
                #[inline(always)]
                |values| len.greater_bits::<L>(values.sub::<L>(start)),
            );
        }
    }
}

/// Writes the bits that `passing` gives for each vector of values.
///
/// # Safety
/// As for [`filter`].
#[inline(always)]
unsafe fn compare_rows<V: Vector, L: Lane>(
    packed: *const u8,
    width: u32,
    bits: &mut [u8; BLOCK_LEN / 8],
    passing: impl Fn(V) -> u64,
) {
    let mut word = packed.wrapping_sub(BLOCK_ROW);
    // The bits of that word above the row before.
    let mut above = 0;
    for &first_byte in &ROW_BYTES[..L::BITS as usize] {
        let mut in_word = width;
        if above < width {
            word = word.wrapping_add(BLOCK_ROW);
            in_word -= above;
            above = L::BITS;
        }
        above -= in_word;
        // SAFETY: the first row ends in word 0 and the last in word `width - 1`, and an earlier word is
        // loaded only for a row that starts in it. `row_start` maps the rows onto the block.
        unsafe {
            let to = bits.as_mut_ptr().add(first_byte.into());
            if in_word == width {
                store_row::<V, L>(
                    to,
                    #[inline(always)]
                    |column| {
                        // x86 has no byte shift, and the bits that cross over are below the value.
                        passing(match L::BITS {
                            8 => V::load(word.add(column)).shl::<u16>(above),
                            _ => V::load(word.add(column)).shl::<L>(above),
                        })
                    },
                );
            } else {
                store_row::<V, L>(
                    to,
                    #[inline(always)]
                    |column| {
                        let before = V::load(word.add(column).sub(BLOCK_ROW)).shr::<L>(in_word);
                        passing(V::load(word.add(column)).shl::<L>(above).or(before))
                    },
                );
            }
        }
    }
}

/// Stores the bits of one row, which `bits_at` gives for the first byte of each vector.
///
/// # Safety
/// A bit for each value of a row is writable.
#[inline(always)]
unsafe fn store_row<V: Vector, L: Lane>(to: *mut u8, bits_at: impl Fn(usize) -> u64) {
    let lanes = V::BYTES / L::BYTES;
    let per_store = lanes.max(8);
    for first in (0..BLOCK_ROW / L::BYTES).step_by(per_store) {
        let mut bits = 0;
        for lane in (0..per_store).step_by(lanes) {
            bits |= bits_at((first + lane) * L::BYTES) << lane;
        }
        // SAFETY: these are the bits of values within the row.
        unsafe {
            to.add(first / 8).copy_from_nonoverlapping(bits.to_le_bytes().as_ptr(), per_store / 8)
        };
    }
}
