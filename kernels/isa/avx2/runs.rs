//! Expands runs of wide lanes with one permutation.

use super::Vector256;
use crate::kernels::Lane;
use crate::kernels::isa::generic::mask_shuffles::sources;
use crate::kernels::isa::generic::runs::{EIGHT_UNITS, Runs};
use crate::kernels::isa::sse42::Vector128;
use crate::kernels::isa::x86::*;

static WORDS_64: [[u8; 8]; 16] = sources();

impl Runs for Vector256 {
    #[inline(always)]
    fn rows<L: Lane>() -> usize {
        if L::BITS < 32 { Vector128::rows::<L>() } else { 32 / L::BYTES }
    }

    #[inline(always)]
    unsafe fn step<L: Lane>(mask: usize, values: *const L, to: *mut L) {
        // SAFETY: AVX2 includes SSE4.2. A step of wide lanes is one vector, and an entry eight bytes.
        unsafe {
            if L::BITS < 32 {
                return Vector128::step(mask, values, to);
            }
            let entry = if L::BITS == 32 { &EIGHT_UNITS[mask % 256] } else { &WORDS_64[mask % 16] };
            let sources = _mm256_cvtepu8_epi32(_mm_loadl_epi64(entry.as_ptr().cast()));
            let rows = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(values.cast()), sources);
            _mm256_storeu_si256(to.cast(), rows);
        }
    }
}
