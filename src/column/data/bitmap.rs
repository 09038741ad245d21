//! Bitmaps in Arrow's layout: row 0 is the lowest bit of the first byte.

pub use crate::common::bit_ranges::{copy, count_ones, fill};
use core::num::NonZero;
use core::ops::Range;

use crate::common::checks::check_argument;
use crate::kernels::first_word;
use crate::{BLOCK_LEN, Result};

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

/// Sets the bits that are set in `others`.
#[inline]
pub fn add(bits: &mut [u8], others: &[u8]) {
    for (byte, other) in bits.iter_mut().zip(others) {
        *byte |= other;
    }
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

/// The rows below `len` whose bit is `value`.
pub fn rows_with(bits: &[u8], len: usize, value: bool) -> impl Iterator<Item = usize> {
    let flip = if value { 0 } else { u64::MAX };
    let mut left = 0u64;
    // The row after the word that `left` is from.
    let mut end = 0;
    core::iter::from_fn(move || {
        while left == 0 && end < len {
            left = first_word(&bits[end / 8..]) ^ flip;
            end += 64;
        }
        let row = end + NonZero::new(left)?.trailing_zeros() as usize - 64;
        left &= left - 1;
        (row < len).then_some(row)
    })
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

/// Where the one of `word` is that has `rank` others below it. There must be such a one.
#[inline(always)]
pub fn nth_one(word: u64, rank: u32) -> usize {
    const BYTES: u64 = u64::from_le_bytes([1; 8]);
    /// The answer for each byte and rank.
    static IN_BYTE: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut index = 0usize;
        while index < 256 * 8 {
            let byte = index / 8;
            if byte >> (index % 8) & 1 == 1 {
                table[byte][(byte % (1 << (index % 8))).count_ones() as usize] = (index % 8) as u8;
            }
            index += 1;
        }
        table
    };

    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    // Each byte counts the ones in it and below it.
    let sums = ((nibbles + (nibbles >> 4)) & (0x0f * BYTES)).wrapping_mul(BYTES);
    let beyond = (sums + (0x7f - u64::from(rank % 64)) * BYTES) & (0x80 * BYTES);
    let shift = beyond.trailing_zeros() & 56;
    let below = (sums << 8 >> shift) as u8;
    shift as usize
        + usize::from(
            IN_BYTE[usize::from((word >> shift) as u8)][(rank - u32::from(below)) as usize % 8],
        )
}
