//! The two powers of ten, and the conversion of floats to integers with them.

use crate::common::checks::check_argument;
use crate::kernels::decimal::{MAGIC, Scale, float_value};
use crate::kernels::{Lane, Output, vectorized};
use crate::{Isa, Result};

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

/// The powers of ten that give the floats back: `integer * 10^f * 10^-e`, multiplied in that order.
///
/// The integers keep `e - f` decimals. To store the exponents, store those two bytes.
///
/// ```
/// use lanepack::alp::Exponents;
///
/// let trained = Exponents::train(&[19.99, 5.25, 0.1, 1234.5]);
/// assert_eq!(trained.e() - trained.f(), 2);
/// assert_eq!(Exponents::new(trained.e(), trained.f()), Ok(trained));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exponents {
    pub(crate) e: u8,
    pub(crate) f: u8,
}

impl Exponents {
    /// Exponents that were stored.
    ///
    /// # Errors
    /// `e` is above 18, or `f` is above `e`. For `f32`, encoding and decoding also refuse an `e` above 10.
    pub fn new(e: u8, f: u8) -> Result<Self> {
        check_argument(f <= e && e <= max_exponent::<u64>(), "ALP needs f <= e <= 18")?;
        Ok(Self { e, f })
    }

    /// The power of ten that divides.
    #[must_use]
    pub const fn e(self) -> u8 {
        self.e
    }

    /// The power of ten that multiplies.
    #[must_use]
    pub const fn f(self) -> u8 {
        self.f
    }

    pub(crate) fn scale<L: Lane>(self) -> Scale<L> {
        let up = POWERS[usize::from(self.f)];
        let down = POWERS[usize::from(self.e)];
        match L::BITS {
            64 => Scale(L::truncate(up.to_bits()), L::truncate((1.0 / down).to_bits())),
            _ => Scale(
                L::truncate((up as f32).to_bits().into()),
                L::truncate((1.0 / down as f32).to_bits().into()),
            ),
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
