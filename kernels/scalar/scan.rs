//! Reductions over a slice, one value at a time.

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
