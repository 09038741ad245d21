//! SSE4.2, with the SSSE3 and SSE4.1 beneath it: 128-bit vectors on x86.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use bytemuck::cast;

use super::vector::{Arithmetic, Floats, Vector};
use crate::kernels::support::lane::{Lane, PerLane};

cpufeatures::new!(features, "sse3", "ssse3", "sse4.1", "sse4.2");

pub fn is_supported() -> bool {
    features::get()
}

fill_tables!(Vector128, "sse4.2", unpack: Vector128, pack: Vector128, plain: false);

#[derive(Clone, Copy)]
pub struct Vector128(__m128i);

/// Applies the intrinsic for `L`, of four listed from narrow to wide, to two vectors.
macro_rules! by_lane {
    ($a:expr, $b:expr, $f8:expr, $f16:expr, $f32:expr, $f64:expr) => {
        // SAFETY: owning a vector proves SSE4.2.
        Vector128(unsafe {
            match L::BITS {
                8 => $f8($a.0, $b.0),
                16 => $f16($a.0, $b.0),
                32 => $f32($a.0, $b.0),
                _ => $f64($a.0, $b.0),
            }
        })
    };
}

impl Arithmetic for Vector128 {
    const BYTES: usize = 16;

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        // SAFETY: the caller provides 16 initialised bytes.
        Self(unsafe { from.cast::<__m128i>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn splat<L: Lane>(value: L) -> Self {
        let value = value.widen();
        // SAFETY: the caller guarantees SSE4.2.
        Self(unsafe {
            match L::BITS {
                8 => _mm_set1_epi8(value as i8),
                16 => _mm_set1_epi16(value as i16),
                32 => _mm_set1_epi32(value as i32),
                _ => _mm_set1_epi64x(value as i64),
            }
        })
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        // SAFETY: the caller provides 16 writable bytes.
        unsafe { to.cast::<__m128i>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        // SAFETY: owning a vector proves SSE4.2.
        unsafe { _mm_testz_si128(self.0, self.0) != 0 }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(unsafe { _mm_and_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(unsafe { _mm_or_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(unsafe { _mm_xor_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_add_epi8, _mm_add_epi16, _mm_add_epi32, _mm_add_epi64)
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_sub_epi8, _mm_sub_epi16, _mm_sub_epi32, _mm_sub_epi64)
    }

    #[inline(always)]
    fn shl<L: Lane>(self, bits: u32) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match L::BITS {
                // There is no byte shift: shift pairs, and clear what crossed over.
                8 => Self(_mm_sll_epi16(self.0, count)).and(Self::splat(u8::MAX << bits)),
                16 => Self(_mm_sll_epi16(self.0, count)),
                32 => Self(_mm_sll_epi32(self.0, count)),
                _ => Self(_mm_sll_epi64(self.0, count)),
            }
        }
    }

    #[inline(always)]
    fn shr<L: Lane>(self, bits: u32) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match L::BITS {
                8 => Self(_mm_srl_epi16(self.0, count)).and(Self::splat(u8::MAX >> bits)),
                16 => Self(_mm_srl_epi16(self.0, count)),
                32 => Self(_mm_srl_epi32(self.0, count)),
                _ => Self(_mm_srl_epi64(self.0, count)),
            }
        }
    }
}

impl Floats for Vector128 {
    #[inline(always)]
    fn f32_from_i32(self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(unsafe { _mm_castps_si128(_mm_cvtepi32_ps(self.0)) })
    }

    #[inline(always)]
    fn f32_mul(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(cast(unsafe { _mm_mul_ps(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f32_div(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(cast(unsafe { _mm_div_ps(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_mul(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(cast(unsafe { _mm_mul_pd(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_div(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(cast(unsafe { _mm_div_pd(cast(self.0), cast(other.0)) }))
    }

    #[inline(always)]
    fn f64_sub(self, other: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(cast(unsafe { _mm_sub_pd(cast(self.0), cast(other.0)) }))
    }
}

impl Vector for Vector128 {
    const SHUFFLE_WRAPS: bool = true;

    #[inline(always)]
    fn shl_each<L: Lane>(self, counts: Self, factors: Self) -> Self {
        // SAFETY: owning a vector proves SSE4.2.
        Self(unsafe {
            match L::BITS {
                16 => _mm_mullo_epi16(self.0, factors.0),
                32 => _mm_mullo_epi32(self.0, factors.0),
                _ => _mm_blend_epi16::<0xf0>(
                    _mm_sll_epi64(self.0, counts.0),
                    _mm_sll_epi64(self.0, _mm_unpackhi_epi64(counts.0, counts.0)),
                ),
            }
        })
    }

    #[inline(always)]
    fn equal<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_cmpeq_epi8, _mm_cmpeq_epi16, _mm_cmpeq_epi32, _mm_cmpeq_epi64)
    }

    #[inline(always)]
    fn greater<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_cmpgt_epi8, _mm_cmpgt_epi16, _mm_cmpgt_epi32, _mm_cmpgt_epi64)
    }

    #[inline(always)]
    fn greater_bits<L: Lane>(self, other: Self) -> u64 {
        let Self(greater) = self.greater::<L>(other);
        // SAFETY: owning a vector proves SSE4.2.
        let bits = unsafe {
            match L::BITS {
                8 => _mm_movemask_epi8(greater),
                16 => _mm_movemask_epi8(_mm_packs_epi16(greater, _mm_setzero_si128())),
                32 => _mm_movemask_ps(cast(greater)),
                _ => _mm_movemask_pd(cast(greater)),
            }
        };
        (bits as u32).into()
    }

    #[inline(always)]
    fn signed_min<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_min_epi8, _mm_min_epi16, _mm_min_epi32, min_epi64)
    }

    #[inline(always)]
    fn signed_max<L: Lane>(self, other: Self) -> Self {
        by_lane!(self, other, _mm_max_epi8, _mm_max_epi16, _mm_max_epi32, max_epi64)
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        // SAFETY: owning a vector proves SSSE3.
        Self(unsafe { _mm_shuffle_epi8(self.0, indices.0) })
    }

    #[inline(always)]
    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        let low = by_lane!(
            self,
            other,
            _mm_unpacklo_epi8,
            _mm_unpacklo_epi16,
            _mm_unpacklo_epi32,
            _mm_unpacklo_epi64
        );
        let high = by_lane!(
            self,
            other,
            _mm_unpackhi_epi8,
            _mm_unpackhi_epi16,
            _mm_unpackhi_epi32,
            _mm_unpackhi_epi64
        );
        (low, high)
    }
}

#[inline]
#[target_feature(enable = "sse4.2")]
fn min_epi64(a: __m128i, b: __m128i) -> __m128i {
    _mm_blendv_epi8(a, b, _mm_cmpgt_epi64(a, b))
}

#[inline]
#[target_feature(enable = "sse4.2")]
fn max_epi64(a: __m128i, b: __m128i) -> __m128i {
    _mm_blendv_epi8(a, b, _mm_cmpgt_epi64(b, a))
}

#[cfg(has_column)]
impl super::generic::weave::Weave for Vector128 {}

#[cfg(has_column)]
impl super::generic::runs::Runs for Vector128 {}
