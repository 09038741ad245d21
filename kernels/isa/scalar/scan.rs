//! Scans of a slice, one value at a time.

use crate::kernels::Lane;

#[inline]
pub fn min_max<L: Lane>(values: &[L], flip: L) -> (L, L) {
    let keys = values.iter().map(|&value| value ^ flip);
    let (min, max) = keys.fold((!L::ZERO, L::ZERO), |(min, max), key| (min.min(key), max.max(key)));
    (min ^ flip, max ^ flip)
}

#[inline]
pub fn or_all<L: Lane>(values: &[L]) -> L {
    values.iter().fold(L::ZERO, |seen, &value| seen | value)
}

#[inline]
pub fn select<L: Lane>(values: &[L], low: L, span: L, bits: &mut [u8]) {
    for (eight, byte) in values.chunks(8).zip(bits) {
        *byte = eight
            .iter()
            .rev()
            .fold(0, |byte, value| byte << 1 | u8::from(value.wrapping_sub(low) <= span));
    }
}

/// [`min_max`] as a call, which never gets its caller's instructions.
#[inline(never)]
pub fn min_max_apart<L: Lane>(values: &[L], flip: L) -> (L, L) {
    min_max(values, flip)
}

/// The same for [`or_all`].
#[inline(never)]
pub fn or_all_apart<L: Lane>(values: &[L]) -> L {
    or_all(values)
}
