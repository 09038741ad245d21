//! Reads which rows are null.

use alloc::vec::Vec;
use core::ops::Range;

use super::column::{Column, Segment};
use crate::Result;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::format::blocks::block_spans;
use crate::common::checks::{expect_room, within_limit};
use crate::common::try_alloc;
use crate::kernels::{Scratch, integers};

impl Column<'_> {
    /// Whether a row is not null.
    ///
    /// # Errors
    /// The row does not exist, or its segment is damaged.
    pub fn is_valid(&self, row: usize) -> Result<bool> {
        self.with_row(row, |segment, row| is_valid(segment, row))
    }

    /// Arrow's validity bitmap for `rows`: bit 0 is the first of them, and a null is 0.
    ///
    /// # Errors
    /// The rows do not exist or are more than the limit, or a segment is damaged.
    pub fn validity(&self, rows: Range<usize>) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(self.check_rows(&rows)?)?;
        self.validity_into(rows, &mut bits).map(|_| bits)
    }

    /// Like [`validity`](Self::validity), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The rows do not exist, `bits` is too small, or a segment is damaged.
    pub fn validity_into(&self, rows: Range<usize>, bits: &mut [u8]) -> Result<usize> {
        let bits = cleared(bits, self.check_rows(&rows)?)?;
        let mut done = 0;
        self.each_segment(rows, false, &mut |segment, rows| {
            for span in block_spans(rows) {
                // A span need not start on a byte of the result.
                let valid = valid_bits(segment, span.clone())?;
                let shift = done % 8;
                for (byte, index) in
                    bits[done / 8..(done + span.len()).div_ceil(8)].iter_mut().zip(0usize..)
                {
                    let [low, high] = [index.wrapping_sub(1), index]
                        .map(|index| valid.get(index).copied().unwrap_or(0));
                    *byte |= (u16::from_le_bytes([low, high]) >> (8 - shift)) as u8;
                }
                done += span.len();
            }
            Ok(())
        })?;
        Ok(bits.len())
    }

    /// The validity bitmap of the listed rows, to go with [`gather`](Self::gather).
    ///
    /// # Errors
    /// A row does not exist, or its segment is damaged.
    pub fn gather_validity(&self, rows: &[usize]) -> Result<Vec<u8>> {
        let mut bits = alloc::vec![0; rows.len().div_ceil(8)];
        rows.iter().enumerate().try_for_each(|(index, &row)| {
            self.is_valid(row).map(|valid| bitmap::set(&mut bits, index, valid))
        })?;
        Ok(bits)
    }

    pub(super) fn new_bitmap(&self, rows: usize) -> Result<Vec<u8>> {
        let len = within_limit(rows as u64, self.limit)?.div_ceil(8);
        try_alloc::collect(len, |bits| {
            bits.repeat(0, len);
            Ok(())
        })
    }
}

/// The front of `bits` that holds `rows`, set to zero.
pub(super) fn cleared(bits: &mut [u8], rows: usize) -> Result<&mut [u8]> {
    expect_room(rows.div_ceil(8), bits.len())?;
    let bits = &mut bits[..rows.div_ceil(8)];
    bits.fill(0);
    Ok(bits)
}

#[inline]
pub(super) fn is_valid(segment: Segment<'_>, row: usize) -> Result<bool> {
    segment.validity.map_or(Ok(true), |node| Ok(node.get::<u8>(row)? != 0))
}

/// The validity of at most a block of rows.
pub(super) fn valid_bits(segment: Segment<'_>, rows: Range<usize>) -> Result<[u8; BLOCK_BYTES]> {
    let mut bits = [0; BLOCK_BYTES];
    match segment.validity {
        Some(node) => integers::select(
            node.isa(),
            node.decode_span(rows, &mut Scratch::new())?,
            1u8,
            u8::MAX - 1,
            &mut bits,
        ),
        None => bitmap::fill(&mut bits, 0..rows.len()),
    }
    Ok(bits)
}
