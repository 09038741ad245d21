//! Takes a column's rows in batches, and writes each segment once it is full.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::segments::{SegmentWriter, valid_bytes};
use super::string_buffers::StringBuffers;
use crate::column::data::bitmap::Bitmap;
use crate::column::data::key::Text;
use crate::column::format::blocks::block_spans;
use crate::column::format::codec::{lane_bytes, lanes_per_row};
use crate::column::nodes::Number;
use crate::column::value::Value;
use crate::common::checks::{expect_len, expect_type, within_limit};
use crate::common::try_alloc::{self, OrError};
use crate::common::work;
use crate::kernels::{Workspace, try_shrink};
use crate::{BLOCK_LEN, DataType, Error, Result};

/// Encodes a column from batches of any size. [`Encoder::builder`](super::encoder::Encoder::builder)
/// makes one. It holds the compressed bytes and the rows of one segment, and gives the same bytes as
/// encoding all rows in one call. It has all of the encoder's settings, the format version too.
///
/// A call with a wrong type or a bad argument adds nothing. After any other error the column cannot be
/// completed, and every later call gives that error again.
///
/// ```
/// use lanepack::DataType;
/// use lanepack::column::{Bitmap, Column, Encoder};
///
/// let mut builder = Encoder::new().builder(DataType::I32);
/// builder.append(&[1, 2, 3], None)?;
/// builder.append(&[4, 5], Some(Bitmap::new(&[0b0100], 1, 2)?))?;
/// let bytes = builder.finish()?;
///
/// let column = Column::open(&bytes)?;
/// assert_eq!((column.get::<i32>(3)?, column.get::<i32>(4)?), (None, Some(5)));
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone)]
pub struct Builder {
    writer: SegmentWriter,
    /// A byte for each row that waits for its segment to fill, and 0 for a null.
    valid: Vec<u8>,
    /// Those rows' lanes, in words that align any of them.
    numbers: Vec<u64>,
    /// Or their strings. A run of equal ones shares its bytes.
    bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
    failure: Option<Error>,
    /// What the codecs need on the way. There is none before the first [`finish_append`](Self::finish_append).
    workspace: Option<Workspace>,
}

impl Builder {
    pub(super) fn new(writer: SegmentWriter) -> Self {
        Self {
            failure: writer.check_version().err(),
            writer,
            valid: Vec::new(),
            numbers: Vec::new(),
            bytes: Vec::new(),
            spans: Vec::new(),
            workspace: None,
        }
    }

    /// The number of rows so far.
    #[must_use]
    pub fn len(&self) -> usize {
        self.writer.header().rows + self.valid.len()
    }

    /// Whether there are no rows yet.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds numbers or booleans. Without `validity` none is null. What lies under a null is not stored.
    ///
    /// # Errors
    /// The column is of another type, `validity` has another length than `values`, a forced codec cannot
    /// hold a segment, the format version cannot hold the column, or memory runs out.
    pub fn append<T: Value>(&mut self, values: &[T], validity: Option<Bitmap<'_>>) -> Result<()> {
        self.check(T::STORED_TYPE, values.len(), validity)?;
        let result = self.append_lanes(T::as_lanes(values), validity);
        self.remember(result)
    }

    /// Adds booleans that are packed as in Arrow.
    ///
    /// ```
    /// use lanepack::DataType;
    /// use lanepack::column::{self, Bitmap, Encoder};
    ///
    /// let mut builder = Encoder::new().builder(DataType::Bool);
    /// builder.append_bits(Bitmap::new(&[0b0001_0100], 2, 3)?, None)?;
    /// assert_eq!(column::decode::<bool>(&builder.finish()?)?, [true, false, true]);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`append`](Self::append).
    pub fn append_bits(&mut self, values: Bitmap<'_>, validity: Option<Bitmap<'_>>) -> Result<()> {
        self.check(DataType::Bool, values.len(), validity)?;
        let mut unpacked = [false; BLOCK_LEN];
        for rows in block_spans(0..values.len()) {
            for (slot, value) in unpacked.iter_mut().zip(values.slice(rows.clone()).iter()) {
                *slot = value;
            }
            self.append(&unpacked[..rows.len()], validity.map(|validity| validity.slice(rows)))?;
        }
        Ok(())
    }

