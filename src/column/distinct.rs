//! Numbers the distinct values of a segment, for dictionaries.

use alloc::vec;
use alloc::vec::Vec;

/// Collisions that a row may cost on average. Beyond it the input looks crafted against the hash,
/// and sorting takes over.
const PROBES_PER_ROW: usize = 8;

pub struct Distinct<T> {
    /// In the order of their first rows.
    pub entries: Vec<T>,
    pub codes: Vec<u32>,
}

/// Numbers `values`. Now and then it asks `go_on(rows so far, entries so far)`, and gives up on a no.
pub fn distinct<T: Copy + Ord>(
    values: &[T],
    hash: impl Fn(T) -> u64,
    mut go_on: impl FnMut(usize, &[T]) -> bool,
) -> Option<Distinct<T>> {
    const STRIDE: usize = 512;
    let mut entries = Vec::new();
    let mut codes = Vec::with_capacity(values.len());
    let mut slots = Vec::new();
    let mut probes_left = PROBES_PER_ROW * values.len();
    for rows in values.chunks(STRIDE) {
        // A slot holds a code plus one. The table stays at most a third full.
        let grow = 3 * (entries.len() + STRIDE) > slots.len();
        if grow {
            slots = vec![0u32; (6 * (entries.len() + STRIDE)).next_power_of_two()];
        }
        let shift = 64 - slots.len().ilog2();
        let mut find = |slots: &[u32], entries: &[T], value: T| {
            let mut slot = (hash(value).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize;
            while slots[slot] != 0 && entries[slots[slot] as usize - 1] != value {
                probes_left = probes_left.checked_sub(1)?;
                slot = (slot + 1) & (slots.len() - 1);
            }
            Some(slot)
        };
        for code in 0..if grow { entries.len() } else { 0 } {
            let Some(slot) = find(&slots, &entries, entries[code]) else {
                return Some(by_sorting(values));
            };
            slots[slot] = code as u32 + 1;
        }
        for &value in rows {
            let Some(slot) = find(&slots, &entries, value) else { return Some(by_sorting(values)) };
            if slots[slot] == 0 {
                entries.push(value);
                slots[slot] = entries.len() as u32;
            }
            codes.push(slots[slot] - 1);
        }
        if !go_on(codes.len(), &entries) {
            return None;
        }
    }
    Some(Distinct { entries, codes })
}

#[cold]
fn by_sorting<T: Copy + Ord>(values: &[T]) -> Distinct<T> {
    let mut known = alloc::collections::BTreeMap::new();
    let mut entries = Vec::new();
    let mut code = |&value: &T| {
        *known.entry(value).or_insert_with(|| {
            entries.push(value);
            entries.len() as u32 - 1
        })
    };
    Distinct { codes: values.iter().map(&mut code).collect(), entries }
}

/// Each run's value and length.
pub fn runs<T: Copy + PartialEq>(values: &[T], count: usize) -> (Vec<T>, Vec<u32>) {
    // Every row writes the current run, so that no branch depends on the data.
    let mut heads = vec![values[0]; count];
    let mut ends = vec![1; count];
    let mut run = 0;
    for (pair, end) in values.windows(2).zip(2..) {
        run += usize::from(pair[0] != pair[1]);
        (heads[run], ends[run]) = (pair[1], end);
    }
    let mut start = 0;
    ends.iter_mut().for_each(|end| (*end, start) = (*end - start, *end));
    (heads, ends)
}

/// The number of runs in `values`, of which there is at least one.
#[inline(always)]
pub fn count_runs<T: PartialEq>(values: &[T]) -> usize {
    1 + values.iter().zip(&values[1..]).map(|(a, b)| u32::from(a != b)).sum::<u32>() as usize
}
