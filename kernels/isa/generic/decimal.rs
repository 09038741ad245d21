//! Widens, offsets, converts and scales integers in one pass.

use crate::kernels::isa::scalar::decimal::{self as scalar, MAGIC, Scale, float_value};
use crate::kernels::isa::vector::Vector;
use crate::kernels::{Lane, Output};

/// Divides `f64`s by a power of ten up to 10¹⁸, with the result of a division.
///
/// With a fused multiply-add, it multiplies by the reciprocal in two parts, which takes a third of the
/// time or less. Before its one rounding, that product is within 2⁻¹⁰² of the quotient, as a share of it.
/// Rounding changes only at odd multiples of half a last place, and no dividend has enough bits to be
/// one of those times `10^e`. So a quotient lies at least `2⁻⁵⁴ / 5^e`, which is above 2⁻⁹⁶, from such a
/// point, and both round alike. Dividends are 0 or at least 1 in size, so nothing underflows.
#[derive(Clone, Copy)]
struct Divisor<V> {
    divisor: V,
    /// A little under the reciprocal, so that the rest is above zero and infinity stays infinity.
    most: V,
    rest: Option<V>,
}

impl<V: Vector> Divisor<V> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    unsafe fn new(divisor: f64) -> Self {
        let most = (1.0 / divisor).next_down();
        // SAFETY: passed on to the caller.
        let (divisor, most, negated, one) = unsafe {
            (
                V::splat(divisor.to_bits()),
                V::splat(most.to_bits()),
                V::splat((-most).to_bits()),
                V::splat(1f64.to_bits()),
            )
        };
        // The remainder is exact, as the divisor has at most 42 significant bits.
        let rest = negated.f64_mul_add(divisor, one).map(
            #[inline(always)]
            |remainder| remainder.f64_div(divisor),
        );
        Self { divisor, most, rest }
    }

    #[inline(always)]
    fn divide(self, dividend: V) -> V {
        if let Some(rest) = self.rest
            && let Some(quotient) = dividend.f64_mul_add(self.most, dividend.f64_mul(rest))
        {
            return quotient;
        }
        dividend.f64_div(self.divisor)
    }
}

/// # Safety
/// The CPU supports `V`, `L` has 32 or 64 bits, and `N` is no wider than `L`.
#[inline(always)]
pub unsafe fn to_floats<V: Vector, N: Lane, L: Lane>(
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    const GROUP: usize = 16;
    // A group of the narrowest floats holds whole vectors, and covers a cache line.
    const { assert!((4 * GROUP).is_multiple_of(V::BYTES) && 4 * GROUP >= 64) };
    let len = offsets.len();
    let lanes = V::BYTES / L::BYTES;
    if len < GROUP {
        return scalar::to_floats(offsets, reference, scale, floats);
    }
    let bias = L::truncate(if L::BITS == 64 { MAGIC.to_bits() } else { 0 });
    // SAFETY: a vector's lanes divide a group. Every group starts from 0 to `len - GROUP`, and
    // together they cover all `len` slots.
    unsafe {
        let biased = V::splat(reference.wrapping_add(bias));
        let magic = V::splat(bias);
        let up = V::splat(scale.up);
        let down = V::splat(scale.down);
        let divisor = Divisor::<V>::new(float_value(scale.down));
        floats.write(
            len,
            #[inline(always)]
            |to| {
                // The first and last group overlap the others, whose stores are then aligned.
                let mut start = 0;
                let mut next = GROUP - to.addr() % 64 / L::BYTES;
                loop {
                    for at in (0..GROUP).step_by(lanes).map(|first| start + first) {
                        let integers =
                            V::load_widened::<N, L>(offsets.as_ptr().add(at)).add::<L>(biased);
                        let scaled = match L::BITS {
                            64 if scale.divides => divisor.divide(integers.f64_sub(magic)),
                            _ if scale.divides => integers.f32_from_i32().f32_div(down),
                            64 => integers.f64_sub(magic).f64_mul(up).f64_mul(down),
                            _ => integers.f32_from_i32().f32_mul(up).f32_mul(down),
                        };
                        scaled.store(to.add(at));
                    }
                    if start == len - GROUP {
                        break;
                    }
                    start = next.min(len - GROUP);
                    next += GROUP;
                }
            },
        );
    }
}
