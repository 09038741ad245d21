//! The orders that a dictionary's entries can be numbered in.
//!
//! Sorted entries compress best, and keep the codes of near values near. Codes compress best when
//! common entries have the small ones. Which matters more depends on the data.

use crate::column::choosing::analysis::estimate_child;
use crate::column::nodes::Place;
use crate::column::nodes::cost::Cost;
use crate::common::try_alloc::Fallible;
use crate::common::work::{self, WorkVec, mapped};

/// The old code for each new one.
pub struct Numbering(pub WorkVec<u32>);

/// How often each entry is used.
pub fn count_uses(codes: &[u32], entry_count: usize) -> Fallible<WorkVec<u32>> {
    // Neighbours count apart, so that equal ones do not wait for each other.
    let mut counts = work::zeroed::<[u32; 4]>(entry_count)?;
    let (fours, rest) = codes.as_chunks::<4>();
    for four in fours {
        for (lane, &code) in four.iter().enumerate() {
            counts[code as usize][lane] += 1;
        }
    }
    for &code in rest {
        counts[code as usize][0] += 1;
    }
    mapped(&counts, |four| four.iter().sum())
}

impl Numbering {
    /// The entries in the order of their first rows, and how often each is used.
    pub fn by_first_row(codes: &[u32], entry_count: usize) -> Fallible<(Self, WorkVec<u32>)> {
        let mut is_seen = work::zeroed(entry_count)?;
        let mut old_codes = work::zeroed(entry_count)?;
        let mut seen = 0;
        for &code in codes {
            let Some(slot) = old_codes.get_mut(seen) else { break };
            *slot = code;
            seen += usize::from(!core::mem::replace(&mut is_seen[code as usize], true));
        }
        Ok((Self(old_codes), count_uses(codes, entry_count)?))
    }

    /// The entries by ascending `keys`, which differ.
    pub fn by_value(keys: &[u64]) -> Fallible<Self> {
        let mut sorted = work::copy(keys)?;
        sorted.sort_unstable();
        let mut old_codes = work::zeroed(keys.len())?;
        for (key, code) in keys.iter().zip(0..) {
            old_codes[sorted.partition_point(|other| other < key)] = code;
        }
        Ok(Self(old_codes))
    }

    /// The entries by falling `weight` of their counts, and in this order where that is equal.
    fn by_weight(&self, counts: &[u32], weight: fn(u32) -> u32) -> Fallible<Self> {
        // One sort of integers.
        let key = |(rank, &code): (usize, &u32)| {
            u64::from(!weight(counts[code as usize])) << 32 | rank as u64
        };
        let mut keys = work::listed(self.0.iter().enumerate().map(key))?;
        keys.sort_unstable();
        mapped(&keys, |key| self.0[key as u32 as usize]).map(Self)
    }

    pub fn by_frequency(&self, counts: &[u32]) -> Fallible<Self> {
        self.by_weight(counts, |count| count)
    }

    /// Like [`by_frequency`](Self::by_frequency), but where there are many entries, those that are about
    /// as common keep their order.
    pub fn by_rough_frequency(&self, counts: &[u32]) -> Fallible<Self> {
        self.by_weight(
            counts,
            if counts.len() > 256 { |count| count.max(1).ilog2() } else { |count| count },
        )
    }

    pub fn entries<T: Copy>(&self, old_entries: &[T]) -> Fallible<WorkVec<T>> {
        work::listed(self.0.iter().map(|&code| old_entries[code as usize]))
    }

    fn new_codes(&self) -> Fallible<WorkVec<u32>> {
        let mut new_codes = work::zeroed(self.0.len())?;
        for (&old, new) in self.0.iter().zip(0..) {
            new_codes[old as usize] = new;
        }
        Ok(new_codes)
    }

    pub fn renumber(&self, codes: &mut [u32]) -> Fallible {
        let new_codes = self.new_codes()?;
        for code in codes {
            *code = new_codes[*code as usize];
        }
        Ok(())
    }

    /// The cost at `place` of the old `codes`, once they are renumbered.
    pub fn cost_of_codes(&self, place: Place, codes: &[u32]) -> Fallible<Cost> {
        let new_codes = self.new_codes()?;
        let estimate = estimate_child(place, codes.len(), None, &mut |rows, sample| {
            sample.extend_map(&codes[rows], |code| new_codes[code as usize]);
            Ok(())
        });
        Ok(estimate?.cost)
    }
}
