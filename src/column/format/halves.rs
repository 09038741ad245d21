//! Numbers of 128 bits as two of 64.
//!
//! A value is `high * 2^64 + low`, wrapping, and the low half has the type's own sign. So the high half
//! is 0 for every value that fits 64 bits, even a negative one.

use super::codec::Content;

/// The value whose high half is 0.
#[inline(always)]
pub fn extend(low: u64, content: Content) -> u128 {
    if content == Content::Signed { low as i64 as u128 } else { low.into() }
}

#[inline(always)]
pub fn high_half(value: u128, content: Content) -> u64 {
    (value.wrapping_sub(extend(value as u64, content)) >> 64) as u64
}

#[inline(always)]
pub fn join(low: u64, high: u64, content: Content) -> u128 {
    extend(low, content).wrapping_add(u128::from(high) << 64)
}