    /// Adds byte strings.
    ///
    /// # Errors
    /// As for [`append_nullable_strings`](Self::append_nullable_strings).
    pub fn append_strings(
        &mut self,
        strings: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<()> {
        self.append_nullable_strings(strings.into_iter().map(Some))
    }

    /// Adds byte strings, with `None` for a null.
    ///
    /// # Errors
    /// As for [`append`](Self::append), and if a string is longer than `u32::MAX` bytes.
    pub fn append_nullable_strings(
        &mut self,
        strings: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>,
    ) -> Result<()> {
        self.check(DataType::Bytes, 0, None)?;
        let mut strings = strings.into_iter();
        self.expect_strings(strings.size_hint().0);
        let result =
            strings.try_for_each(|string| self.push_string(string.as_ref().map(AsRef::as_ref)));
        self.remember(result)
    }

    /// Adds the rows of an Arrow string or binary array. Row `i` is `bytes[offsets[i]..offsets[i + 1]]`,
    /// and the offsets are of any integer type up to `i64`.
    ///
    /// # Errors
    /// As for [`append_strings`](Self::append_strings), and if the offsets run backwards or outside `bytes`.
    pub fn append_string_buffers<O: Copy + Into<i64>>(
        &mut self,
        offsets: &[O],
        bytes: &[u8],
        validity: Option<Bitmap<'_>>,
    ) -> Result<()> {
        let buffers = StringBuffers::new(offsets, bytes, validity)?;
        self.check(DataType::Bytes, buffers.len(), validity)?;
        self.append_nullable_strings(buffers.rows(0..buffers.len()))
    }

    /// Writes the last segment, and returns the column.
    ///
    /// # Errors
    /// A forced codec cannot hold that segment, memory runs out, or an earlier call has failed.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.complete()?;
        try_shrink(&mut self.writer.bytes);
        Ok(self.writer.bytes)
    }

