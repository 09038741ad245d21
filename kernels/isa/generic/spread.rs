//! Spreads values over their rows in place. It works from the back, so that no value is overwritten
//! before it has moved.

use super::runs::Runs;
use super::weave::Weave;
use crate::kernels::isa::scalar::spread::GROUP;
use crate::kernels::{Lane, word_at};

/// Rows whose bit is clear get zero, which is weaving the values with zeros.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn with_zeros<V: Weave, L: Lane>(
    values: &mut [u8],
    bits: &[u8],
    first_bit: usize,
    ones: usize,
) {
    static ZEROS: [u8; 64] = [0; 64];
    const { assert!(V::BYTES <= 64) };
    // SAFETY: a step has at most a vector, and `each_step` provides its values and rows.
    unsafe {
        each_step::<L>(
            values,
            bits,
            first_bit,
            ones,
            V::lanes::<L>(),
            #[inline(always)]
            |mask, from, to| V::step(mask, ZEROS.as_ptr().cast(), from, to),
        );
    }
}

/// Rows whose bit is clear get the next value, which is expanding runs that end at the set bits.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn with_next<V: Runs, L: Lane>(
    values: &mut [u8],
    bits: &[u8],
    first_bit: usize,
    ones: usize,
) {
    // SAFETY: `each_step` provides a step's values and rows.
    unsafe {
        each_step::<L>(
            values,
            bits,
            first_bit,
            ones,
            V::rows::<L>(),
            #[inline(always)]
            |mask, from, to| V::step(mask, from, to),
        );
    }
}

/// Calls `step` for each `lanes` rows of the whole groups, with their bits, their first value and their
/// first row. `ones` is the number of set bits of those groups.
///
/// # Safety
/// `lanes` divides [`GROUP`] and is below it. `step` touches at most that many lanes at each pointer, and
/// loads before it stores.
#[inline(always)]
unsafe fn each_step<L: Lane>(
    values: &mut [u8],
    bits: &[u8],
    first_bit: usize,
    mut ones: usize,
    lanes: usize,
    step: impl Fn(usize, *const L, *mut L),
) {
    let mut row = values.len() / L::BYTES / GROUP * GROUP;
    let values = values.as_mut_ptr().cast::<L>();
    // Once all rows that are left have a value, those are in place.
    while ones < row {
        row -= GROUP;
        let word = word_at(bits, first_bit + row);
        ones = ones.wrapping_sub(word.count_ones() as usize);
        assert!(ones <= row, "the count of set bits is wrong");
        for index in (0..GROUP / lanes).rev() {
            let first = index * lanes;
            let before = (word & u64::mask(first as u32)).count_ones() as usize;
            let mask = word >> first & u64::mask(lanes as u32);
            // SAFETY: the step's rows lie within the group, and its values start no later than they do.
            unsafe { step(mask as usize, values.add(ones + before), values.add(row + first)) };
        }
    }
}
