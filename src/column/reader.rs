//! An opened column: what it holds, its checksums and its nulls. `read_numbers.rs` and
//! `read_strings.rs` add the values.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::bitmap::{self, BLOCK_BYTES};
use super::container::{Container, Segment};
use super::node::{block_spans, pieces};
use super::report::{SegmentInfo, StorageInfo};
use super::{DEFAULT_STRING_BYTE_LIMIT, numbers, text};
use crate::common::checks::{check_argument, expect_index, expect_room, within_limit};
use crate::common::try_alloc;
use crate::kernels::{Scratch, integers};
use crate::{DEFAULT_VALUE_LIMIT, DataType, Error, Isa, Result};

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
    /// Reads the header.
    ///
    /// # Errors
    /// The bytes are not a column of a known version, or are cut short or run on.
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

    /// Refuses to read from segments that hold more than `bytes` of strings together, in place of
    /// [`DEFAULT_STRING_BYTE_LIMIT`].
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

    /// Whether a row is not null.
    ///
    /// # Errors
    /// The row does not exist, or its segment is damaged.
    pub fn is_valid(&self, row: usize) -> Result<bool> {
        self.with_row(row, |segment, row| is_valid(segment, row))
    }

    /// Arrow's validity bitmap for `rows`: bit 0 is the first of them, and a null is 0.
    ///
    /// # Errors
    /// The rows do not exist or are more than the limit, or a segment is damaged.
    pub fn validity(&self, rows: Range<usize>) -> Result<Vec<u8>> {
        let mut bits = self.new_bitmap(self.check_rows(&rows)?)?;
        self.validity_into(rows, &mut bits).map(|_| bits)
    }

    /// Like [`validity`](Self::validity), into the front of `bits`. Returns the bytes written.
    ///
    /// # Errors
    /// The rows do not exist, `bits` is too small, or a segment is damaged.
    pub fn validity_into(&self, rows: Range<usize>, bits: &mut [u8]) -> Result<usize> {
        let bits = cleared(bits, self.check_rows(&rows)?)?;
        let mut done = 0;
        self.each_segment(rows, false, &mut |segment, rows| {
            for span in block_spans(rows) {
                // A span need not start on a byte of the result.
                let valid = valid_bits(segment, span.clone())?;
                let shift = done % 8;
                for (byte, index) in
                    bits[done / 8..(done + span.len()).div_ceil(8)].iter_mut().zip(0usize..)
                {
                    let [low, high] = [index.wrapping_sub(1), index]
                        .map(|index| valid.get(index).copied().unwrap_or(0));
                    *byte |= (u16::from_le_bytes([low, high]) >> (8 - shift)) as u8;
                }
                done += span.len();
            }
            Ok(())
        })?;
        Ok(bits.len())
    }

    /// The validity bitmap of the listed rows, to go with [`gather`](Self::gather).
    ///
    /// # Errors
    /// A row does not exist, or its segment is damaged.
    pub fn gather_validity(&self, rows: &[usize]) -> Result<Vec<u8>> {
        let mut bits = alloc::vec![0; rows.len().div_ceil(8)];
        rows.iter().enumerate().try_for_each(|(index, &row)| {
            self.is_valid(row).map(|valid| bitmap::set(&mut bits, index, valid))
        })?;
        Ok(bits)
    }

    /// The rows, codec tree and bytes of each segment.
    ///
    /// # Errors
    /// A segment is damaged.
    pub fn storage_info(&self) -> Result<StorageInfo> {
        let describe = match self.data_type() {
            DataType::U8 | DataType::I8 | DataType::Bool => numbers::describe::<u8>,
            DataType::U16 | DataType::I16 => numbers::describe::<u16>,
            DataType::U32 | DataType::I32 | DataType::F32 => numbers::describe::<u32>,
            DataType::U64 | DataType::I64 | DataType::F64 => numbers::describe::<u64>,
            DataType::Bytes => text::describe,
        };
        let segments = self.segments().enumerate().map(|(index, rows)| {
            self.container.with_segment(self.isa, index, |segment| {
                let validity = segment
                    .validity
                    .map(|node| numbers::describe::<u8>(node, "validity"))
                    .transpose()?;
                Ok(SegmentInfo {
                    rows,
                    bytes: self.container.place(index)?,
                    values: describe(segment.values, "values")?,
                    validity,
                })
            })
        });
        Ok(StorageInfo {
            data_type: self.data_type(),
            rows: self.len(),
            bytes: self.container.size(),
            segments: segments.collect::<Result<_>>()?,
        })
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
        visit: &mut dyn FnMut(Segment<'a>, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        for (index, rows) in pieces(rows, self.container.header.segment_rows) {
            if verify && rows.start == 0 {
                self.container.verify(index)?;
            }
            self.container.with_segment(self.isa, index, |segment| visit(segment, rows))?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn with_row<R>(
        &self,
        row: usize,
        work: impl FnOnce(Segment<'a>, usize) -> Result<R>,
    ) -> Result<R> {
        expect_index(row, self.len())?;
        let segment_rows = self.container.header.segment_rows;
        self.container
            .with_segment(self.isa, row / segment_rows, |segment| work(segment, row % segment_rows))
    }

    pub(super) fn new_bitmap(&self, rows: usize) -> Result<Vec<u8>> {
        let len = within_limit(rows as u64, self.limit)?.div_ceil(8);
        try_alloc::collect(len, |bits| {
            bits.repeat(0, len);
            Ok(())
        })
    }

    /// Has `select` set the bits of each segment's passing rows, and clears those of nulls.
    pub(super) fn filter_segments(
        &self,
        bits: &mut [u8],
        select: &dyn Fn(Segment<'a>, &mut [u8]) -> Result<()>,
    ) -> Result<usize> {
        let bits = cleared(bits, self.len())?;
        let mut parts = bits.chunks_mut(self.container.header.segment_rows / 8);
        self.each_segment(0..self.len(), false, &mut |segment, rows| {
            let bits = parts.next().unwrap_or_default();
            select(segment, bits)?;
            for (span, bits) in block_spans(rows)
                .zip(bits.chunks_mut(BLOCK_BYTES))
                .take_while(|_| segment.validity.is_some())
            {
                bits.iter_mut()
                    .zip(valid_bits(segment, span)?)
                    .for_each(|(byte, valid)| *byte &= valid);
            }
            Ok(())
        })?;
        Ok(self.len().div_ceil(8))
    }
}

/// The front of `bits` that holds `rows`, set to zero.
fn cleared(bits: &mut [u8], rows: usize) -> Result<&mut [u8]> {
    expect_room(rows.div_ceil(8), bits.len())?;
    let bits = &mut bits[..rows.div_ceil(8)];
    bits.fill(0);
    Ok(bits)
}

#[inline]
pub(super) fn is_valid(segment: Segment<'_>, row: usize) -> Result<bool> {
    segment.validity.map_or(Ok(true), |node| Ok(numbers::get::<u8>(node, row)? != 0))
}

/// The validity of at most a block of rows.
fn valid_bits(segment: Segment<'_>, rows: Range<usize>) -> Result<[u8; BLOCK_BYTES]> {
    let mut bits = [0; BLOCK_BYTES];
    match segment.validity {
        Some(node) => integers::select(
            node.isa,
            numbers::decode_span(node, rows, &mut Scratch::new())?,
            1u8,
            u8::MAX - 1,
            &mut bits,
        ),
        None => bitmap::fill(&mut bits, 0..rows.len()),
    }
    Ok(bits)
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Column")
            .field("header", &self.container.header)
            .field("isa", &self.isa)
            .finish_non_exhaustive()
    }
}
