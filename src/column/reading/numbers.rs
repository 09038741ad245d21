//! Reads a column of a fixed-size type.

use alloc::vec::Vec;
use core::ops::Range;

use super::column::Column;
use super::validity::is_valid;
use crate::column::codecs::interface::Number;
use crate::column::value::Value;
use crate::common::checks::{expect_room, expect_type, within_limit};
use crate::common::try_alloc;
use crate::kernels::{Output, Scratch};
use crate::{BLOCK_LEN, Block, Result};

/// From this many rows of one block on, decoding the block beats reading each row.
pub(super) const DENSE: usize = 4;

/// Cuts a list of rows wherever the block changes.
pub(super) fn by_block(rows: &[usize]) -> impl Iterator<Item = &[usize]> {
    rows.chunk_by(|a, b| a / BLOCK_LEN == b / BLOCK_LEN)
}

impl<'a> Column<'a> {
    /// Decodes every row, and checks the checksums.
    ///
    /// # Errors
    /// The column is of another type, has more rows than the limit or than fit in memory, or has a
    /// damaged segment.
    pub fn decode<T: Value>(&self) -> Result<Vec<T>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        let len = within_limit(self.len() as u64, self.limit)?;
        try_alloc::collect(len, |output| self.lanes(0..len, true, output)).map(T::from_lanes)
    }

    /// Like [`decode`](Self::decode), into the front of `values`. Returns the count, and touches
    /// nothing past it.
    ///
    /// # Errors
    /// The column is of another type, `values` is too small, or a segment is damaged.
    pub fn decode_into<T: Value>(&self, values: &mut [T]) -> Result<usize> {
        self.range_into(0..self.len(), true, values)
    }

    /// Decodes `rows` into the front of `values`, and returns their count.
    ///
    /// # Errors
    /// As for [`decode_into`](Self::decode_into), and if the rows do not exist.
    pub fn decode_range_into<T: Value>(
        &self,
        rows: Range<usize>,
        values: &mut [T],
    ) -> Result<usize> {
        self.range_into(rows, false, values)
    }

    /// Reads one row, which is `None` if it is null.
    ///
    /// # Errors
    /// The column is of another type, the row does not exist, or its segment is damaged.
    pub fn get<T: Value>(&self, row: usize) -> Result<Option<T>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        self.with_row(row, |segment, row| {
            is_valid(segment, row)?.then(|| segment.values.get(row).map(T::from_lane)).transpose()
        })
    }

    /// Reads the listed rows, in any order. Neighbours in one block share its decoding.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn gather<T: Value>(&self, rows: &[usize]) -> Result<Vec<T>> {
        let mut values = alloc::vec![T::default(); rows.len()];
        self.gather_into(rows, &mut values).map(|_| values)
    }

    /// Like [`gather`](Self::gather), into the front of `values`. Returns the count.
    ///
    /// # Errors
    /// As for [`get`](Self::get), and if `values` is too small.
    pub fn gather_into<T: Value>(&self, rows: &[usize], values: &mut [T]) -> Result<usize> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        expect_room(rows.len(), values.len())?;
        let pick = |first: usize, output: &mut Output<'_, T::Stored>| {
            self.pick(&rows[first..][..output.room()], output)
        };
        T::fill_from(&mut values[..rows.len()], &pick).map(|()| rows.len())
    }

    /// Reads the column 1024 rows at a time, in one block of memory.
    ///
    /// ```
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode(&[2i64; 5000]);
    /// let mut blocks = Column::open(&bytes)?.blocks::<i64>()?;
    /// let mut sum = 0;
    /// while let Some((_rows, values)) = blocks.next_block()? {
    ///     sum += values.iter().sum::<i64>();
    /// }
    /// assert_eq!(sum, 10_000);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The column is of another type.
    pub fn blocks<T: Value>(&self) -> Result<Blocks<'a, T>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        Ok(Blocks { column: *self, next: 0, values: Block([T::default(); BLOCK_LEN]) })
    }

    fn range_into<T: Value>(
        &self,
        rows: Range<usize>,
        verify: bool,
        values: &mut [T],
    ) -> Result<usize> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        let len = self.check_rows(&rows)?;
        expect_room(len, values.len())?;
        let source = |done: usize, output: &mut Output<'_, T::Stored>| {
            self.lanes(rows.start + done..rows.start + done + output.room(), verify, output)
        };
        T::fill_from(&mut values[..len], &source).map(|()| len)
    }

    fn lanes<L: Number>(
        &self,
        rows: Range<usize>,
        verify: bool,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        self.each_segment(rows, verify, &mut |segment, rows| segment.values.decode(rows, output))
    }

    fn pick<L: Number>(&self, rows: &[usize], output: &mut Output<'_, L>) -> Result<()> {
        let mut scratch = Scratch::new();
        for rows in by_block(rows) {
            let last = rows.iter().fold(0, |last, &row| last.max(row));
            self.with_row(last, |segment, last| {
                let node = segment.values;
                let block = node.block(last / BLOCK_LEN);
                if rows.len() >= DENSE {
                    let values = node.decode_span(block, &mut scratch)?;
                    output.extend_map(rows, |row| values[row % BLOCK_LEN]);
                    return Ok(());
                }
                rows.iter().try_for_each(|row| {
                    node.get(block.start + row % BLOCK_LEN).map(|value| output.extend(&[value]))
                })
            })?;
        }
        Ok(())
    }
}

/// What [`Column::blocks`] returns.
#[derive(Clone, Debug)]
pub struct Blocks<'a, T> {
    column: Column<'a>,
    next: usize,
    values: Block<T>,
}

impl<T: Value> Blocks<'_, T> {
    /// The next block's rows and values, until there are none.
    ///
    /// # Errors
    /// The block's segment is damaged. The next call goes on after this block.
    pub fn next_block(&mut self) -> Result<Option<(Range<usize>, &[T])>> {
        let rows = self.next..self.column.len().min(self.next + BLOCK_LEN);
        self.next = rows.end;
        let len = self.column.decode_range_into(rows.clone(), &mut self.values[..])?;
        Ok((len > 0).then(|| (rows, &self.values[..len])))
    }
}
