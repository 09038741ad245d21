//! Work on ranges of a bitmap, whose bits are lowest first, as in Arrow.

use core::ops::Range;

use crate::Isa;
use crate::kernels::first_word;
use crate::kernels::vectorized;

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

pub fn count_ones(isa: Isa, bits: &[u8]) -> usize {
    let (words, rest) = bits.as_chunks();
    let in_words: usize = vectorized(
        isa,
        #[inline(always)]
        || words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum(),
    );
    in_words + first_word(rest).count_ones() as usize
}

/// The `count` bits from `row` on, which are from 1 to 8.
#[inline(always)]
fn few(bits: &[u8], row: usize, count: usize) -> u8 {
    let pair = u16::from_le_bytes([bits[row / 8], bits[(row + count - 1) / 8]]);
    (pair >> (row % 8)) as u8 & u8::MAX >> (8 - count)
}

/// Copies the bits `rows` of `from` into the cleared bits of `to` that start at `at`.
pub fn copy(from: &[u8], rows: Range<usize>, to: &mut [u8], at: usize) {
    let head = rows.len().min(at.wrapping_neg() % 8);
    if head > 0 {
        to[at / 8] |= few(from, rows.start, head) << (at % 8);
    }
    let whole = (rows.len() - head) / 8;
    let tail = (rows.len() - head) % 8;
    let shift = (rows.start + head) % 8;
    let source = &from[(rows.start + head) / 8..];
    let (target, after) = to[(at + head) / 8..].split_at_mut(whole);
    if shift == 0 {
        target.copy_from_slice(&source[..whole]);
    } else {
        for (byte, pair) in target.iter_mut().zip(source.windows(2)) {
            *byte = pair[0] >> shift | pair[1] << (8 - shift);
        }
    }
    if tail > 0 {
        after[0] |= few(from, rows.end - tail, tail);
    }
}
