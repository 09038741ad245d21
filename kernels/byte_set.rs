//! Tests bytes for membership of a set.

use super::Isa;

/// Byte `b` is bit `b / 16 % 8` of element `b / 128 * 16 + b % 16`, which suits two shuffles.
#[derive(Clone, Copy, Default)]
pub struct ByteSet(pub(super) [u8; 32]);

impl ByteSet {
    #[inline(always)]
    fn place(byte: u8) -> (usize, u8) {
        (usize::from(byte / 128 * 16 + byte % 16), 1 << (byte / 16 % 8))
    }

    #[inline]
    pub fn insert(&mut self, byte: u8) {
        let (element, bit) = Self::place(byte);
        self.0[element] |= bit;
    }

    /// Clears the bit, LSB first, of each of `bytes` that is not a member. `bits` has one for each.
    pub fn retain(&self, isa: Isa, bytes: &[u8], bits: &mut [u8]) {
        assert!(bits.len() >= bytes.len().div_ceil(8));
        // SAFETY: `isa` is supported.
        unsafe {
            with_vector!(
                isa,
                |V| kernels::generic::byte_set::retain::<V>(self, bytes, bits),
                self.retain_singly(bytes, bits)
            );
        }
    }

    pub(super) fn retain_singly(&self, bytes: &[u8], bits: &mut [u8]) {
        for (index, &byte) in bytes.iter().enumerate() {
            let (element, bit) = Self::place(byte);
            bits[index / 8] &= !(u8::from(self.0[element] & bit == 0) << (index % 8));
        }
    }
}
