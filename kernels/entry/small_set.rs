//! Tests small numbers for membership of a set.

use crate::kernels::isa::scalar;
pub use crate::kernels::isa::scalar::small_set::SmallSet;
use crate::kernels::{Isa, Lane, Scratch, integers};

impl SmallSet {
    /// Clears the bit, LSB first, of each of `numbers` that is not a member. `bits` has one for each.
    /// The numbers are below the set's bound.
    pub fn retain<N: Lane>(&self, isa: Isa, numbers: &[N], bits: &mut [u8]) {
        assert!(bits.len() >= numbers.len().div_ceil(8));
        if const { N::BITS > 16 } {
            return self.retain_singly(numbers, bits);
        }
        // SAFETY: `isa` is supported, and the lanes were just checked.
        unsafe {
            with_vector!(
                isa,
                |V| generic::small_set::retain::<V, N>(self, numbers, bits),
                self.retain_singly(numbers, bits)
            );
        }
    }
}

/// Writes one bit for each value, LSB first: whether it is one of the few `wanted`.
pub fn select_any<L: Lane>(isa: Isa, values: &[L], wanted: &[L], bits: &mut [u8]) {
    let bits = &mut bits[..values.len().div_ceil(8)];
    // SAFETY: `isa` is supported.
    unsafe {
        with_vector!(
            isa,
            |V| generic::small_set::select_any::<V, L>(values, wanted, bits),
            scalar::small_set::select_any(values, wanted, bits)
        );
    }
}

/// Writes one bit for each of up to a block of numbers, LSB first: whether its byte of `marks` is not 0.
/// Each has such a byte.
pub fn select_marked<N: Lane>(isa: Isa, numbers: &[N], marks: &[u8], bits: &mut [u8]) {
    let greatest = integers::min_max(isa, numbers, N::ZERO).1;
    assert!(numbers.is_empty() || greatest.widen() < marks.len() as u64);
    // SAFETY: no number is above the greatest, which has a mark.
    let mark = |number: N| unsafe { *marks.get_unchecked(number.widen() as usize) };
    let mut scratch = Scratch::<u8>::new();
    let found = scratch.fill(|found| found.extend_map(numbers, mark));
    integers::select(isa, found, 1, u8::MAX - 1, bits);
}
