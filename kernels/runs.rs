//! Expands runs into values.

use super::dictionary::look_up;
use super::hint::opaque;
use super::{Isa, Lane, Output, Scratch, integers, vectorized};

/// Appends each of `values` as often as its length says.
pub fn repeat_each<L: Lane>(isa: Isa, values: &[L], lengths: &[u32], output: &mut Output<'_, L>) {
    assert!(values.len() == lengths.len());
    vectorized(
        isa,
        #[inline(always)]
        || {
            let total = lengths.iter().map(|&len| u64::from(len)).sum::<u64>();
            let total = usize::try_from(total).unwrap_or(usize::MAX);
            if total <= MARKED.min(3 * values.len()) {
                return by_marks(isa, values, lengths, total, output);
            }
            // Most short runs take one step, and so no unpredictable branch.
            let step = 64 / L::BYTES;
            // SAFETY: `write` checks for `total` slots, and the runs fill them in order. A run is stored
            // in whole steps only if a step's worth of slots follows it.
            unsafe {
                output.write(
                    total,
                    #[inline(always)]
                    |to| {
                        let fill = |at: usize, count: usize, value: L| {
                            (0..count).for_each(|index| to.add(at + index).write(value))
                        };
                        let mut at = 0;
                        for (&value, &len) in values.iter().zip(lengths) {
                            let end = at + len as usize;
                            if total - end < step {
                                fill(at, len as usize, value);
                            } else {
                                loop {
                                    fill(at, step, value);
                                    at = opaque(at + step);
                                    if at >= end {
                                        break;
                                    }
                                }
                            }
                            at = end;
                        }
                    },
                );
            }
        },
    );
}

/// The most rows that [`by_marks`] takes.
const MARKED: usize = 3 * super::BLOCK_LEN;

/// Expands very short runs without a branch: it marks where each ends, and a running sum of the marks
/// numbers each row's run.
#[inline(never)]
fn by_marks<L: Lane>(
    isa: Isa,
    values: &[L],
    lengths: &[u32],
    total: usize,
    output: &mut Output<'_, L>,
) {
    let mut marks = Scratch::<u32, { MARKED + 1 }>::new();
    let mut runs = Scratch::<u32, MARKED>::new();
    let mut end = 0;
    let marks = marks.fill(|marks| marks.repeat(0, total + 1));
    for &len in lengths {
        end += len as usize;
        marks[end] += 1;
    }
    let runs = runs.fill(|runs| integers::running_sum(isa, &marks[..total], 0, runs));
    assert!(look_up(bytemuck::cast_slice(values), runs, output), "every row has a run");
}
