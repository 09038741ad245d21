//! The header and the segments of a column. docs/column-format.md gives the layout.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use twox_hash::XxHash3_64;

use super::codec::has_halves;
use super::node::{StoredNode, insert};
use super::version::Version;
use crate::common::checks::{check_format, within_limit};
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible, OutOfMemory};
use crate::common::varint::{MAX_VARINT, write_varint};
use crate::common::work::WorkVec;
use crate::kernels::{Lane, Output};
use crate::{BLOCK_LEN, DataType, Error, Result};

const MAGIC: &[u8; 3] = b"LPC";

/// The most rows in a segment.
pub const MAX_SEGMENT_ROWS: usize = 1 << 20;

const MAX_HEADER: usize = MAGIC.len() + 3 + 2 * MAX_VARINT;

/// Where a segment ends, and its checksum.
const ENTRY: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub version: Version,
    pub data_type: DataType,
    pub has_nulls: bool,
    pub rows: usize,
    pub segment_rows: usize,
}

impl Header {
    pub fn segment_count(self) -> usize {
        self.rows.div_ceil(self.segment_rows)
    }

    pub fn rows_of(self, segment: usize) -> Range<usize> {
        let first = segment * self.segment_rows;
        first..first + self.segment_rows.min(self.rows - first)
    }

    fn write(self, bytes: &mut Output<'_, u8>) {
        bytes.extend(MAGIC);
        bytes.extend(&[self.version as u8, self.data_type as u8, self.has_nulls.into()]);
        write_varint(self.rows as u64, bytes);
        write_varint((self.segment_rows / BLOCK_LEN) as u64, bytes);
    }
}

/// The seed ties a segment to the header and to its place, so damage there is caught too.
fn checksum(header: &[u8], index: usize, segment: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(XxHash3_64::oneshot(header).wrapping_add(index as u64), segment)
}

/// Puts the header and the directory before the segments that lie in `bytes` from `first` on. They end at `ends`, counted from there.
pub fn assemble(header: Header, bytes: &mut Vec<u8>, first: usize, ends: &[usize]) -> Fallible {
    let mut front = WorkVec::new();
    try_alloc::add(&mut front, MAX_HEADER + ENTRY * ends.len(), |front| {
        header.write(front);
        let header_len = front.len();
        let mut start = 0;
        for (index, &end) in ends.iter().enumerate() {
            let checksum =
                checksum(&front.filled()[..header_len], index, &bytes[first..][start..end]);
            front.extend([end as u64, checksum].map(u64::to_le_bytes).as_flattened());
            start = end;
        }
    })?;
    // Doubling a large column for these few bytes would waste much.
    bytes.try_reserve_exact(front.len()).map_err(|_| OutOfMemory)?;
    insert(&front, first, bytes)
}

#[derive(Clone, Copy)]
pub struct Container<'a> {
    pub header: Header,
    header_bytes: &'a [u8],
    directory: &'a [u8],
    segments: &'a [u8],
}

/// A segment's flag for having a node of validity.
const VALIDITY: u8 = 1;
/// The flag for having nulls, whose validity is the mask within the values.
const MASKED: u8 = 2;
/// The flag for having a node of high halves.
const HIGH: u8 = 4;

/// Where a segment's validity is: one `u8` for each row, which is 0 for a null.
#[derive(Clone, Copy)]
pub enum Validity<N> {
    NoNulls,
    Own(N),
    Mask,
}

/// A segment's parts.
#[derive(Clone, Copy)]
pub struct StoredSegment<'a> {
    pub validity: Validity<StoredNode<'a>>,
    /// The size of all its strings.
    pub string_bytes: u64,
    pub values: StoredNode<'a>,
    /// The high halves of 128-bit values, unless all are 0.
    pub high: Option<StoredNode<'a>>,
}

