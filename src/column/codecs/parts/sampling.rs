//! Estimates a size from some blocks or values.

use core::ops::Range;

use crate::BLOCK_LEN;
use crate::column::codecs::interface::Place;
use crate::column::format::blocks::block_rows;

/// The blocks that an estimate looks at, unless its place asks for all.
const SAMPLE_BLOCKS: usize = 10;

/// The size that a codec gives the block with these rows.
pub type BlockSize<'a> = &'a mut dyn FnMut(Range<usize>) -> usize;

/// About the size of `len` rows, from blocks that are spread over them. It gives up once the blocks so
/// far would reach `to_beat` even if the rest of the sample cost nothing.
pub fn sampled_size(
    place: Place,
    len: usize,
    to_beat: Option<usize>,
    size: BlockSize<'_>,
) -> Option<usize> {
    let blocks = len.div_ceil(BLOCK_LEN);
    let count = if place.thorough { blocks } else { blocks.min(SAMPLE_BLOCKS) };
    let sample = (0..count).map(|index| block_rows((2 * index + 1) * blocks / (2 * count), len));
    let sampled_rows: usize = sample.clone().map(|rows| rows.len()).sum();
    let mut total = 0;
    let mut estimate = 0;
    for rows in sample {
        total += size(rows) as u64;
        estimate = (total * len as u64 / sampled_rows as u64) as usize;
        if to_beat.is_some_and(|to_beat| estimate >= to_beat) {
            return None;
        }
    }
    Some(estimate)
}
