//! AVX2, with the BMI1, BMI2 and FMA that x86-64-v3 has beside it: 256-bit vectors on x86.

#[cfg(has_bitpack)]
mod block128;
#[cfg(has_rows)]
mod runs;
#[cfg(has_rows)]
mod weave;

use bytemuck::cast;

use super::generic::pair::Pair;
use super::vector::{Arithmetic, Floats, Vector};
use crate::kernels::isa::x86::*;
use crate::kernels::support::lane::{Lane, PerLane};

cpufeatures::new!(features, "avx", "avx2", "bmi1", "bmi2", "fma", "popcnt");

pub fn is_supported() -> bool {
    super::sse42::is_supported() && features::get()
}

// Unpacking stores a whole cache line at a time, which is a quarter faster into an unaligned buffer.
// At a store per cycle there is no time to add a reference of zero, so that case has its own code.
fill_tables!(Vector256, "avx2,bmi1,bmi2,fma,popcnt", unpack: Pair<Vector256>, pack: Vector256, plain: true);
block128_table!(Vector256, "avx2,bmi1,bmi2,fma,popcnt", block128);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Vector256(__m256i);

impl Vector256 {
    binary_methods! {
        zip_low: [_mm256_unpacklo_epi8, _mm256_unpacklo_epi16, _mm256_unpacklo_epi32, _mm256_unpacklo_epi64],
        zip_high: [_mm256_unpackhi_epi8, _mm256_unpackhi_epi16, _mm256_unpackhi_epi32, _mm256_unpackhi_epi64],
    }
}

impl Arithmetic for Vector256 {
    arithmetic_methods! {
        splat: [_mm256_set1_epi8, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_set1_epi64x],
        shl: [_mm256_sll_epi16, _mm256_sll_epi32, _mm256_sll_epi64],
        shr: [_mm256_srl_epi16, _mm256_srl_epi32, _mm256_srl_epi64],
    }
    binary_methods! {
        add: [_mm256_add_epi8, _mm256_add_epi16, _mm256_add_epi32, _mm256_add_epi64],
        sub: [_mm256_sub_epi8, _mm256_sub_epi16, _mm256_sub_epi32, _mm256_sub_epi64],
    }
    binary_methods! {
        and: _mm256_and_si256,
        or: _mm256_or_si256,
        xor: _mm256_xor_si256,
    }

    #[inline(always)]
    fn opaque(self) -> Self {
        // SAFETY: owning a vector proves AVX2.
        Self(unsafe { opaque(self.0) })
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: owning a vector proves AVX2.
        unsafe { _mm256_testz_si256(self.0, self.0) != 0 }
    }
}

impl Floats for Vector256 {
    binary_methods! {
        f32_mul: _mm256_mul_ps,
        f32_div: _mm256_div_ps,
        f64_mul: _mm256_mul_pd,
        f64_div: _mm256_div_pd,
        f64_sub: _mm256_sub_pd,
    }

    #[inline(always)]
    fn f32_from_i32(self) -> Self {
        // SAFETY: owning a vector proves AVX2.
        Self(unsafe { _mm256_castps_si256(_mm256_cvtepi32_ps(self.0)) })
    }

    #[inline(always)]
    fn f64_mul_add(self, factor: Self, addend: Self) -> Option<Self> {
        // SAFETY: owning a vector proves FMA.
        Some(Self(cast(unsafe { _mm256_fmadd_pd(cast(self.0), cast(factor.0), cast(addend.0)) })))
    }
}

impl Vector for Vector256 {
    const SHUFFLE_WRAPS: bool = true;

    binary_methods! {
        equal: [_mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64],
        greater: [_mm256_cmpgt_epi8, _mm256_cmpgt_epi16, _mm256_cmpgt_epi32, _mm256_cmpgt_epi64],
        signed_min: [_mm256_min_epi8, _mm256_min_epi16, _mm256_min_epi32, min_epi64],
        signed_max: [_mm256_max_epi8, _mm256_max_epi16, _mm256_max_epi32, max_epi64],
    }
    binary_methods! {
        shuffle: _mm256_shuffle_epi8,
    }

