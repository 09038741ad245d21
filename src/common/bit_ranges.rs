//! Work on ranges of a bitmap, whose bits are lowest first, as in Arrow.

use core::ops::Range;

use super::checks::expect_room;
use crate::kernels::{Lane, first_word, vectorized, word_at};
use crate::{Isa, Result};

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

#[inline(never)]
pub fn count_ones(isa: Isa, bits: &[u8]) -> usize {
    let (words, rest) = bits.as_chunks();
    let in_words: usize = vectorized(
        isa,
        #[inline(always)]
        || words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum(),
    );
    in_words + first_word(rest).count_ones() as usize
}

/// The bits of `rows`, 64 at a time. Those past their end are clear.
#[inline]
pub fn words(bits: &[u8], rows: Range<usize>) -> impl Iterator<Item = u64> + Clone {
    (0..rows.len().div_ceil(64)).map(move |index| {
        let first = rows.start + 64 * index;
        word_at(bits, first) & u64::mask((rows.end - first).min(64) as u32)
    })
}

/// The set bits among `rows`.
pub fn count_ones_in(isa: Isa, bits: &[u8], rows: Range<usize>) -> usize {
    if rows.is_empty() {
        return 0;
    }
    let bytes = &bits[rows.start / 8..rows.end.div_ceil(8)];
    let [before, after] = neighbours(bytes, &rows);
    count_ones(isa, bytes) - (before.count_ones() + after.count_ones()) as usize
}

/// The bits of the first and of the last of `bytes` that lie outside `rows`, which are those bytes' rows.
fn neighbours(bytes: &[u8], rows: &Range<usize>) -> [u8; 2] {
    [
        bytes[0] & u8::mask(rows.start as u32 % 8),
        bytes[bytes.len() - 1] & !u8::mask((rows.end - 1) as u32 % 8 + 1),
    ]
}

/// Takes the bytes of some rows, cleared, and those rows within them.
pub type SetBits<'a> = &'a mut dyn FnMut(&mut [u8], Range<usize>) -> Result<()>;

/// Has `set` make the bits `rows`, and returns how many it has set. The other bits stay as they are.
pub fn overwrite(isa: Isa, bits: &mut [u8], rows: Range<usize>, set: SetBits<'_>) -> Result<usize> {
    if rows.is_empty() {
        return Ok(0);
    }
    expect_room(rows.end.div_ceil(8), bits.len())?;
    let bytes = &mut bits[rows.start / 8..rows.end.div_ceil(8)];
    let [before, after] = neighbours(bytes, &rows);
    bytes.fill(0);
    let result = set(bytes, rows.start % 8..rows.start % 8 + rows.len());
    let ones = count_ones(isa, bytes);
    bytes[0] |= before;
    bytes[bytes.len() - 1] |= after;
    result.map(|()| ones)
}

/// Puts `word` at bit `at`, from which on all bits are clear. Those that have no byte are dropped.
#[inline]
pub fn append_word(bits: &mut [u8], at: usize, word: u64) {
    let to = &mut bits[at / 8..];
    let bytes =
        (u128::from(word) << (at % 8) | u128::from(to.first().copied().unwrap_or(0))).to_le_bytes();
    match to.first_chunk_mut::<9>() {
        Some(nine) => nine.copy_from_slice(&bytes[..9]),
        None => to.copy_from_slice(&bytes[..to.len()]),
    }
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
