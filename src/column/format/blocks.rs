//! How rows fall into blocks and segments.

use core::ops::Range;

use crate::BLOCK_LEN;

/// The rows of block `index`, of `len` rows in all.
#[inline]
pub fn block_rows(index: usize, len: usize) -> Range<usize> {
    index * BLOCK_LEN..len.min((index + 1) * BLOCK_LEN)
}

#[inline]
pub fn same_block(a: &u32, b: &u32) -> bool {
    *a as usize / BLOCK_LEN == *b as usize / BLOCK_LEN
}

/// Cuts `rows` at multiples of `size`. Yields each piece's number, and its rows counted from there.
#[inline]
pub fn pieces(rows: Range<usize>, size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let touched = if rows.is_empty() { 0..0 } else { rows.start / size..rows.end.div_ceil(size) };
    touched.map(move |index| {
        let first = index * size;
        (index, rows.start.saturating_sub(first)..size.min(rows.end - first))
    })
}

/// Cuts `rows` at block boundaries.
#[inline]
pub fn block_spans(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    pieces(rows, BLOCK_LEN)
        .map(|(block, part)| block * BLOCK_LEN + part.start..block * BLOCK_LEN + part.end)
}
