//! Expands an LZ4 match of a short period with one shuffle.

use crate::kernels::bytes::copy::{MAX_PERIOD, OVERRUN, PATTERN_MASKS, Repeat, pattern_strides};
use crate::kernels::isa::vector::Vector;

impl<V: Vector> Repeat for V {
    const VECTOR_BYTES: usize = V::BYTES;

    #[inline(always)]
    unsafe fn repeat_pattern(end: *const u8, to: *mut u8, period: usize, len: usize) {
        const { assert!(2 * V::BYTES <= OVERRUN && 2 * V::BYTES <= 64) };
        // SAFETY: the caller bounds `period` and provides the 16 bytes before `end`. Masks are read
        // at most one vector in. The first two stores end within two vectors. Each later round starts
        // within `len`, and stores at most two.
        unsafe {
            let mask = PATTERN_MASKS.get_unchecked(period).as_ptr();
            let mut stride =
                usize::from(*const { &pattern_strides(V::BYTES) }.get_unchecked(period));
            let last = V::load_part(end.sub(MAX_PERIOD));
            let mut pattern = last.shuffle(V::load(mask));
            pattern.store(to);
            pattern.store(to.add(stride));
            if len <= stride + V::BYTES {
                return;
            }
            // A period that divides the vector can be stored aligned, which is twice as fast.
            if stride == V::BYTES {
                stride -= to.addr() % V::BYTES;
                pattern = last.shuffle(V::load(mask.add(stride)));
            }
            let mut done = stride;
            stride = usize::from(*const { &pattern_strides(V::BYTES) }.get_unchecked(period));
            done += stride;
            while done < len {
                pattern.store(to.add(done));
                pattern.store(to.add(done + stride));
                done += 2 * stride;
            }
        }
    }
}