    /// Like [`finish`](Self::finish), onto the end of `bytes`. It returns the count added. The builder is then empty, also
    /// after an error, and keeps its memory for the next column. With the feature `std`, that includes up to 8 MiB of
    /// what the codecs need on the way.
    ///
    /// ```
    /// use lanepack::DataType;
    /// use lanepack::column::{self, Encoder};
    ///
    /// let mut builder = Encoder::new().builder(DataType::F32);
    /// let mut file = Vec::new();
    /// for block in [[20.5f32, 20.25], [21.0, 21.5]] {
    ///     builder.append(&block, None)?;
    ///     let len = builder.finish_append(&mut file)?;
    ///     assert_eq!(column::decode::<f32>(&file[file.len() - len..])?, block);
    /// }
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`finish`](Self::finish). `bytes` is then unchanged.
    pub fn finish_append(&mut self, bytes: &mut Vec<u8>) -> Result<usize> {
        self.workspace.get_or_insert_default();
        let added = try_alloc::all_or_nothing(bytes, |bytes| {
            self.complete()?;
            try_alloc::extend(bytes, &self.writer.bytes).or_error()
        });
        self.writer.restart();
        self.valid.clear();
        self.bytes.clear();
        self.spans.clear();
        self.failure = self.writer.check_version().err();
        added
    }

    fn complete(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        if !self.valid.is_empty() {
            match lane_bytes(self.writer.header().data_type) {
                Some(1) => self.flush_numbers::<u8>(),
                Some(2) => self.flush_numbers::<u16>(),
                Some(4) => self.flush_numbers::<u32>(),
                Some(_) => self.flush_numbers::<u64>(),
                None => self.flush_strings(),
            }?;
        }
        let _loan = self.workspace.as_mut().map(Workspace::lend);
        self.writer.finish().or_error()
    }

    fn check(&self, data_type: DataType, rows: usize, validity: Option<Bitmap<'_>>) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        expect_type(self.writer.header().data_type, data_type)?;
        validity.map_or(Ok(()), |validity| expect_len(rows, validity.len()))
    }

    fn remember(&mut self, result: Result<()>) -> Result<()> {
        self.failure = result.clone().err();
        result
    }

    fn append_lanes<L: Number>(&mut self, lanes: &[L], validity: Option<Bitmap<'_>>) -> Result<()> {
        let segment_rows = self.writer.header().segment_rows;
        let per_row = lanes_per_row(self.writer.header().data_type);
        let len = lanes.len() / per_row;
        let mut done = 0;
        while done < len {
            let waiting = self.valid.len();
            let rows = done..len.min(done + segment_rows - waiting);
            done = rows.end;
            let validity = validity.map(|validity| validity.slice(rows.clone()));
            let lanes = &lanes[per_row * rows.start..per_row * rows.end];
            if rows.len() == segment_rows {
                let _loan = self.workspace.as_mut().map(Workspace::lend);
                self.writer.numbers(lanes, &valid_bytes(validity).or_error()?)?;
                continue;
            }
            let total = waiting + rows.len();
            try_alloc::resize(
                &mut self.numbers,
                (per_row * total * L::BYTES).div_ceil(size_of::<u64>()),
            )
            .or_error()?;
            bytemuck::cast_slice_mut(&mut self.numbers)[per_row * waiting..per_row * total]
                .copy_from_slice(lanes);
            try_alloc::reserve(&mut self.valid, total - waiting).or_error()?;
            match validity {
                Some(validity) => self.valid.extend(validity.iter().map(u8::from)),
                None => self.valid.resize(total, 1),
            }
            if total == segment_rows {
                self.flush_numbers::<L>()?;
            }
        }
        Ok(())
    }

    fn flush_numbers<L: Number>(&mut self) -> Result<()> {
        let lanes: &[L] = bytemuck::cast_slice(&self.numbers);
        let per_row = lanes_per_row(self.writer.header().data_type);
        let _loan = self.workspace.as_mut().map(Workspace::lend);
        self.writer.numbers(&lanes[..per_row * self.valid.len()], &self.valid)?;
        self.valid.clear();
        Ok(())
    }

    /// Spares a short column the many small steps in which its buffers would grow. A refusal is no error yet.
    fn expect_strings(&mut self, count: usize) {
        const USUAL_LEN: usize = 16;

        let count = count.min(BLOCK_LEN);
        _ = self.spans.try_reserve(count);
        _ = self.valid.try_reserve(count);
        _ = self.bytes.try_reserve(USUAL_LEN * count);
    }

    fn push_string(&mut self, string: Option<&[u8]>) -> Result<()> {
        let bytes = string.unwrap_or_default();
        // Comparing with the last bytes finds a repeat across nulls too.
        if Text(&self.bytes[self.bytes.len().saturating_sub(bytes.len())..]) != Text(bytes) {
            within_limit(bytes.len() as u64, u32::MAX as usize)?;
            try_alloc::extend(&mut self.bytes, bytes).or_error()?;
        }
        try_alloc::push(&mut self.spans, self.bytes.len() - bytes.len()..self.bytes.len())
            .or_error()?;
        try_alloc::push(&mut self.valid, string.is_some().into()).or_error()?;
        if self.valid.len() == self.writer.header().segment_rows {
            self.flush_strings()
        } else {
            Ok(())
        }
    }

    fn flush_strings(&mut self) -> Result<()> {
        let _loan = self.workspace.as_mut().map(Workspace::lend);
        let strings =
            work::listed(self.spans.drain(..).map(|span| &self.bytes[span])).or_error()?;
        self.writer.strings(strings, &self.valid)?;
        self.valid.clear();
        self.bytes.clear();
        Ok(())
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("data_type", &self.writer.header().data_type)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
