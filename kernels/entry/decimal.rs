//! Turns integers into the decimal floats that they stand for: the last step of ALP.
//! Every ISA gives the bits that [`Scale::apply`] does.

use crate::kernels::isa::scalar;
pub use crate::kernels::isa::scalar::decimal::{MAGIC, Scale, float_value};
use crate::kernels::{Isa, Lane, Output, vectorized};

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
            |V| generic::decimal::to_floats::<V, N, L>(offsets, reference, scale, floats),
            scalar::decimal::to_floats(offsets, reference, scale, floats)
        );
    }
}

/// Like [`to_floats`], for whole integers of any size and a scale that multiplies. It gives the bits that
/// [`Scale::apply_to_any`] does.
pub fn any_to_floats<L: Lane>(
    isa: Isa,
    integers: &[L],
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    /// Floats whose last place is worth 1 and 2³², so that a half of an integer can be their low bits.
    const LOW_BASE: f64 = (1u128 << 52) as f64;
    const HIGH_BASE: f64 = (1u128 << 84) as f64;
    /// Both bases, and the 2⁶³ that makes the integer unsigned.
    const EXCESS: f64 = HIGH_BASE + (1u128 << 63) as f64 + LOW_BASE;

    if isa == Isa::SCALAR || L::BITS < 64 {
        return floats.extend_map(integers, |integer| scale.apply_to_any(integer));
    }
    let [up, down] = [scale.up, scale.down].map(float_value);
    vectorized(
        isa,
        #[inline(always)]
        move || {
            // Few ISAs convert vectors of 64-bit integers. Here only the last addition rounds, so the result is the same.
            floats.extend_map(integers, |integer| {
                let unsigned = (integer ^ L::SIGN).widen();
                let high = f64::from_bits(unsigned >> 32 | HIGH_BASE.to_bits());
                let low = f64::from_bits(unsigned & u64::mask(32) | LOW_BASE.to_bits());
                L::truncate((((high - EXCESS) + low) * up * down).to_bits())
            })
        },
    );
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
