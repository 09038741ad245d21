//! Differences and running sums, one value at a time.

use crate::kernels::Lane;
use crate::kernels::layout::{BLOCK_LEN, SHORT_ROW, stripes};

pub unsafe fn stripe<L: Lane>(steps: *const L, striped: *mut L) {
    let stripe_len = BLOCK_LEN / stripes::<L>();
    for index in 0..BLOCK_LEN {
        let position = index % stripe_len * stripes::<L>() + index / stripe_len;
        // SAFETY: `position` is a permutation of the block's indices.
        unsafe { striped.add(position).write(steps.add(index).read()) };
    }
}

pub unsafe fn sum_stripes<L: Lane>(
    striped: *const L,
    bases: &[u8; SHORT_ROW],
    values: *mut L,
    _next: *const L,
) {
    let stripe_len = BLOCK_LEN / stripes::<L>();
    for stripe in 0..stripes::<L>() {
        let mut sum = L::read(bases, stripe);
        for row in 0..stripe_len {
            // SAFETY: both indices are below `stripes * stripe_len`, the block's length.
            unsafe {
                sum = sum.wrapping_add(striped.add(row * stripes::<L>() + stripe).read());
                values.add(stripe * stripe_len + row).write(sum);
            }
        }
    }
}

#[inline]
pub unsafe fn differences<L: Lane>(values: *const L, len: usize, mut previous: L, steps: *mut L) {
    for index in 0..len {
        // SAFETY: both pointers cover `len` elements.
        unsafe {
            let value = values.add(index).read_unaligned();
            steps.add(index).write_unaligned(value.wrapping_sub(previous));
            previous = value;
        }
    }
}

#[inline]
pub unsafe fn running_sum<L: Lane>(steps: *const L, len: usize, mut previous: L, values: *mut L) {
    for index in 0..len {
        // SAFETY: both pointers cover `len` elements.
        unsafe {
            previous = previous.wrapping_add(steps.add(index).read_unaligned());
            values.add(index).write_unaligned(previous);
        }
    }
}
