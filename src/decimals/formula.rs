//! How integers give floats back, and the conversion of floats to such integers.

use crate::Isa;
use crate::kernels::decimal::{MAGIC, Scale, float_value};
use crate::kernels::{Lane, Output, vectorized};

pub(crate) const POWERS: [f64; 19] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];

pub(crate) const fn max_exponent<L: Lane>() -> u8 {
    if L::BITS == 64 { 18 } else { 10 }
}

/// Integers are smaller than this either way, which keeps their conversion exact and in order.
pub(crate) const fn integer_limit<L: Lane>() -> i64 {
    if L::BITS == 64 { 1 << 51 } else { 1 << 31 }
}

/// A float is `integer * 10^f * 10^-e`, or else `integer / 10^e`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Formula {
    pub e: u8,
    /// 0 if it divides.
    pub f: u8,
    /// Dividing is slower, but gives every float that was parsed from so many decimals.
    pub divides: bool,
}

impl Formula {
    pub(crate) fn scale<L: Lane>(self) -> Scale<L> {
        let up = POWERS[usize::from(self.f)];
        let down = POWERS[usize::from(self.e)];
        let divides = self.divides;
        if L::BITS == 64 {
            let down = if divides { down } else { 1.0 / down };
            Scale { up: L::truncate(up.to_bits()), down: L::truncate(down.to_bits()), divides }
        } else {
            let down = if divides { down as f32 } else { 1.0 / down as f32 };
            let lane = |float: f32| L::truncate(float.to_bits().into());
            Scale { up: lane(up as f32), down: lane(down), divides }
        }
    }

    /// The nearest integer to each float, or any within the limit if that is beyond it. Returns the
    /// number that do not give their float back.
    pub(crate) fn convert<L: Lane>(
        self,
        isa: Isa,
        floats: &[L],
        integers: &mut Output<'_, L>,
    ) -> usize {
        vectorized(
            isa,
            #[inline(always)]
            || {
                let multiplier = POWERS[usize::from(self.e - self.f)];
                let scale = self.scale::<L>();
                let mut misses = 0u64;
                integers.extend_map(floats, |float| {
                    let scaled = float_value(float) * multiplier;
                    let scaled =
                        if scaled.abs() < (integer_limit::<L>() - 1) as f64 { scaled } else { 0.0 };
                    let integer =
                        L::truncate((scaled + MAGIC).to_bits().wrapping_sub(MAGIC.to_bits()));
                    misses += u64::from(scale.apply(integer) != float);
                    integer
                });
                misses as usize
            },
        )
    }

    /// Appends the integers of up to a block of floats, and calls `visit` with the position of each
    /// that is an exception.
    #[inline]
    pub(crate) fn split<L: Lane>(
        self,
        isa: Isa,
        floats: &[L],
        integers: &mut Output<'_, L>,
        mut visit: impl FnMut(usize),
    ) {
        if self.convert(isa, floats, integers) == 0 {
            return;
        }
        let scale = self.scale::<L>();
        let integers = integers.last(floats.len());
        // An exception takes its neighbour's integer, so that it widens nothing.
        let exact =
            |(&integer, &float): (&L, &L)| (scale.apply(integer) == float).then_some(integer);
        let mut filler = integers.iter().zip(floats).find_map(exact).unwrap_or(L::ZERO);
        for (position, (integer, float)) in integers.iter_mut().zip(floats).enumerate() {
            if scale.apply(*integer) == *float {
                filler = *integer;
            } else {
                *integer = filler;
                visit(position);
            }
        }
    }
}
