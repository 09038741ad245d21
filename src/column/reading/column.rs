//! An opened column: what it holds, its limits and its checksums.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::column::codecs::table::{validity_place, values_place};
use crate::column::format::blocks::pieces;
use crate::column::format::container::{Container, Validity, in_segment};
use crate::column::format::node::StoredNode;
use crate::column::format::report::{CodecInfo, SegmentInfo, StorageInfo};
use crate::column::nodes::Node;
use crate::column::nodes::sink::Budget;
use crate::common::checks::{check_argument, expect_index, within_limit};
use crate::common::try_alloc::{self, OrError};
use crate::{DEFAULT_VALUE_LIMIT, DataType, Error, Isa, Result};

/// The most bytes of strings that one call decodes, unless [`Column::with_byte_limit`] says
/// otherwise: 8 GiB, or 1 GiB on a 32-bit target.
pub const DEFAULT_STRING_BYTE_LIMIT: usize = crate::limits::STRING_BYTES;

/// A segment's nodes.
#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    /// One `u8` for each row, not 0 if it is valid.
    pub validity: Option<Node<'a>>,
    /// The size of all its strings.
    pub string_bytes: u64,
    pub values: Node<'a>,
    /// The high halves of 128-bit values, unless all are 0.
    pub high: Option<StoredNode<'a>>,
}

const NO_MASK: Error = Error::corrupt("a segment's values lack the mask of its nulls");

impl<'a> Segment<'a> {
    pub fn high(&self) -> Result<Option<Node<'a>>> {
        self.high.map(|stored| self.values.place.open(stored, self.values.len)).transpose()
    }

    #[inline]
    pub fn is_valid(&self, row: usize) -> Result<bool> {
        self.validity.map_or(Ok(true), |node| Ok(node.get::<u8>(row)? != 0))
    }

    /// Whether its strings are stored once for many rows.
    pub fn is_coded(&self) -> Result<bool> {
        Ok(self.values.description.text_codec()?.coded().is_some())
    }
}

/// Encoded bytes, opened for reading. It borrows them at any alignment and copies nothing, so they
/// may be a memory map, and opening takes the same time for any length.
///
/// [`decode`](Self::decode) and [`decode_strings`](Self::decode_strings) check each segment's
/// checksum. The methods that seek do not: call [`verify`](Self::verify) once. Without that, damage
/// may give wrong values, but never a crash.
///
/// A null row decodes as an empty string, or as a number of no meaning. Read
/// [`validity`](Self::validity) beside the values.
///
/// ```
/// use lanepack::column::{self, Column};
///
/// let bytes = column::encode(&(0..1_000_000).collect::<Vec<u32>>());
/// let column = Column::open(&bytes)?;
/// column.verify()?;
/// assert_eq!(column.get::<u32>(777_777)?, Some(777_777));
/// assert_eq!(column.gather::<u32>(&[9, 500_000, 3])?, [9, 500_000, 3]);
///
/// let mut values = [0u32; 3];
/// column.decode_range_into(1023..1026, &mut values)?;
/// assert_eq!(values, [1023, 1024, 1025]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub(super) container: Container<'a>,
    pub(super) isa: Isa,
    pub(super) limit: usize,
    pub(super) byte_limit: usize,
}

