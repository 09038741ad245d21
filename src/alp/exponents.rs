//! The two powers of ten that a caller trains and stores.

use bytemuck::cast_slice;

use crate::common::checks::check_argument;
use crate::decimals::float::Float;
use crate::decimals::formula::{Formula, max_exponent};
use crate::decimals::search::finalists;
use crate::{Isa, Result};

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
    /// The exponents that make a sample of `floats` smallest. Any floats of that type can be encoded with them.
    #[must_use]
    pub fn train<F: Float>(floats: &[F]) -> Self {
        if floats.is_empty() {
            return Self { e: 0, f: 0 };
        }
        let best = finalists::<F::Lane>(Isa::detect(), cast_slice(floats))[0].formula;
        Self { e: best.e, f: best.f }
    }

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

    pub(crate) fn formula(self) -> Formula {
        Formula { e: self.e, f: self.f, divides: false }
    }
}
