//! Differences and running sums of values that lie in order.

use crate::kernels::isa::vector::Vector;
use crate::kernels::{Lane, isa::scalar};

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

/// Shuffle indices: 16 zeros and then the identity, so that a window of it shifts a part's bytes up.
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
    let part = 16 / L::BYTES;
    let pair = 2 * L::BYTES;
    let mut at = len.min(part + (values.addr() + 16).wrapping_neg() % V::BYTES / L::BYTES);
    // SAFETY: the scalar code takes at least a part's worth of values, so the vector code can read
    // that far back, and it takes the remainder. Whole vectors end within `len`. Windows of
    // `SHIFT_UP` start at most 15 bytes in.
    unsafe {
        scalar::delta::running_sum(steps, at, previous, values);
        if at == len {
            return;
        }
        let indices: [u8; 16] = core::array::from_fn(|byte| (16 - pair + byte % pair) as u8);
        let last_pair = V::load_part(indices.as_ptr());
        let mut carry = V::load_part(values.add(at - part).cast()).shuffle(last_pair);
        let mut total_before = V::splat(L::ZERO);
        while len - at >= UNROLL * lanes {
            for _ in 0..UNROLL {
                let mut sums = V::load(steps.add(at)).add::<L>(V::load(steps.add(at - 1)));
                for round in pair.ilog2()..4 {
                    let up = V::load_part(SHIFT_UP.as_ptr().add(16 - (1 << round)));
                    sums = sums.add::<L>(sums.shuffle(up));
                }
                let total = sums.shuffle(last_pair);
                // Each part gains the totals of the vector's worth of steps before it.
                let mut gain = total_before;
                for parts in 1..V::BYTES / 16 {
                    gain = gain.add::<L>(total_before.slide(total, parts));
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