/// What comes before a segment's values.
pub fn segment_front(
    validity: Validity<&[u8]>,
    string_bytes: Option<u64>,
    has_high: bool,
) -> Fallible<WorkVec<u8>> {
    let (flag, node) = match validity {
        Validity::NoNulls => (0, &[][..]),
        Validity::Own(node) => (VALIDITY, node),
        Validity::Mask => (MASKED, &[][..]),
    };
    let mut front = WorkVec::new();
    try_alloc::add(&mut front, 1 + node.len() + MAX_VARINT, |front| {
        front.extend(&[flag | (u8::from(has_high) * HIGH)]);
        front.extend(node);
        if let Some(string_bytes) = string_bytes {
            write_varint(string_bytes, front);
        }
    })?;
    Ok(front)
}

impl<'a> Container<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        cursor.magic(MAGIC, "a lanepack column")?;
        let version = Version::new(cursor.read()?)?;
        let data_type = cursor.data_type()?;
        check_format(version > Version::One || !has_halves(data_type), "unknown element type")?;
        let flags = cursor.read::<u8>()?;
        check_format(flags <= 1, "a column has unknown flags")?;
        let rows = within_limit(cursor.varint()?, isize::MAX as usize)?;
        let segment_rows = BLOCK_LEN
            * cursor.count(MAX_SEGMENT_ROWS / BLOCK_LEN, "a column's segments are too long")?;
        check_format(segment_rows > 0, "a column's segments are empty")?;
        let header = Header { version, data_type, has_nulls: flags == 1, rows, segment_rows };
        let header_bytes = &bytes[..bytes.len() - cursor.rest().len()];
        let directory = cursor.take(header.segment_count() * ENTRY)?;
        let container = Self { header, header_bytes, directory, segments: cursor.rest() };
        cursor.take(container.start(header.segment_count()).try_into().unwrap_or(usize::MAX))?;
        cursor.end().map(|()| container)
    }

    pub fn size(&self) -> usize {
        self.header_bytes.len() + self.directory.len() + self.segments.len()
    }

    fn start(&self, index: usize) -> u64 {
        index.checked_sub(1).map_or(0, |before| u64::read(self.directory, 2 * before))
    }

    fn span(&self, index: usize) -> Result<Range<usize>> {
        let start = self.start(index);
        let end = self.start(index + 1);
        check_format(
            start <= end && end <= self.segments.len() as u64,
            "the segment directory runs backwards or past the end",
        )?;
        Ok(start as usize..end as usize)
    }

    /// Where a segment lies in the column's bytes.
    pub fn place(&self, index: usize) -> Result<Range<usize>> {
        let span = self.span(index)?;
        let before = self.size() - self.segments.len();
        Ok(before + span.start..before + span.end)
    }

    pub fn verify(&self, index: usize) -> Result<()> {
        let intact = self.span(index).and_then(|span| {
            let matches = checksum(self.header_bytes, index, &self.segments[span])
                == u64::read(self.directory, 2 * index + 1);
            if matches { Ok(()) } else { Err(Error::ChecksumMismatch) }
        });
        intact.map_err(|cause| in_segment(index, cause))
    }

    #[inline]
    pub fn segment(&self, index: usize) -> Result<StoredSegment<'a>> {
        let mut cursor = Cursor::new(&self.segments[self.span(index)?]);
        let Header { version, data_type, has_nulls, .. } = self.header;
        let flags: u8 = cursor.read()?;
        let has_high = flags & HIGH != 0 && has_halves(data_type);
        let validity = match flags - u8::from(has_high) * HIGH {
            0 => Validity::NoNulls,
            VALIDITY if has_nulls => Validity::Own(StoredNode::read(&mut cursor)?),
            MASKED if has_nulls && version > Version::One => Validity::Mask,
            _ => return Err(Error::corrupt("a segment has unknown flags")),
        };
        let string_bytes =
            if self.header.data_type == DataType::Bytes { cursor.varint()? } else { 0 };
        let values = StoredNode::read(&mut cursor)?;
        let high = has_high.then(|| StoredNode::read(&mut cursor)).transpose()?;
        cursor.end().map(|()| StoredSegment { validity, string_bytes, values, high })
    }
}

#[cold]
pub fn in_segment(index: usize, cause: Error) -> Error {
    match cause {
        Error::OutOfMemory => cause,
        _ => Error::Segment { index, cause: Box::new(cause) },
    }
}
