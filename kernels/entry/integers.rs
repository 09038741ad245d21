//! Safe calls to the kernels for plain slices of integers.

use crate::kernels::dispatch::select::slice_kernels;
use crate::kernels::{Isa, Lane, Output, vectorized};

/// The least and greatest value in the unsigned order of `value ^ flip`. Meaningless if empty.
#[inline]
pub fn min_max<L: Lane>(isa: Isa, values: &[L], flip: L) -> (L, L) {
    // SAFETY: `isa` is supported.
    unsafe { (slice_kernels::<L>(isa).min_max)(values, flip) }
}

/// The bits that the widest value needs.
#[inline]
pub fn needed_width<L: Lane>(isa: Isa, values: &[L]) -> u32 {
    // SAFETY: `isa` is supported.
    unsafe { (slice_kernels::<L>(isa).or_all)(values) }.width()
}

/// Appends each value minus the one before it.
#[inline]
pub fn differences<L: Lane>(isa: Isa, values: &[L], previous: L, steps: &mut Output<'_, L>) {
    let kernel = slice_kernels::<L>(isa).differences;
    // SAFETY: `isa` is supported, and the kernel writes as many lanes as it reads.
    unsafe {
        steps.write(values.len(), |steps| kernel(values.as_ptr(), values.len(), previous, steps))
    };
}

/// Appends the running sum of `steps`, starting from `previous`.
#[inline]
pub fn running_sum<L: Lane>(isa: Isa, steps: &[L], previous: L, values: &mut Output<'_, L>) {
    let kernel = slice_kernels::<L>(isa).running_sum;
    // SAFETY: `isa` is supported, and the kernel writes as many lanes as it reads.
    unsafe {
        values.write(steps.len(), |values| kernel(steps.as_ptr(), steps.len(), previous, values))
    };
}

/// Appends `count` values, each of which is `step` above the one before.
pub fn equal_steps<L: Lane>(
    isa: Isa,
    previous: L,
    step: L,
    count: usize,
    values: &mut Output<'_, L>,
) {
    vectorized(
        isa,
        #[inline(always)]
        move || {
            let mut value = previous;
            let mut next = || {
                value = value.wrapping_add(step);
                value
            };
            // A store that straddles two cache lines counts twice, so the vectors start on a line.
            let head = values.start().wrapping_add(values.len()).align_offset(64).min(count);
            values.extend_with(head, &mut next);
            values.extend_with(count - head, &mut next);
        },
    );
}

/// Writes one bit for each value, LSB first: whether it is at most `span` above `low`, wrapping.
#[inline]
pub fn select<L: Lane>(isa: Isa, values: &[L], low: L, span: L, bits: &mut [u8]) {
    // SAFETY: `isa` is supported.
    unsafe {
        (slice_kernels::<L>(isa).select)(values, low, span, &mut bits[..values.len().div_ceil(8)])
    }
}

/// [`differences`] from zero, for whole lanes at any address.
pub fn differences_of_bytes<L: Lane>(isa: Isa, values: &[u8], steps: &mut Output<'_, u8>) {
    let kernel = slice_kernels::<L>(isa).differences;
    let len = values.len() / L::BYTES;
    // SAFETY: `isa` is supported, and the kernel reads and writes `len` lanes at any alignment.
    unsafe {
        steps.write(len * L::BYTES, |steps| {
            kernel(values.as_ptr().cast(), len, L::ZERO, steps.cast())
        })
    };
}

/// [`running_sum`] from zero, for whole lanes at any address.
pub fn running_sum_of_bytes<L: Lane>(isa: Isa, steps: &[u8], values: &mut Output<'_, u8>) {
    let kernel = slice_kernels::<L>(isa).running_sum;
    let len = steps.len() / L::BYTES;
    // SAFETY: `isa` is supported, and the kernel reads and writes `len` lanes at any alignment.
    unsafe {
        values.write(len * L::BYTES, |values| {
            kernel(steps.as_ptr().cast(), len, L::ZERO, values.cast())
        })
    };
}
