//! What a way of storing some rows is expected to cost.

use core::ops::Add;

use crate::BLOCK_LEN;
use crate::column::format::goal::Goal;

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
    #[inline(never)]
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

/// The time that a codec is charged for under each goal. With none, that goal never chooses it.
///
/// The rule is that a codec must save as many bytes as the goal pays for the time that it adds to decoding.
/// That is its *margin*. A time is what `cargo bench --bench decoding_costs` prints as "beyond": the
/// nanoseconds more than `packed` takes for 1,024 numbers, or than `fsst` takes for 1 KiB of strings. The
/// times are constants, from an AMD Zen 5, so that every machine chooses alike.
#[derive(Clone, Copy)]
pub struct Charge {
    pub speed: Option<u16>,
    pub size: Option<u16>,
}

/// The charge of a codec that follows the rule, given its time.
pub const fn nanos(time: u16) -> Charge {
    Charge { speed: Some(time), size: Some(time) }
}

impl Charge {
    pub const ONLY_FORCED: Self = Self { speed: None, size: None };

    /// The margin for `len` numbers, or bytes of strings.
    pub fn margin(self, goal: Goal, len: usize) -> Option<usize> {
        let (nanos, bytes_per_microsecond) = match goal {
            // What a fast disk delivers in that time.
            Goal::Speed => (u64::from(self.speed?), 1500),
            // What one connection to an object store does.
            Goal::Size => (u64::from(self.size?), 100),
        };
        // Opening a node takes about as long as decoding a block, so a short one counts as two blocks.
        let nanos = nanos * len.max(2 * BLOCK_LEN) as u64 / BLOCK_LEN as u64;
        Some((nanos * bytes_per_microsecond / 1000).try_into().unwrap_or(usize::MAX))
    }
}
