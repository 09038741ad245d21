//! SSE4.2, with the SSSE3 and SSE4.1 beneath it: 128-bit vectors on x86.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use super::Lane;
use super::vector::Vector;
use super::vector128::Vector128;

cpufeatures::new!(features, "sse3", "ssse3", "sse4.1", "sse4.2");

pub fn is_supported() -> bool {
    features::get()
}

entry_points!(Vector128, "sse4.2", unpack: Vector128, pack: Vector128, plain: false);

impl Vector for Vector128 {
    #[inline(always)]
    fn greater_bits<L: Lane>(self, other: Self) -> u32 {
        if L::BITS < 64 {
            return self.compare::<L>(other);
        }
        // SAFETY: owning a vector proves SSE4.2, which brought this comparison.
        unsafe {
            _mm_movemask_pd(_mm_castsi128_pd(_mm_cmpgt_epi64(self.raw(), other.raw()))) as u32
        }
    }

    #[inline(always)]
    fn signed_min<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.raw(), other.raw());
        // SAFETY: owning a vector proves SSE4.2.
        self.with(unsafe {
            match L::BITS {
                8 => _mm_min_epi8(a, b),
                16 => _mm_min_epi16(a, b),
                32 => _mm_min_epi32(a, b),
                _ => _mm_blendv_epi8(a, b, _mm_cmpgt_epi64(a, b)),
            }
        })
    }

    #[inline(always)]
    fn signed_max<L: Lane>(self, other: Self) -> Self {
        let (a, b) = (self.raw(), other.raw());
        // SAFETY: owning a vector proves SSE4.2.
        self.with(unsafe {
            match L::BITS {
                8 => _mm_max_epi8(a, b),
                16 => _mm_max_epi16(a, b),
                32 => _mm_max_epi32(a, b),
                _ => _mm_blendv_epi8(a, b, _mm_cmpgt_epi64(b, a)),
            }
        })
    }

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        // SAFETY: owning a vector proves SSSE3.
        self.with(unsafe { _mm_shuffle_epi8(self.raw(), indices.raw()) })
    }

    #[inline(always)]
    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        let (a, b) = (self.raw(), other.raw());
        // SAFETY: owning a vector proves SSE4.2.
        let (low, high) = unsafe {
            match L::BITS {
                8 => (_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)),
                16 => (_mm_unpacklo_epi16(a, b), _mm_unpackhi_epi16(a, b)),
                32 => (_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b)),
                _ => (_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)),
            }
        };
        (self.with(low), self.with(high))
    }
}
