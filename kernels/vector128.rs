//! The 128-bit lane arithmetic that SSE4.2 and NEON share. Each adds its own shuffles.

use bytemuck::cast;
use wide::{u8x16, u16x8, u32x4, u64x2};

use super::Lane;
use super::vector::Arithmetic;

#[derive(Clone, Copy)]
pub struct Vector128(u8x16);

impl Vector128 {
    /// The register, as one of the ISA's own types.
    #[inline(always)]
    pub fn raw<R: bytemuck::Pod>(self) -> R {
        cast(self.0)
    }

    /// Another vector. It takes `self` as proof of the CPU's support.
    #[inline(always)]
    pub fn with<R: bytemuck::Pod>(self, raw: R) -> Self {
        Self(cast(raw))
    }
}

/// Evaluates `$result` with the named vectors seen as lanes of `L`.
macro_rules! lanewise {
    ($($name:ident = $vector:expr),+ => $result:expr) => {
        Vector128(match L::BITS {
            8 => { $(let $name: u8x16 = $vector.raw();)+ $result }
            16 => { $(let $name: u16x8 = $vector.raw();)+ cast($result) }
            32 => { $(let $name: u32x4 = $vector.raw();)+ cast($result) }
            _ => { $(let $name: u64x2 = $vector.raw();)+ cast($result) }
        })
    };
}

impl Arithmetic for Vector128 {
    const BYTES: usize = 16;

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        // SAFETY: the caller provides 16 initialised bytes.
        Self(unsafe { from.cast::<u8x16>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn splat<L: Lane>(value: L) -> Self {
        let value = value.widen();
        Self(match L::BITS {
            8 => u8x16::splat(value as u8),
            16 => cast(u16x8::splat(value as u16)),
            32 => cast(u32x4::splat(value as u32)),
            _ => cast(u64x2::splat(value)),
        })
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        // SAFETY: the caller provides 16 writable bytes.
        unsafe { to.cast::<u8x16>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.raw::<u128>() == 0
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        lanewise!(a = self, b = other => a + b)
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        lanewise!(a = self, b = other => a - b)
    }

    #[inline(always)]
    fn shl<L: Lane>(self, bits: u32) -> Self {
        lanewise!(a = self => a << bits)
    }

    #[inline(always)]
    fn shr<L: Lane>(self, bits: u32) -> Self {
        lanewise!(a = self => a >> bits)
    }
}
