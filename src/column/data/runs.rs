//! Finds runs of equal values.

use super::key::Text;
use crate::common::try_alloc::Fallible;
use crate::common::work::{self, WorkVec};

/// Each run's value and length.
pub struct Runs<T> {
    pub values: WorkVec<T>,
    pub lengths: WorkVec<u32>,
}

/// The number of runs in `values`, of which there is at least one.
#[inline(always)]
pub fn count_runs<T: PartialEq>(values: &[T]) -> usize {
    1 + values.iter().zip(&values[1..]).map(|(a, b)| u32::from(a != b)).sum::<u32>() as usize
}

/// The runs of `strings`, of which there is at least one.
pub fn find_text_runs<'a>(strings: &[&'a [u8]]) -> Fallible<Runs<Text<'a>>> {
    let mut values = work::with_capacity(strings.len())?;
    let mut lengths = work::with_capacity(strings.len())?;
    for run in strings.chunk_by(|&a, &b| Text(a) == Text(b)) {
        values.push(Text(run[0]));
        lengths.push(run.len() as u32);
    }
    Ok(Runs { values, lengths })
}

/// The `count` runs of `values`.
pub fn find_runs<T: Copy + PartialEq>(values: &[T], count: usize) -> Fallible<Runs<T>> {
    /// Long runs are passed in steps of this many rows.
    const STRETCH: usize = 32;

    let mut heads = work::filled(values[0], count)?;
    let mut ends = work::filled(1, count)?;
    let mut run = 0;
    let are_long = count < values.len() / (4 * STRETCH);
    let later = values[1..].chunks(STRETCH).zip((1..).step_by(STRETCH));
    for (stretch, first) in later {
        let mut before = heads[run];
        if are_long && stretch.iter().fold(true, |same, &value| same & (value == before)) {
            ends[run] = first + stretch.len() as u32;
            continue;
        }
        // Every row writes the current run, so that no branch depends on the data.
        for (&value, end) in stretch.iter().zip(first + 1..) {
            run += usize::from(value != before);
            heads[run] = value;
            ends[run] = end;
            before = value;
        }
    }
    let mut lengths = ends;
    for run in (1..count).rev() {
        lengths[run] -= lengths[run - 1];
    }
    Ok(Runs { values: heads, lengths })
}
