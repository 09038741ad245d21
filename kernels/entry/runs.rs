//! Expands runs into values.

use crate::kernels::support::hint::opaque;
use crate::kernels::{BLOCK_LEN, Isa, Lane, Output, Scratch, vectorized};

/// The most rows that [`by_marks`] takes.
const MARKED: usize = 8 * BLOCK_LEN;

/// Up to this mean size in bytes, runs are expanded by marks.
const SHORT_RUN: usize = 32;

/// Appends each of `values` as often as its length says. No length is 0.
pub fn repeat_each<L: Lane>(isa: Isa, values: &[L], lengths: &[u32], output: &mut Output<'_, L>) {
    // With no more runs than this, the sum of their lengths cannot wrap.
    assert!(values.len() == lengths.len() && u32::try_from(lengths.len()).is_ok());
    debug_assert!(!lengths.contains(&0));
    vectorized(
        isa,
        #[inline(always)]
        || {
            let total = lengths.iter().map(|&len| u64::from(len)).sum::<u64>();
            let total = usize::try_from(total).unwrap_or(usize::MAX);
            if total <= MARKED && total * L::BYTES.max(2) <= SHORT_RUN * values.len() {
                return by_marks(isa, values, lengths, total, output);
            }
            // SAFETY: `write` checks for `total` slots, which is the sum of the lengths.
            unsafe {
                output.write(
                    total,
                    #[inline(always)]
                    |to| store_runs(values, lengths, total, to),
                );
            }
        },
    );
}

/// Stores each run in steps of a cache line's size. Most take one, and so no unpredictable branch.
///
/// # Safety
/// `total` slots are writable, and the lengths of the `values` add up to that.
#[inline(always)]
unsafe fn store_runs<L: Lane>(values: &[L], lengths: &[u32], total: usize, to: *mut L) {
    let step = 64 / L::BYTES;
    // SAFETY: a run is stored in whole steps only if a step's worth of slots follows it, and no
    // step starts behind the run's end.
    let fill = |at: usize, count: usize, value: L| unsafe {
        (0..count).for_each(|index| to.add(at + index).write(value))
    };
    let mut start = 0;
    for (&value, &len) in values.iter().zip(lengths) {
        let end = start + len as usize;
        if total - end < step {
            fill(start, len as usize, value);
        } else {
            fill(start, step, value);
            if len as usize > step {
                // Later steps are aligned, since a store that straddles two lines counts twice.
                let mut at = start + step - to.wrapping_add(start).addr() % 32 / L::BYTES;
                while at < end {
                    fill(at, step, value);
                    at = opaque(at + step);
                }
            }
        }
        start = end;
    }
}

/// Expands short runs without a branch, from a mark on the last row of each.
#[inline(never)]
fn by_marks<L: Lane>(
    isa: Isa,
    values: &[L],
    lengths: &[u32],
    total: usize,
    output: &mut Output<'_, L>,
) {
    let mut scratch = Scratch::<i8, MARKED>::new();
    let marks = scratch.fill(|marks| marks.repeat(0, total));
    let mut last = usize::MAX;
    let mut mark = |len: u32| {
        last = last.wrapping_add(len as usize);
        marks[last] = -1;
    };
    let (fours, rest) = lengths.as_chunks::<4>();
    for &four in fours {
        four.into_iter().for_each(&mut mark);
    }
    rest.iter().copied().for_each(mark);

    // SAFETY: `isa` is supported.
    let (done, mut run) = unsafe {
        with_vector!(isa, |V| generic::runs::expand::<V, L>(marks, values, output), (0, 0))
    };
    output.extend_map(&marks[done..], move |mark| {
        let value = values[run];
        run += usize::from(mark < 0);
        value
    });
}
