//! Finds the width and reference that make a block smallest, when the values outside them are patches.

use crate::Isa;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::common::sample::spread_rows;
use crate::kernels::layout::packed_len;
use crate::kernels::{Lane, Scratch, integers, vectorized};

/// The most values that the search sorts.
const SAMPLE: usize = 48;

/// How many of the sample's values each attempt leaves out, up to a little over half.
const DROPPED: [usize; 9] = [0, 1, 2, 3, 5, 8, 12, 18, 26];

/// A width and a reference for a block. It holds the values of `width` bits above `reference`.
#[derive(Clone, Copy)]
pub struct Fit {
    pub width: u32,
    pub reference: u64,
    /// The values that lie outside it.
    pub patch_count: usize,
}

/// The best fit for `values`, which all lie from `min` to `max`, wrapping. No size from `limit` up is of use.
pub fn best_fit<N: Lane>(isa: Isa, values: &[N], min: N, max: N, limit: usize) -> Fit {
    let span = max.wrapping_sub(min).widen();
    let unpatched = Fit { width: span.width(), reference: min.widen(), patch_count: 0 };
    let mut search = Search { isa, values, min, span, best: unpatched, starts: [None; _] };

    let mut sample = Scratch::<u64, SAMPLE>::new();
    let sample = sample.fill(|sample| {
        for row in spread_rows(values.len(), (values.len() / 8).clamp(SAMPLE / 4, SAMPLE)) {
            sample.extend(&[values[row].wrapping_sub(min).widen()]);
        }
    });
    sample.sort_unstable();
    search.try_around(sample, limit.saturating_add(limit / 8));

    // The sample places a fit only roughly.
    let width = search.best.width;
    for fewer in 0..2 {
        if let Some(start) = search.starts[fewer as usize] {
            search.try_flush(width - fewer, start);
        }
    }
    search.best
}

/// A bit for each value that `width` bits above `reference` can hold.
pub fn fitting<N: Lane>(isa: Isa, values: &[N], reference: N, width: u32) -> [u8; BLOCK_BYTES] {
    let mut bits = [0; BLOCK_BYTES];
    integers::select(isa, values, reference, N::mask(width), &mut bits);
    bits
}

/// Fits start at a distance above `min`.
struct Search<'a, N> {
    isa: Isa,
    values: &'a [N],
    min: N,
    span: u64,
    best: Fit,
    /// Where the fits start that were tried at the best width, and at one bit less.
    starts: [Option<u64>; 2],
}

impl<N: Lane> Search<'_, N> {
    /// The bytes of a fit. A patch is slower than a packed value, so it counts a 32nd more than it
    /// takes, and having any counts for the fields that they add to the header.
    fn cost(&self, width: u32, patch_count: usize) -> usize {
        let patches = (patch_count * (2 + N::BYTES) * 33).div_ceil(32);
        packed_len::<N>(self.values.len(), width) + patches + 4 * patch_count.min(1)
    }

    fn least_cost(&self) -> usize {
        self.cost(self.best.width, self.best.patch_count)
    }

    /// Tries ever narrower fits around the densest part of the sorted sample, if it promises a size below `limit`.
    #[inline(never)]
    fn try_around(&mut self, sample: &[u64], limit: usize) {
        let mut narrowest_tried = self.best.width;
        for dropped in DROPPED.into_iter().take_while(|&dropped| 3 * dropped < 2 * sample.len()) {
            let (range, low) = densest(sample, dropped);
            // Two of the dropped values may be there by chance.
            let expected_patches = dropped.saturating_sub(2) * self.values.len() / sample.len();
            // The sample misses some values just outside it, so one bit more may be better too.
            for width in [range.width() + 1, range.width()] {
                if width < narrowest_tried
                    && self.cost(width, expected_patches) < self.least_cost().min(limit)
                {
                    narrowest_tried = width;
                    let centred = low.saturating_sub((u64::mask(width) - range) / 2);
                    self.attempt(width, centred);
                    match self.best.width - width {
                        0 => self.starts = [Some(centred), None],
                        1 => self.starts[1] = Some(centred),
                        _ => {}
                    }
                }
            }
        }
    }

    /// Tries a fit again, flush with the lowest value near its start.
    fn try_flush(&mut self, width: u32, start: u64) {
        let start = start.saturating_sub(u64::mask(width) / 4);
        let floor = self.min.wrapping_add(N::truncate(start));
        let values = self.values;
        let lowest = vectorized(
            self.isa,
            #[inline(always)]
            || {
                values
                    .iter()
                    .fold(!N::ZERO, move |lowest, value| lowest.min(value.wrapping_sub(floor)))
            },
        );
        self.attempt(width, start.saturating_add(lowest.widen()));
    }

    /// Counts a fit's patches, and keeps it if it is the best so far.
    #[inline(never)]
    fn attempt(&mut self, width: u32, start: u64) {
        let start = start.min(self.span - u64::mask(width));
        let reference = self.min.wrapping_add(N::truncate(start));
        let inside =
            bitmap::count_ones(self.isa, &fitting(self.isa, self.values, reference, width));
        let patch_count = self.values.len() - inside;
        if self.cost(width, patch_count) < self.least_cost() {
            self.best = Fit { width, reference: reference.widen(), patch_count };
        }
    }
}

/// The size and the start of the narrowest range that holds all of `sorted` but `dropped` values.
fn densest(sorted: &[u64], dropped: usize) -> (u64, u64) {
    let highs = &sorted[sorted.len() - 1 - dropped..];
    let mut narrowest = (u64::MAX, u64::MAX);
    for (&low, &high) in sorted.iter().zip(highs) {
        narrowest = narrowest.min((high - low, low));
    }
    narrowest
}
