//! NEON's lane arithmetic, through `wide`.

use core::arch::aarch64::*;

use bytemuck::cast;
use wide::{f32x4, f64x2, u8x16, u16x8, u32x4, u64x2};

use crate::kernels::Lane;
use crate::kernels::isa::vector::{Arithmetic, Floats};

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

    /// Shifts each lane left, or right for a negative count. Older versions of `wide` shift no bytes.
    #[inline(always)]
    fn shifted<L: Lane>(self, bits: i8) -> Self {
        // SAFETY: owning a vector proves NEON.
        unsafe {
            match L::BITS {
                8 => self.with(vshlq_u8(self.raw(), vdupq_n_s8(bits))),
                16 => self.with(vshlq_u16(self.raw(), vdupq_n_s16(bits.into()))),
                32 => self.with(vshlq_u32(self.raw(), vdupq_n_s32(bits.into()))),
                _ => self.with(vshlq_u64(self.raw(), vdupq_n_s64(bits.into()))),
            }
        }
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
    const SHIFTS_AND_INSERTS: bool = true;

    // It also stays in order with loads and stores, or the scheduler puts off the range check of
    // packing and spills every row.
    #[inline(always)]
    fn opaque(self) -> Self {
        let mut raw: uint8x16_t = self.raw();
        // SAFETY: the template holds no instruction.
        unsafe {
            core::arch::asm!("/* {0:v} */", inout(vreg) raw, options(nostack, preserves_flags))
        };
        self.with(raw)
    }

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
        // SAFETY: owning a vector proves NEON.
        self.with(unsafe { vpmaxq_u32(self.raw(), self.raw()) }).raw::<[u64; 2]>()[0] == 0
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
        self.shifted::<L>(bits as i8)
    }

    #[inline(always)]
    fn shr<L: Lane>(self, bits: u32) -> Self {
        self.shifted::<L>(-(bits as i8))
    }

    // The compiler finds this instruction for only some shifts, and its intrinsic takes the shift as a type's argument.
    #[inline(always)]
    fn insert<L: Lane>(self, value: Self, bits: u32) -> Self {
        macro_rules! by_bits {
            ($insert:ident, $($eight:literal)*) => {
                match bits / 8 {
                    $($eight => by_bits!(@ $insert, $eight, 0 1 2 3 4 5 6 7),)*
                    _ => self,
                }
            };
            (@ $insert:ident, $eight:literal, $($rest:literal)*) => {
                match bits % 8 {
                    $($rest => self.with($insert::<{ 8 * $eight + $rest }>(self.raw(), value.raw())),)*
                    _ => self,
                }
            };
        }
        // SAFETY: owning a vector proves NEON.
        unsafe {
            match L::BITS {
                8 => by_bits!(vsliq_n_u8, 0),
                16 => by_bits!(vsliq_n_u16, 0 1),
                32 => by_bits!(vsliq_n_u32, 0 1 2 3),
                _ => by_bits!(vsliq_n_u64, 0 1 2 3 4 5 6 7),
            }
        }
    }
}

impl Floats for Vector128 {
    #[inline(always)]
    fn f32_from_i32(self) -> Self {
        self.with(f32x4::from_i32x4(self.raw()))
    }

    #[inline(always)]
    fn f32_mul(self, other: Self) -> Self {
        self.with(self.raw::<f32x4>() * other.raw::<f32x4>())
    }

    #[inline(always)]
    fn f32_div(self, other: Self) -> Self {
        self.with(self.raw::<f32x4>() / other.raw::<f32x4>())
    }

    #[inline(always)]
    fn f64_mul(self, other: Self) -> Self {
        self.with(self.raw::<f64x2>() * other.raw::<f64x2>())
    }

    #[inline(always)]
    fn f64_div(self, other: Self) -> Self {
        self.with(self.raw::<f64x2>() / other.raw::<f64x2>())
    }

    #[inline(always)]
    fn f64_sub(self, other: Self) -> Self {
        self.with(self.raw::<f64x2>() - other.raw::<f64x2>())
    }

    #[inline(always)]
    fn f64_mul_add(self, factor: Self, addend: Self) -> Option<Self> {
        // SAFETY: owning a vector proves NEON.
        Some(self.with(unsafe { vfmaq_f64(addend.raw(), self.raw(), factor.raw()) }))
    }
}
