//! A set of small numbers, and testing one number at a time for membership.

use crate::kernels::Lane;

/// The numbers that one shuffle looks up.
pub const PART: usize = 128;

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

#[inline(never)]
pub fn select_any<L: Lane>(values: &[L], wanted: &[L], bits: &mut [u8]) {
    for (byte, eight) in bits.iter_mut().zip(values.chunks(8)) {
        *byte = 0;
        for (bit, value) in eight.iter().enumerate() {
            *byte |= u8::from(wanted.contains(value)) << bit;
        }
    }
}
