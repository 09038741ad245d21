//! The operations on 512-bit vectors.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use bytemuck::cast;

use crate::kernels::Lane;
use crate::kernels::isa::vector::{Arithmetic, Floats, Vector};

#[derive(Clone, Copy)]
pub struct Vector512(__m512i);

/// Applies the intrinsic for `L`, of four listed from narrow to wide, to two vectors.
macro_rules! by_lane {
    ($a:expr, $b:expr, $f8:expr, $f16:expr, $f32:expr, $f64:expr) => {
        // SAFETY: owning a vector proves AVX-512.
        Vector512(unsafe {
            match L::BITS {
                8 => $f8($a.0, $b.0),
                16 => $f16($a.0, $b.0),
                32 => $f32($a.0, $b.0),
                _ => $f64($a.0, $b.0),
            }
        })
    };
}

impl Vector512 {
    /// The lanes at `indices`, where those of `other` count on from those of `self`.
    #[inline(always)]
    fn pick_u64(self, other: Self, indices: [u64; 8]) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_permutex2var_epi64(self.0, cast(indices), other.0) })
    }
}

impl Arithmetic for Vector512 {
    const BYTES: usize = 64;

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        // SAFETY: the caller provides 64 initialised bytes.
        Self(unsafe { from.cast::<__m512i>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn splat<L: Lane>(value: L) -> Self {
        let value = value.widen();
        // SAFETY: the caller guarantees AVX-512.
        Self(unsafe {
            match L::BITS {
                8 => _mm512_set1_epi8(value as i8),
                16 => _mm512_set1_epi16(value as i16),
                32 => _mm512_set1_epi32(value as i32),
                _ => _mm512_set1_epi64(value as i64),
            }
        })
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        // SAFETY: the caller provides 64 writable bytes.
        unsafe { to.cast::<__m512i>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn opaque(self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { opaque(self.0) })
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: owning a vector proves AVX-512.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_or_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_xor_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm512_add_epi8, _mm512_add_epi16, _mm512_add_epi32, _mm512_add_epi64)
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm512_sub_epi8, _mm512_sub_epi16, _mm512_sub_epi32, _mm512_sub_epi64)
    }

    #[inline(always)]
    fn shl<L: Lane>(self, bits: u32) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match L::BITS {
                // There is no byte shift: shift pairs, and clear what crossed over.
                8 => Self(_mm512_sll_epi16(self.0, count)).and(Self::splat(u8::MAX << bits)),
                16 => Self(_mm512_sll_epi16(self.0, count)),
                32 => Self(_mm512_sll_epi32(self.0, count)),
                _ => Self(_mm512_sll_epi64(self.0, count)),
            }
        }
    }

    #[inline(always)]
    fn shr<L: Lane>(self, bits: u32) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match L::BITS {
                8 => Self(_mm512_srl_epi16(self.0, count)).and(Self::splat(u8::MAX >> bits)),
                16 => Self(_mm512_srl_epi16(self.0, count)),
                32 => Self(_mm512_srl_epi32(self.0, count)),
                _ => Self(_mm512_srl_epi64(self.0, count)),
            }
        }
    }
}

