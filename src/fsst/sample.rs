//! What can be told about many strings without encoding them all.

use core::ops::Range;

use crate::common::try_alloc::{self, Fallible};
use crate::common::work::WorkVec;
use crate::kernels::fsst::MAX_SYMBOL;

/// The bytes that training reads: a share of the strings, within these bounds.
const TRAINING: Range<usize> = 12 << 10..32 << 10;

/// A long string is sampled in pieces of this size.
const PIECE: usize = 256;

/// An input of less than twice this many bytes is its own sample.
const LEAST_TRAINING: usize = 1536;

/// What a table is trained on, for strings of `total_bytes`.
pub fn training_sample<S: AsRef<[u8]>>(
    strings: &[S],
    total_bytes: usize,
) -> Fallible<WorkVec<&[u8]>> {
    // Half of a short input finds nearly the same symbols, and keeps the time in step with its size.
    let bytes = if total_bytes < TRAINING.start {
        (total_bytes / 2).max(LEAST_TRAINING)
    } else {
        (total_bytes / 32).clamp(TRAINING.start, TRAINING.end)
    };
    sample(strings, total_bytes, bytes, 0)
}

/// About `bytes` from all over the strings. Samples of another `phase` are drawn from other places.
pub fn sample<S: AsRef<[u8]>>(
    strings: &[S],
    total_bytes: usize,
    bytes: usize,
    phase: usize,
) -> Fallible<WorkVec<&[u8]>> {
    let share = (total_bytes / bytes).max(1);
    // Every `share`-th on average, with a changing gap so that no period of the data is followed.
    let mut state = phase as u32;
    let mut gap = || {
        state = state.wrapping_mul(0x0019_660D).wrapping_add(0x3C6E_F35F);
        (state >> 8) as usize % (2 * share - 1)
    };
    let mut sample = WorkVec::new();
    let mut skip = 0;
    for string in strings.iter().map(AsRef::as_ref) {
        let pieces = string.len().div_ceil(PIECE);
        while skip < pieces {
            try_alloc::push(
                &mut sample,
                &string[skip * PIECE..string.len().min((skip + 1) * PIECE)],
            )?;
            skip += 1 + gap();
        }
        skip -= pieces;
    }
    Ok(sample)
}

/// No table gives `strings` fewer codes than this.
pub fn fewest_codes(strings: &[&[u8]]) -> usize {
    strings.iter().fold(0, |total, string| string.len().div_ceil(MAX_SYMBOL).saturating_add(total))
}
