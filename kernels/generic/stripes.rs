//! The running sum of a whole block.
//!
//! A running sum within a vector takes many shuffles. A block avoids it by dealing its steps into
//! stripes, one per lane: the sum is then one addition per vector, and a transpose restores the
//! original order.

use crate::kernels::layout::{BLOCK_LEN, SHORT_ROW, stripes};
use crate::kernels::memory::prefetch;
use crate::kernels::vector::{Arithmetic, TwoRows, Vector};
use crate::kernels::Lane;

/// The stripes of a block of bytes.
const MAX_STRIPES: usize = SHORT_ROW;

/// Transposes the square that the first `V::BYTES / L::BYTES` vectors form.
#[inline(always)]
fn transpose<V: Vector, L: Lane>(rows: &mut [V; MAX_STRIPES]) {
    const { assert!(V::BYTES <= SHORT_ROW) };
    let lanes = V::BYTES / L::BYTES;
    let part = 16 / L::BYTES;
    // Each round of zips rotates the bits of (row, lane) by one, within squares of one part.
    for _ in 0..part.ilog2() {
        let before = *rows;
        for pair in 0..lanes / 2 {
            let first = pair / (part / 2) * part + pair % (part / 2);
            (rows[2 * pair], rows[2 * pair + 1]) = before[first].zip::<L>(before[first + part / 2]);
        }
    }
    for row in 0..lanes - part {
        (rows[row], rows[row + part]) = rows[row].zip_parts(rows[row + part]);
    }
}

#[inline(always)]
pub unsafe fn stripe<V: Vector, L: Lane>(steps: *const L, striped: *mut L) {
    let lanes = V::BYTES / L::BYTES;
    let stripe_len = BLOCK_LEN / stripes::<L>();
    for first in (0..stripes::<L>()).step_by(lanes) {
        for row in (0..stripe_len).step_by(lanes) {
            // SAFETY: `lanes` divides both the number of stripes and their length, so the squares
            // tile the block.
            unsafe {
                let mut square = [V::splat(L::ZERO); MAX_STRIPES];
                for (lane, vector) in square[..lanes].iter_mut().enumerate() {
                    *vector = V::load(steps.add((first + lane) * stripe_len + row));
                }
                transpose::<V, L>(&mut square);
                for (below, vector) in square[..lanes].iter().enumerate() {
                    vector.store(striped.byte_add((row + below) * SHORT_ROW).add(first));
                }
            }
        }
    }
}

/// Adds a square of steps to `sums`, and stores the results at the same place in each stripe.
///
/// # Safety
/// A vector is readable in each of `V::BYTES / L::BYTES` rows, and writable in as many stripes.
#[inline(always)]
unsafe fn sum_square<V: Vector, L: Lane>(steps: *const L, mut sums: V, values: *mut L) -> V {
    let lanes = V::BYTES / L::BYTES;
    let stripe_len = BLOCK_LEN / stripes::<L>();
    let mut square = [sums; MAX_STRIPES];
    // SAFETY: passed on to the caller.
    unsafe {
        for (row, vector) in square[..lanes].iter_mut().enumerate() {
            sums = sums.add::<L>(V::load(steps.byte_add(row * SHORT_ROW)));
            *vector = sums;
        }
        transpose::<V, L>(&mut square);
        for (lane, vector) in square[..lanes].iter().enumerate() {
            vector.store(values.add(lane * stripe_len));
        }
    }
    sums
}

