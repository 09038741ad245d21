//! Weaves wide lanes by expanding each input under a mask. Narrow lanes would need VBMI2.

use super::Vector512;
use crate::kernels::Lane;
use crate::kernels::isa::generic::weave::Weave;
use crate::kernels::isa::sse42::Vector128;
use crate::kernels::isa::x86::*;

impl Weave for Vector512 {
    #[inline(always)]
    fn lanes<L: Lane>() -> usize {
        if L::BITS < 32 { Vector128::lanes::<L>() } else { 64 / L::BYTES }
    }

    #[inline(always)]
    unsafe fn step<L: Lane>(mask: usize, zeros: *const L, ones: *const L, to: *mut L) {
        // SAFETY: AVX-512 includes SSE4.2. A step of wide lanes is one vector.
        unsafe {
            if L::BITS < 32 {
                return Vector128::step(mask, zeros, ones, to);
            }
            let zeros = _mm512_loadu_si512(zeros.cast());
            let ones = _mm512_loadu_si512(ones.cast());
            let woven = if L::BITS == 32 {
                let mask = mask as u16;
                _mm512_mask_expand_epi32(_mm512_mask_expand_epi32(zeros, !mask, zeros), mask, ones)
            } else {
                let mask = mask as u8;
                _mm512_mask_expand_epi64(_mm512_mask_expand_epi64(zeros, !mask, zeros), mask, ones)
            };
            _mm512_storeu_si512(to.cast(), woven);
        }
    }
}
