//! Reads which rows are null.

use alloc::vec::Vec;
use core::ops::Range;

use super::bitmaps::set_valid;
use super::column::Column;
use crate::Result;
use crate::column::data::bitmap;

impl Column<'_> {
    /// Whether a row is not null.
    ///
    /// # Errors
    /// The row does not exist, or its segment is damaged.
    pub fn is_valid(&self, row: usize) -> Result<bool> {
        self.with_row(row, |segment, row| segment.is_valid(row))
    }

    /// Arrow's validity bitmap for `rows`: bit 0 is the first of them, and a null is 0.
    ///
    /// # Errors
    /// The rows do not exist or are more than the limit, or a segment is damaged.
    pub fn validity(&self, rows: Range<usize>) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(&rows)?;
        self.validity_into(rows, &mut bits)?;
        Ok(bits)
    }

    /// Like [`validity`](Self::validity), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The rows do not exist, `bits` is too small, or a segment is damaged.
    pub fn validity_into(&self, rows: Range<usize>, bits: &mut [u8]) -> Result<usize> {
        self.bitmap_into(rows, bits, &mut |segment, batch, bits| match segment.validity {
            Some(validity) => set_valid(&validity, batch.blocks, bits),
            None => {
                bitmap::fill(bits, 0..segment.values.rows_of(batch.blocks).len());
                Ok(())
            }
        })
    }
}
