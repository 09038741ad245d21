//! Cuts a column into segments, and writes each.

use alloc::vec::Vec;
use core::ops::Range;

use super::container::{self, Header, MAX_SEGMENT_ROWS};
use super::numbers::{self, Kind, Number, Role};
use super::text::{self, Rows};
use super::{Codec, DEFAULT_SEGMENT_ROWS, Strings, Value, bitmap, nulls};
use crate::common::checks::{check_argument, within_limit};
use crate::{BLOCK_LEN, DataType, Error, Isa, Result};

/// Encodes columns with nulls, or with other settings than [`encode`](super::encode) has.
///
/// ```
/// use lanepack::column::{Codec, Column, Encoder};
///
/// let encoder = Encoder::new().with_codec(Codec::Dictionary);
/// let bytes = encoder.encode_nullable(&[7u16, 999, 7], &[0b101])?;
/// let column = Column::open(&bytes)?;
/// assert_eq!((column.get::<u16>(0)?, column.get::<u16>(1)?), (Some(7), None));
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    isa: Isa,
    codec: Option<Codec>,
    segment_rows: usize,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect(), codec: None, segment_rows: DEFAULT_SEGMENT_ROWS }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Stores every segment with `codec`, even if that makes it grow. Its parts, such as a
    /// dictionary's codes, are still analysed.
    #[must_use]
    pub fn with_codec(self, codec: Codec) -> Self {
        Self { codec: Some(codec), ..self }
    }

    /// Cuts segments of `rows`, rounded up to a multiple of 1024 and at most 2²⁰.
    #[must_use]
    pub fn with_segment_rows(self, rows: usize) -> Self {
        Self { segment_rows: rows.clamp(1, MAX_SEGMENT_ROWS).next_multiple_of(BLOCK_LEN), ..self }
    }

    /// Encodes values that have no nulls.
    ///
    /// # Errors
    /// [`CodecNotApplicable`](Error::CodecNotApplicable), if a forced codec cannot hold them.
    pub fn encode<T: Value>(&self, values: &[T]) -> Result<Vec<u8>> {
        self.numbers(T::as_lanes(values), None, T::STORED_TYPE, T::KIND)
    }

    /// Encodes values with Arrow's validity bitmap: LSB first, and 0 for a null. What lies under a
    /// null is not stored.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode), and if `validity` has fewer bits than there are values.
    pub fn encode_nullable<T: Value>(&self, values: &[T], validity: &[u8]) -> Result<Vec<u8>> {
        check_validity(Some(validity), values.len())?;
        self.numbers(T::as_lanes(values), Some(validity), T::STORED_TYPE, T::KIND)
    }

    /// Encodes byte strings that have no nulls.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode), and if a string is longer than `u32::MAX` bytes.
    pub fn encode_strings(
        &self,
        strings: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Vec<u8>> {
        self.encode_nullable_strings(strings.into_iter().map(Some))
    }

    /// Encodes byte strings, with `None` for a null.
    ///
    /// ```
    /// use lanepack::column::{Column, Encoder};
    ///
    /// let bytes = Encoder::new().encode_nullable_strings([Some("a"), None, Some("")])?;
    /// assert_eq!(Column::open(&bytes)?.validity(0..3)?, [0b101]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`encode_strings`](Self::encode_strings).
    pub fn encode_nullable_strings(
        &self,
        strings: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>,
    ) -> Result<Vec<u8>> {
        let mut strings = strings.into_iter().fuse();
        let mut writer = Writer::new(self, DataType::Bytes, strings.size_hint().0);
        let mut segment = Strings::new();
        let mut valid = Vec::new();
        loop {
            for string in strings.by_ref().take(self.segment_rows) {
                segment.push(string.as_ref().map_or(&[], AsRef::as_ref));
                valid.push(string.is_some().into());
            }
            if valid.is_empty() {
                return Ok(writer.finish());
            }
            writer.strings(&segment.iter().collect::<Vec<_>>(), &valid)?;
            segment.clear();
            valid.clear();
        }
    }

    /// Encodes the buffers of an Arrow string or binary array. Row `i` is
    /// `bytes[offsets[i]..offsets[i + 1]]`, and the offsets are of any integer type up to `i64`.
    ///
    /// ```
    /// use lanepack::column::{self, Encoder};
    ///
    /// let bytes = Encoder::new().encode_string_buffers(&[0i32, 2, 3], b"abc", None)?;
    /// assert_eq!(column::decode_strings(&bytes)?.get(1), Some(&b"c"[..]));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`encode_strings`](Self::encode_strings). Also if the offsets run backwards or outside
    /// `bytes`, or if `validity` has fewer bits than there are rows.
    pub fn encode_string_buffers<O: Copy + Into<i64>>(
        &self,
        offsets: &[O],
        bytes: &[u8],
        validity: Option<&[u8]>,
    ) -> Result<Vec<u8>> {
        let len = offsets.len().saturating_sub(1);
        let mut writer = Writer::new(self, DataType::Bytes, len);
        check_validity(validity, len)?;
        for rows in self.segments(len) {
            let valid = valid_bytes(validity, rows.clone());
            let string = |row: usize| {
                let [start, end] =
                    [row, row + 1].map(|row| usize::try_from(offsets[row].into()).ok());
                let string = bytes.get(start?..end?)?;
                Some(if valid.get(row - rows.start) == Some(&0) { &[][..] } else { string })
            };
            let strings: Option<Vec<_>> = rows.clone().map(string).collect();
            writer.strings(
                &strings.ok_or(Error::InvalidArgument {
                    reason: "string offsets run backwards or outside the bytes",
                })?,
                &valid,
            )?;
        }
        Ok(writer.finish())
    }

    fn numbers<L: Number>(
        &self,
        values: &[L],
        validity: Option<&[u8]>,
        data_type: DataType,
        kind: Kind,
    ) -> Result<Vec<u8>> {
        let mut writer = Writer::new(self, data_type, values.len());
        for rows in self.segments(values.len()) {
            writer.numbers(
                &values[rows.clone()],
                &valid_bytes(validity, rows),
                Role::root(self.isa, kind),
            )?;
        }
        Ok(writer.finish())
    }

    fn segments(&self, len: usize) -> impl Iterator<Item = Range<usize>> {
        (0..len)
            .step_by(self.segment_rows)
            .map(move |first| first..len.min(first + self.segment_rows))
    }
}

