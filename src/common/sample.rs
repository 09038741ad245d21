//! Samples of values, for codecs that choose their settings.

use crate::common::try_alloc::Fallible;
use crate::common::work::{self, WorkVec};

/// Up to `count` of `len` rows, spread over them in no step with any period that they have.
pub fn spread_rows(len: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    let count = count.min(len);
    let (stride, rest) = (len / count, len % count);
    // The quotient and the remainder of `index * len / count`, without a division for each.
    let (mut start, mut remainder) = (0, 0);
    (0..count).map(move |index| {
        let jitter = u64::from((index as u32).wrapping_mul(0x9E37_79B9) >> 16);
        let row = start + ((jitter * stride as u64) >> 16) as usize;
        remainder += rest;
        let carries = usize::from(remainder >= count);
        remainder -= carries * count;
        start += stride + carries;
        row
    })
}

/// The values of [`spread_rows`].
#[inline(never)]
pub fn spread<L: Copy>(values: &[L], count: usize) -> Fallible<WorkVec<L>> {
    let mut sample = work::with_capacity(count.min(values.len()))?;
    for row in spread_rows(values.len(), count) {
        sample.push(values[row]);
    }
    Ok(sample)
}
