//! Values that lie one after another, one value at a time.

use crate::kernels::{Lane, Output, first_word};

/// The value of `width` that starts at `bit` of the first byte. Missing bytes count as zeros.
#[inline(always)]
fn value_at(bytes: &[u8], bit: usize, width: u32) -> u64 {
    let low = first_word(bytes);
    let high = match bytes.get(8) {
        Some(&byte) if width > 56 => u64::from(byte).unbounded_shl(64 - bit as u32),
        _ => 0,
    };
    (low >> bit | high) & u64::mask(width)
}

/// Appends `count` values from number `first` on, each plus `reference`.
#[inline(never)]
pub fn unpack<L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    first: usize,
    count: usize,
    values: &mut Output<'_, L>,
) {
    let mut bit = first as u64 * u64::from(width);
    for _ in 0..count {
        let value = value_at(&packed[(bit / 8) as usize..], (bit % 8) as usize, width);
        values.extend(&[L::truncate(value).wrapping_add(reference)]);
        bit += u64::from(width);
    }
}

/// Appends `values`, which must fit `width`. The last byte is padded with zeros.
#[inline(never)]
pub fn pack<L: Lane>(values: &[L], width: u32, packed: &mut Output<'_, u8>) {
    let mut word = 0u64;
    let mut filled = 0;
    for value in values {
        word |= value.widen() << filled;
        filled += width;
        if filled >= 64 {
            packed.extend(&word.to_le_bytes());
            filled -= 64;
            word = value.widen().unbounded_shr(width - filled);
        }
    }
    packed.extend(&word.to_le_bytes()[..filled.div_ceil(8) as usize]);
}
