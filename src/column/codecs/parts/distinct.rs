//! Numbers the distinct values of a segment, for dictionaries.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// Collisions that a row may cost on average. Beyond it the input looks crafted against the hash,
/// and sorting takes over.
const PROBES_PER_ROW: usize = 8;

/// The rows between two looks at the table's size, and at whether to go on.
const STRIDE: usize = 512;

pub trait Key: Copy + Ord {
    fn hash(self) -> u64;
}

pub struct Distinct<T> {
    /// In the order of their first rows.
    pub entries: Vec<T>,
    pub codes: Vec<u32>,
}

/// Numbers `values`. Now and then it asks `go_on(rows so far, entries so far)`, and gives up on a no.
pub fn distinct<T: Key>(values: &[T], go_on: &dyn Fn(usize, usize) -> bool) -> Option<Distinct<T>> {
    let mut table = Table {
        entries: Vec::new(),
        slots: Vec::new(),
        probes_left: PROBES_PER_ROW * values.len(),
    };
    let mut codes = Vec::with_capacity(values.len());
    for rows in values.chunks(STRIDE) {
        if table.add_all(rows, &mut codes).is_none() {
            return Some(by_sorting(values));
        }
        if !go_on(codes.len(), table.entries.len()) {
            return None;
        }
    }
    Some(Distinct { entries: table.entries, codes })
}

/// A hash table with linear probing. Its methods return `None` once the probes are used up.
struct Table<T> {
    entries: Vec<T>,
    /// Each holds an entry's code plus one, or 0. At most a third are in use.
    slots: Vec<u32>,
    probes_left: usize,
}

impl<T: Key> Table<T> {
    fn add_all(&mut self, values: &[T], codes: &mut Vec<u32>) -> Option<()> {
        let most_entries = self.entries.len() + STRIDE;
        if 3 * most_entries > self.slots.len() {
            self.slots = vec![0; (6 * most_entries).next_power_of_two()];
            for code in 0..self.entries.len() {
                let slot = self.find(self.entries[code])?;
                self.slots[slot] = code as u32 + 1;
            }
        }
        for &value in values {
            let slot = self.find(value)?;
            if self.slots[slot] == 0 {
                self.entries.push(value);
                self.slots[slot] = self.entries.len() as u32;
            }
            codes.push(self.slots[slot] - 1);
        }
        Some(())
    }

    /// The slot that holds `value`, or the empty one that would.
    #[inline(always)]
    fn find(&mut self, value: T) -> Option<usize> {
        let shift = 64 - self.slots.len().trailing_zeros();
        let mut slot = (value.hash().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize;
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
    let mut sorted: Vec<usize> = (0..len).collect();
    sorted.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    let mut firsts = vec![0; len];
    for equal in sorted.chunk_by(|&a, &b| compare(a, b).is_eq()) {
        for &row in equal {
            firsts[row] = equal[0] as u32;
        }
    }
    firsts
}
