//! Finds the common factor of some numbers, and divides by it without a division.

use super::unsigned::Unsigned;

/// Divides multiples of a factor: a multiplication by the inverse of its odd part, and a shift.
#[derive(Clone, Copy)]
pub struct Divisor<U = u64> {
    pub factor: U,
    shift: u32,
    inverse: U,
    /// No number but a multiple gets a quotient up to this.
    limit: U,
}

impl<U: Unsigned> Divisor<U> {
    /// `factor` is not zero.
    pub fn new(factor: U) -> Self {
        let shift = factor.trailing_zeros();
        let odd = factor.shift_right(shift);
        // An odd number is its own inverse in three bits, and each Newton step doubles that.
        let mut inverse = odd;
        while odd.times(inverse) != U::ONE {
            inverse = inverse.times(U::ONE.shift_left(1).minus(odd.times(inverse)));
        }
        Self { factor, shift, inverse, limit: factor.safe_factor() }
    }

    /// The greatest common divisor of `first` and `others`. It is 1 if `first` is 0.
    #[inline]
    pub fn common(first: U, others: impl Iterator<Item = U>) -> Self {
        let mut divisor = Self::new(first.max(U::ONE));
        for value in others {
            if divisor.factor == U::ONE {
                break;
            }
            if divisor.divide(value) > divisor.limit {
                divisor = Self::new(greatest_common_divisor(divisor.factor, value));
            }
        }
        divisor
    }

    #[inline(always)]
    pub fn divide(self, multiple: U) -> U {
        multiple.times(self.inverse).rotate_right(self.shift)
    }
}

/// By Stein's method, which needs no division. Neither number is zero.
#[inline(never)]
pub fn greatest_common_divisor<U: Unsigned>(a: U, b: U) -> U {
    let mut smaller = a.shift_right(a.trailing_zeros());
    let mut rest = b;
    while rest != U::ZERO {
        let odd = rest.shift_right(rest.trailing_zeros());
        rest = odd.max(smaller).minus(odd.min(smaller));
        smaller = odd.min(smaller);
    }
    smaller.shift_left(a.trailing_zeros().min(b.trailing_zeros()))
}
