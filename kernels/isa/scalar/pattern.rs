//! Expands an LZ4 match of a short period by doubling it in an integer.

use super::Scalar;
use crate::kernels::bytes::copy::{MAX_PERIOD, Repeat, pattern_strides};

impl Repeat for Scalar {
    const VECTOR_BYTES: usize = 0;

    #[inline(always)]
    unsafe fn repeat_pattern(end: *const u8, to: *mut u8, period: usize, len: usize) {
        // SAFETY: the caller provides the 16 bytes before `end`.
        let last = unsafe { end.sub(MAX_PERIOD).cast::<u128>().read_unaligned() };
        let mut pattern = last >> (8 * (MAX_PERIOD - period));
        let mut filled = period;
        while filled < MAX_PERIOD {
            pattern |= pattern << (8 * filled);
            filled *= 2;
        }
        let stride = usize::from(const { &pattern_strides(16) }[period]);
        let mut done = 0;
        while done < len {
            // SAFETY: the store starts within `len`, and 16 bytes are within the overrun.
            unsafe { to.add(done).cast::<u128>().write_unaligned(pattern) };
            done += stride;
        }
    }
}
