//! Reads a whole column 1024 rows at a time.

use core::ops::Range;

use super::column::Column;
use super::strings::StringReader;
use crate::column::data::strings::Strings;
use crate::column::value::Value;
use crate::common::checks::expect_type;
use crate::{BLOCK_LEN, Block, DataType, Result};

impl<'a> Column<'a> {
    /// Reads the column 1024 rows at a time, in one block of memory. A null is a value of no meaning,
    /// so read the validity beside the values, or use [`scan`](Self::scan), which gives both.
    ///
    /// ```
    /// use lanepack::column::{Bitmap, Column, Encoder};
    ///
    /// let bytes = Encoder::new().encode_nullable(&[2i64; 4000], &[0b0000_1111; 500])?;
    /// let column = Column::open(&bytes)?;
    /// let mut blocks = column.blocks::<i64>()?;
    /// let mut sum = 0;
    /// while let Some((rows, values)) = blocks.next_block()? {
    ///     let validity = column.validity(rows)?;
    ///     for (value, is_valid) in values.iter().zip(Bitmap::new(&validity, 0, values.len())?.iter()) {
    ///         if is_valid {
    ///             sum += value;
    ///         }
    ///     }
    /// }
    /// assert_eq!(sum, 4000);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The column is of another type.
    pub fn blocks<T: Value>(&self) -> Result<Blocks<'a, T>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        Ok(Blocks { column: *self, next: 0, values: Block([T::default(); BLOCK_LEN]) })
    }

    /// Reads the column 1024 rows at a time. It holds one block, and one segment's dictionary.
    ///
    /// ```
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode_strings(["x"; 1500])?;
    /// let mut blocks = Column::open(&bytes)?.string_blocks()?;
    /// while let Some((rows, strings)) = blocks.next_block()? {
    ///     assert_eq!(strings.len(), rows.len());
    /// }
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The column is of another type.
    pub fn string_blocks(&self) -> Result<StringBlocks<'a>> {
        expect_type(self.data_type(), DataType::Bytes)?;
        Ok(StringBlocks {
            column: *self,
            next: 0,
            reader: StringReader::for_scan(self.len()),
            block: Strings::new(),
        })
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

/// What [`Column::string_blocks`] returns.
#[derive(Clone, Debug)]
pub struct StringBlocks<'a> {
    column: Column<'a>,
    next: usize,
    reader: StringReader,
    block: Strings,
}

impl StringBlocks<'_> {
    /// The next block's rows and strings, until there are none.
    ///
    /// # Errors
    /// The block's segment is damaged, or the block is above the limits or does not fit in memory. The
    /// next call goes on after that segment.
    pub fn next_block(&mut self) -> Result<Option<(Range<usize>, &Strings)>> {
        let rows = self.next..self.column.len().min(self.next + BLOCK_LEN);
        if rows.is_empty() {
            return Ok(None);
        }
        self.block.clear();
        if let Err(error) = self.reader.append(&self.column, rows.clone(), false, &mut self.block) {
            self.next = self.column.segment_end(rows.start);
            return Err(error);
        }
        self.next = rows.end;
        Ok(Some((rows, &self.block)))
    }
}
