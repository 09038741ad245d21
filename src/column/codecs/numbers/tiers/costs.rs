//! What tiers cost beyond their values: the way to each, and the time to read it.

use alloc::vec::Vec;

use crate::BLOCK_LEN;
use crate::column::codecs::parts::logarithm::{BIT, log2};
use crate::column::format::goal::Goal;
use crate::kernels::Lane;

/// The bits that a tier and its fork take in each block beyond their values: padding and a flag.
pub const TIER_BITS: u64 = 9;

/// What the time to read something counts as.
#[derive(Clone, Copy)]
pub struct Penalties {
    /// Bits for each tier in each block.
    pub tier: u64,
    /// Parts of a [`BIT`] for each gap of a bitmap.
    pub gap: u64,
}

impl Penalties {
    /// Those for values of which `sorted` is a sample, which is not empty.
    pub fn of(goal: Goal, sorted: &[u64]) -> Self {
        if goal == Goal::Speed {
            return Self { tier: 200, gap: 4 * BIT };
        }
        // Narrow values make small blocks, of which the same bits are a larger share.
        let eighth = sorted.len() / 8;
        let width = u64::from((sorted[sorted.len() - 1 - eighth] - sorted[eighth]).width());
        Self { tier: (12 + 40 * width).min(224), gap: (3 + width).min(8) * BIT / 4 }
    }

    /// What one more tier costs a sample of `sampled` values, in parts of a [`BIT`]. Counting the `width`
    /// that says where it lies keeps a search from fitting chance.
    pub fn tier_cost(self, sampled: usize, width: u32) -> u64 {
        BIT * (TIER_BITS + self.tier) * sampled as u64 / BLOCK_LEN as u64
            + BIT * u64::from(width + 1)
    }
}

/// What each of `count` values pays for the way to its tier, given log₂ of the count of all. Both
/// that and the result are in parts of a [`BIT`].
#[inline]
pub fn path_cost(count: usize, log_all: u64) -> u64 {
    let ideal = log_all - log2(count as u64);
    // A bitmap that is this uneven is stored as gaps, and wastes nothing.
    if ideal < BIT / 2 {
        return ideal;
    }
    // A path has a whole number of forks. That wastes about a third of the square of the difference.
    let difference = (ideal % BIT).min(BIT - ideal % BIT);
    ideal + difference * difference / (3 * BIT)
}

/// A Huffman tree over some counts. The numbers from theirs on stand for its forks, and the last is
/// the root.
pub struct Huffman {
    pub counts: Vec<usize>,
    /// The rarer and the more common branch of each fork.
    pub forks: Vec<[usize; 2]>,
}

impl Huffman {
    pub fn new(mut counts: Vec<usize>) -> Self {
        let mut forks = Vec::new();
        let mut loose: Vec<usize> = (0..counts.len()).collect();
        while loose.len() > 1 {
            let pair = [(); 2].map(|()| {
                let rarest = (0..loose.len()).min_by_key(|&index| counts[loose[index]]);
                loose.remove(rarest.unwrap_or(0))
            });
            loose.push(counts.len());
            counts.push(counts[pair[0]] + counts[pair[1]]);
            forks.push(pair);
        }
        Self { counts, forks }
    }
}