    #[inline(always)]
    unsafe fn load_parts(from: *const u8, offsets: &[usize]) -> Self {
        // SAFETY: the caller guarantees AVX2 and the bytes.
        Self(unsafe {
            _mm256_loadu2_m128i(from.add(offsets[1]).cast(), from.add(offsets[0]).cast())
        })
    }

    #[inline(always)]
    unsafe fn store_parts(self, to: *mut u8, offsets: &[usize]) {
        // SAFETY: owning a vector proves AVX2, and the caller provides the bytes.
        unsafe {
            _mm_storeu_si128(to.add(offsets[0]).cast(), _mm256_castsi256_si128(self.0));
            _mm_storeu_si128(to.add(offsets[1]).cast(), _mm256_extracti128_si256::<1>(self.0));
        }
    }

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self, factors: Self) -> Self {
        // SAFETY: owning a vector proves AVX2.
        Self(unsafe {
            match L::BITS {
                16 => _mm256_mullo_epi16(self.0, factors.0),
                32 => _mm256_sllv_epi32(self.0, counts.0),
                _ => _mm256_sllv_epi64(self.0, counts.0),
            }
        })
    }

    #[inline(always)]
    unsafe fn load_widened<N: Lane, L: Lane>(from: *const N) -> Self {
        // SAFETY: the caller guarantees AVX2 and the values. Narrower ones fill at most 16 bytes.
        unsafe {
            if N::BITS >= L::BITS {
                return Self::load(from);
            }
            let mut narrow = _mm_setzero_si128();
            (&raw mut narrow)
                .cast::<u8>()
                .copy_from_nonoverlapping(from.cast(), 32 / L::BYTES * N::BYTES);
            Self(match (N::BITS, L::BITS) {
                (8, 16) => _mm256_cvtepu8_epi16(narrow),
                (8, 32) => _mm256_cvtepu8_epi32(narrow),
                (8, _) => _mm256_cvtepu8_epi64(narrow),
                (16, 32) => _mm256_cvtepu16_epi32(narrow),
                (16, _) => _mm256_cvtepu16_epi64(narrow),
                _ => _mm256_cvtepu32_epi64(narrow),
            })
        }
    }

    #[inline(always)]
    fn greater_bits<L: Lane>(self, other: Self) -> u64 {
        let Self(greater) = self.greater::<L>(other);
        // SAFETY: owning a vector proves AVX2.
        let bits = unsafe {
            match L::BITS {
                8 => _mm256_movemask_epi8(greater),
                16 => _mm_movemask_epi8(_mm_packs_epi16(
                    _mm256_castsi256_si128(greater),
                    _mm256_extracti128_si256::<1>(greater),
                )),
                32 => _mm256_movemask_ps(cast(greater)),
                _ => _mm256_movemask_pd(cast(greater)),
            }
        };
        (bits as u32).into()
    }

    #[inline(always)]
    unsafe fn load_part(from: *const u8) -> Self {
        // SAFETY: the caller guarantees AVX2 and 16 initialised bytes.
        Self(unsafe { _mm256_broadcastsi128_si256(from.cast::<__m128i>().read_unaligned()) })
    }

    #[inline(always)]
    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        (self.zip_low::<L>(other), self.zip_high::<L>(other))
    }

    #[inline(always)]
    fn zip_parts(self, other: Self) -> (Self, Self) {
        // SAFETY: owning a vector proves AVX2.
        unsafe {
            (
                Self(_mm256_permute2x128_si256::<0x20>(self.0, other.0)),
                Self(_mm256_permute2x128_si256::<0x31>(self.0, other.0)),
            )
        }
    }

    #[inline(always)]
    fn slide(self, next: Self, parts: usize) -> Self {
        match parts {
            0 => self,
            // SAFETY: owning a vector proves AVX2.
            _ => Self(unsafe { _mm256_permute2x128_si256::<0x21>(self.0, next.0) }),
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn min_epi64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn max_epi64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(b, a))
}

#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut vector: __m256i) -> __m256i {
    // SAFETY: the template holds no instruction.
    unsafe {
        core::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags))
    };
    vector
}