fn check_validity(validity: Option<&[u8]>, rows: usize) -> Result<()> {
    check_argument(
        validity.is_none_or(|bits| bits.len() >= rows.div_ceil(8)),
        "the validity bitmap has fewer bits than there are rows",
    )
}

/// A byte for each of `rows`, or none at all without a bitmap.
fn valid_bytes(validity: Option<&[u8]>, rows: Range<usize>) -> Vec<u8> {
    validity.map(|bits| rows.map(|row| bitmap::get(bits, row).into()).collect()).unwrap_or_default()
}

/// A column that is being written.
struct Writer {
    isa: Isa,
    codec: Option<Codec>,
    header: Header,
    /// At least this many rows will come in all.
    expected_rows: usize,
    segments: Vec<u8>,
    ends: Vec<usize>,
}

impl Writer {
    fn new(encoder: &Encoder, data_type: DataType, expected_rows: usize) -> Self {
        let header =
            Header { data_type, has_nulls: false, rows: 0, segment_rows: encoder.segment_rows };
        Self {
            isa: encoder.isa,
            codec: encoder.codec,
            header,
            expected_rows,
            segments: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Grows the output towards the size that the segments so far suggest. Doubling alone would leave
    /// up to half of it unused at the end.
    fn make_room(&mut self) {
        let len = self.segments.len();
        let rows_left = self.expected_rows.saturating_sub(self.header.rows);
        let mean = len / self.ends.len().max(1);
        if rows_left > 0 && self.segments.capacity() - len < 2 * mean {
            let rest = mean.saturating_mul(rows_left / self.header.segment_rows + 3);
            self.segments.reserve_exact(rest.min(len.max(2 * mean)));
        }
    }

    /// Starts a segment, and tells whether it has nulls.
    fn begin(&mut self, rows: usize, valid: &[u8], string_bytes: Option<u64>) -> Result<bool> {
        self.make_room();
        let has_nulls = valid.contains(&0);
        let mut validity = Vec::new();
        if has_nulls {
            numbers::write_best(valid, Role::leaf(self.isa).with(Codec::RunLength), &mut validity)?;
        }
        container::begin_segment(has_nulls.then_some(validity), string_bytes, &mut self.segments);
        self.header.rows += rows;
        self.header.has_nulls |= has_nulls;
        Ok(has_nulls)
    }

    fn numbers<L: Number>(&mut self, values: &[L], valid: &[u8], role: Role) -> Result<()> {
        let filled = self.begin(values.len(), valid, None)?.then(|| self.fill(values, valid, role));
        let values = filled.as_deref().unwrap_or(values);
        match self.codec {
            Some(codec) => numbers::write(codec, values, role, &mut self.segments)?,
            None => numbers::write_best(values, role, &mut self.segments)?,
        }
        self.ends.push(self.segments.len());
        Ok(())
    }

    /// `values` with whichever filling of its nulls is cheaper.
    fn fill<L: Number>(&self, values: &[L], valid: &[u8], role: Role) -> Vec<L> {
        let held = nulls::fill_from_neighbours(values, valid, L::ZERO);
        if role.kind == Kind::Float
            || !matches!(self.codec, None | Some(Codec::Packed | Codec::Delta))
        {
            return held;
        }
        let mut strided = held.clone();
        nulls::continue_strides(&mut strided, valid);
        let packed_size =
            |values: &[L]| numbers::choose(values, Role::leaf(self.isa).of_kind(role.kind)).size;
        let size = packed_size(&strided);
        let wins = size < packed_size(&held)
            && (self.codec.is_some() || size < numbers::choose(&held, role).size);
        if wins { strided } else { held }
    }

    /// Nulls are empty in `strings`.
    fn strings(&mut self, strings: &[&[u8]], valid: &[u8]) -> Result<()> {
        within_limit(
            strings.iter().map(|string| string.len() as u64).max().unwrap_or(0),
            u32::MAX as usize,
        )?;
        let total = strings.iter().map(|string| string.len() as u64).sum();
        let held = self
            .begin(strings.len(), valid, Some(total))?
            .then(|| nulls::fill_from_neighbours(strings, valid, &[]));
        let rows = Rows::root(self.isa, strings, held.as_deref().unwrap_or(strings));
        match self.codec {
            Some(codec) => text::write(codec, &rows, &mut self.segments)?,
            None => text::write_best(&rows, &mut self.segments)?,
        }
        self.ends.push(self.segments.len());
        Ok(())
    }

    fn finish(self) -> Vec<u8> {
        container::assemble(self.header, self.segments, &self.ends)
    }
}
