//! Tests small numbers for membership of a set.

use crate::kernels::isa::scalar;
pub use crate::kernels::isa::scalar::small_set::SmallSet;
use crate::kernels::{Isa, Lane};

impl SmallSet {
    /// Clears the bit, LSB first, of each of `numbers` that is not a member. `bits` has one for each.
    /// The numbers have 8 or 16 bits, and are below the set's bound.
    pub fn retain<N: Lane>(&self, isa: Isa, numbers: &[N], bits: &mut [u8]) {
        assert!(N::BITS <= 16 && bits.len() >= numbers.len().div_ceil(8));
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
