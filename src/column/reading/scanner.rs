//! Reads a range of rows in batches, and keeps what consecutive batches share.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::column::Column;
use super::strings::StringReader;
use crate::column::codecs::parts::entries::check_codes;
use crate::column::data::bitmap;
use crate::column::data::predicate::Predicate;
use crate::column::data::strings::Strings;
use crate::column::format::blocks::{block_rows, block_spans};
use crate::column::nodes::Number;
use crate::column::nodes::sink::Sink;
use crate::column::value::Value;
use crate::common::checks::{check_argument, expect_type, within_limit};
use crate::common::try_alloc::{self, OrError};
use crate::kernels::Output;
use crate::{BLOCK_LEN, DataType, Isa, Result};

/// Reads rows in batches, into the caller's buffers. [`Column::scan`] makes one.
///
/// Each `next_` call replaces what its buffers held, apart from a dictionary's entries that are still
/// in use. It returns `None` once the rows are used up. After an error other than a wrong type, the next call
/// goes on after that batch. The scanner itself holds a batch's validity, one block and one segment's dictionary.
///
/// ```
/// use lanepack::column::{Column, Encoder};
///
/// let bytes = Encoder::new().encode_nullable(&[1i32, 2, 3, 4, 5, 6], &[0b11_1011])?;
/// let mut scanner = Column::open(&bytes)?.scan(1..6, 3)?;
/// let mut values = Vec::<i32>::new();
///
/// let batch = scanner.next_values(&mut values)?.unwrap();
/// assert_eq!((batch.rows, batch.validity), (1..4, Some(&[0b101][..])));
/// let batch = scanner.next_values(&mut values)?.unwrap();
/// assert_eq!((batch.rows, batch.validity, &values[..]), (4..6, None, &[5, 6][..]));
/// assert!(scanner.next_values(&mut values)?.is_none());
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone)]
pub struct Scanner<'a> {
    column: Column<'a>,
    /// The rows that are left.
    rows: Range<usize>,
    batch_len: usize,
    validity: Vec<u8>,
    strings: StringReader,
    /// The rows of a block of numbers that a batch ended within, and their lanes.
    held_rows: Range<usize>,
    held: Vec<u128>,
    /// The segment whose dictionary the caller was given last.
    entries_of: Option<usize>,
}

/// What a [`Scanner`] says about the rows that it has put in the caller's buffers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// Where they are in the column.
    pub rows: Range<usize>,
    /// Arrow's validity bitmap, from bit 0, if any of them is null.
    pub validity: Option<&'a [u8]>,
    /// Whether this call replaced the entries. If not, the codes refer to those of an earlier call. It
    /// is false for the calls that give no codes.
    pub new_entries: bool,
}

impl<'a> Column<'a> {
    /// A scanner over `rows`, in batches of `batch_len`. Like all calls that seek, it checks no checksum.
    ///
    /// # Errors
    /// The rows do not exist, or a batch would have no rows or more than the limit.
    pub fn scan(&self, rows: Range<usize>, batch_len: usize) -> Result<Scanner<'a>> {
        check_argument(batch_len > 0, "a batch needs at least one row")?;
        within_limit(batch_len.min(self.check_rows(&rows)?) as u64, self.limit)?;
        Ok(Scanner {
            column: *self,
            strings: StringReader::for_scan(rows.end),
            rows,
            batch_len,
            validity: Vec::new(),
            held_rows: 0..0,
            held: Vec::new(),
            entries_of: None,
        })
    }
}

