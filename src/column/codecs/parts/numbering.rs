//! The orders that a dictionary's entries can be numbered in.
//!
//! Sorted entries compress best, and keep the codes of near values near. Codes compress best when
//! common entries have the small ones. Which matters more depends on the data.

use alloc::vec;
use alloc::vec::Vec;

use crate::column::choosing::analysis::estimate_child;
use crate::column::nodes::Place;
use crate::column::nodes::cost::Cost;

/// The old code for each new one.
pub struct Numbering(pub Vec<u32>);

/// How often each entry is used.
fn count_uses(codes: &[u32], entry_count: usize) -> Vec<u32> {
    // Neighbours count apart, so that equal ones do not wait for each other.
    let mut counts = vec![[0; 4]; entry_count];
    let (fours, rest) = codes.as_chunks::<4>();
    for four in fours {
        for (lane, &code) in four.iter().enumerate() {
            counts[code as usize][lane] += 1;
        }
    }
    for &code in rest {
        counts[code as usize][0] += 1;
    }
    counts.iter().map(|four| four.iter().sum()).collect()
}

impl Numbering {
    /// The entries in the order of their first rows, and how often each is used.
    pub fn by_first_row(codes: &[u32], entry_count: usize) -> (Self, Vec<u32>) {
        let mut is_seen = vec![false; entry_count];
        let mut old_codes = vec![0; entry_count];
        let mut seen = 0;
        for &code in codes {
            let Some(slot) = old_codes.get_mut(seen) else { break };
            *slot = code;
            seen += usize::from(!core::mem::replace(&mut is_seen[code as usize], true));
        }
        (Self(old_codes), count_uses(codes, entry_count))
    }

    /// The entries by ascending `keys`, which differ.
    pub fn by_value(keys: &[u64]) -> Self {
        let mut sorted = keys.to_vec();
        sorted.sort_unstable();
        let mut old_codes = vec![0; keys.len()];
        for (key, code) in keys.iter().zip(0..) {
            old_codes[sorted.partition_point(|other| other < key)] = code;
        }
        Self(old_codes)
    }

    /// The entries by falling `weight` of their counts, and in this order where that is equal.
    fn by_weight(&self, counts: &[u32], weight: fn(u32) -> u32) -> Self {
        // One sort of integers.
        let key =
            |(&code, rank): (&u32, u64)| u64::from(!weight(counts[code as usize])) << 32 | rank;
        let mut keys: Vec<u64> = self.0.iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        Self(keys.iter().map(|&key| self.0[key as u32 as usize]).collect())
    }

    pub fn by_frequency(&self, counts: &[u32]) -> Self {
        self.by_weight(counts, |count| count)
    }

    /// Like [`by_frequency`](Self::by_frequency), but where there are many entries, those that are about
    /// as common keep their order.
    pub fn by_rough_frequency(&self, counts: &[u32]) -> Self {
        self.by_weight(
            counts,
            if counts.len() > 256 { |count| count.max(1).ilog2() } else { |count| count },
        )
    }

    pub fn entries<T: Copy>(&self, old_entries: &[T]) -> Vec<T> {
        self.0.iter().map(|&code| old_entries[code as usize]).collect()
    }

    fn new_codes(&self) -> Vec<u32> {
        let mut new_codes = vec![0; self.0.len()];
        for (&old, new) in self.0.iter().zip(0..) {
            new_codes[old as usize] = new;
        }
        new_codes
    }

    pub fn renumber(&self, codes: &mut [u32]) {
        let new_codes = self.new_codes();
        for code in codes {
            *code = new_codes[*code as usize];
        }
    }

    /// The cost at `place` of the old `codes`, once they are renumbered.
    pub fn cost_of_codes(&self, place: Place, codes: &[u32]) -> Cost {
        let new_codes = self.new_codes();
        estimate_child(place, codes.len(), None, &mut |rows, sample| {
            sample.extend(codes[rows].iter().map(|&code| new_codes[code as usize]))
        })
    }
}