impl Floats for Vector512 {
    #[inline(always)]
    fn f32_from_i32(self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_cvtepi32_ps(self.0) }))
    }

    #[inline(always)]
    fn f32_mul(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_mul_ps(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f32_div(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_div_ps(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_mul(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_mul_pd(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_div(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_div_pd(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_sub(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_sub_pd(cast(self.0), cast(other.0)) }))
    }
}

impl Vector for Vector512 {
    const SHUFFLE_WRAPS: bool = true;

    #[inline(always)]
    unsafe fn load_parts(from: *const u8, offsets: &[usize]) -> Self {
        // SAFETY: the caller guarantees AVX-512 and the bytes.
        unsafe {
            let part = |index: usize| from.add(offsets[index]).cast::<__m128i>();
            let low = _mm512_castsi256_si512(_mm256_loadu2_m128i(part(1), part(0)));
            Self(_mm512_inserti64x4::<1>(low, _mm256_loadu2_m128i(part(3), part(2))))
        }
    }

    #[inline(always)]
    unsafe fn store_parts(self, to: *mut u8, offsets: &[usize]) {
        for (part, &offset) in cast::<_, [__m128i; 4]>(self.0).into_iter().zip(offsets) {
            // SAFETY: the caller provides the bytes.
            unsafe { to.add(offset).cast::<__m128i>().write_unaligned(part) };
        }
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self, _factors: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe {
            match L::BITS {
                16 => _mm512_sllv_epi16(self.0, counts.0),
                32 => _mm512_sllv_epi32(self.0, counts.0),
                _ => _mm512_sllv_epi64(self.0, counts.0),
            }
        })
    }

    #[inline(always)]
    unsafe fn load_part(from: *const u8) -> Self {
        // SAFETY: the caller guarantees AVX-512 and 16 initialised bytes.
        Self(unsafe { _mm512_broadcast_i32x4(from.cast::<__m128i>().read_unaligned()) })
    }

    #[inline(always)]
    unsafe fn load_widened<N: Lane, L: Lane>(from: *const N) -> Self {
        // SAFETY: the caller guarantees AVX-512 and the values, and each arm loads just those.
        Self(unsafe {
            match (N::BITS, L::BITS) {
                (8, 16) => _mm512_cvtepu8_epi16(_mm256_loadu_si256(from.cast())),
                (8, 32) => _mm512_cvtepu8_epi32(_mm_loadu_si128(from.cast())),
                (8, 64) => _mm512_cvtepu8_epi64(_mm_loadu_si64(from.cast())),
                (16, 32) => _mm512_cvtepu16_epi32(_mm256_loadu_si256(from.cast())),
                (16, 64) => _mm512_cvtepu16_epi64(_mm_loadu_si128(from.cast())),
                (32, 64) => _mm512_cvtepu32_epi64(_mm256_loadu_si256(from.cast())),
                _ => Self::load(from).0,
            }
        })
    }

    #[inline(always)]
    fn equal<L: Lane>(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe {
            match L::BITS {
                8 => _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self.0, other.0)),
                16 => _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(self.0, other.0)),
                32 => _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(self.0, other.0)),
                _ => _mm512_movm_epi64(_mm512_cmpeq_epi64_mask(self.0, other.0)),
            }
        })
    }

    #[inline(always)]
    fn greater<L: Lane>(self, other: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe {
            match L::BITS {
                8 => _mm512_movm_epi8(_mm512_cmpgt_epi8_mask(self.0, other.0)),
                16 => _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(self.0, other.0)),
                32 => _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(self.0, other.0)),
                _ => _mm512_movm_epi64(_mm512_cmpgt_epi64_mask(self.0, other.0)),
            }
        })
    }

    #[inline(always)]
    fn greater_bits<L: Lane>(self, other: Self) -> u64 {
        // SAFETY: owning a vector proves AVX-512.
        unsafe {
            match L::BITS {
                8 => _mm512_cmpgt_epi8_mask(self.0, other.0),
                16 => _mm512_cmpgt_epi16_mask(self.0, other.0).into(),
                32 => _mm512_cmpgt_epi32_mask(self.0, other.0).into(),
                _ => _mm512_cmpgt_epi64_mask(self.0, other.0).into(),
            }
        }
    }

    const COMPARES_UNSIGNED: bool = true;

    #[inline(always)]
    fn above_bits<L: Lane>(self, other: Self) -> u64 {
        // SAFETY: owning a vector proves AVX-512.
        unsafe {
            match L::BITS {
                8 => _mm512_cmpgt_epu8_mask(self.0, other.0),
                16 => _mm512_cmpgt_epu16_mask(self.0, other.0).into(),
                32 => _mm512_cmpgt_epu32_mask(self.0, other.0).into(),
                _ => _mm512_cmpgt_epu64_mask(self.0, other.0).into(),
            }
        }
    }

    #[inline(always)]
    fn signed_min<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm512_min_epi8, _mm512_min_epi16, _mm512_min_epi32, _mm512_min_epi64)
    }

    #[inline(always)]
    fn signed_max<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm512_max_epi8, _mm512_max_epi16, _mm512_max_epi32, _mm512_max_epi64)
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_shuffle_epi8(self.0, indices.0) })
    }

    #[inline(always)]
    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        (
            by_lane!(
                self,
                other,
                _mm512_unpacklo_epi8,
                _mm512_unpacklo_epi16,
                _mm512_unpacklo_epi32,
                _mm512_unpacklo_epi64
            ),
            by_lane!(
                self,
                other,
                _mm512_unpackhi_epi8,
                _mm512_unpackhi_epi16,
                _mm512_unpackhi_epi32,
                _mm512_unpackhi_epi64
            ),
        )
    }

    #[inline(always)]
    fn zip_parts(self, other: Self) -> (Self, Self) {
        (
            self.pick_u64(other, [0, 1, 8, 9, 2, 3, 10, 11]),
            self.pick_u64(other, [4, 5, 12, 13, 6, 7, 14, 15]),
        )
    }

    #[inline(always)]
    fn slide(self, next: Self, parts: usize) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe {
            match parts {
                0 => self.0,
                1 => _mm512_alignr_epi64::<2>(next.0, self.0),
                2 => _mm512_alignr_epi64::<4>(next.0, self.0),
                _ => _mm512_alignr_epi64::<6>(next.0, self.0),
            }
        })
    }
}

/// It is not marked `pure`, or the compiler could put it off, and hold every row until then.
#[inline]
#[target_feature(enable = "avx512f")]
fn opaque(mut vector: __m512i) -> __m512i {
    // SAFETY: the template holds no instruction.
    unsafe {
        core::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(nomem, nostack, preserves_flags))
    };
    vector
}
