//! The operations on 512-bit vectors.

use bytemuck::cast;

use crate::kernels::Lane;
use crate::kernels::isa::vector::{Arithmetic, Floats, Vector};
use crate::kernels::isa::x86::*;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Vector512(__m512i);

impl Vector512 {
    binary_methods! {
        zip_low: [_mm512_unpacklo_epi8, _mm512_unpacklo_epi16, _mm512_unpacklo_epi32, _mm512_unpacklo_epi64],
        zip_high: [_mm512_unpackhi_epi8, _mm512_unpackhi_epi16, _mm512_unpackhi_epi32, _mm512_unpackhi_epi64],
    }

    /// The lanes at `indices`, where those of `other` count on from those of `self`.
    #[inline(always)]
    fn pick_u64(self, other: Self, indices: [u64; 8]) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(unsafe { _mm512_permutex2var_epi64(self.0, cast(indices), other.0) })
    }
}

impl Arithmetic for Vector512 {
    arithmetic_methods! {
        splat: [_mm512_set1_epi8, _mm512_set1_epi16, _mm512_set1_epi32, _mm512_set1_epi64],
        shl: [_mm512_sll_epi16, _mm512_sll_epi32, _mm512_sll_epi64],
        shr: [_mm512_srl_epi16, _mm512_srl_epi32, _mm512_srl_epi64],
    }
    binary_methods! {
        add: [_mm512_add_epi8, _mm512_add_epi16, _mm512_add_epi32, _mm512_add_epi64],
        sub: [_mm512_sub_epi8, _mm512_sub_epi16, _mm512_sub_epi32, _mm512_sub_epi64],
    }
    binary_methods! {
        and: _mm512_and_si512,
        or: _mm512_or_si512,
        xor: _mm512_xor_si512,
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
}

impl Floats for Vector512 {
    binary_methods! {
        f32_mul: _mm512_mul_ps,
        f32_div: _mm512_div_ps,
        f64_mul: _mm512_mul_pd,
        f64_div: _mm512_div_pd,
        f64_sub: _mm512_sub_pd,
    }

    #[inline(always)]
    fn f32_from_i32(self) -> Self {
        // SAFETY: owning a vector proves AVX-512.
        Self(cast(unsafe { _mm512_cvtepi32_ps(self.0) }))
    }
}

impl Vector for Vector512 {
    const SHUFFLE_WRAPS: bool = true;

    binary_methods! {
        signed_min: [_mm512_min_epi8, _mm512_min_epi16, _mm512_min_epi32, _mm512_min_epi64],
        signed_max: [_mm512_max_epi8, _mm512_max_epi16, _mm512_max_epi32, _mm512_max_epi64],
    }
    binary_methods! {
        shuffle: _mm512_shuffle_epi8,
    }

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
    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        (self.zip_low::<L>(other), self.zip_high::<L>(other))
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
