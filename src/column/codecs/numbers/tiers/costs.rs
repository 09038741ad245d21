//! What tiers cost beyond their values: the way to each, and the time to read it.

use crate::BLOCK_LEN;
use crate::column::codecs::parts::logarithm::{BIT, log2};
use crate::column::format::goal::Goal;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Lane;

/// The bits that a tier and its fork take in each block beyond their values: padding and a flag.
pub const TIER_BITS: u64 = 9;

/// The time to read a part of a block, as the bits that it must save. The codec's margin pays for the first
/// tiers, and these decide how many more there are and which bitmaps become gaps.
#[derive(Clone, Copy)]
pub struct Penalties {
    /// Bits for each tier in each block.
    pub tier: u64,
    /// Parts of a [`BIT`] for each gap of a bitmap.
    pub gap: u64,
}

impl Penalties {
    /// A tier is another pass over its values, and must save 25 bytes in a block. A gap must save 4 bits.
    const FOR_SPEED: Self = Self { tier: 200, gap: 4 * BIT };

    /// Those for values of which `sorted` is a sample, which is not empty.
    pub fn of(goal: Goal, sorted: &[u64]) -> Self {
        if goal == Goal::Speed {
            return Self::FOR_SPEED;
        }
        // Narrow values make small blocks, in which fixed penalties would weigh too much. So a tier must save
        // about 4% of the block, up to 28 bytes, and a gap from ¾ of a bit up to 2 bits. The block's size is
        // judged by the width of the middle three quarters of the values.
        let eighth = sorted.len() / 8;
        let width = u64::from((sorted[sorted.len() - 1 - eighth] - sorted[eighth]).width());
        Self { tier: (12 + 40 * width).min(224), gap: (3 + width).min(8) * BIT / 4 }
    }

    /// What one more tier costs a sample of `sampled` values, in parts of a [`BIT`]. It also pays the
    /// `width` bits that say where it starts, which keeps the search from cutting at chance gaps in the sample.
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
    // Under half a bit means over 70% of the values. A bitmap that is so uneven is stored as gaps, and
    // wastes nothing.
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
    pub counts: WorkVec<usize>,
    /// The rarer and the more common branch of each fork.
    pub forks: WorkVec<[usize; 2]>,
}

impl Huffman {
    pub fn new(mut counts: WorkVec<usize>) -> Fallible<Self> {
        let tips = counts.len();
        try_alloc::reserve(&mut counts, tips)?;
        let mut forks = work::with_capacity(tips)?;
        let mut loose = work::listed(0..tips)?;
        while loose.len() > 1 {
            let pair = [(); 2].map(|()| {
                let rarest = (0..loose.len()).min_by_key(|&index| counts[loose[index]]);
                loose.remove(rarest.unwrap_or(0))
            });
            loose.push(counts.len());
            let joined = counts[pair[0]] + counts[pair[1]];
            counts.push(joined);
            forks.push(pair);
        }
        Ok(Self { counts, forks })
    }
}
