//! Where the two bit-stream decoders put their values: a batch with room to spare, so that a run of
//! zero codes can be stored in whole steps.

use crate::Result;
use crate::common::bit_stream::READY;
use crate::common::checks::check_format;
use crate::kernels::{Lane, Output};

const BATCH: usize = 512;

/// The values of a run that are stored at a time.
const STEP: usize = 8;

pub struct Values<'a, L> {
    values: &'a mut [L; BATCH + READY as usize + STEP],
    len: usize,
    /// The values that the stream has left, counting those in this batch.
    left: usize,
}

impl<L: Lane> Values<'_, L> {
    #[inline(always)]
    pub fn push(&mut self, value: L) {
        self.values[self.len % BATCH] = value;
        self.len += 1;
    }

    /// Adds the values that follow `last` by `step` each, for up to [`READY`] `codes`. Returns how
    /// many: padding looks like codes too.
    #[inline(always)]
    pub fn run(&mut self, codes: u32, mut last: L, step: L) -> usize {
        let count = (codes as usize).min(self.left - self.len);
        for values in
            &mut self.values[self.len % BATCH..].as_chunks_mut::<STEP>().0[..count.div_ceil(STEP)]
        {
            *values = core::array::from_fn(|index| {
                last.wrapping_add(L::truncate(step.widen().wrapping_mul(index as u64 + 1)))
            });
            last = last.wrapping_add(step << STEP.ilog2());
        }
        self.len += count;
        count
    }
}

/// Checks that `stream` can hold `count` codes, which take at least a bit each.
pub fn expect_codes(count: usize, stream: &[u8]) -> Result<()> {
    check_format(count.div_ceil(8) <= stream.len(), "a bit stream is too short for its count")
}

/// Calls `decode`, which adds at least one value, until `count` have been appended to `output`.
#[inline(always)]
pub fn each_batch<L: Lane>(
    count: usize,
    output: &mut Output<'_, u8>,
    mut decode: impl FnMut(&mut Values<'_, L>) -> Result<()>,
) -> Result<()> {
    let mut values = [L::ZERO; _];
    let mut left = count;
    while left > 0 {
        let mut batch = Values { values: &mut values, len: 0, left };
        while batch.len < left.min(BATCH) {
            decode(&mut batch)?;
        }
        output.extend(bytemuck::cast_slice(&batch.values[..batch.len]));
        left -= batch.len;
    }
    Ok(())
}
