//! Samples of values, for codecs that choose their settings.

/// Up to `count` values spread over `values`, in no step with any period that they have.
pub fn spread<L: Copy>(values: &[L], count: usize) -> impl Iterator<Item = L> + Clone {
    let count = count.min(values.len());
    let len = values.len() as u64;
    let stride = len / count as u64;
    (0..count).map(move |index| {
        let jitter = u64::from((index as u32).wrapping_mul(0x9E37_79B9) >> 16);
        values[(index as u64 * len / count as u64 + ((jitter * stride) >> 16)) as usize]
    })
}
