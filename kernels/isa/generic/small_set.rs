//! Looks numbers up in a short bitmap, with a shuffle for each 16 of its bytes.

use crate::kernels::Lane;
use crate::kernels::isa::scalar::small_set::{self as scalar, PART, SmallSet};
use crate::kernels::isa::vector::Vector;

/// The numbers of one word of the result.
const GROUP: usize = 64;

/// The most vectors that a byte for each of those takes.
const VECTORS: usize = GROUP / 16;

/// The bit that the low four bits of a number stand for within their byte.
static BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// Puts the low bytes of eight lanes before their high bytes.
static LOW_BYTES_FIRST: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];

/// For a number in each byte of a vector, the place of its byte in a bitmap, and its bit there.
///
/// # Safety
/// The CPU supports `V`, `N` has 8 or 16 bits, and `V::BYTES` numbers are readable.
#[inline(always)]
unsafe fn locate<V: Vector, N: Lane>(numbers: *const N) -> (V, V) {
    // SAFETY: bytes take one load. For 16 bits, the two loads take turns by parts, and together cover
    // exactly `2 * V::BYTES` bytes.
    unsafe {
        let bits = V::load_part(BITS.as_ptr());
        if N::BITS == 8 {
            let bytes = V::load(numbers);
            return (bytes.shr::<u8>(3), bits.shuffle(bytes.and(V::splat(0x0fu8))));
        }
        let order = V::load_part(LOW_BYTES_FIRST.as_ptr());
        // The shift leaves the place in the high byte, and the number of the bit atop the low one.
        let even = V::load_parts(numbers.cast(), &[0, 32, 64, 96]).shl::<u16>(5).shuffle(order);
        let odd = V::load_parts(numbers.cast(), &[16, 48, 80, 112]).shl::<u16>(5).shuffle(order);
        let (low, high) = even.zip::<u64>(odd);
        (high, bits.shuffle(low.shr::<u16>(5)))
    }
}

/// # Safety
/// The CPU supports `V`, and `N` has 8 or 16 bits.
#[inline(always)]
pub unsafe fn retain<V: Vector, N: Lane>(set: &SmallSet, numbers: &[N], bits: &mut [u8]) {
    let (groups, rest) = numbers.as_chunks::<GROUP>();
    let (words, rest_bits) = bits.split_at_mut(8 * groups.len());
    // SAFETY: the caller guarantees `V` and `N`. A part is 16 bytes, and a group is whole vectors.
    unsafe {
        let zero = V::splat(0u8);
        // Where shuffles wrap, a number picks from each part up to its own, after which its place is
        // negative. With each part XORed with the one before, all but its own cancel out.
        let mut changes = [zero; SmallSet::MAX_BOUND / PART];
        let mut before = zero;
        // With a constant count, those for bytes stay in registers.
        let changes = &mut changes[..if N::BITS == 8 { 256 / PART } else { set.parts }];
        for (change, part) in changes.iter_mut().zip(set.bits.as_chunks::<16>().0) {
            let part = V::load_part(part.as_ptr()).opaque();
            *change = if V::SHUFFLE_WRAPS { part.xor(before) } else { part };
            before = part;
        }

        for (group, word) in groups.iter().zip(words.as_chunks_mut().0) {
            let vectors = 0..GROUP / V::BYTES;
            let mut places = [zero; VECTORS];
            let mut masks = [zero; VECTORS];
            let mut bytes = [zero; VECTORS];
            for index in vectors.clone() {
                (places[index], masks[index]) = locate(group.as_ptr().add(index * V::BYTES));
                bytes[index] = changes[0].shuffle(places[index]);
            }
            for &change in &changes[1..] {
                for index in vectors.clone() {
                    places[index] = places[index].sub::<u8>(V::splat(16u8));
                    bytes[index] = bytes[index].xor(change.shuffle(places[index]));
                }
            }
            let mut outside = 0;
            for index in vectors {
                let is_outside = bytes[index].and(masks[index]).equal::<u8>(zero);
                outside |= zero.greater_bits::<u8>(is_outside) << (index * V::BYTES);
            }
            *word = (u64::from_le_bytes(*word) & !outside).to_le_bytes();
        }
    }
    set.retain_singly(rest, rest_bits);
}

/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn select_any<V: Vector, L: Lane>(values: &[L], wanted: &[L], bits: &mut [u8]) {
    let lanes = V::BYTES / L::BYTES;
    // As many vectors as the registers hold take each wanted value together.
    let together = VECTORS.min(GROUP / lanes);
    let (groups, rest) = values.as_chunks::<GROUP>();
    let (words, rest_bits) = bits.split_at_mut(8 * groups.len());
    for (group, word) in groups.iter().zip(words.as_chunks_mut().0) {
        let mut found = 0;
        for first in (0..GROUP).step_by(together * lanes) {
            // SAFETY: the caller guarantees `V`, and `together` vectors divide a group.
            unsafe {
                let zero = V::splat(0u8);
                let mut equal = [zero; VECTORS];
                for &one in wanted {
                    for (index, equal) in equal[..together].iter_mut().enumerate() {
                        let vector = V::load(group.as_ptr().add(first + index * lanes));
                        *equal = equal.or(vector.equal::<L>(V::splat(one)));
                    }
                }
                for (index, &equal) in equal[..together].iter().enumerate() {
                    found |= zero.greater_bits::<L>(equal) << (first + index * lanes);
                }
            }
        }
        *word = u64::to_le_bytes(found);
    }
    scalar::select_any(rest, wanted, rest_bits);
}