/// Like [`sum_square`], for twice as many rows, of which each vector holds two.
///
/// # Safety
/// `V::BYTES / L::BYTES` rows are readable, and a vector is writable in each stripe.
#[inline(always)]
unsafe fn sum_row_pairs<V: TwoRows, L: Lane>(steps: *const L, sums: V::Row, values: *mut L) -> V::Row {
    let count = stripes::<L>();
    let stripe_len = BLOCK_LEN / count;
    let mut sums = V::from_rows(sums, sums);
    let mut tile = [sums; MAX_STRIPES];
    // SAFETY: passed on to the caller.
    unsafe {
        for (pair, vector) in tile[..count].iter_mut().enumerate() {
            // Each sum is the one two rows above it, plus two steps.
            let rows = steps.byte_add(pair * V::BYTES);
            let above = match pair {
                0 => V::from_rows(V::Row::splat(L::ZERO), V::Row::load(rows)),
                _ => V::load(rows.byte_sub(SHORT_ROW)),
            };
            sums = sums.add::<L>(V::load(rows).add::<L>(above));
            *vector = sums;
        }
        // Each round moves one bit of the stripe's number from the bottom of an index to its top.
        for _ in 0..count.ilog2() {
            let before = tile;
            for pair in 0..count / 2 {
                (tile[pair], tile[pair + count / 2]) = before[2 * pair].unzip::<L>(before[2 * pair + 1]);
            }
        }
        for (stripe, vector) in tile[..count].iter().enumerate() {
            vector.store(values.add(stripe * stripe_len));
        }
    }
    sums.second_row()
}

#[inline(always)]
pub unsafe fn sum_stripes<V: Vector, L: Lane>(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L) {
    // SAFETY: the contract is the same, and a square has as many rows as a vector has lanes.
    unsafe {
        sum_tiles::<V, L>(striped, bases, values, V::BYTES / L::BYTES, #[inline(always)] |steps, sums, values| sum_square(steps, sums, values))
    }
}

/// [`sum_stripes`] for vectors of two rows.
#[inline(always)]
pub unsafe fn sum_stripes_in_pairs<V: TwoRows, L: Lane>(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L) {
    const { assert!(L::BITS >= 32 && V::Row::BYTES == SHORT_ROW && V::BYTES == 2 * SHORT_ROW) };
    // SAFETY: the contract is the same, and a tile has as many rows as a vector has lanes.
    unsafe {
        sum_tiles::<V::Row, L>(striped, bases, values, V::BYTES / L::BYTES, #[inline(always)] |steps, sums, values| sum_row_pairs::<V, L>(steps, sums, values))
    }
}

/// Covers a block with tiles that are one vector wide and `height` rows high.
///
/// # Safety
/// As for [`sum_stripes`]. `height` divides a stripe's length, and `sum_tile` does for one tile what
/// [`sum_square`] does for a square.
#[inline(always)]
unsafe fn sum_tiles<V: Vector, L: Lane>(
    striped: *const L,
    bases: &[u8; SHORT_ROW],
    values: *mut L,
    height: usize,
    sum_tile: impl Fn(*const L, V, *mut L) -> V,
) {
    let lanes = V::BYTES / L::BYTES;
    let stripe_len = BLOCK_LEN / stripes::<L>();
    // Long stripes start their tiles where the stores are aligned, and add one at each end.
    let skew = if L::BITS >= 32 { values.addr().wrapping_neg() / L::BYTES % height } else { 0 };
    for first in (0..stripes::<L>()).step_by(lanes) {
        // SAFETY: `lanes` divides the number of stripes, and every tile starts at a row from 0 to
        // `stripe_len - height`. Together they cover each stripe. `bases` is one row.
        unsafe {
            let steps = |row: usize| striped.byte_add(row * SHORT_ROW).add(first);
            let values = |row: usize| values.add(first * stripe_len + row);
            let mut sums = V::load(bases.as_ptr().add(first * L::BYTES));
            if skew != 0 {
                sum_tile(steps(0), sums, values(0));
                for row in 0..skew {
                    sums = sums.add::<L>(V::load(steps(row)));
                }
            }
            let mut row = skew;
            while row + height <= stripe_len {
                // The stores are too scattered for the CPU to see that the next block follows.
                for line in (0..height * V::BYTES).step_by(64) {
                    prefetch(
                        values(0)
                            .wrapping_add(BLOCK_LEN + (row - skew) * lanes)
                            .wrapping_byte_add(line),
                    );
                }
                sums = sum_tile(steps(row), sums, values(row));
                row += height;
            }
            if skew != 0 {
                for again in stripe_len - height..row {
                    sums = sums.sub::<L>(V::load(steps(again)));
                }
                sum_tile(steps(stripe_len - height), sums, values(stripe_len - height));
            }
        }
    }
}
