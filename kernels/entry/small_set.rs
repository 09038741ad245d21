//! Tests small numbers for membership of a set.

use crate::kernels::{Isa, Lane};

/// The numbers that one shuffle looks up.
pub(in crate::kernels) const PART: usize = 128;

/// A bitmap of the numbers below a bound. Testing takes a little longer for each [`PART`] of those.
#[derive(Clone, Copy)]
pub struct SmallSet {
    pub(in crate::kernels) bits: [u8; Self::MAX_BOUND / 8],
    /// From 1 to as many as `bits` has.
    pub(in crate::kernels) parts: usize,
}

impl SmallSet {
    pub const MAX_BOUND: usize = 8 * PART;

    /// An empty set for the numbers below `bound`.
    #[inline]
    pub fn below(bound: usize) -> Self {
        let mut set = Self { bits: [0; _], parts: 1 };
        set.raise_bound(bound);
        set
    }

    #[inline]
    pub fn raise_bound(&mut self, bound: usize) {
        assert!(bound <= Self::MAX_BOUND);
        self.parts = self.parts.max(bound.div_ceil(PART));
    }

    #[inline]
    pub fn insert(&mut self, number: usize) {
        self.bits[number / 8] |= 1 << (number % 8);
    }

    pub fn count(&self) -> usize {
        let words = self.bits[..self.parts * PART / 8].as_chunks().0.iter();
        words.map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
    }

    /// Clears the bit, LSB first, of each of `numbers` that is not a member. `bits` has one for each.
    /// The numbers have 8 or 16 bits, and are below the set's bound.
    pub fn retain<N: Lane>(&self, isa: Isa, numbers: &[N], bits: &mut [u8]) {
        assert!(N::BITS <= 16 && bits.len() >= numbers.len().div_ceil(8));
        // SAFETY: `isa` is supported, and the lanes were just checked.
        unsafe {
            with_vector!(
                isa,
                |V| kernels::isa::generic::small_set::retain::<V, N>(self, numbers, bits),
                self.retain_singly(numbers, bits)
            );
        }
    }

    #[inline(never)]
    pub(in crate::kernels) fn retain_singly<N: Lane>(&self, numbers: &[N], bits: &mut [u8]) {
        for (byte, eight) in bits.iter_mut().zip(numbers.chunks(8)) {
            let mut outside = 0;
            for &number in eight.iter().rev() {
                let number = number.widen() as usize % Self::MAX_BOUND;
                outside = outside << 1 | !self.bits[number / 8] >> (number % 8) & 1;
            }
            *byte &= !outside;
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
            |V| kernels::isa::generic::small_set::select_any::<V, L>(values, wanted, bits),
            select_any_singly(values, wanted, bits)
        );
    }
}

#[inline(never)]
pub(in crate::kernels) fn select_any_singly<L: Lane>(values: &[L], wanted: &[L], bits: &mut [u8]) {
    for (byte, eight) in bits.iter_mut().zip(values.chunks(8)) {
        *byte = 0;
        for (bit, value) in eight.iter().enumerate() {
            *byte |= u8::from(wanted.contains(value)) << bit;
        }
    }
}
