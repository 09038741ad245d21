//! One sort for all orders that are rare or costly to compare. Each other use of a closure in
//! `sort_unstable_by` adds 10 KB of code, and a quarter of a second to a release build.

use core::cmp::Ordering;

/// Sorts `indices` by `compare`, and those that are equal by their value.
#[inline(never)]
pub fn sort_indices(indices: &mut [u32], compare: &dyn Fn(usize, usize) -> Ordering) {
    #[inline(never)]
    fn order(a: u32, b: u32, compare: &dyn Fn(usize, usize) -> Ordering) -> Ordering {
        compare(a as usize, b as usize).then(a.cmp(&b))
    }

    indices.sort_unstable_by(|&a, &b| order(a, b, compare));
}
