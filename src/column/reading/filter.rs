//! Finds the rows that pass a predicate.

use alloc::vec::Vec;

use super::column::{Column, Segment};
use super::validity::{cleared, valid_bits};
use crate::column::codecs::test::Test;
use crate::column::data::bitmap::BLOCK_BYTES;
use crate::column::data::predicate::Predicate;
use crate::column::format::blocks::block_spans;
use crate::column::format::codec::Content;
use crate::column::value::Value;
use crate::common::checks::expect_type;
use crate::{DataType, Result};

impl<'a> Column<'a> {
    /// A bitmap, LSB first, of the rows that pass. Values are compared where they lie, and blocks
    /// are skipped by their bounds.
    ///
    /// # Errors
    /// The column is of another type or has more rows than the limit, or a segment is damaged.
    pub fn filter<T: Value>(&self, predicate: Predicate<T>) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(self.len())?;
        self.filter_into(predicate, &mut bits).map(|_| bits)
    }

    /// Like [`filter`](Self::filter), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The column is of another type, `bits` is too small, or a segment is damaged.
    pub fn filter_into<T: Value>(&self, predicate: Predicate<T>, bits: &mut [u8]) -> Result<usize> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        let test = Test::new(
            predicate.map(|value| T::as_lanes(core::slice::from_ref(value))[0]),
            Content::of(T::STORED_TYPE),
        );
        self.filter_segments(bits, &|segment, bits| {
            segment.values.filter(segment.values.blocks(), &test, bits)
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
    /// The column is of another type or has more rows than the limit, or a segment is damaged or
    /// above the byte limit.
    pub fn filter_strings(&self, predicate: Predicate<impl AsRef<[u8]>>) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(self.len())?;
        self.filter_strings_into(predicate, &mut bits).map(|_| bits)
    }

    /// Like [`filter_strings`](Self::filter_strings), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The column is of another type, `bits` is too small, or a segment is damaged or above the byte
    /// limit.
    pub fn filter_strings_into(
        &self,
        predicate: Predicate<impl AsRef<[u8]>>,
        bits: &mut [u8],
    ) -> Result<usize> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let predicate = predicate.map(AsRef::as_ref);
        self.filter_segments(bits, &|segment, bits| {
            segment.values.filter_text(
                segment.values.blocks(),
                predicate,
                self.budget(segment)?,
                bits,
            )
        })
    }

    /// Has `select` set the bits of each segment's passing rows, and clears those of nulls.
    fn filter_segments(
        &self,
        bits: &mut [u8],
        select: &dyn Fn(Segment<'a>, &mut [u8]) -> Result<()>,
    ) -> Result<usize> {
        let bits = cleared(bits, self.len())?;
        let mut parts = bits.chunks_mut(self.container.header.segment_rows / 8);
        self.each_segment(0..self.len(), false, &mut |segment, rows| {
            let bits = parts.next().unwrap_or_default();
            select(segment, bits)?;
            for (span, bits) in block_spans(rows)
                .zip(bits.chunks_mut(BLOCK_BYTES))
                .take_while(|_| segment.validity.is_some())
            {
                bits.iter_mut()
                    .zip(valid_bits(segment, span)?)
                    .for_each(|(byte, valid)| *byte &= valid);
            }
            Ok(())
        })?;
        Ok(self.len().div_ceil(8))
    }
}
