//! The running sum of a whole block.
//!
//! A running sum within a vector takes many shuffles. A block avoids it by dealing its steps into
//! stripes, one per lane: the sum is then one addition per vector, and a transpose restores the
//! original order.

use crate::kernels::Lane;
use crate::kernels::isa::vector::Vector;
use crate::kernels::layout::{BLOCK_LEN, SHORT_ROW, stripes};
use crate::kernels::memory::prefetch;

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

#[inline(always)]
pub unsafe fn sum_stripes<V: Vector, L: Lane>(
    striped: *const L,
    bases: &[u8; SHORT_ROW],
    values: *mut L,
    next: *const L,
) {
    let lanes = V::BYTES / L::BYTES;
    let stripe_len = BLOCK_LEN / stripes::<L>();
    // Long stripes start their squares where the stores are aligned, and add one at each end.
    let skew = if L::BITS >= 32 { values.addr().wrapping_neg() % V::BYTES / L::BYTES } else { 0 };
    for first in (0..stripes::<L>()).step_by(lanes) {
        // SAFETY: `lanes` divides the number of stripes, and every square starts at a row from 0 to
        // `stripe_len - lanes`. Together they cover each stripe. `bases` is one row.
        unsafe {
            let steps = |row: usize| striped.byte_add(row * SHORT_ROW).add(first);
            let values = |row: usize| values.add(first * stripe_len + row);
            let mut sums = V::load(bases.as_ptr().add(first * L::BYTES));
            if skew != 0 {
                sum_square(steps(0), sums, values(0));
                for row in 0..skew {
                    sums = sums.add::<L>(V::load(steps(row)));
                }
            }
            let mut row = skew;
            while row + lanes <= stripe_len {
                // The stores are too scattered for the CPU to see that the next block follows.
                for line in (0..lanes * V::BYTES).step_by(64) {
                    prefetch(
                        next.wrapping_add(first * stripe_len + (row - skew) * lanes)
                            .wrapping_byte_add(line),
                    );
                }
                sums = sum_square(steps(row), sums, values(row));
                row += lanes;
            }
            if skew != 0 {
                for again in stripe_len - lanes..row {
                    sums = sums.sub::<L>(V::load(steps(again)));
                }
                sum_square(steps(stripe_len - lanes), sums, values(stripe_len - lanes));
            }
        }
    }
}
