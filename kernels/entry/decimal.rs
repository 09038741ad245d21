//! Turns integers into the decimal floats that they stand for: the last step of ALP.
//!
//! A lane of 32 bits is an `f32`, and one of 64 an `f64`. Every ISA gives the bits that [`Scale::apply`]
//! does.

use crate::kernels::{Isa, Lane, Output};

/// 2⁵² + 2⁵¹. Adding an integer below 2⁵¹ to its bits adds the same to its value, which converts
/// without an instruction for 64-bit integers.
pub const MAGIC: f64 = 6_755_399_441_055_744.0;

/// The bits of two floats that an integer is multiplied by, in turn.
#[derive(Clone, Copy)]
pub struct Scale<L> {
    pub up: L,
    pub down: L,
    /// Whether the integer is just divided by `down` instead, which is then a power of ten up to 10¹⁸.
    pub divides: bool,
}

impl<L: Lane> Scale<L> {
    /// The bits of the float for `integer`, which is signed and, in 64 bits, smaller than 2⁵¹.
    #[inline(always)]
    pub fn apply(self, integer: L) -> L {
        let [integer, up, down] = [integer, self.up, self.down].map(L::widen);
        if L::BITS == 64 {
            let value = f64::from_bits(integer.wrapping_add(MAGIC.to_bits())) - MAGIC;
            let down = f64::from_bits(down);
            let float = if self.divides { value / down } else { value * f64::from_bits(up) * down };
            L::truncate(float.to_bits())
        } else {
            let value = integer as i32 as f32;
            let down = f32::from_bits(down as u32);
            let float =
                if self.divides { value / down } else { value * f32::from_bits(up as u32) * down };
            L::truncate(float.to_bits().into())
        }
    }

    /// Like [`apply`](Self::apply), for an integer of any size and a scale that multiplies.
    #[inline]
    pub fn apply_to_any(self, integer: L) -> L {
        if L::BITS < 64 {
            return self.apply(integer);
        }
        let float = integer.sign_extend() as f64 * float_value(self.up) * float_value(self.down);
        L::truncate(float.to_bits())
    }
}

/// Appends the float for `reference` plus each of `offsets`. `L` has 32 or 64 bits, and `N` no more.
#[inline]
pub fn to_floats<N: Lane, L: Lane>(
    isa: Isa,
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    assert!(N::BITS <= L::BITS && L::BITS >= 32);
    // AVX2 multiplies by a reciprocal, which is faster than any division.
    let isa = if scale.divides && L::BITS == 64 { isa.up_to_32_bytes() } else { isa };
    // SAFETY: `isa` is supported, and the lanes were just checked.
    unsafe {
        with_widest_vector!(
            isa,
            |V| kernels::isa::generic::decimal::to_floats::<V, N, L>(
                offsets, reference, scale, floats
            ),
            to_floats_singly(offsets, reference, scale, floats)
        );
    }
}

#[inline(always)]
pub(in crate::kernels) fn to_floats_singly<N: Lane, L: Lane>(
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    floats.extend_map(offsets, |offset| {
        scale.apply(reference.wrapping_add(L::truncate(offset.widen())))
    });
}

/// The value of the `f32` or `f64` that has these bits.
#[inline(always)]
pub fn float_value<L: Lane>(bits: L) -> f64 {
    if L::BITS == 64 {
        f64::from_bits(bits.widen())
    } else {
        f32::from_bits(bits.widen() as u32).into()
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::*;

    /// Integers of every size, and those whose quotient by `5^exponent` is nearest to a tie in rounding.
    fn hard_integers(exponent: u32) -> Vec<u64> {
        let mut integers: Vec<u64> = (0..4000u64)
            .map(|index| (index.wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64 >> (index % 64)) as u64)
            .collect();
        // A quotient is nearest to a tie where its integer times a power of two is next to a multiple.
        let modulus = 5u64.pow(exponent);
        let mut inverse = 1;
        for _ in 0..110 {
            inverse = (inverse + inverse % 2 * modulus) / 2;
            for size in 0..51 {
                let multiple = (1 << size) / modulus * modulus;
                integers.extend([multiple + inverse, multiple.wrapping_sub(inverse)]);
            }
        }
        // Damaged input can make any float.
        for float in [f64::INFINITY, f64::NEG_INFINITY, f64::MAX, f64::MIN_POSITIVE, 0.0] {
            integers.push(float.to_bits().wrapping_sub(MAGIC.to_bits()));
        }
        integers
    }

    #[test]
    fn every_isa_divides_exactly() {
        for exponent in 0..=18 {
            let integers = hard_integers(exponent);
            let down = (10u64.pow(exponent) as f64).to_bits();
            let scale = Scale { up: 1f64.to_bits(), down, divides: true };
            for isa in Isa::supported() {
                let mut floats = vec![0; integers.len()];
                to_floats(isa, &integers, 0, scale, &mut Output::new(&mut floats));
                for (&integer, float) in integers.iter().zip(floats) {
                    assert_eq!(float, scale.apply(integer), "{isa}: {integer} / 10^{exponent}");
                }
            }
        }
    }
}
