//! Chooses the tiers that suit a sample.

use super::costs::{Penalties, path_cost};
use super::estimate::rough_tiers;
use super::tree::{MAX_TIERS, Tier};
use crate::column::codecs::parts::logarithm::{BIT, log2};
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Lane;

/// A tier, and how many values it has.
pub type Counted = (Tier, usize);

/// Cuts a sorted sample into ascending tiers, and leaves room for one more. Where two overlap, a value
/// belongs to the later.
pub fn best_tiers(sorted: &[u64], penalties: Penalties) -> Fallible<WorkVec<Counted>> {
    let search = Search::new(sorted, penalties)?;
    let widest = (sorted[sorted.len() - 1] - sorted[0]).width();
    let mut tier_cost = penalties.tier_cost(sorted.len(), widest);
    loop {
        let tiers = search.tiers(&search.cheapest_ends(tier_cost)?)?;
        if tiers.len() < MAX_TIERS {
            return Ok(tiers);
        }
        tier_cost *= 2;
    }
}

struct Search {
    /// The distinct values of the sample.
    values: WorkVec<u64>,
    /// How many of the sample lie below each, and then how many there are.
    below: WorkVec<usize>,
    /// [`path_cost`] by count.
    paths: WorkVec<u32>,
    /// The values before which a tier may end even though it could hold more, from last to first. Without
    /// them a wide tier would swallow the common values above it.
    stops: WorkVec<usize>,
}

impl Search {
    fn new(sorted: &[u64], penalties: Penalties) -> Fallible<Self> {
        let mut values = work::with_capacity(sorted.len())?;
        let mut below = work::with_capacity(sorted.len() + 1)?;
        below.push(0);
        for equal in sorted.chunk_by(|a, b| a == b) {
            values.push(equal[0]);
            let through = below[below.len() - 1] + equal.len();
            below.push(through);
        }
        let log_all = log2(sorted.len() as u64);
        let paths =
            work::listed((0..sorted.len() + 1).map(|count| path_cost(count, log_all) as u32))?;
        let rough = rough_tiers(sorted, penalties)?;
        let stops = work::listed(
            rough.iter().map(|part| below.partition_point(|&below| below < part.start)),
        )?;
        Ok(Self { values, below, paths, stops })
    }

    fn width(&self, first: usize, end: usize) -> u32 {
        (self.values[end - 1] - self.values[first]).width()
    }

    /// For each value, where the tier ends that starts the cheapest tiers from there on.
    fn cheapest_ends(&self, tier_cost: u64) -> Fallible<WorkVec<usize>> {
        let values = &self.values[..];
        let mut costs = work::zeroed::<u64>(values.len() + 1)?;
        let mut best_ends = work::zeroed(values.len())?;
        // For each width, the first value that a tier from the current one cannot hold.
        let mut ends = [values.len(); u64::BITS as usize + 1];
        for first in (0..values.len()).rev() {
            let mut best = (u64::MAX, 0);
            let mut consider = |end: usize, width: u32| {
                let count = self.below[end] - self.below[first];
                let cost = count as u64 * (u64::from(width) * BIT + u64::from(self.paths[count]))
                    + costs[end];
                best = core::hint::select_unpredictable(cost < best.0, (cost, end), best);
            };
            for &stop in self.stops.iter().take_while(|&&stop| stop > first) {
                consider(stop, self.width(first, stop));
            }
            let mut width = 0;
            loop {
                let highest = Tier { lowest: values[first], width }.highest();
                let end = &mut ends[width as usize];
                while values[*end - 1] > highest {
                    *end -= 1;
                }
                consider(*end, width);
                if *end == values.len() {
                    break;
                }
                width = self.width(first, *end + 1);
            }
            costs[first] = best.0 + tier_cost;
            best_ends[first] = best.1;
        }
        Ok(best_ends)
    }

    fn tiers(&self, ends: &[usize]) -> Fallible<WorkVec<Counted>> {
        let mut tiers = WorkVec::new();
        let mut first = 0;
        let mut uncovered = 0;
        while let Some(&end) = ends.get(first) {
            let width = self.width(first, end);
            // Values that the sample missed lie on both sides, so the spare range is shared out.
            let spare = u64::mask(width) - (self.values[end - 1] - self.values[first]);
            let gap = self.values[first].saturating_sub(uncovered);
            let tier = Tier {
                lowest: self.values[first] - if gap <= spare { gap } else { spare / 2 },
                width,
            };
            try_alloc::push(&mut tiers, (tier, self.below[end] - self.below[first]))?;
            uncovered = tier.highest().saturating_add(1);
            first = end;
        }
        Ok(tiers)
    }
}