impl Scanner<'_> {
    /// The next batch of numbers or booleans.
    ///
    /// # Errors
    /// The column is of another type, a segment is damaged, or memory runs out.
    pub fn next_values<T: Value>(&mut self, values: &mut Vec<T>) -> Result<Option<Batch<'_>>> {
        let Some(rows) = self.take_rows(T::STORED_TYPE, false)? else { return none(values) };
        self.read_values(rows.clone(), values)?;
        self.batch(rows, false)
    }

    /// The next batch of booleans, packed as in Arrow from bit 0. A null is 0.
    ///
    /// ```
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode(&[false, true, true, false, true]);
    /// let mut bits = Vec::new();
    /// Column::open(&bytes)?.scan(1..5, 1024)?.next_bits(&mut bits)?;
    /// assert_eq!(bits, [0b1011]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`next_values`](Self::next_values).
    pub fn next_bits(&mut self, bits: &mut Vec<u8>) -> Result<Option<Batch<'_>>> {
        let Some(rows) = self.take_rows(DataType::Bool, false)? else { return none(bits) };
        try_alloc::resize(bits, rows.len().div_ceil(8)).or_error()?;
        self.column.filter_range_into(rows.clone(), Predicate::NotEqual(false), bits)?;
        self.batch(rows, false)
    }

    /// The next batch of strings.
    ///
    /// # Errors
    /// As for [`next_values`](Self::next_values), and if the batch is above the byte limit.
    pub fn next_strings(&mut self, strings: &mut Strings) -> Result<Option<Batch<'_>>> {
        let rows = self.take_rows(DataType::Bytes, false)?;
        strings.clear();
        let Some(rows) = rows else { return Ok(None) };
        self.strings.append(&self.column, rows.clone(), false, strings)?;
        self.batch(rows, false)
    }

    /// The next batch of numbers as `codes` for `entries`, without looking the codes up. Every code has
    /// an entry, even a null's. The batch ends at the end of its segment at the latest.
    ///
    /// A dictionary is put in `entries` once, with [`new_entries`](Batch::new_entries) set, and serves
    /// the segment's later batches too. Where a segment has none, each batch brings its own values
    /// as new entries, and the codes count up from 0.
    ///
    /// # Errors
    /// As for [`next_values`](Self::next_values).
    pub fn next_codes<T: Value>(
        &mut self,
        codes: &mut Vec<u32>,
        entries: &mut Vec<T>,
    ) -> Result<Option<Batch<'_>>> {
        let Some(rows) = self.take_rows(T::STORED_TYPE, true)? else { return none(codes) };
        let index = self.column.segment_of(rows.start);
        let is_new = self.entries_of.take() != Some(index);
        let has_dictionary = self.column.with_row(rows.start, |segment, first| {
            // A dictionary of low halves is not one of the values.
            if T::IS_WIDE {
                return Ok(false);
            }
            let codec = segment.values.description.code;
            let Some((stored, node)) = codec.dictionary(&segment.values)? else { return Ok(false) };
            let count = stored.len;
            read_codes(node.isa(), first..first + rows.len(), count, codes, &|rows, codes| {
                node.decode(rows, codes)
            })?;
            if is_new {
                try_alloc::resize(entries, count).or_error()?;
                T::fill_from(entries, &mut |first, lanes| {
                    stored.decode(first..first + lanes.len(), &mut Output::new(lanes))
                })?;
            }
            Ok(true)
        })?;
        if has_dictionary {
            self.entries_of = Some(index);
            return self.batch(rows, is_new);
        }
        self.read_values(rows.clone(), entries)?;
        count_up(codes, rows.len())?;
        self.batch(rows, true)
    }

    /// [`next_codes`](Self::next_codes) for strings.
    ///
    /// ```
    /// use lanepack::column::{Codec, Column, Encoder, Strings};
    ///
    /// let bytes = Encoder::new().with_codec(Codec::Dictionary).encode_strings(["air", "sea", "sea", "air"])?;
    /// let mut scanner = Column::open(&bytes)?.scan(0..4, 2)?;
    /// let mut codes = Vec::new();
    /// let mut entries = Strings::new();
    /// assert!(scanner.next_string_codes(&mut codes, &mut entries)?.unwrap().new_entries);
    /// assert!(!scanner.next_string_codes(&mut codes, &mut entries)?.unwrap().new_entries);
    /// assert_eq!(entries.get(codes[0] as usize), Some(&b"sea"[..]));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`next_strings`](Self::next_strings). The byte limit holds for the entries.
    pub fn next_string_codes(
        &mut self,
        codes: &mut Vec<u32>,
        entries: &mut Strings,
    ) -> Result<Option<Batch<'_>>> {
        let Some(rows) = self.take_rows(DataType::Bytes, true)? else { return none(codes) };
        let index = self.column.segment_of(rows.start);
        let is_new = self.entries_of.take() != Some(index);
        let has_dictionary = self.column.with_row(rows.start, |segment, first| {
            let node = segment.values;
            // The values of runs may be as large as the segment, so they do not count as a dictionary.
            let Some(codec) =
                node.description.text_codec()?.coded().filter(|codec| !codec.codes_ascend())
            else {
                return Ok(false);
            };
            let stored = codec.entries(&node)?;
            read_codes(
                node.isa(),
                first..first + rows.len(),
                stored.len,
                codes,
                &|rows, codes| codec.codes(&node, rows, codes),
            )?;
            if is_new {
                entries.clear();
                let budget = self.column.budget(segment, 0);
                entries.append_with(|entries, pool| {
                    stored.decode_text(0..stored.len, &mut Sink::new(entries, budget, pool))
                })?;
            }
            Ok(true)
        })?;
        if has_dictionary {
            self.entries_of = Some(index);
            return self.batch(rows, is_new);
        }
        entries.clear();
        self.strings.append(&self.column, rows.clone(), false, entries)?;
        count_up(codes, rows.len())?;
        self.batch(rows, true)
    }

    fn take_rows(
        &mut self,
        data_type: DataType,
        one_segment: bool,
    ) -> Result<Option<Range<usize>>> {
        expect_type(self.column.data_type(), data_type)?;
        if self.rows.is_empty() {
            return Ok(None);
        }
        let start = self.rows.start;
        self.rows.start += self.batch_len.min(self.rows.len());
        if one_segment {
            self.rows.start = self.rows.start.min(self.column.segment_end(start));
        }
        Ok(Some(start..self.rows.start))
    }

    fn batch(&mut self, rows: Range<usize>, new_entries: bool) -> Result<Option<Batch<'_>>> {
        let mut validity = None;
        if self.column.has_nulls() {
            // The caller does not learn of new entries from a batch that fails.
            let entries_of = self.entries_of.take();
            try_alloc::resize(&mut self.validity, rows.len().div_ceil(8)).or_error()?;
            self.column.validity_into(rows.clone(), &mut self.validity)?;
            self.entries_of = entries_of;
            if bitmap::count_ones(self.column.isa, &self.validity) < rows.len() {
                validity = Some(&self.validity[..]);
            }
        }
        Ok(Some(Batch { rows, validity, new_entries }))
    }

    fn read_values<T: Value>(&mut self, rows: Range<usize>, values: &mut Vec<T>) -> Result<()> {
        try_alloc::resize(values, rows.len()).or_error()?;
        if T::IS_WIDE {
            return self.read_wide(rows.start, T::as_wide_mut(values));
        }
        T::fill_from(values, &mut |done, lanes| self.read_lanes(rows.start + done, lanes))
    }

    fn read_wide(&mut self, mut row: usize, mut values: &mut [u128]) -> Result<()> {
        try_alloc::resize(&mut self.held, BLOCK_LEN).or_error()?;
        while !values.is_empty() {
            if !self.held_rows.contains(&row) {
                let rows = block_rows(row / BLOCK_LEN, self.column.len());
                self.held_rows = 0..0;
                self.column.decode_wide(rows.start, false, &mut self.held[..rows.len()])?;
                self.held_rows = rows;
            }
            let count = values.len().min(self.held_rows.end - row);
            values[..count].copy_from_slice(&self.held[row % BLOCK_LEN..][..count]);
            row += count;
            values = &mut values[count..];
        }
        Ok(())
    }

    /// Whole blocks go straight to `lanes`. One that is cut is decoded once, and kept for the next batch.
    fn read_lanes<L: Number>(&mut self, mut row: usize, mut lanes: &mut [L]) -> Result<()> {
        while !lanes.is_empty() {
            let count;
            if row.is_multiple_of(BLOCK_LEN) && lanes.len() >= BLOCK_LEN {
                count = lanes.len() / BLOCK_LEN * BLOCK_LEN;
                self.column.decode_lanes(row..row + count, false, &mut Output::new(lanes))?;
            } else {
                let held = self.held_block::<L>(row)?;
                count = held.len().min(lanes.len());
                lanes[..count].copy_from_slice(&held[..count]);
            }
            row += count;
            lanes = &mut lanes[count..];
        }
        Ok(())
    }

    /// The lanes from `row` to the end of its block.
    fn held_block<L: Number>(&mut self, row: usize) -> Result<&[L]> {
        try_alloc::resize(&mut self.held, BLOCK_LEN * L::BYTES / size_of::<u128>()).or_error()?;
        let lanes: &mut [L] = bytemuck::cast_slice_mut(&mut self.held);
        if !self.held_rows.contains(&row) {
            let rows = block_rows(row / BLOCK_LEN, self.column.len());
            self.held_rows = 0..0;
            self.column.decode_lanes(rows.clone(), false, &mut Output::new(lanes))?;
            self.held_rows = rows;
        }
        Ok(&lanes[row % BLOCK_LEN..self.held_rows.len()])
    }
}

/// The result of a call that has no rows left.
fn none<T>(buffer: &mut Vec<T>) -> Result<Option<Batch<'static>>> {
    buffer.clear();
    Ok(None)
}

/// Appends the codes of at most a block of rows.
type DecodeCodes<'a> = &'a dyn Fn(Range<usize>, &mut Output<'_, u32>) -> Result<()>;

fn read_codes(
    isa: Isa,
    rows: Range<usize>,
    entry_count: usize,
    codes: &mut Vec<u32>,
    decode: DecodeCodes<'_>,
) -> Result<()> {
    codes.clear();
    try_alloc::append(codes, rows.len(), |codes| {
        block_spans(rows).try_for_each(|span| decode(span, codes))?;
        check_codes(isa, codes.filled(), entry_count)
    })
}

fn count_up(codes: &mut Vec<u32>, len: usize) -> Result<()> {
    codes.clear();
    try_alloc::reserve(codes, len).or_error()?;
    codes.extend(0..len as u32);
    Ok(())
}

impl fmt::Debug for Scanner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner")
            .field("column", &self.column)
            .field("rows", &self.rows)
            .field("batch_len", &self.batch_len)
            .finish_non_exhaustive()
    }
}
