//! Looks bytes up in a set of 256 bits with shuffles.

use crate::kernels::byte_set::ByteSet;
use crate::kernels::vector::Vector;

/// The bit that each high nibble stands for.
static BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn retain<V: Vector>(set: &ByteSet, bytes: &[u8], bits: &mut [u8]) {
    let (groups, rest) = bytes.as_chunks::<64>();
    let (words, rest_bits) = bits.split_at_mut(8 * groups.len());
    // SAFETY: the caller guarantees `V`. The set is two parts, and a group is whole vectors.
    unsafe {
        let below_128 = V::load_part(set.0.as_ptr());
        let from_128 = V::load_part(set.0.as_ptr().add(16));
        let bit_of_nibble = V::load_part(BITS.as_ptr());
        let zero = V::splat(0u8);
        for (group, word) in groups.iter().zip(words.as_chunks_mut().0) {
            let mut outside = 0;
            for first in (0..64).step_by(V::BYTES) {
                let bytes = V::load(group.as_ptr().add(first));
                // An index with its top bit set gives zero, so just one part answers.
                let index = bytes.and(V::splat(0x8fu8));
                let element =
                    below_128.shuffle(index).or(from_128.shuffle(index.xor(V::splat(0x80u8))));
                let bit = bit_of_nibble.shuffle(bytes.shr::<u8>(4));
                outside |= zero.greater_bits::<u8>(element.and(bit).equal::<u8>(zero)) << first;
            }
            *word = (u64::from_le_bytes(*word) & !outside).to_le_bytes();
        }
    }
    set.retain_singly(rest, rest_bits);
}
