//! Transposes bytes in registers.
//!
//! A *riffle* interleaves the two halves of an array, which rotates the bits of each byte's index left by
//! one. So a transpose whose sides are powers of two is a number of riffles.

use crate::kernels::isa::vector::Vector;

/// Riffles the first `count` vectors, as one array of bytes.
#[inline(always)]
pub fn riffle<V: Vector, const N: usize>(vectors: &mut [V; N], count: usize, times: u32) {
    for _ in 0..times {
        let before = *vectors;
        if count == 1 {
            let (low, high) = before[0].zip::<u8>(before[0].slide(before[0], V::BYTES / 32));
            vectors[0] = low.zip_parts(high).0;
        }
        for pair in 0..count / 2 {
            let (low, high) = before[pair].zip::<u8>(before[pair + count / 2]);
            (vectors[2 * pair], vectors[2 * pair + 1]) = low.zip_parts(high);
        }
    }
}
