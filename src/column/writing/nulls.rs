//! Replaces what lies under nulls with values that cost nothing to store.

use alloc::vec::Vec;

use crate::BLOCK_LEN;
use crate::kernels::Lane;

/// Gives each null the value of a neighbour in its own block, so that it widens no range, starts no
/// run and adds no dictionary entry. `valid` has a byte for each row.
pub fn fill_from_neighbours<T: Copy>(values: &[T], valid: &[u8], fallback: T) -> Vec<T> {
    let first_valid = |values: &[T], valid: &[u8]| {
        valid.iter().position(|&valid| valid != 0).map(|row| values[row])
    };
    let mut filled = Vec::with_capacity(values.len());
    let mut held = first_valid(values, valid).unwrap_or(fallback);
    for (values, valid) in values.chunks(BLOCK_LEN).zip(valid.chunks(BLOCK_LEN)) {
        held = first_valid(values, valid).unwrap_or(held);
        filled.extend(values.iter().zip(valid).map(|(&value, &valid)| {
            held = core::hint::select_unpredictable(valid != 0, value, held);
            held
        }));
    }
    filled
}

/// Continues a stride through each gap that it crosses evenly, which keeps delta's steps narrow.
/// Gaps at a block's ends stay as they are, and become patches.
pub fn continue_strides<L: Lane>(values: &mut [L], valid: &[u8]) {
    for (values, valid) in values.chunks_mut(BLOCK_LEN).zip(valid.chunks(BLOCK_LEN)) {
        let rows = || (0..valid.len()).filter(|&row| valid[row] != 0);
        for (before, after) in
            rows().zip(rows().skip(1)).filter(|(before, after)| after - before > 1)
        {
            let rise = values[after].wrapping_sub(values[before]).sign_extend();
            let steps = (after - before) as i64;
            for row in (before + 1..after).take_while(|_| rise % steps == 0) {
                values[row] = values[row - 1].wrapping_add(L::truncate((rise / steps) as u64));
            }
        }
    }
}
