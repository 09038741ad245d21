//! Bitmaps in Arrow's layout: row 0 is the lowest bit of the first byte.

use core::ops::Range;

use crate::common::cursor::first_word;
use crate::kernels::vectorized;
use crate::{BLOCK_LEN, Isa};

/// The bytes of one block's bits.
pub const BLOCK_BYTES: usize = BLOCK_LEN / 8;

#[inline]
pub fn get(bits: &[u8], row: usize) -> bool {
    bits[row / 8] >> (row % 8) & 1 == 1
}

#[inline]
pub fn set(bits: &mut [u8], row: usize, value: bool) {
    bits[row / 8] = bits[row / 8] & !(1 << (row % 8)) | u8::from(value) << (row % 8);
}

/// Sets the bits of `rows`.
pub fn fill(bits: &mut [u8], rows: Range<usize>) {
    if rows.is_empty() {
        return;
    }
    let head = u8::MAX << (rows.start % 8);
    let tail = u8::MAX >> (7 - (rows.end - 1) % 8);
    match &mut bits[rows.start / 8..rows.end.div_ceil(8)] {
        [first, middle @ .., last] => {
            *first |= head;
            middle.fill(u8::MAX);
            *last |= tail;
        }
        only => only[0] |= head & tail,
    }
}

/// The rows below `len` whose bit is `value`.
pub fn rows_with(bits: &[u8], len: usize, value: bool) -> impl Iterator<Item = usize> {
    let rows = bits.iter().enumerate().flat_map(move |(index, &byte)| {
        let mut left = if value { byte } else { !byte };
        core::iter::from_fn(move || {
            let bit = core::num::NonZero::new(left)?.trailing_zeros();
            left &= left - 1;
            Some(8 * index + bit as usize)
        })
    });
    rows.take_while(move |&row| row < len)
}

pub fn count_ones(isa: Isa, bits: &[u8]) -> usize {
    let (words, rest) = bits.as_chunks();
    let in_words: usize = vectorized(
        isa,
        #[inline(always)]
        || words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum(),
    );
    in_words + first_word(rest).count_ones() as usize
}
