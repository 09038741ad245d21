//! Logarithms in integers, so that every platform makes the same choices.

/// Costs are counted in these parts of a bit.
pub const BIT: u64 = 256;

/// log₂ of `value`, in parts of a [`BIT`], to within two of those. For 0 it is 0.
#[inline]
pub fn log2(value: u64) -> u64 {
    let whole = (value | 1).ilog2();
    let fraction = (value << (63 - whole) >> 47) & 0xffff;
    // A parabola makes up for most of what the straight line between two powers misses.
    let bulge = fraction * (0x1_0000 - fraction) * 88 / 0x100_0000;
    u64::from(whole) * BIT + (fraction + bulge) * BIT / 0x1_0000
}
