//! Differences and running sums.
//!
//! A running sum within a vector takes many shuffles. A block avoids it by dealing its steps into
//! stripes, one per lane: the sum is then one addition per vector, and a transpose restores the
//! original order.

use crate::kernels::layout::{BLOCK_LEN, SHORT_ROW, stripes};
use crate::kernels::memory::prefetch;
use crate::kernels::vector::{MAX_LANES, Vector};
use crate::kernels::{Lane, scalar};

/// Transposes the square that the first `V::BYTES / L::BYTES` vectors form.
#[inline(always)]
fn transpose<V: Vector, L: Lane>(rows: &mut [V; MAX_LANES]) {
    let lanes = V::BYTES / L::BYTES;
    let half = 16 / L::BYTES;
    // Each round of zips rotates the bits of (row, lane) by one, within squares of one half.
    for _ in 0..half.ilog2() {
        let before = *rows;
        for pair in 0..lanes / 2 {
            let first = pair / (half / 2) * half + pair % (half / 2);
            (rows[2 * pair], rows[2 * pair + 1]) = before[first].zip::<L>(before[first + half / 2]);
        }
    }
    for row in 0..lanes - half {
        (rows[row], rows[row + half]) = rows[row].zip_halves(rows[row + half]);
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
                let mut square = [V::splat(L::ZERO); MAX_LANES];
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
    let mut square = [sums; MAX_LANES];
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
                        values(0)
                            .wrapping_add(BLOCK_LEN + (row - skew) * lanes)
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

#[inline(always)]
pub unsafe fn differences<V: Vector, L: Lane>(
    values: *const L,
    len: usize,
    previous: L,
    steps: *mut L,
) {
    let lanes = V::BYTES / L::BYTES;
    // SAFETY: the first vector is done without a load before the start. Later ones start at
    // `at >= lanes` and end within `len`, as does the remainder.
    unsafe {
        let mut at = len.min(lanes);
        scalar::delta::differences(values, at, previous, steps);
        while len - at >= lanes {
            V::load(values.add(at)).sub::<L>(V::load(values.add(at - 1))).store(steps.add(at));
            at += lanes;
        }
        if at < len {
            let previous = values.add(at - 1).read_unaligned();
            scalar::delta::differences(values.add(at), len - at, previous, steps.add(at));
        }
    }
}

const UNROLL: usize = 2;

/// Shuffle indices: 16 zeros and then the identity, so that a window of it shifts a half's bytes up.
pub(super) static SHIFT_UP: [u8; 32] = {
    let mut indices = [0x80; 32];
    let mut byte = 0;
    while byte < 16 {
        indices[16 + byte] = byte as u8;
        byte += 1;
    }
    indices
};

/// Each value is the one two before it plus two steps. A second, shifted load sums those pairs, which
/// saves a round of shuffles, and the carry from one vector to the next is a single addition.
#[inline(always)]
pub unsafe fn running_sum<V: Vector, L: Lane>(
    steps: *const L,
    len: usize,
    previous: L,
    values: *mut L,
) {
    let lanes = V::BYTES / L::BYTES;
    let half = 16 / L::BYTES;
    let pair = 2 * L::BYTES;
    let mut at = len.min(half + (values.addr() + 16).wrapping_neg() % V::BYTES / L::BYTES);
    // SAFETY: the scalar code takes at least a half's worth of values, so the vector code can read
    // that far back, and it takes the remainder. Whole vectors end within `len`. Windows of
    // `SHIFT_UP` start at most 15 bytes in.
    unsafe {
        scalar::delta::running_sum(steps, at, previous, values);
        if at == len {
            return;
        }
        let indices: [u8; 16] = core::array::from_fn(|byte| (16 - pair + byte % pair) as u8);
        let last_pair = V::load_half(indices.as_ptr());
        let mut carry = V::load_half(values.add(at - half).cast()).shuffle(last_pair);
        let mut total_before = V::splat(L::ZERO);
        while len - at >= UNROLL * lanes {
            for _ in 0..UNROLL {
                let mut sums = V::load(steps.add(at)).add::<L>(V::load(steps.add(at - 1)));
                for round in pair.ilog2()..4 {
                    let up = V::load_half(SHIFT_UP.as_ptr().add(16 - (1 << round)));
                    sums = sums.add::<L>(sums.shuffle(up));
                }
                let total = sums.shuffle(last_pair);
                // Each half gains the totals of the vector's worth of steps before it.
                let mut gain = total_before;
                if V::BYTES > 16 {
                    gain = gain.add::<L>(gain.zip_halves(gain).1.zip_halves(total).0);
                }
                carry = carry.add::<L>(gain);
                total_before = total;
                sums.add::<L>(carry).store(values.add(at));
                at += lanes;
            }
        }
        let previous = values.add(at - 1).read_unaligned();
        scalar::delta::running_sum(steps.add(at), len - at, previous, values.add(at));
    }
}
