//! Cuts a column into segments, and writes each.

use alloc::vec::Vec;
use core::ops::Range;

use super::builder::Builder;
use super::segments::{SegmentWriter, Settings, valid_bytes};
use super::string_buffers::StringBuffers;
use crate::column::data::bitmap::Bitmap;
use crate::column::format::codec::{Codec, lanes_per_row};
use crate::column::format::container::MAX_SEGMENT_ROWS;
use crate::column::format::goal::Goal;
use crate::column::format::version::Version;
use crate::column::nodes::Number;
use crate::column::value::Value;
use crate::common::try_alloc::{self, OrError};
use crate::common::work;
use crate::{BLOCK_LEN, DataType, Isa, Result};

/// The rows in a segment, unless [`Encoder::with_segment_rows`] says otherwise.
pub const DEFAULT_SEGMENT_ROWS: usize = 122_880;

/// Encodes columns with nulls, or with other settings than [`encode`](crate::column::encode) has.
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
pub struct Encoder(Settings);

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self(Settings {
            isa: Isa::detect(),
            goal: Goal::Speed,
            codec: None,
            segment_rows: DEFAULT_SEGMENT_ROWS,
            version: Version::NEWEST as u8,
        })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self(Settings { isa, ..self.0 })
    }

    /// Sets what to favour when codecs are chosen. The default is [`Goal::Speed`].
    #[must_use]
    pub fn with_goal(self, goal: Goal) -> Self {
        Self(Settings { goal, ..self.0 })
    }

    /// Stores every segment with `codec`, even if that makes it grow. Its parts, such as a
    /// dictionary's codes, are still analysed.
    #[must_use]
    pub fn with_codec(self, codec: Codec) -> Self {
        Self(Settings { codec: Some(codec), ..self.0 })
    }

    /// Cuts segments of `rows`, rounded up to a multiple of 1024 and at most 2²⁰.
    #[must_use]
    pub fn with_segment_rows(self, rows: usize) -> Self {
        Self(Settings {
            segment_rows: rows.clamp(1, MAX_SEGMENT_ROWS).next_multiple_of(BLOCK_LEN),
            ..self.0
        })
    }

    /// Writes at most version 1, 2 or 3 of the format. By default a column has version 2, or 3 if it has
    /// [`Codec::Template`]. Keep to the version that all readers
    /// know until every machine is upgraded. A version never gains anything in a later release.
    ///
    /// Version 1 has no 128-bit integers, and none of the codecs after [`Codec::Lz4`], so its columns
    /// tend to be larger. One string of an `lz4` node there costs all 1,024 rows of its block.
    ///
    /// ```
    /// use lanepack::column::{self, Encoder};
    ///
    /// let encoder = Encoder::new().with_format_version(1);
    /// assert_eq!(column::decode::<i64>(&encoder.encode(&[5i64, 6])?)?, [5, 6]);
    /// assert!(encoder.encode(&[5i128, 6]).is_err());
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    #[must_use]
    pub fn with_format_version(self, version: u8) -> Self {
        Self(Settings { version, ..self.0 })
    }

    /// A builder with these settings, for a column whose rows come in batches. [`Builder`] has an example.
    #[must_use]
    pub fn builder(&self, data_type: DataType) -> Builder {
        Builder::new(SegmentWriter::new(self.0, data_type, 0, Vec::new()))
    }

    /// Encodes values that have no nulls.
    ///
    /// # Errors
    /// [`CodecNotApplicable`](crate::Error::CodecNotApplicable), if a forced codec cannot hold them.
    /// [`UnknownVersion`](crate::Error::UnknownVersion), if the format version does not exist, and
    /// [`NotInFormatVersion`](crate::Error::NotInFormatVersion), if it lacks the type or the forced codec.
    /// [`OutOfMemory`](crate::Error::OutOfMemory), if memory runs out.
    pub fn encode<T: Value>(&self, values: &[T]) -> Result<Vec<u8>> {
        try_alloc::appended(|bytes| self.encode_append(values, bytes))
    }

    /// Like [`encode`](Self::encode), onto the end of `bytes`. It returns the count added. For nulls, and to keep the
    /// encoder's own buffers from one column to the next, there is [`Builder::finish_append`].
    ///
    /// ```
    /// use lanepack::column::{self, Encoder};
    ///
    /// let mut file = b"head".to_vec();
    /// let len = Encoder::new().encode_append(&[1.5f64, 2.5], &mut file)?;
    /// assert_eq!(column::decode::<f64>(&file[4..4 + len])?, [1.5, 2.5]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`encode`](Self::encode). `bytes` is then unchanged.
    pub fn encode_append<T: Value>(&self, values: &[T], bytes: &mut Vec<u8>) -> Result<usize> {
        self.numbers(T::as_lanes(values), None, T::STORED_TYPE, bytes)
    }

    /// Encodes values with Arrow's validity bitmap: LSB first, and 0 for a null. What lies under a
    /// null is not stored.
    ///
    /// The bitmap must start at the first value. That of a sliced array does not: give it to a
    /// [`builder`](Self::builder), with its offset.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode), and if `validity` has fewer bits than there are values.
    pub fn encode_nullable<T: Value>(&self, values: &[T], validity: &[u8]) -> Result<Vec<u8>> {
        let validity = Bitmap::new(validity, 0, values.len())?;
        try_alloc::appended(|bytes| {
            self.numbers(T::as_lanes(values), Some(validity), T::STORED_TYPE, bytes)
        })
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

    /// Like [`encode_strings`](Self::encode_strings), onto the end of `bytes`. It returns the count added.
    ///
    /// # Errors
    /// As for [`encode_strings`](Self::encode_strings). `bytes` is then unchanged.
    pub fn encode_strings_append(
        &self,
        strings: impl IntoIterator<Item = impl AsRef<[u8]>>,
        bytes: &mut Vec<u8>,
    ) -> Result<usize> {
        let column = self.encode_strings(strings)?;
        try_alloc::extend(bytes, &column).or_error()?;
        Ok(column.len())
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
        let strings = strings.into_iter();
        let mut builder = Builder::new(SegmentWriter::new(
            self.0,
            DataType::Bytes,
            strings.size_hint().0,
            Vec::new(),
        ));
        builder.append_nullable_strings(strings)?;
        builder.finish()
    }

    /// Encodes the buffers of an Arrow string or binary array. Row `i` is
    /// `bytes[offsets[i]..offsets[i + 1]]`, and the offsets are of any integer type up to `i64`. As for
    /// [`encode_nullable`](Self::encode_nullable), `validity` must start at the first row.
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
        let validity = validity.map(|bits| Bitmap::new(bits, 0, len)).transpose()?;
        let buffers = StringBuffers::new(offsets, bytes, validity)?;
        try_alloc::appended(|column| {
            self.write(DataType::Bytes, len, validity, column, &|writer, rows, valid| {
                writer.strings(
                    work::listed(buffers.rows(rows).map(Option::unwrap_or_default)).or_error()?,
                    valid,
                )
            })
        })
    }

    fn numbers<L: Number>(
        &self,
        values: &[L],
        validity: Option<Bitmap<'_>>,
        data_type: DataType,
        bytes: &mut Vec<u8>,
    ) -> Result<usize> {
        let per_row = lanes_per_row(data_type);
        self.write(data_type, values.len() / per_row, validity, bytes, &|writer, rows, valid| {
            writer.numbers(&values[per_row * rows.start..per_row * rows.end], valid)
        })
    }

    /// Appends a column of `len` rows, or after an error nothing.
    fn write(
        &self,
        data_type: DataType,
        len: usize,
        validity: Option<Bitmap<'_>>,
        bytes: &mut Vec<u8>,
        write_segment: WriteSegment<'_>,
    ) -> Result<usize> {
        let write_all = |writer: &mut SegmentWriter| {
            writer.check_version()?;
            for first in (0..len).step_by(self.0.segment_rows) {
                let rows = first..len.min(first + self.0.segment_rows);
                let valid = valid_bytes(validity.map(|validity| validity.slice(rows.clone())))
                    .or_error()?;
                write_segment(writer, rows, &valid)?;
            }
            writer.finish().or_error()
        };
        try_alloc::all_or_nothing(bytes, |bytes| {
            let mut writer = SegmentWriter::new(self.0, data_type, len, core::mem::take(bytes));
            let result = write_all(&mut writer);
            *bytes = writer.bytes;
            result
        })
    }
}

/// Writes the segment of some rows, given a byte of validity for each, or none.
type WriteSegment<'a> = &'a dyn Fn(&mut SegmentWriter, Range<usize>, &[u8]) -> Result<()>;
