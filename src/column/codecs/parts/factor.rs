//! Finds the common factor of some numbers, and divides by it without a division.

/// Divides multiples of a factor: a shift, and a multiplication by the inverse of the odd part.
#[derive(Clone, Copy)]
pub struct Divisor {
    pub factor: u64,
    shift: u32,
    inverse: u64,
    /// The greatest quotient.
    limit: u64,
}

impl Divisor {
    pub const ONE: Self = Self { factor: 1, shift: 0, inverse: 1, limit: u64::MAX };

    fn new(factor: u64) -> Self {
        let shift = factor.trailing_zeros();
        let odd = factor >> shift;
        // An odd number is its own inverse in three bits, and each Newton step doubles that.
        let inverse = (0..5).fold(odd, |inverse, _| {
            inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)))
        });
        Self { factor, shift, inverse, limit: u64::MAX / factor }
    }

    /// The greatest common divisor of `values`, among which is `largest`.
    #[inline]
    pub fn common(largest: u64, values: impl Iterator<Item = u64>) -> Self {
        let mut divisor = Self::new(largest.max(1));
        for value in values {
            if divisor.factor == 1 {
                break;
            }
            // Anything but a multiple comes out above the greatest quotient.
            if divisor.divide(value) > divisor.limit {
                divisor = Self::new(greatest_common_divisor(divisor.factor, value));
            }
        }
        divisor
    }

    #[inline(always)]
    pub fn divide(self, multiple: u64) -> u64 {
        multiple.wrapping_mul(self.inverse).rotate_right(self.shift)
    }
}

pub fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
