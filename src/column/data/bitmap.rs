//! Bitmaps in Arrow's layout: row 0 is the lowest bit of the first byte.

use core::ops::Range;

use crate::common::checks::check_argument;
use crate::common::cursor::first_word;
use crate::kernels::vectorized;
use crate::{BLOCK_LEN, Isa, Result};

/// The bytes of one block's bits.
pub const BLOCK_BYTES: usize = BLOCK_LEN / 8;

/// Bits in Arrow's layout, lowest first, that may start anywhere in their buffer. It stands for a
/// validity bitmap, in which a null is 0, or for packed booleans.
///
/// ```
/// use lanepack::column::Bitmap;
///
/// // A sliced Arrow array keeps its whole buffer, and an offset into it.
/// let sliced = Bitmap::new(&[0b0110_1000], 3, 4)?;
/// assert!(sliced.iter().eq([true, false, true, true]));
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bitmap<'a> {
    bytes: &'a [u8],
    offset: usize,
    len: usize,
}

impl<'a> Bitmap<'a> {
    /// The `len` bits of `bytes` from bit `offset` on.
    ///
    /// # Errors
    /// `bytes` ends before them.
    pub fn new(bytes: &'a [u8], offset: usize, len: usize) -> Result<Self> {
        let fits = offset.checked_add(len).is_some_and(|end| end.div_ceil(8) <= bytes.len());
        check_argument(fits, "a bitmap has fewer bits than there are rows")?;
        Ok(Self { bytes, offset, len })
    }

    /// The number of bits.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = bool> + Clone + use<'a> {
        let bytes = self.bytes;
        (self.offset..self.offset + self.len).map(move |bit| get(bytes, bit))
    }

    /// Some of its own rows.
    pub(crate) fn slice(self, rows: Range<usize>) -> Self {
        Self { offset: self.offset + rows.start, len: rows.len(), ..self }
    }
}

#[inline]
pub fn get(bits: &[u8], row: usize) -> bool {
    bits[row / 8] >> (row % 8) & 1 == 1
}

#[inline]
pub fn set(bits: &mut [u8], row: usize, value: bool) {
    bits[row / 8] = bits[row / 8] & !(1 << (row % 8)) | u8::from(value) << (row % 8);
}

/// Sets the bit of each of `values` that passes.
#[inline(always)]
pub fn set_each<T: Copy>(bits: &mut [u8], values: &[T], mut passes: impl FnMut(T) -> bool) {
    for (byte, eight) in bits.iter_mut().zip(values.chunks(8)) {
        *byte |=
            eight.iter().rev().fold(0, |passing, &value| passing << 1 | u8::from(passes(value)));
    }
}

/// Clears each bit that is set and whose row does not pass.
#[inline(always)]
pub fn retain(bits: &mut [u8], mut passes: impl FnMut(usize) -> bool) {
    for (index, eight) in bits.chunks_mut(8).enumerate() {
        let mut left = first_word(eight);
        let mut kept = 0;
        while left != 0 {
            let bit = left.trailing_zeros();
            kept |= u64::from(passes(64 * index + bit as usize)) << bit;
            left &= left - 1;
        }
        match eight.first_chunk_mut() {
            Some(word) => *word = kept.to_le_bytes(),
            None => eight.copy_from_slice(&kept.to_le_bytes()[..eight.len()]),
        }
    }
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

/// Flips the first `len` bits, which are all but the padding of the last byte.
pub fn invert(bits: &mut [u8], len: usize) {
    for byte in &mut *bits {
        *byte = !*byte;
    }
    if let Some(last) = bits.last_mut() {
        *last &= u8::MAX >> (len.wrapping_neg() % 8);
    }
}

/// Copies the bits `rows` of `from` into the cleared bits of `to` that start at `at`.
pub fn copy(from: &[u8], mut rows: Range<usize>, to: &mut [u8], mut at: usize) {
    while !at.is_multiple_of(8)
        && let Some(row) = rows.next()
    {
        set(to, at, get(from, row));
        at += 1;
    }
    let whole = rows.len() / 8;
    let shift = rows.start % 8;
    let source = &from[rows.start / 8..];
    let target = &mut to[at / 8..][..whole];
    if shift == 0 {
        target.copy_from_slice(&source[..whole]);
    } else {
        for (byte, pair) in target.iter_mut().zip(source.windows(2)) {
            *byte = pair[0] >> shift | pair[1] << (8 - shift);
        }
    }
    for (row, at) in rows.zip(at..).skip(8 * whole) {
        set(to, at, get(from, row));
    }
}
