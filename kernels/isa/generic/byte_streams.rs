//! Byte streams, a vector of each at a time. The last step overlaps the one before it.

use super::riffle::riffle;
use crate::kernels::Lane;
use crate::kernels::isa::scalar::byte_streams as scalar;
use crate::kernels::isa::vector::Vector;

/// The streams of the widest lane.
const MAX_STREAMS: usize = 8;

/// # Safety
/// The CPU supports `V`, and the contract of [`scalar::join`] holds.
#[inline(always)]
pub unsafe fn join<V: Vector, L: Lane>(
    streams: *const u8,
    stride: usize,
    count: usize,
    values: *mut L,
) {
    // SAFETY: a step starts at `last` at the latest, and takes `V::BYTES` values.
    unsafe {
        let Some(last) = count.checked_sub(V::BYTES) else {
            return scalar::join(streams, stride, count, values);
        };
        // After the first step, stores are aligned if the values are.
        let mut next = V::BYTES - values.addr() % V::BYTES / L::BYTES;
        let mut first = 0;
        loop {
            let mut vectors = [V::splat(0u8); MAX_STREAMS];
            for (byte, vector) in vectors[..L::BYTES].iter_mut().enumerate() {
                *vector = V::load(streams.add(byte * stride + first));
            }
            riffle(&mut vectors, L::BYTES, L::BYTES.ilog2());
            for (index, vector) in vectors[..L::BYTES].iter().enumerate() {
                vector.store(values.add(first).byte_add(index * V::BYTES));
            }
            if first == last {
                return;
            }
            first = next.min(last);
            next += V::BYTES;
        }
    }
}

/// # Safety
/// The CPU supports `V`, and the contract of [`scalar::split`] holds.
#[inline(always)]
pub unsafe fn split<V: Vector, L: Lane>(
    values: *const L,
    count: usize,
    streams: *mut u8,
    stride: usize,
) {
    // SAFETY: a step starts at `last` at the latest, and takes `V::BYTES` values.
    unsafe {
        let Some(last) = count.checked_sub(V::BYTES) else {
            return scalar::split(values, count, streams, stride);
        };
        for step in 0..count.div_ceil(V::BYTES) {
            let first = last.min(step * V::BYTES);
            let mut vectors = [V::splat(0u8); MAX_STREAMS];
            for (index, vector) in vectors[..L::BYTES].iter_mut().enumerate() {
                *vector = V::load(values.add(first).byte_add(index * V::BYTES));
            }
            riffle(&mut vectors, L::BYTES, V::BYTES.ilog2());
            for (byte, vector) in vectors[..L::BYTES].iter().enumerate() {
                vector.store(streams.add(byte * stride + first));
            }
        }
    }
}
