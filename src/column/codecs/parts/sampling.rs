//! Estimates a size from some blocks or values.

use core::ops::Range;

use crate::BLOCK_LEN;
use crate::column::codecs::interface::Place;
use crate::column::format::blocks::block_rows;
use crate::column::format::goal::Goal;

/// The rows of the blocks that an estimate looks at, which are spread over `len` rows.
pub fn sampled_blocks(place: Place, len: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let blocks = len.div_ceil(BLOCK_LEN);
    let count = match place.goal {
        _ if place.thorough => blocks,
        Goal::Speed => blocks.min(10),
        Goal::Size => blocks.min(20),
    };
    (0..count).map(move |index| block_rows((2 * index + 1) * blocks / (2 * count), len))
}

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
    let sample = sampled_blocks(place, len);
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
