//! Scans of a slice. In the reductions, four accumulators hide the latency of each step, and the end of the
//! slice is covered by loading some values twice, which changes no result.
//!
//! Short slices go to the scalar code by a call. Inlined, its loop would use masked loads past the end,
//! which are slow beside an unmapped page and fault under some emulators.

use crate::kernels::isa::vector::{Vector, to_lanes};
use crate::kernels::{Lane, isa::scalar};

const ACCUMULATORS: usize = 4;

/// Calls `visit(accumulator, vector)` until every value has been in a vector.
///
/// # Safety
/// The CPU supports `V`, and `values` fills at least `ACCUMULATORS` vectors.
#[inline(always)]
unsafe fn cover<V: Vector, L: Lane>(values: &[L], mut visit: impl FnMut(usize, V)) {
    let lanes = V::BYTES / L::BYTES;
    let last = values.len() - ACCUMULATORS * lanes;
    let mut start = 0;
    loop {
        let group = start.min(last);
        for accumulator in 0..ACCUMULATORS {
            // SAFETY: `group <= last`, which leaves `ACCUMULATORS` vectors.
            visit(accumulator, unsafe {
                V::load(values.as_ptr().add(group + accumulator * lanes))
            });
        }
        if start >= last {
            return;
        }
        start += ACCUMULATORS * lanes;
    }
}

#[inline(always)]
pub unsafe fn min_max<V: Vector, L: Lane>(values: &[L], flip: L) -> (L, L) {
    if size_of_val(values) < ACCUMULATORS * V::BYTES {
        return scalar::scan::min_max_apart(values, flip);
    }
    // x86 compares 64-bit lanes as signed only.
    let to_signed = flip ^ L::SIGN;
    // SAFETY: the caller guarantees `V`, and the length was checked above.
    let ([a, b, c, d], [e, f, g, h]) = unsafe {
        let bias = V::splat(to_signed);
        let mut mins = [V::splat(!L::SIGN); ACCUMULATORS];
        let mut maxes = [V::splat(L::SIGN); ACCUMULATORS];
        cover(
            values,
            #[inline(always)]
            |accumulator, vector: V| {
                let vector = vector.xor(bias);
                mins[accumulator] = mins[accumulator].signed_min::<L>(vector);
                maxes[accumulator] = maxes[accumulator].signed_max::<L>(vector);
            },
        );
        (mins, maxes)
    };
    let lanes = V::BYTES / L::BYTES;
    let mins = to_lanes::<V, L>(a.signed_min::<L>(b).signed_min::<L>(c.signed_min::<L>(d)));
    let maxes = to_lanes::<V, L>(e.signed_max::<L>(f).signed_max::<L>(g.signed_max::<L>(h)));
    (
        scalar::scan::min_max(&mins[..lanes], L::SIGN).0 ^ to_signed,
        scalar::scan::min_max(&maxes[..lanes], L::SIGN).1 ^ to_signed,
    )
}

#[inline(always)]
pub unsafe fn or_all<V: Vector, L: Lane>(values: &[L]) -> L {
    if size_of_val(values) < ACCUMULATORS * V::BYTES {
        return scalar::scan::or_all_apart(values);
    }
    // SAFETY: the caller guarantees `V`, and the length was checked above.
    let [a, b, c, d] = unsafe {
        let mut seen = [V::splat(L::ZERO); ACCUMULATORS];
        cover(
            values,
            #[inline(always)]
            |accumulator, vector: V| seen[accumulator] = seen[accumulator].or(vector),
        );
        seen
    };
    scalar::scan::or_all(&to_lanes::<V, L>(a.or(b).or(c.or(d)))[..V::BYTES / L::BYTES])
}

#[inline(always)]
pub unsafe fn select<V: Vector, L: Lane>(values: &[L], low: L, span: L, bits: &mut [u8]) {
    let lanes = V::BYTES / L::BYTES;
    let (groups, rest) = values.as_chunks::<64>();
    let (words, rest_bits) = bits.split_at_mut(8 * groups.len());
    // SAFETY: the caller guarantees `V`, and `lanes` divides a group.
    unsafe {
        // Flipping the sign bits of both sides makes the signed comparison an unsigned one.
        let low = V::splat(low ^ L::SIGN);
        let span = V::splat(span ^ L::SIGN);
        for (group, word) in groups.iter().zip(words.as_chunks_mut().0) {
            let mut outside = 0;
            for first in (0..64).step_by(lanes) {
                outside |= V::load(group.as_ptr().add(first)).sub::<L>(low).greater_bits::<L>(span)
                    << first;
            }
            *word = u64::to_le_bytes(!outside);
        }
    }
    scalar::scan::select(rest, low, span, rest_bits);
}
