//! Finds the rows that pass a filter.

use alloc::vec::Vec;
use core::ops::{Bound, Range};

use super::bitmaps::{SetBits, set_valid, with_cleared};
use super::column::Column;
use super::halves::WideFilter;
use crate::column::data::bitmap;
use crate::column::data::key::Text;
use crate::column::data::predicate::{Condition, Filter, StringFilter};
use crate::column::data::set::Set;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::text::TextFilter;
use crate::column::format::codec::Content;
use crate::column::nodes::Node;
use crate::column::value::Value;
use crate::common::checks::expect_type;
use crate::common::try_alloc::{self, OrError};
use crate::{BLOCK_LEN, DataType, Error, Result};

/// Whether the result has the rows that pass a prepared filter, or those that fail it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    Passing,
    Failing,
}

const NO_PREFIX: Error = Error::InvalidArgument { reason: "only strings have a prefix" };

impl<'a> Column<'a> {
    /// A bitmap, LSB first, of the rows that pass a [`Predicate`](crate::column::Predicate), or are
    /// [`OneOf`](crate::column::OneOf) a set. Values are compared where they lie, and blocks are skipped by
    /// their bounds.
    ///
    /// # Errors
    /// The column is of another type or has more rows than the limit, the predicate is for strings, or
    /// a segment is damaged.
    pub fn filter<T: Value>(&self, filter: impl Filter<T>) -> Result<Vec<u8>> {
        self.filter_range(0..self.len(), filter)
    }

    /// Like [`filter`](Self::filter), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The column is of another type, the predicate is for strings, `bits` is too small, or a segment
    /// is damaged.
    pub fn filter_into<T: Value>(&self, filter: impl Filter<T>, bits: &mut [u8]) -> Result<usize> {
        self.filter_range_into(0..self.len(), filter, bits)
    }

