//! Reads a column of byte strings.

use alloc::vec::Vec;
use core::ops::Range;

use super::column::{Column, Segment};
use super::numbers::{DENSE, by_block};
use super::validity::is_valid;
use crate::column::codecs::sink::Sink;
use crate::column::data::strings::Strings;
use crate::common::checks::{check_format, expect_type, within_limit};
use crate::common::try_alloc;
use crate::kernels::Output;
use crate::{BLOCK_LEN, DataType, Result};

impl<'a> Column<'a> {
    /// Decodes every string, and checks the checksums.
    ///
    /// # Errors
    /// The column is of another type, has more rows or bytes than the limits or than fit in memory, or
    /// has a damaged segment.
    pub fn decode_strings(&self) -> Result<Strings> {
        let mut strings = Strings::new();
        self.append(0..self.len(), true, &mut strings).map(|()| strings)
    }

    /// Decodes `rows` onto the end of `strings`, and returns their count. After an error `strings`
    /// holds what it held before.
    ///
    /// ```
    /// use lanepack::column::{self, Column, Strings};
    ///
    /// let bytes = column::encode_strings(["north", "east", "south", "west"])?;
    /// let mut strings = Strings::new();
    /// Column::open(&bytes)?.decode_string_range_append(1..3, &mut strings)?;
    /// assert_eq!(strings.bytes(), b"eastsouth");
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`decode_strings`](Self::decode_strings), and if the rows do not exist.
    pub fn decode_string_range_append(
        &self,
        rows: Range<usize>,
        strings: &mut Strings,
    ) -> Result<usize> {
        let before = strings.len();
        self.append(rows.clone(), false, strings)
            .inspect_err(|_| strings.truncate(before))
            .map(|()| rows.len())
    }

    /// Reads one string, which is `None` if it is null.
    ///
    /// # Errors
    /// The column is of another type, the row does not exist, or its segment is damaged or above the
    /// byte limit.
    pub fn get_string(&self, row: usize) -> Result<Option<Vec<u8>>> {
        expect_type(self.data_type(), DataType::Bytes)?;
        self.with_row(row, |segment, row| {
            let decode =
                || Ok(segment.values.decode_strings(row..row + 1, self.budget(segment)?)?.bytes);
            is_valid(segment, row)?.then(decode).transpose()
        })
    }

    /// Reads the listed strings, in any order. Neighbours in one block share its decoding.
    ///
    /// # Errors
    /// As for [`get_string`](Self::get_string), and if the result is above the byte limit.
    pub fn gather_strings(&self, rows: &[usize]) -> Result<Strings> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let mut gathered = Strings::new();
        let mut span = Strings::new();
        let groups = by_block(rows)
            .flat_map(|rows| rows.chunks(if rows.len() < 4 * DENSE { 1 } else { rows.len() }));
        for rows in groups {
            let (first, last) = rows
                .iter()
                .fold((usize::MAX, 0), |(first, last), &row| (first.min(row), last.max(row)));
            span.clear();
            self.with_row(last, |segment, end| {
                self.decode_part(segment, end - (last - first)..end + 1, &mut span)
            })?;
            for string in rows.iter().filter_map(|row| span.get(row - first)) {
                within_limit(gathered.bytes.len() as u64 + string.len() as u64, self.byte_limit)?;
                try_alloc::reserve(&mut gathered.bytes, string.len())?;
                gathered.push(string);
            }
        }
        Ok(gathered)
    }

    /// Reads the column 1024 rows at a time, in at most a segment of memory.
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
        Ok(StringBlocks { column: *self, next: 0, segment: Strings::new(), block: Strings::new() })
    }

    /// The most bytes that any decoding of a segment may yield.
    pub(super) fn budget(&self, segment: Segment<'_>) -> Result<usize> {
        within_limit(segment.string_bytes, self.byte_limit)
    }

    fn decode_part(
        &self,
        segment: Segment<'_>,
        rows: Range<usize>,
        strings: &mut Strings,
    ) -> Result<()> {
        let budget = self.budget(segment)?;
        let before = strings.bytes.len();
        let whole = rows.len() == segment.values.len;
        let valid = segment
            .validity
            .map(|node| move |rows, valid: &mut Output<'_, u8>| node.decode(rows, valid));
        let validity = valid.as_ref().map(|valid| valid as _);
        segment.values.decode_text(rows, &mut Sink::new(strings, budget, validity))?;
        check_format(
            !whole || strings.bytes.len() - before == budget,
            "a segment has fewer bytes of strings than it claims",
        )
    }

    fn append(&self, rows: Range<usize>, verify: bool, strings: &mut Strings) -> Result<()> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let len = within_limit(self.check_rows(&rows)? as u64, self.limit)?;
        let mut touched = 0u64;
        let mut whole = 0u64;
        self.each_segment(rows.clone(), verify, &mut |segment, rows| {
            touched = touched.saturating_add(segment.string_bytes);
            whole = whole.saturating_add(if rows.len() == segment.values.len {
                segment.string_bytes
            } else {
                0
            });
            within_limit(touched, self.byte_limit).map(drop)
        })?;
        try_alloc::reserve(&mut strings.offsets, len)?;
        try_alloc::reserve(&mut strings.bytes, whole as usize)?;
        self.each_segment(rows, false, &mut |segment, rows| {
            self.decode_part(segment, rows, strings)
        })
    }
}

/// What [`Column::string_blocks`] returns.
#[derive(Clone, Debug)]
pub struct StringBlocks<'a> {
    column: Column<'a>,
    next: usize,
    /// Decoding a whole segment reads its dictionary only once.
    segment: Strings,
    block: Strings,
}

impl StringBlocks<'_> {
    /// The next block's rows and strings, until there are none.
    ///
    /// # Errors
    /// The block's segment is damaged or above the limits. The next call goes on after that segment.
    pub fn next_block(&mut self) -> Result<Option<(Range<usize>, &Strings)>> {
        let header = self.column.container.header;
        let rows = self.next..header.rows.min(self.next + BLOCK_LEN);
        if rows.is_empty() {
            return Ok(None);
        }
        let segment_rows = header.rows_of(rows.start / header.segment_rows);
        if rows.start == segment_rows.start {
            self.next = segment_rows.end;
            self.segment.clear();
            self.column.decode_string_range_append(segment_rows.clone(), &mut self.segment)?;
        }
        self.next = rows.end;
        let offsets = &self.segment.offsets[rows.start - segment_rows.start..][..=rows.len()];
        self.block.clear();
        self.block.bytes.extend_from_slice(
            &self.segment.bytes[offsets[0] as usize..offsets[rows.len()] as usize],
        );
        self.block.offsets.extend(offsets[1..].iter().map(|offset| offset - offsets[0]));
        Ok(Some((rows, &self.block)))
    }
}
