//! Estimates a size from some blocks or values.

use core::ops::Range;

use crate::BLOCK_LEN;
use crate::column::codecs::interface::Place;
use crate::column::format::blocks::block_rows;

/// The blocks that an estimate looks at, unless its place asks for all.
const SAMPLE_BLOCKS: usize = 10;

/// The size that a codec gives the block with these rows.
pub type BlockSize<'a> = &'a mut dyn FnMut(Range<usize>) -> usize;

/// About the size of `len` rows.
pub fn sampled_size(place: Place, len: usize, size: BlockSize<'_>) -> usize {
    scaled_total(len, if place.thorough { usize::MAX } else { SAMPLE_BLOCKS }, size)
}

/// Like [`sampled_size`], but skips the full sample if two blocks already cost 1.5 times `to_beat`.
pub fn sampled_size_if_close(
    place: Place,
    len: usize,
    to_beat: Option<usize>,
    size: BlockSize<'_>,
) -> Option<usize> {
    if let Some(to_beat) = to_beat
        && !place.thorough
        && len > SAMPLE_BLOCKS * BLOCK_LEN
        && scaled_total(len, 2, size) >= to_beat + to_beat / 2
    {
        return None;
    }
    Some(sampled_size(place, len, size))
}

/// Scales the size of up to `count` blocks, spread over `len` rows, to all of them.
fn scaled_total(len: usize, count: usize, size: BlockSize<'_>) -> usize {
    let blocks = len.div_ceil(BLOCK_LEN);
    let count = count.min(blocks);
    let mut rows = 0;
    let mut total = 0;
    for index in 0..count {
        let block = block_rows((2 * index + 1) * blocks / (2 * count), len);
        rows += block.len();
        total += size(block);
    }
    (total as u64 * len as u64 / rows as u64) as usize
}

/// Up to `count` values spread over `values`, in no step with any period that they have.
pub fn spread<L: Copy>(values: &[L], count: usize) -> impl Iterator<Item = L> + Clone {
    let count = count.min(values.len());
    let stride = values.len() / count;
    (0..count).map(move |index| {
        let jitter = ((index as u32).wrapping_mul(0x9E37_79B9) >> 16) as usize;
        values[index * values.len() / count + ((jitter * stride) >> 16)]
    })
}
