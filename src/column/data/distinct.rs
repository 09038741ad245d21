//! Numbers the distinct values of a segment, for dictionaries.

use core::cmp::Ordering;

use super::key::Key;
use crate::common::sort::sort_indices;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};

/// Collisions that a row may cost on average. Beyond it the input looks crafted against the hash,
/// and sorting takes over.
const PROBES_PER_ROW: usize = 8;

/// The rows between two looks at the table's size, and at whether to go on.
const STRIDE: usize = 512;

pub struct Distinct<T> {
    pub entries: WorkVec<T>,
    pub codes: WorkVec<u32>,
}

/// Numbers `values` in the order of their first rows.
pub fn distinct<T: Key>(values: &[T]) -> Fallible<Distinct<T>> {
    let mut table = Table::new(values.len());
    let mut codes = work::zeroed(values.len())?;
    for (values_now, codes) in values.chunks(STRIDE).zip(codes.chunks_mut(STRIDE)) {
        if !table.add_all(values_now, codes)? {
            return by_sorting(values);
        }
    }
    Ok(Distinct { entries: table.entries, codes })
}

/// Numbers `values` in no particular order. Now and then it asks `go_on(rows so far, entries so far)`,
/// and gives up on a no. The rows so far always come from all over `values`.
pub fn distinct_while<T: Key>(
    values: &[T],
    go_on: &dyn Fn(usize, usize) -> Fallible<bool>,
) -> Fallible<Option<Distinct<T>>> {
    let mut table = Table::new(values.len());
    let mut codes = work::zeroed(values.len())?;
    let mut seen = 0;
    for stride in spread_order(values.len().div_ceil(STRIDE)) {
        let rows = stride * STRIDE..values.len().min((stride + 1) * STRIDE);
        seen += rows.len();
        if !table.add_all(&values[rows.clone()], &mut codes[rows])? {
            return by_sorting(values).map(Some);
        }
        if !go_on(seen, table.entries.len())? {
            return Ok(None);
        }
    }
    Ok(Some(Distinct { entries: table.entries, codes }))
}

/// The numbers below `count`, each halfway between two earlier ones.
fn spread_order(count: usize) -> impl Iterator<Item = usize> {
    let padded = count.next_power_of_two();
    let reversed = (0..padded)
        .map(move |index| index.reverse_bits().unbounded_shr(usize::BITS - padded.ilog2()));
    reversed.filter(move |&index| index < count)
}

/// A hash table with linear probing.
struct Table<T> {
    entries: WorkVec<T>,
    /// Each holds an entry's code plus one, or 0. At most a third are in use.
    slots: WorkVec<u32>,
    probes_left: usize,
}

impl<T: Key> Table<T> {
    fn new(rows: usize) -> Self {
        Self { entries: WorkVec::new(), slots: WorkVec::new(), probes_left: PROBES_PER_ROW * rows }
    }

    /// Tells whether the probes were enough.
    fn add_all(&mut self, values: &[T], codes: &mut [u32]) -> Fallible<bool> {
        try_alloc::reserve(&mut self.entries, values.len())?;
        let most_entries = self.entries.len() + values.len();
        if 3 * most_entries > self.slots.len() {
            self.slots = work::zeroed((6 * most_entries).next_power_of_two())?;
            for code in 0..self.entries.len() {
                let Some(slot) = self.find(self.entries[code]) else { return Ok(false) };
                self.slots[slot] = code as u32 + 1;
            }
        }
        for (&value, code) in values.iter().zip(codes) {
            let Some(slot) = self.find(value) else { return Ok(false) };
            if self.slots[slot] == 0 {
                self.entries.push(value);
                self.slots[slot] = self.entries.len() as u32;
            }
            *code = self.slots[slot] - 1;
        }
        Ok(true)
    }

    /// The slot that holds `value`, or the empty one that would, unless the probes are used up.
    #[inline(always)]
    fn find(&mut self, value: T) -> Option<usize> {
        let shift = 64 - self.slots.len().trailing_zeros();
        let mut slot = (value.hash() >> shift) as usize;
        while self.slots[slot] != 0 && self.entries[self.slots[slot] as usize - 1] != value {
            self.probes_left = self.probes_left.checked_sub(1)?;
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        Some(slot)
    }
}

#[cold]
fn by_sorting<T: Key>(values: &[T]) -> Fallible<Distinct<T>> {
    let mut codes = first_equal_rows(values.len(), &|a, b| values[a].cmp(&values[b]))?;
    let mut entries = WorkVec::new();
    for row in 0..values.len() {
        let first = codes[row] as usize;
        if first == row {
            codes[row] = entries.len() as u32;
            try_alloc::push(&mut entries, values[row])?;
        } else {
            codes[row] = codes[first];
        }
    }
    Ok(Distinct { entries, codes })
}

/// For each of `len` rows, the first that is equal to it.
fn first_equal_rows(
    len: usize,
    compare: &dyn Fn(usize, usize) -> Ordering,
) -> Fallible<WorkVec<u32>> {
    let mut sorted = work::listed(0..len as u32)?;
    sort_indices(&mut sorted, compare);
    let mut firsts = work::zeroed(len)?;
    for equal in sorted.chunk_by(|&a, &b| compare(a as usize, b as usize).is_eq()) {
        for &row in equal {
            firsts[row as usize] = equal[0];
        }
    }
    Ok(firsts)
}
