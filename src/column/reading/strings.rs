//! Reads a column of byte strings.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::column::{Column, Segment};
use crate::column::codecs::parts::entries::{EntryCache, Outlook};
use crate::column::data::pool::{Buffer, Pool};
use crate::column::data::strings::Strings;
use crate::column::format::blocks::block_spans;
use crate::column::nodes::sink::Sink;
use crate::common::checks::{check_format, expect_type, within_limit};
use crate::common::try_alloc::{self, OrError};
use crate::kernels::try_shrink;
use crate::{BLOCK_LEN, DataType, Result};

impl Column<'_> {
    /// Decodes every string, and checks the checksums.
    ///
    /// # Errors
    /// The column is of another type, has more rows or bytes than the limits or than fit in memory, or
    /// has a damaged segment.
    pub fn decode_strings(&self) -> Result<Strings> {
        let mut strings = Strings::new();
        StringReader::default().read(self, 0..self.len(), true, &mut strings, &Pool::default())?;
        Ok(strings)
    }

    /// Decodes `rows` onto the end of `strings`, and returns their count. After an error `strings`
    /// holds what it held before. To read one range after another, [`scan`](Self::scan) is faster.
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
        strings.append_with(|strings, pool| {
            pool.lend::<StringReader>().or_error()?.read(self, rows.clone(), false, strings, pool)
        })?;
        Ok(rows.len())
    }

    /// Reads one string, which is `None` if it is null.
    ///
    /// # Errors
    /// The column is of another type, the row does not exist, its segment is damaged, or the string is
    /// above the byte limit or does not fit in memory.
    pub fn get_string(&self, row: usize) -> Result<Option<Vec<u8>>> {
        let mut strings = Strings::new();
        let is_valid = self.get_string_append(row, &mut strings)?;
        try_shrink(&mut strings.bytes);
        Ok(is_valid.then_some(strings.bytes))
    }

    /// Like [`get_string`](Self::get_string), onto the end of `strings`. A null adds an empty string, and gives `false`.
    ///
    /// ```
    /// use lanepack::column::{self, Column, Strings};
    ///
    /// let bytes = column::encode_strings(["north", "east", "south", "west"])?;
    /// let mut strings = Strings::new();
    /// assert_eq!(Column::open(&bytes)?.get_string_append(2, &mut strings), Ok(true));
    /// assert_eq!(strings.bytes(), b"south");
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`get_string`](Self::get_string). `strings` then holds what it held before.
    pub fn get_string_append(&self, row: usize, strings: &mut Strings) -> Result<bool> {
        expect_type(self.data_type(), DataType::Bytes)?;
        strings.append_with(|strings, pool| {
            self.with_row(row, |segment, row| {
                if !segment.is_valid(row)? {
                    return strings.try_push(&[]).map(|()| false);
                }
                segment
                    .values
                    .decode_text(
                        row..row + 1,
                        &mut Sink::new(strings, self.budget(segment, 0), pool),
                    )
                    .map(|()| true)
            })
        })
    }
}

/// Decodes ranges of strings, and keeps what the next range can use.
#[derive(Clone, Default)]
pub struct StringReader {
    /// The row that a scan ends at. Without one, each range is the last.
    scan_end: Option<usize>,
    /// The segment that the rest belongs to.
    segment: Option<usize>,
    entries: EntryCache,
    /// The rows of a block that had to be decoded whole, and their strings.
    held_rows: Range<usize>,
    held: Option<Strings>,
}

impl Buffer for StringReader {
    fn reset(&mut self) {
        self.segment = None;
    }
}

impl StringReader {
    pub fn for_scan(end: usize) -> Self {
        Self { scan_end: Some(end), ..Self::default() }
    }

    /// Appends `rows`, or after an error nothing.
    pub fn append(
        &mut self,
        column: &Column<'_>,
        rows: Range<usize>,
        verify: bool,
        strings: &mut Strings,
    ) -> Result<()> {
        strings.append_with(|strings, pool| self.read(column, rows, verify, strings, pool))
    }

    fn read(
        &mut self,
        column: &Column<'_>,
        rows: Range<usize>,
        verify: bool,
        strings: &mut Strings,
        pool: &Pool,
    ) -> Result<()> {
        expect_type(column.data_type(), DataType::Bytes)?;
        let len = within_limit(column.check_rows(&rows)? as u64, column.limit)?;
        let known_bytes = column.whole_segment_bytes(rows.clone(), verify)?;
        try_alloc::reserve(&mut strings.offsets, len).or_error()?;
        try_alloc::reserve(&mut strings.bytes, known_bytes).or_error()?;

        let bytes_before = strings.bytes.len();
        let end = self.scan_end.unwrap_or(rows.end);
        let mut next = rows.start;
        column.each_segment(rows, false, &mut |segment, rows| {
            self.enter(column.segment_of(next));
            let outlook =
                Outlook { rows: end.min(column.segment_end(next)) - next, in_order: true };
            next += rows.len();
            let start = strings.bytes.len();
            let budget = column.budget(segment, (start - bytes_before) as u64);
            self.decode(segment, rows.clone(), outlook, &mut Sink::new(strings, budget, pool))?;
            check_format(
                rows.len() < segment.values.len
                    || (strings.bytes.len() - start) as u64 == segment.string_bytes,
                "a segment has fewer bytes of strings than it claims",
            )
        })
    }

    fn enter(&mut self, segment: usize) {
        if self.segment.replace(segment) != Some(segment) {
            self.entries.reset();
            self.held_rows = 0..0;
        }
    }

    fn decode(
        &mut self,
        segment: &Segment<'_>,
        rows: Range<usize>,
        outlook: Outlook,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let node = segment.values;
        if segment.is_coded()? {
            return self.entries.decode(&node, segment.validity, rows, outlook, sink);
        }
        if self.scan_end.is_none() || !sink.budget.covers_segment() {
            return node.decode_text(rows, sink);
        }
        let codec = node.description.text_codec()?;
        for span in block_spans(rows.clone()) {
            let block = node.block(span.start / BLOCK_LEN);
            let Some(per_piece) = codec.rows_per_piece(&node, span.start / BLOCK_LEN)? else {
                return node.decode_text(rows, sink);
            };
            // A few pieces are decoded at a time, so that the two at the ends matter little.
            let ahead = (4 * per_piece).min(block.len());
            if span.len() >= ahead {
                node.decode_text(span, sink)?;
                continue;
            }
            let held = self.held.get_or_insert_default();
            for row in span {
                if !self.held_rows.contains(&row) {
                    let rows = row..block.end.min(row + ahead);
                    self.held_rows = 0..0;
                    held.clear();
                    node.decode_text(rows.clone(), &mut sink.aside(held))?;
                    self.held_rows = rows;
                }
                sink.push(held.at(row - self.held_rows.start))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for StringReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StringReader").field("segment", &self.segment).finish_non_exhaustive()
    }
}
