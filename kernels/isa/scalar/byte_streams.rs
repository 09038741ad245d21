//! Byte streams, one byte at a time.

use crate::kernels::Lane;

/// # Safety
/// `count` bytes are readable in each of `L::BYTES` streams that lie `stride` apart, and `count` lanes
/// are writable at any alignment.
#[inline(always)]
pub unsafe fn join<L: Lane>(streams: *const u8, stride: usize, count: usize, values: *mut L) {
    for index in 0..count {
        // SAFETY: each index and stream is one that the caller provides.
        unsafe {
            let mut value = L::ZERO;
            for byte in 0..L::BYTES {
                let part = streams.add(byte * stride + index).read();
                value = value | L::truncate(part.into()) << (8 * byte as u32);
            }
            values.add(index).write_unaligned(value);
        }
    }
}

/// # Safety
/// As for [`join`], with the lanes readable and the streams writable.
#[inline(always)]
pub unsafe fn split<L: Lane>(values: *const L, count: usize, streams: *mut u8, stride: usize) {
    for index in 0..count {
        // SAFETY: each index and stream is one that the caller provides.
        unsafe {
            let value = values.add(index).read_unaligned().widen();
            for byte in 0..L::BYTES {
                streams.add(byte * stride + index).write((value >> (8 * byte)) as u8);
            }
        }
    }
}