impl<'a> Column<'a> {
    /// Reads the header. It checks no checksum, so a damaged header that is still a possible one opens.
    /// [`verify`](Self::verify) finds that.
    ///
    /// # Errors
    /// The bytes are not a column of a known version, a field of the header is impossible, or they are cut short or run on.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self {
            container: Container::open(bytes)?,
            isa: Isa::detect(),
            limit: DEFAULT_VALUE_LIMIT,
            byte_limit: DEFAULT_STRING_BYTE_LIMIT,
        })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Refuses to allocate for more than `rows` in one call, in place of [`DEFAULT_VALUE_LIMIT`].
    #[must_use]
    pub fn with_limit(self, rows: usize) -> Self {
        Self { limit: rows, ..self }
    }

    /// Refuses to read more than `bytes` of strings in one call, in place of
    /// [`DEFAULT_STRING_BYTE_LIMIT`]. The segments that a call reads or filters whole count together by
    /// their stated sizes. Of others only the strings that it decodes count, so a column of any size can
    /// be read in parts.
    #[must_use]
    pub fn with_byte_limit(self, bytes: usize) -> Self {
        Self { byte_limit: bytes, ..self }
    }

    /// The number of rows.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.container.header.rows
    }

    /// Whether there are no rows.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The element type.
    #[inline]
    #[must_use]
    pub fn data_type(&self) -> DataType {
        self.container.header.data_type
    }

    /// Whether any row is null.
    #[must_use]
    pub fn has_nulls(&self) -> bool {
        self.container.header.has_nulls
    }

    /// The rows of each segment. Segments are independent, so threads can take one each.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<> {
        let header = self.container.header;
        (0..header.segment_count()).map(move |index| header.rows_of(index))
    }

    /// Checks every segment's checksum.
    ///
    /// # Errors
    /// [`Error::Segment`] for the first that is damaged.
    pub fn verify(&self) -> Result<()> {
        (0..self.segments().len()).try_for_each(|index| self.container.verify(index))
    }

    /// Checks one segment's checksum.
    ///
    /// # Errors
    /// It is damaged, or does not exist.
    pub fn verify_segment(&self, index: usize) -> Result<()> {
        expect_index(index, self.segments().len())?;
        self.container.verify(index)
    }

    /// The rows, codec tree and bytes of each segment.
    ///
    /// # Errors
    /// A segment is damaged.
    pub fn storage_info(&self) -> Result<StorageInfo> {
        let mut segments = Vec::new();
        try_alloc::reserve(&mut segments, self.segments().len()).or_error()?;
        for (index, rows) in self.segments().enumerate() {
            segments.push(self.with_segment(index, |segment| {
                let validity = segment.validity.as_ref().map(Node::describe).transpose()?;
                let high = segment.high()?.as_ref().map(Node::describe).transpose()?;
                let high = high.map(|info| CodecInfo { role: "high halves", ..info });
                let bytes = self.container.place(index)?;
                Ok(SegmentInfo { rows, bytes, values: segment.values.describe()?, validity, high })
            })?);
        }
        Ok(StorageInfo {
            data_type: self.data_type(),
            rows: self.len(),
            bytes: self.container.size(),
            segments,
        })
    }

    pub(super) fn segment_of(&self, row: usize) -> usize {
        row / self.container.header.segment_rows
    }

    /// The end of the segment that holds `row`.
    pub(super) fn segment_end(&self, row: usize) -> usize {
        self.container.header.rows_of(self.segment_of(row)).end
    }

    /// The budget for one segment, in a call that has `spent` bytes of strings on others.
    pub(super) fn budget(&self, segment: &Segment<'_>, spent: u64) -> Budget {
        Budget::new(segment.string_bytes, self.byte_limit, spent)
    }

    /// The bytes of strings in the segments that lie wholly within `rows`, if they are within the limit.
    pub(super) fn whole_segment_bytes(&self, rows: Range<usize>, verify: bool) -> Result<usize> {
        self.check_rows(&rows)?;
        let mut total = 0u64;
        self.each_segment(rows, verify, &mut |segment, rows| {
            if rows.len() == segment.values.len {
                total = total.saturating_add(segment.string_bytes);
            }
            within_limit(total, self.byte_limit).map(drop)
        })?;
        Ok(total as usize)
    }

    /// The number of `rows`, if they exist.
    pub(super) fn check_rows(&self, rows: &Range<usize>) -> Result<usize> {
        check_argument(rows.start <= rows.end, "a range of rows runs backwards")?;
        if rows.end > self.len() {
            return Err(Error::IndexOutOfRange {
                index: rows.end as u64 - 1,
                len: self.len() as u64,
            });
        }
        Ok(rows.len())
    }

    /// Calls `visit` with each segment that holds some of `rows`, and those rows counted from its start.
    /// With `verify`, it checks each segment whose first row is among them.
    pub(super) fn each_segment(
        &self,
        rows: Range<usize>,
        verify: bool,
        visit: &mut dyn FnMut(&Segment<'a>, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        for (index, rows) in pieces(rows, self.container.header.segment_rows) {
            if verify && rows.start == 0 {
                self.container.verify(index)?;
            }
            self.with_segment(index, |segment| visit(segment, rows))?;
        }
        Ok(())
    }

    /// Runs `work` on a segment, and names the segment in any error.
    #[inline]
    pub(super) fn with_segment<R>(
        &self,
        index: usize,
        work: impl FnOnce(&Segment<'a>) -> Result<R>,
    ) -> Result<R> {
        // A segment is large, so it is used where it lies.
        let result = match self.segment(index) {
            Ok(ref segment) => work(segment),
            Err(cause) => Err(cause),
        };
        result.map_err(|cause| in_segment(index, cause))
    }

    pub(super) fn segment(&self, index: usize) -> Result<Segment<'a>> {
        let stored = self.container.segment(index)?;
        let len = self.container.header.rows_of(index).len();
        let version = self.container.header.version;
        let place = values_place(version, self.isa, self.data_type());
        let description = place.codec_of(stored.values.tag)?;
        let values = || Node { place, description, len, body: stored.values.body };
        let with = |validity| {
            Ok(Segment {
                validity,
                string_bytes: stored.string_bytes,
                values: values(),
                high: stored.high,
            })
        };
        match stored.validity {
            Validity::NoNulls => with(None),
            Validity::Own(node) => with(Some(validity_place(version, self.isa).open(node, len)?)),
            Validity::Mask => with(Some(values().mask()?.ok_or(NO_MASK)?)),
        }
    }

    #[inline]
    pub(super) fn with_row<R>(
        &self,
        row: usize,
        work: impl FnOnce(&Segment<'a>, usize) -> Result<R>,
    ) -> Result<R> {
        expect_index(row, self.len())?;
        let segment_rows = self.container.header.segment_rows;
        self.with_segment(row / segment_rows, |segment| work(segment, row % segment_rows))
    }
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Column")
            .field("header", &self.container.header)
            .field("isa", &self.isa)
            .finish_non_exhaustive()
    }
}
