//! What tiers would cost, from a sorted sample. Analysis asks this of many candidates, so it is much
//! rougher than the search: it cuts at a few places only, and lets widths be fractions.

use core::ops::Range;

use super::costs::{Huffman, Penalties, TIER_BITS, path_cost};
use crate::BLOCK_LEN;
use crate::column::codecs::parts::logarithm::{BIT, log2};
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Lane;

/// The sample is cut into about this many equal groups, and into smaller ones towards its ends.
const GROUPS: usize = 16;

/// A small sample has fewer groups, of this size.
const LEAST_GROUP: usize = 16;

/// About what a value loses because widths are whole, in parts of a [`BIT`].
const ROUNDING: u64 = BIT / 12;

/// The bits of a block.
pub struct Estimate {
    pub size: u64,
    /// The bits that it must save to be worth its time.
    pub penalty: u64,
    pub tiers: usize,
}

/// The places where a tier may start or end. Equal values stay together, and common ones stand alone.
fn cuts(sorted: &[u64]) -> Fallible<WorkVec<usize>> {
    let len = sorted.len();
    let mut cuts = work::with_capacity(2 * GROUPS)?;
    cuts.push(0);
    let mut start = 0;
    while start < len {
        // Rare values lie at both ends, so groups triple in size from the front and shrink likewise at the back.
        let size = (len / GROUPS).max(LEAST_GROUP).min(start * 2).min((len - start) * 2 / 3).max(1);
        let last = sorted[start + size - 1];
        let first_equal =
            start + sorted[start..start + size].partition_point(|&value| value < last);
        let end = start + sorted[start..].partition_point(|&value| value <= last);
        // A last value that fills over half of the group gets a group of its own.
        if first_equal > start && 2 * (end - first_equal) > size + 2 {
            try_alloc::push(&mut cuts, first_equal)?;
        }
        try_alloc::push(&mut cuts, end)?;
        start = end;
    }
    Ok(cuts)
}

/// The bits within a tier for each of `values`, in parts of a [`BIT`].
#[inline]
fn width(values: &[u64]) -> u64 {
    match values[values.len() - 1] - values[0] {
        0 => 0,
        1 => BIT,
        // The true range is wider than the sample's by about one mean gap.
        range => log2(range.saturating_add(1 + range / values.len() as u64)) + ROUNDING,
    }
}

/// The parts of `sorted` that would be tiers, from the last to the first.
pub fn rough_tiers(sorted: &[u64], penalties: Penalties) -> Fallible<WorkVec<Range<usize>>> {
    let cuts = cuts(sorted)?;
    let log_all = log2(sorted.len() as u64);
    // With so few places to cut, a tier's start is charged half of the bits that the search charges.
    let tier_cost =
        penalties.tier_cost(sorted.len(), (sorted[sorted.len() - 1] - sorted[0]).width() / 2);
    // For each cut, the cost of all before it, and the cut at which the last of those tiers starts.
    let mut best = work::filled((0, 0), cuts.len())?;
    for end in 1..cuts.len() {
        let mut cheapest = (u64::MAX, 0);
        for start in 0..end {
            let values = &sorted[cuts[start]..cuts[end]];
            let cost = best[start].0
                + values.len() as u64 * (width(values) + path_cost(values.len(), log_all));
            cheapest = core::hint::select_unpredictable(cost < cheapest.0, (cost, start), cheapest);
        }
        best[end] = (cheapest.0 + tier_cost, cheapest.1);
    }

    let mut tiers = work::with_capacity(cuts.len())?;
    let mut end = cuts.len() - 1;
    while end > 0 {
        tiers.push(cuts[best[end].1]..cuts[end]);
        end = best[end].1;
    }
    Ok(tiers)
}

pub fn estimate(sorted: &[u64], penalties: Penalties) -> Fallible<Estimate> {
    let parts = rough_tiers(sorted, penalties)?;
    let size: u64 = parts.iter().map(|part| part.len() as u64 * width(&sorted[part.clone()])).sum();
    let counts = work::listed(parts.iter().map(Range::len))?;
    let tiers = parts.len();
    let (bitmaps, penalty) = bitmap_costs(&Huffman::new(counts)?, penalties);
    let per_block = |cost: u64| cost * BLOCK_LEN as u64 / sorted.len() as u64 / BIT;
    Ok(Estimate {
        size: per_block(size + bitmaps) + tiers as u64 * TIER_BITS,
        penalty: per_block(penalty) + tiers as u64 * penalties.tier,
        tiers,
    })
}

/// The size of all forks, and the penalty for their gaps, in parts of a [`BIT`].
fn bitmap_costs(tree: &Huffman, penalties: Penalties) -> (u64, u64) {
    let mut size = 0;
    let mut penalty = 0;
    for branches in &tree.forks {
        let [rare, common] = branches.map(|branch| tree.counts[branch] as u64);
        let all = rare + common;
        let entropy = all * log2(all) - rare * log2(rare) - common * log2(common);
        // A Rice code takes about 3% more than the entropy.
        let as_gaps = entropy + entropy / 32;
        if as_gaps + rare * penalties.gap < all * BIT {
            size += as_gaps;
            penalty += rare * penalties.gap;
        } else {
            size += all * BIT;
        }
    }
    (size, penalty)
}
