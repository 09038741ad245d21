//! Numbers the distinct values of a segment, for dictionaries.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

use super::key::Key;
use crate::common::sort::sort_indices;

/// Collisions that a row may cost on average. Beyond it the input looks crafted against the hash,
/// and sorting takes over.
const PROBES_PER_ROW: usize = 8;

/// The rows between two looks at the table's size, and at whether to go on.
const STRIDE: usize = 512;

pub struct Distinct<T> {
    pub entries: Vec<T>,
    pub codes: Vec<u32>,
}

/// Numbers `values` in the order of their first rows.
pub fn distinct<T: Key>(values: &[T]) -> Distinct<T> {
    let mut table = Table::new(values.len());
    let mut codes = vec![0; values.len()];
    for (values_now, codes) in values.chunks(STRIDE).zip(codes.chunks_mut(STRIDE)) {
        if table.add_all(values_now, codes).is_none() {
            return by_sorting(values);
        }
    }
    Distinct { entries: table.entries, codes }
}

/// Numbers `values` in no particular order. Now and then it asks `go_on(rows so far, entries so far)`,
/// and gives up on a no. The rows so far always come from all over `values`.
pub fn distinct_while<T: Key>(
    values: &[T],
    go_on: &dyn Fn(usize, usize) -> bool,
) -> Option<Distinct<T>> {
    let mut table = Table::new(values.len());
    let mut codes = vec![0; values.len()];
    let mut seen = 0;
    for stride in spread_order(values.len().div_ceil(STRIDE)) {
        let rows = stride * STRIDE..values.len().min((stride + 1) * STRIDE);
        seen += rows.len();
        if table.add_all(&values[rows.clone()], &mut codes[rows]).is_none() {
            return Some(by_sorting(values));
        }
        if !go_on(seen, table.entries.len()) {
            return None;
        }
    }
    Some(Distinct { entries: table.entries, codes })
}

/// The numbers below `count`, each halfway between two earlier ones.
fn spread_order(count: usize) -> impl Iterator<Item = usize> {
    let padded = count.next_power_of_two();
    let reversed = (0..padded)
        .map(move |index| index.reverse_bits().unbounded_shr(usize::BITS - padded.ilog2()));
    reversed.filter(move |&index| index < count)
}

/// A hash table with linear probing. Its methods return `None` once the probes are used up.
struct Table<T> {
    entries: Vec<T>,
    /// Each holds an entry's code plus one, or 0. At most a third are in use.
    slots: Vec<u32>,
    probes_left: usize,
}

impl<T: Key> Table<T> {
    fn new(rows: usize) -> Self {
        Self { entries: Vec::new(), slots: Vec::new(), probes_left: PROBES_PER_ROW * rows }
    }

    fn add_all(&mut self, values: &[T], codes: &mut [u32]) -> Option<()> {
        let most_entries = self.entries.len() + STRIDE;
        if 3 * most_entries > self.slots.len() {
            self.slots = vec![0; (6 * most_entries).next_power_of_two()];
            for code in 0..self.entries.len() {
                let slot = self.find(self.entries[code])?;
                self.slots[slot] = code as u32 + 1;
            }
        }
        for (&value, code) in values.iter().zip(codes) {
            let slot = self.find(value)?;
            if self.slots[slot] == 0 {
                self.entries.push(value);
                self.slots[slot] = self.entries.len() as u32;
            }
            *code = self.slots[slot] - 1;
        }
        Some(())
    }

    /// The slot that holds `value`, or the empty one that would.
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
fn by_sorting<T: Key>(values: &[T]) -> Distinct<T> {
    let mut codes = first_equal_rows(values.len(), &|a, b| values[a].cmp(&values[b]));
    let mut entries = Vec::new();
    for row in 0..values.len() {
        let first = codes[row] as usize;
        if first == row {
            codes[row] = entries.len() as u32;
            entries.push(values[row]);
        } else {
            codes[row] = codes[first];
        }
    }
    Distinct { entries, codes }
}

/// For each of `len` rows, the first that is equal to it.
fn first_equal_rows(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<u32> {
    let mut sorted: Vec<u32> = (0..len as u32).collect();
    sort_indices(&mut sorted, compare);
    let mut firsts = vec![0; len];
    for equal in sorted.chunk_by(|&a, &b| compare(a as usize, b as usize).is_eq()) {
        for &row in equal {
            firsts[row as usize] = equal[0];
        }
    }
    firsts
}
