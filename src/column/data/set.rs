//! A set of numbers or strings that a filter looks each row up in.

use alloc::vec::Vec;

use super::key::Key;
use crate::Result;
use crate::common::try_alloc::{self, OrError};

/// In a slot that several members hash to. Those few are found by binary search.
const CROWDED: u32 = u32::MAX;

/// With this many slots for each member, a lookup seldom meets a crowded one.
const SLOTS_PER_MEMBER: usize = 16;

/// Very large sets get fewer slots than that.
const MAX_SLOTS: usize = 1 << 24;

pub struct Set<T> {
    /// Ascending and distinct.
    members: Vec<T>,
    /// The position of the only member that could be equal.
    slots: Vec<u32>,
    shift: u32,
}

impl<T: Key> Set<T> {
    /// `members` are in ascending order.
    pub fn new(mut members: Vec<T>) -> Result<Self> {
        members.dedup();
        let wanted = members.len().saturating_mul(SLOTS_PER_MEMBER);
        let slots = try_alloc::zeroed(wanted.clamp(2, MAX_SLOTS).next_power_of_two()).or_error()?;
        let mut set = Self { members, shift: 64 - slots.len().ilog2(), slots };
        // An unused slot points at the first member too, so that one needs no entry of its own.
        let first_slot = set.members.first().map(|&first| set.slot(first));
        for position in 1..set.members.len() {
            let slot = set.slot(set.members[position]);
            let is_free = set.slots[slot] == 0 && Some(slot) != first_slot;
            set.slots[slot] =
                if is_free { position.try_into().unwrap_or(CROWDED) } else { CROWDED };
        }
        Ok(set)
    }

    pub fn members(&self) -> &[T] {
        &self.members
    }

    #[inline(always)]
    pub fn contains(&self, value: T) -> bool {
        match self.members.get(self.slots[self.slot(value)] as usize) {
            Some(&member) => member == value,
            None => self.search(value),
        }
    }

    #[inline(always)]
    fn slot(&self, value: T) -> usize {
        (value.hash() >> self.shift) as usize
    }

    #[cold]
    fn search(&self, value: T) -> bool {
        self.members.binary_search(&value).is_ok()
    }
}
