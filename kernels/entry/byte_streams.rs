//! Transposes values of any size into *streams*, and back. Stream `j` holds byte `j` of each value.
//!
//! A value that is no lane is covered by *tiles* of the widest lane that fits it. The last tile may
//! overlap the one before.

use core::mem::MaybeUninit;
use core::ops::Range;

use crate::kernels::isa::scalar;
use crate::kernels::{Isa, Lane, Output};

/// The values whose tiles go through the stack at once.
const BATCH: usize = 256;

/// Appends the bytes of the values `wanted`. `streams` are all `value_len` of them, end to end.
pub fn join(
    isa: Isa,
    streams: &[u8],
    value_len: usize,
    wanted: Range<usize>,
    values: &mut Output<'_, u8>,
) {
    let stride = streams.len() / value_len;
    assert!(wanted.start <= wanted.end && wanted.end <= stride);
    let count = wanted.len();
    let from = streams[wanted.start..].as_ptr();
    // SAFETY: each stream has the wanted bytes, and each lane fits a value. Every arm fills all values.
    unsafe {
        values.write(count * value_len, |to| match value_len {
            1 => to.copy_from_nonoverlapping(from, count),
            2..4 => join_tiles::<u16>(isa, from, stride, count, value_len, to),
            4..8 => join_tiles::<u32>(isa, from, stride, count, value_len, to),
            _ => join_tiles::<u64>(isa, from, stride, count, value_len, to),
        });
    }
}

/// Appends the streams of the whole values in `values`.
pub fn split(isa: Isa, values: &[u8], value_len: usize, streams: &mut Output<'_, u8>) {
    let count = values.len() / value_len;
    let from = values.as_ptr();
    // SAFETY: `count` values are readable, and each lane fits one. Every arm fills all streams.
    unsafe {
        streams.write(count * value_len, |to| match value_len {
            1 => to.copy_from_nonoverlapping(from, count),
            2..4 => split_tiles::<u16>(isa, from, count, value_len, to),
            4..8 => split_tiles::<u32>(isa, from, count, value_len, to),
            _ => split_tiles::<u64>(isa, from, count, value_len, to),
        });
    }
}

/// Calls `visit` with the first value and the size of each batch, and with the first byte of each tile.
#[inline(always)]
fn each_tile<L: Lane>(count: usize, value_len: usize, mut visit: impl FnMut(usize, usize, usize)) {
    for batch in 0..count.div_ceil(BATCH) {
        for tile in 0..value_len.div_ceil(L::BYTES) {
            let first = batch * BATCH;
            visit(first, BATCH.min(count - first), (tile * L::BYTES).min(value_len - L::BYTES));
        }
    }
}

/// # Safety
/// `value_len` is at least a lane. `count` bytes are readable in each of as many streams, and `count`
/// values are writable.
unsafe fn join_tiles<L: Lane>(
    isa: Isa,
    streams: *const u8,
    stride: usize,
    count: usize,
    value_len: usize,
    values: *mut u8,
) {
    // SAFETY: `isa` is supported. A tile lies within a value, and a batch fits `tiles`, which is read
    // only as far as it has been filled.
    unsafe {
        let join = |streams: *const u8, count: usize, to: *mut L| {
            with_vector!(
                isa,
                |V| generic::byte_streams::join::<V, L>(streams, stride, count, to),
                scalar::byte_streams::join(streams, stride, count, to)
            )
        };
        if value_len == L::BYTES {
            return join(streams, count, values.cast());
        }
        let mut tiles = [MaybeUninit::<L>::uninit(); BATCH];
        each_tile::<L>(count, value_len, |first, count, byte| {
            join(streams.add(byte * stride + first), count, tiles.as_mut_ptr().cast());
            for (index, tile) in tiles[..count].iter().enumerate() {
                let to = values.add((first + index) * value_len + byte);
                to.cast::<L>().write_unaligned(tile.assume_init());
            }
        });
    }
}

/// # Safety
/// `value_len` is at least a lane, and `count` values are readable. As many bytes are writable.
unsafe fn split_tiles<L: Lane>(
    isa: Isa,
    values: *const u8,
    count: usize,
    value_len: usize,
    streams: *mut u8,
) {
    let stride = count;
    // SAFETY: as in `join_tiles`.
    unsafe {
        let split = |from: *const L, count: usize, streams: *mut u8| {
            with_vector!(
                isa,
                |V| generic::byte_streams::split::<V, L>(from, count, streams, stride),
                scalar::byte_streams::split(from, count, streams, stride)
            )
        };
        if value_len == L::BYTES {
            return split(values.cast(), count, streams);
        }
        let mut tiles = [MaybeUninit::<L>::uninit(); BATCH];
        each_tile::<L>(count, value_len, |first, count, byte| {
            for (index, tile) in tiles[..count].iter_mut().enumerate() {
                let from = values.add((first + index) * value_len + byte);
                tile.write(from.cast::<L>().read_unaligned());
            }
            split(tiles.as_ptr().cast(), count, streams.add(byte * stride + first));
        });
    }
}
