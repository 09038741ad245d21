//! Moves between a page's values and its rows, some of which are null.

use core::ops::Range;

use bytemuck::{Pod, cast_slice_mut};

use super::{NO_LENGTH, Offset};
use crate::common::bit_ranges;
use crate::common::checks::{check_argument, expect_bits, expect_len};
use crate::kernels::{spread, weave, word_at};
use crate::{Isa, Result};

/// Moves the values at the front of `values` to the rows whose bit in `validity` is set, and returns their
/// count. The other rows become zero. `values` has a slot for each row. `T` is any plain data, such as a
/// number or an array of bytes.
///
/// ```
/// let mut rows = [1.5, 2.5, 9.0, 9.0];
/// assert_eq!(lanepack::parquet::spread(&mut rows, &[0b1010]), Ok(2));
/// assert_eq!(rows, [0.0, 1.5, 0.0, 2.5]);
/// ```
///
/// # Errors
/// `validity` has fewer bits than there are rows. `values` is then unchanged.
pub fn spread<T: Pod>(values: &mut [T], validity: &[u8]) -> Result<usize> {
    spread_from(values, validity, 0)
}

/// Like [`spread`], where bit number `first` of `validity` is that of the first row.
///
/// ```
/// let mut rows = [7, 8, 9];
/// assert_eq!(lanepack::parquet::spread_from(&mut rows, &[0b0100_0000, 0b1], 6), Ok(2));
/// assert_eq!(rows, [7, 0, 8]);
/// ```
///
/// # Errors
/// As for [`spread`].
pub fn spread_from<T: Pod>(values: &mut [T], validity: &[u8], first: usize) -> Result<usize> {
    Validity::new(validity, first..first.saturating_add(values.len()))?.spread(values)
}

/// Some rows of a bitmap whose bits, lowest first, are set for the rows that are not null.
///
/// Each call that moves values returns their count, and changes nothing if it fails.
///
/// ```
/// use lanepack::parquet::Validity;
///
/// // A filter has passed the second of two values, which belong to rows 1 and 3.
/// let validity = Validity::new(&[0b1010], 0..4)?;
/// let mut passed = [0];
/// validity.spread_bits(&[0b10], &mut passed)?;
/// assert_eq!((validity.count(), passed), (2, [0b1000]));
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Validity<'a> {
    isa: Isa,
    bitmap: &'a [u8],
    first: usize,
    len: usize,
    count: usize,
}

impl<'a> Validity<'a> {
    /// The bits `rows` of `bitmap`.
    ///
    /// # Errors
    /// `bitmap` ends before those.
    pub fn new(bitmap: &'a [u8], rows: Range<usize>) -> Result<Self> {
        expect_bits(rows.end, bitmap)?;
        let isa = Isa::detect();
        let count = bit_ranges::count_ones_in(isa, bitmap, rows.clone());
        Ok(Self { isa, bitmap, first: rows.start.min(rows.end), len: rows.len(), count })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The rows that are not null.
    #[must_use]
    pub fn count(&self) -> usize {
        self.count
    }

    /// [`spread`] for these rows.
    ///
    /// # Errors
    /// `values` does not have one slot for each row.
    pub fn spread<T: Pod>(&self, values: &mut [T]) -> Result<usize> {
        expect_len(self.len, values.len())?;
        match size_of::<T>() {
            0 => Ok(self.count),
            value_len => self.spread_fixed(cast_slice_mut(values), value_len),
        }
    }

    /// Like [`spread`](Self::spread), for the bytes of values that each have `value_len`.
    ///
    /// # Errors
    /// `value_len` is 0, or `values` does not have that many bytes for each row.
    pub fn spread_fixed(&self, values: &mut [u8], value_len: usize) -> Result<usize> {
        check_argument(value_len > 0, NO_LENGTH)?;
        expect_len(self.len.saturating_mul(value_len), values.len())?;
        spread::with_zeros(self.isa, values, value_len, self.bitmap, self.first, self.count);
        Ok(self.count)
    }

    /// Gives each null an empty string. `offsets` has one slot more than there are rows. At its front are
    /// the start of the first string, and the end of each.
    ///
    /// # Errors
    /// `offsets` has another length.
    pub fn spread_offsets<O: Offset>(&self, offsets: &mut [O]) -> Result<usize> {
        expect_len(self.len.saturating_add(1), offsets.len())?;
        offsets[self.len] = offsets[self.count];
        let starts = cast_slice_mut::<O, O::Lane>(&mut offsets[..self.len]);
        spread::with_next(self.isa, starts, self.bitmap, self.first, self.count);
        Ok(self.count)
    }

    /// Copies a bit for each value, from the front of `values`, to that value's row of `bitmap`, and clears
    /// the bits of the nulls. The rows have the same places there as in the validity, and other bits stay as they are.
    ///
    /// # Errors
    /// Either bitmap is too short.
    pub fn spread_bits(&self, values: &[u8], bitmap: &mut [u8]) -> Result<usize> {
        expect_bits(self.count, values)?;
        bit_ranges::overwrite(self.isa, bitmap, self.rows(), &mut |cleared, rows| {
            let mut taken = 0;
            for (index, valid) in bit_ranges::words(self.bitmap, self.rows()).enumerate() {
                let word = weave::deposit(self.isa, word_at(values, taken), valid);
                bit_ranges::append_word(cleared, rows.start + 64 * index, word);
                taken += valid.count_ones() as usize;
            }
            Ok(())
        })?;
        Ok(self.count)
    }

    /// The reverse of [`spread_bits`](Self::spread_bits). It turns a bitmap of wanted rows into one of wanted values.
    ///
    /// # Errors
    /// Either bitmap is too short.
    pub fn compact_bits(&self, bitmap: &[u8], values: &mut [u8]) -> Result<usize> {
        expect_bits(self.rows().end, bitmap)?;
        bit_ranges::overwrite(self.isa, values, 0..self.count, &mut |cleared, _| {
            let mut done = 0;
            let validity = bit_ranges::words(self.bitmap, self.rows());
            for (word, valid) in bit_ranges::words(bitmap, self.rows()).zip(validity) {
                bit_ranges::append_word(cleared, done, spread::extract(self.isa, word, valid));
                done += valid.count_ones() as usize;
            }
            Ok(())
        })?;
        Ok(self.count)
    }

    fn rows(&self) -> Range<usize> {
        self.first..self.first + self.len
    }
}