    /// Like [`filter`](Self::filter) for some `rows`, of which bit 0 is the first. Threads can each
    /// take a range.
    ///
    /// ```
    /// use lanepack::column::{self, Column, OneOf, Predicate};
    ///
    /// let bytes = column::encode(&(0..10_000).collect::<Vec<u32>>());
    /// let column = Column::open(&bytes)?;
    /// assert_eq!(column.filter_range(5000..5004, Predicate::NotEqual(5001u32))?, [0b1101]);
    /// assert_eq!(column.filter_range(5000..5004, OneOf(&[5003u32, 5000]))?, [0b1001]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`filter`](Self::filter), and if the rows do not exist.
    pub fn filter_range<T: Value>(
        &self,
        rows: Range<usize>,
        filter: impl Filter<T>,
    ) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(&rows)?;
        self.filter_range_into(rows, filter, &mut bits)?;
        Ok(bits)
    }

    /// Like [`filter_range`](Self::filter_range), into the front of `bits`. Returns the bytes written.
    /// It allocates only for a set of values.
    ///
    /// # Errors
    /// As for [`filter_into`](Self::filter_into), and if the rows do not exist.
    pub fn filter_range_into<T: Value>(
        &self,
        rows: Range<usize>,
        filter: impl Filter<T>,
        bits: &mut [u8],
    ) -> Result<usize> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        if T::IS_WIDE {
            return self.filter_wide_into(rows, filter.as_condition(), bits);
        }
        let content = Content::of(T::STORED_TYPE);
        let within = |low: Bound<&T>, high: Bound<&T>| {
            NumberFilter::within(low.map(T::to_lane), high.map(T::to_lane), content)
        };
        let equal = |value| within(Bound::Included(value), Bound::Included(value));
        let (prepared, sense) = match filter.as_condition() {
            Condition::Equal(value) => (equal(value), Sense::Passing),
            Condition::NotEqual(value) => (equal(value), Sense::Failing),
            Condition::Within(low, high) => (within(low, high), Sense::Passing),
            Condition::OneOf(values) => {
                (NumberFilter::one_of(T::as_lanes(values), content)?, Sense::Passing)
            }
            Condition::IsNull => return self.nulls_into(rows, bits),
            Condition::StartsWith(_) => return Err(NO_PREFIX),
        };
        self.passing_into(rows, sense, bits, &mut |segment, batch, bits| {
            segment.values.filter(batch.blocks, &prepared, bits)
        })
    }

    /// A bitmap, LSB first, of the strings that pass. A dictionary is tested once for each entry, and
    /// FSST's codes are compared for equality as they are.
    ///
    /// ```
    /// use lanepack::column::{self, Column, Predicate};
    ///
    /// let bytes = column::encode_strings(["air", "rail", "air"])?;
    /// assert_eq!(Column::open(&bytes)?.filter_strings(Predicate::Equal("air"))?, [0b101]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The column is of another type or has more rows or bytes than the limits, or a segment is damaged.
    pub fn filter_strings(&self, filter: impl StringFilter) -> Result<Vec<u8>> {
        self.filter_string_range(0..self.len(), filter)
    }

    /// Like [`filter_strings`](Self::filter_strings), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The column is of another type or has more bytes than the limit, `bits` is too small, or a
    /// segment is damaged.
    pub fn filter_strings_into(&self, filter: impl StringFilter, bits: &mut [u8]) -> Result<usize> {
        self.filter_string_range_into(0..self.len(), filter, bits)
    }

    /// Like [`filter_strings`](Self::filter_strings) for some `rows`, of which bit 0 is the first.
    ///
    /// ```
    /// use lanepack::column::{self, Column, OneOf, Predicate};
    ///
    /// let bytes = column::encode_strings(["air", "rail", "road", "sea"])?;
    /// let column = Column::open(&bytes)?;
    /// assert_eq!(column.filter_string_range(1..4, Predicate::StartsWith("r"))?, [0b011]);
    /// assert_eq!(column.filter_string_range(0..4, OneOf(&["sea", "air"]))?, [0b1001]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`filter_strings`](Self::filter_strings), and if the rows do not exist.
    pub fn filter_string_range<S: AsRef<[u8]>>(
        &self,
        rows: Range<usize>,
        filter: impl Filter<S>,
    ) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(&rows)?;
        self.filter_string_range_into(rows, filter, &mut bits)?;
        Ok(bits)
    }

    /// Like [`filter_string_range`](Self::filter_string_range), into the front of `bits`. Returns the
    /// bytes written.
    ///
    /// # Errors
    /// As for [`filter_strings_into`](Self::filter_strings_into), and if the rows do not exist.
    pub fn filter_string_range_into<S: AsRef<[u8]>>(
        &self,
        rows: Range<usize>,
        filter: impl Filter<S>,
        bits: &mut [u8],
    ) -> Result<usize> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let (prepared, sense) = match filter.as_condition() {
            Condition::Equal(value) => (TextFilter::Equal(value.as_ref()), Sense::Passing),
            Condition::NotEqual(value) => (TextFilter::Equal(value.as_ref()), Sense::Failing),
            Condition::Within(low, high) => {
                (TextFilter::Within(low.map(S::as_ref), high.map(S::as_ref)), Sense::Passing)
            }
            Condition::StartsWith(prefix) => {
                (TextFilter::StartsWith(prefix.as_ref()), Sense::Passing)
            }
            Condition::OneOf(values) => {
                let mut members = Vec::new();
                try_alloc::reserve(&mut members, values.len()).or_error()?;
                members.extend(values.iter().map(|value| Text(value.as_ref())));
                members.sort_unstable();
                (TextFilter::OneOf(Set::new(members)?), Sense::Passing)
            }
            Condition::IsNull => return self.nulls_into(rows, bits),
        };
        self.passing_strings_into(rows, &prepared, sense, bits)
    }

    fn filter_wide_into<T: Value>(
        &self,
        rows: Range<usize>,
        condition: Condition<'_, T>,
        bits: &mut [u8],
    ) -> Result<usize> {
        let bits_of = |value: &T| T::as_wide(core::slice::from_ref(value))[0];
        let equal = |value| {
            WideFilter::Within(Bound::Included(bits_of(value)), Bound::Included(bits_of(value)))
        };
        let mut members;
        let (prepared, sense) = match condition {
            Condition::Equal(value) => (equal(value), Sense::Passing),
            Condition::NotEqual(value) => (equal(value), Sense::Failing),
            Condition::Within(low, high) => {
                (WideFilter::Within(low.map(bits_of), high.map(bits_of)), Sense::Passing)
            }
            Condition::OneOf(values) => {
                members = try_alloc::copy(T::as_wide(values)).or_error()?;
                members.sort_unstable();
                (WideFilter::OneOf(&members), Sense::Passing)
            }
            Condition::IsNull => return self.nulls_into(rows, bits),
            Condition::StartsWith(_) => return Err(NO_PREFIX),
        };
        self.passing_into(rows, sense, bits, &mut |segment, batch, bits| {
            segment.filter_wide(batch.blocks, &prepared, bits)
        })
    }

    fn passing_strings_into(
        &self,
        rows: Range<usize>,
        filter: &TextFilter<'_>,
        sense: Sense,
        bits: &mut [u8],
    ) -> Result<usize> {
        self.whole_segment_bytes(rows.clone(), false)?;
        self.passing_into(rows, sense, bits, &mut |segment, batch, bits| {
            let first = batch.blocks.start * BLOCK_LEN;
            let rows = first + batch.wanted.start..first + batch.wanted.end;
            segment.values.filter_text_rows(rows, filter, self.budget(segment, 0), bits)
        })
    }

    /// Has `select` set the bits of the values that pass a filter, and clears those of nulls.
    fn passing_into(
        &self,
        rows: Range<usize>,
        sense: Sense,
        bits: &mut [u8],
        select: SetBits<'a, '_>,
    ) -> Result<usize> {
        self.bitmap_into(rows, bits, &mut |segment, batch, bits| {
            let blocks = batch.blocks.clone();
            let len = segment.values.rows_of(blocks.clone()).len();
            select(segment, batch, bits)?;
            if sense == Sense::Failing {
                bitmap::invert(bits, len);
            }
            segment.validity.map_or(Ok(()), |validity| clear_nulls(&validity, blocks, bits))
        })
    }

    fn nulls_into(&self, rows: Range<usize>, bits: &mut [u8]) -> Result<usize> {
        let written = self.validity_into(rows.clone(), bits)?;
        bitmap::invert(&mut bits[..written], rows.len());
        Ok(written)
    }
}

fn clear_nulls(validity: &Node<'_>, blocks: Range<usize>, bits: &mut [u8]) -> Result<()> {
    with_cleared(8 * bits.len(), &mut |valid| {
        set_valid(validity, blocks.clone(), valid)?;
        for (byte, valid) in bits.iter_mut().zip(valid) {
            *byte &= *valid;
        }
        Ok(())
    })
}
