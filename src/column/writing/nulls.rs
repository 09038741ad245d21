//! Replaces what lies under nulls with values that cost nothing to store.

use crate::BLOCK_LEN;
use crate::common::try_alloc::Fallible;
use crate::common::work::{self, WorkVec};
use crate::kernels::Lane;

/// Gives each null the value of a neighbour in its own block, so that it widens no range, starts no
/// run and adds no dictionary entry. `valid` has a byte for each row.
pub fn fill_from_neighbours<T: Copy>(
    values: &[T],
    valid: &[u8],
    fallback: T,
) -> Fallible<WorkVec<T>> {
    let first_valid = |values: &[T], valid: &[u8]| {
        valid.iter().position(|&valid| valid != 0).map(|row| values[row])
    };
    let mut filled = work::with_capacity(values.len())?;
    let mut held = first_valid(values, valid).unwrap_or(fallback);
    for (values, valid) in values.chunks(BLOCK_LEN).zip(valid.chunks(BLOCK_LEN)) {
        held = first_valid(values, valid).unwrap_or(held);
        filled.extend(values.iter().zip(valid).map(|(&value, &valid)| {
            held = core::hint::select_unpredictable(valid != 0, value, held);
            held
        }));
    }
    Ok(filled)
}

/// Continues a stride through each gap that it crosses evenly, which keeps delta's steps narrow.
/// Gaps at a block's ends stay as they are, and become patches.
pub fn continue_strides<L: Lane>(values: &mut [L], valid: &[u8]) {
    // The last row that is valid.
    let mut before = 0;
    for after in 1..values.len() {
        if valid[after] == 0 {
            continue;
        }
        let steps = (after - before) as i64;
        if steps > 1 && valid[before] != 0 && before / BLOCK_LEN == after / BLOCK_LEN {
            let rise = values[after].wrapping_sub(values[before]).sign_extend();
            if rise % steps == 0 {
                for row in before + 1..after {
                    values[row] = values[row - 1].wrapping_add(L::truncate((rise / steps) as u64));
                }
            }
        }
        before = after;
    }
}
