//! The arithmetic for common factors, in 64 and in 256 bits. All of it wraps.

pub trait Unsigned: Copy + Ord {
    const BITS: u32;
    const ZERO: Self;
    const ONE: Self;

    /// From at most `BITS / 8` little-endian bytes.
    fn read<const WIDTH: usize>(bytes: [u8; WIDTH]) -> Self;
    fn low_bytes<const WIDTH: usize>(self) -> [u8; WIDTH];
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// By fewer than `BITS`.
    fn shift_left(self, bits: u32) -> Self;
    /// By fewer than `BITS`.
    fn shift_right(self, bits: u32) -> Self;
    /// By fewer than `BITS`.
    fn rotate_right(self, bits: u32) -> Self;
    fn trailing_zeros(self) -> u32;
    /// A number whose product with this one, which is not zero, does not wrap. It is the greatest such
    /// number, or where that would take a long division, at least half of it.
    fn safe_factor(self) -> Self;
}

/// `bytes`, cut or padded with zeros.
#[inline(always)]
fn resized<const FROM: usize, const TO: usize>(bytes: [u8; FROM]) -> [u8; TO] {
    let mut resized = [0; TO];
    resized[..FROM.min(TO)].copy_from_slice(&bytes[..FROM.min(TO)]);
    resized
}

impl Unsigned for u64 {
    const BITS: u32 = 64;
    const ZERO: Self = 0;
    const ONE: Self = 1;

    #[inline(always)]
    fn read<const WIDTH: usize>(bytes: [u8; WIDTH]) -> Self {
        Self::from_le_bytes(resized(bytes))
    }

    #[inline(always)]
    fn low_bytes<const WIDTH: usize>(self) -> [u8; WIDTH] {
        resized(self.to_le_bytes())
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.wrapping_mul(other)
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        self << bits
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn rotate_right(self, bits: u32) -> Self {
        self.rotate_right(bits)
    }

    fn safe_factor(self) -> Self {
        Self::MAX / self
    }

    #[inline(always)]
    fn trailing_zeros(self) -> u32 {
        self.trailing_zeros()
    }
}

/// The high half comes first, so that the derived order is that of the numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct U256 {
    high: u128,
    low: u128,
}

/// The high half of a product.
fn product_overflow(a: u128, b: u128) -> u128 {
    let halves = |value: u128| [value & u128::from(u64::MAX), value >> 64];
    let [a_low, a_high] = halves(a);
    let [b_low, b_high] = halves(b);
    let [middle, first_carry] = halves(a_high * b_low + ((a_low * b_low) >> 64));
    let [_, second_carry] = halves(a_low * b_high + middle);
    a_high * b_high + first_carry + second_carry
}

impl Unsigned for U256 {
    const BITS: u32 = 256;
    const ZERO: Self = Self { high: 0, low: 0 };
    const ONE: Self = Self { high: 0, low: 1 };

    fn read<const WIDTH: usize>(bytes: [u8; WIDTH]) -> Self {
        let [low, high] = bytemuck::cast(resized::<WIDTH, 32>(bytes));
        Self { high, low }
    }

    fn low_bytes<const WIDTH: usize>(self) -> [u8; WIDTH] {
        resized::<32, WIDTH>(bytemuck::cast([self.low, self.high]))
    }

    fn minus(self, other: Self) -> Self {
        let (low, borrow) = self.low.overflowing_sub(other.low);
        Self { high: self.high.wrapping_sub(other.high).wrapping_sub(borrow.into()), low }
    }

    fn times(self, other: Self) -> Self {
        let high = product_overflow(self.low, other.low)
            .wrapping_add(self.high.wrapping_mul(other.low))
            .wrapping_add(self.low.wrapping_mul(other.high));
        Self { high, low: self.low.wrapping_mul(other.low) }
    }

    fn shift_left(self, bits: u32) -> Self {
        if bits >= 128 {
            return Self { high: self.low << (bits - 128), low: 0 };
        }
        Self { high: self.high << bits | self.low.unbounded_shr(128 - bits), low: self.low << bits }
    }

    fn shift_right(self, bits: u32) -> Self {
        if bits >= 128 {
            return Self { high: 0, low: self.high >> (bits - 128) };
        }
        Self {
            high: self.high >> bits,
            low: self.low >> bits | self.high.unbounded_shl(128 - bits),
        }
    }

    fn rotate_right(self, bits: u32) -> Self {
        let kept = self.shift_right(bits);
        let wrapped = self.shift_left((Self::BITS - bits) % Self::BITS);
        Self { high: kept.high | wrapped.high, low: kept.low | wrapped.low }
    }

    fn safe_factor(self) -> Self {
        let zeros =
            if self.high == 0 { 128 + self.low.leading_zeros() } else { self.high.leading_zeros() };
        Self::ONE.shift_left(zeros)
    }

    fn trailing_zeros(self) -> u32 {
        self.low.trailing_zeros() + if self.low == 0 { self.high.trailing_zeros() } else { 0 }
    }
}
