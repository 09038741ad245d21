//! What a way of storing some rows is expected to cost.

use core::ops::Add;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// About the bytes that it takes.
    pub size: usize,
    /// The bytes that it must save over a rival to be worth its time to read.
    pub penalty: usize,
}

impl Cost {
    /// What rivals are compared by.
    pub fn score(self) -> usize {
        self.size.saturating_add(self.penalty)
    }

    /// The cost of `all` rows, given that this is the cost of `sampled` ones.
    pub fn scaled(self, all: usize, sampled: usize) -> Self {
        let scale = |bytes: usize| {
            let scaled = (bytes as u64).saturating_mul(all as u64) / sampled.max(1) as u64;
            usize::try_from(scaled).unwrap_or(usize::MAX)
        };
        Self { size: scale(self.size), penalty: scale(self.penalty) }
    }
}

impl From<usize> for Cost {
    fn from(size: usize) -> Self {
        Self { size, penalty: 0 }
    }
}

impl<T: Into<Self>> Add<T> for Cost {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            size: self.size.saturating_add(other.size),
            penalty: self.penalty.saturating_add(other.penalty),
        }
    }
}

/// The margin by which a codec must win, for being slower to read.
#[derive(Clone, Copy)]
pub struct Handicap {
    /// Of its size.
    pub thousandths: u16,
    /// For each block of rows. A short node counts as two, since it takes as long to set up.
    pub bytes: u16,
}

impl Handicap {
    pub const NONE: Self = Self { thousandths: 0, bytes: 0 };

    /// The part that does not depend on the size.
    pub fn for_rows(self, rows: usize) -> usize {
        (rows.max(2 * crate::BLOCK_LEN) as u64 * u64::from(self.bytes) / crate::BLOCK_LEN as u64)
            as usize
    }

    pub fn applied(self, cost: Cost, rows: usize) -> Cost {
        let share = (cost.size as u64).saturating_mul(self.thousandths.into()) / 1000;
        cost + Cost { size: 0, penalty: share as usize + self.for_rows(rows) }
    }
}
