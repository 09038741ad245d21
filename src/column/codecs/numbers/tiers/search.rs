//! Chooses the tiers that suit a sample, and the tree that leads to them.

use alloc::vec;
use alloc::vec::Vec;

use super::tree::{MAX_TIERS, Tier};
use crate::BLOCK_LEN;
use crate::column::codecs::parts::logarithm::{BIT, log2};
use crate::column::format::goal::Goal;
use crate::kernels::Lane;

/// The bits that a tier and its fork take in each block beyond their values: padding and a flag.
const TIER_BITS: u64 = 9;

/// What the time to read something counts as.
#[derive(Clone, Copy)]
pub struct Penalties {
    /// Bits for each tier in each block.
    tier: u64,
    /// Parts of a [`BIT`] for each gap of a bitmap.
    pub gap: u64,
}

impl Penalties {
    pub fn of(goal: Goal) -> Self {
        match goal {
            Goal::Speed => Self { tier: 200, gap: 4 * BIT },
            Goal::Size => Self { tier: 16, gap: BIT / 2 },
        }
    }
}

/// A tier, and how many values it has.
pub type Counted = (Tier, usize);

/// What each of `count` values of `all` pays for the way to its tier, in parts of a [`BIT`].
fn path_cost(count: usize, all: usize) -> u64 {
    let ideal = log2(all as u64) - log2(count as u64);
    if 3 * count > 2 * all {
        return ideal;
    }
    // A path has a whole number of forks. That wastes about a third of the square of the difference.
    let difference = (ideal % BIT).min(BIT - ideal % BIT);
    ideal + difference * difference / (3 * BIT)
}

/// Cuts a sorted sample into tiers that do not overlap. It leaves room for one more.
pub fn best_tiers(sorted: &[u64], penalties: Penalties) -> Vec<Counted> {
    let mut values = Vec::with_capacity(sorted.len());
    // How many of the sample lie below each of `values`, and then how many there are.
    let mut below = vec![0];
    for equal in sorted.chunk_by(|a, b| a == b) {
        values.push(equal[0]);
        below.push(below[below.len() - 1] + equal.len());
    }
    let paths: Vec<u64> = (0..=sorted.len()).map(|count| path_cost(count, sorted.len())).collect();
    let widest = (values[values.len() - 1] - values[0]).width();
    // Counting the bits that say where a tier lies keeps the search from fitting chance.
    let per_block = (TIER_BITS + penalties.tier) * sorted.len() as u64 / BLOCK_LEN as u64;
    let mut tier_cost = BIT * (per_block + u64::from(widest) + 1);
    loop {
        let tiers = cheapest_cuts(&values, &below, &paths, tier_cost);
        if tiers.len() < MAX_TIERS {
            return tiers;
        }
        tier_cost *= 2;
    }
}

/// A dynamic program: the cheapest tiers from some value on are one tier, and the cheapest after it.
fn cheapest_cuts(values: &[u64], below: &[usize], paths: &[u64], tier_cost: u64) -> Vec<Counted> {
    let len = values.len();
    let mut costs = vec![0; len + 1];
    let mut widths = vec![0; len];
    // For each width, the first value that a tier from the current one cannot hold.
    let mut ends = [len; u64::BITS as usize + 1];
    for first in (0..len).rev() {
        let mut best = (u64::MAX, 0);
        let mut width = 0;
        loop {
            let highest = Tier { lowest: values[first], width }.highest();
            let end = &mut ends[width as usize];
            while values[*end - 1] > highest {
                *end -= 1;
            }
            let count = below[*end] - below[first];
            let cost = count as u64 * (u64::from(width) * BIT + paths[count]) + costs[*end];
            best = best.min((cost, width));
            let Some(&next) = values.get(*end) else { break };
            width = (next - values[first]).width();
        }
        costs[first] = best.0 + tier_cost;
        widths[first] = best.1;
    }

    let mut tiers = Vec::new();
    let mut first = 0;
    let mut uncovered = 0;
    while first < len {
        let tight = Tier { lowest: values[first], width: widths[first] };
        let end = values.partition_point(|&value| value <= tight.highest());
        // Values that the sample missed lie on both sides, so the spare range is shared out.
        let spare = u64::mask(tight.width) - (values[end - 1] - values[first]);
        let gap = values[first] - uncovered;
        let tier =
            Tier { lowest: values[first] - if gap <= spare { gap } else { spare / 2 }, ..tight };
        tiers.push((tier, below[end] - below[first]));
        uncovered = tier.highest().saturating_add(1);
        first = end;
    }
    tiers
}

/// A Huffman tree over some counts. The numbers from theirs on stand for its forks, and the last is
/// the root.
pub struct Huffman {
    pub counts: Vec<usize>,
    /// The rarer and the more common branch of each fork.
    pub forks: Vec<[usize; 2]>,
}

impl Huffman {
    pub fn new(tiers: &[Counted]) -> Self {
        let mut counts: Vec<usize> = tiers.iter().map(|tier| tier.1).collect();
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

/// The bits that a block of values like the sample takes, and those that its time counts as.
pub fn block_cost(tiers: &[Counted], penalties: Penalties) -> (u64, u64) {
    let tree = Huffman::new(tiers);
    let mut size: u64 =
        tiers.iter().map(|&(tier, count)| count as u64 * u64::from(tier.width) * BIT).sum();
    let mut penalty = 0;
    for branches in tree.forks {
        let [rare, common] = branches.map(|branch| tree.counts[branch] as u64);
        let all = rare + common;
        let entropy = all * log2(all) - rare * log2(rare) - common * log2(common);
        let as_gaps = entropy + entropy / 32;
        if as_gaps + rare * penalties.gap < all * BIT {
            size += as_gaps;
            penalty += rare * penalties.gap;
        } else {
            size += all * BIT;
        }
    }
    let sampled = tree.counts[tree.counts.len() - 1] as u64;
    let per_block = |cost: u64| cost * BLOCK_LEN as u64 / sampled / BIT;
    let count = tiers.len() as u64;
    (per_block(size) + count * TIER_BITS, per_block(penalty) + count * penalties.tier)
}
