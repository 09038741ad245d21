//! How a column is stored, as data and as a table.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::codec::Codec;
use crate::DataType;

/// What [`Column::storage_info`](crate::column::Column::storage_info) returns. It prints as a table.
///
/// ```
/// use lanepack::column::{self, Codec, Column};
///
/// let bytes = column::encode(&[1.5f64; 200_000]);
/// let info = Column::open(&bytes)?.storage_info()?;
/// assert_eq!(info.segments[1].values.codec, Codec::Constant);
/// println!("{info}");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StorageInfo {
    /// The element type.
    pub data_type: DataType,
    /// The number of rows.
    pub rows: usize,
    /// The size of the whole column, with its headers.
    pub bytes: usize,
    /// The segments in order.
    pub segments: Vec<SegmentInfo>,
}

/// One segment of a [`StorageInfo`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SegmentInfo {
    /// The rows that it holds.
    pub rows: Range<usize>,
    /// Where it lies in the column's bytes.
    pub bytes: Range<usize>,
    /// How its values are stored, or the low halves of 128-bit ones.
    pub values: CodecInfo,
    /// How its validity is stored, if it has nulls.
    pub validity: Option<CodecInfo>,
    /// How the high halves of its 128-bit values are stored, unless all fit 64 bits.
    pub high: Option<CodecInfo>,
}

/// One codec in the tree of a [`SegmentInfo`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodecInfo {
    /// What it holds for its parent, such as `codes` or `lengths`.
    pub role: &'static str,
    /// The codec.
    pub codec: Codec,
    /// The number of values that it holds.
    pub rows: usize,
    /// Its size, children included.
    pub bytes: usize,
    /// Widths, counts and the like, for people to read. The wording may change.
    pub detail: String,
    /// The columns that it stores its parts in.
    pub children: Vec<CodecInfo>,
}

impl CodecInfo {
    pub(crate) fn new(role: &'static str, codec: Codec, rows: usize, bytes: usize) -> Self {
        Self { role, codec, rows, bytes, detail: String::new(), children: Vec::new() }
    }

    fn write_rows(&self, f: &mut fmt::Formatter<'_>, segment: usize, depth: usize) -> fmt::Result {
        let Self { role, codec, rows, bytes, detail, .. } = self;
        write!(
            f,
            "\n{segment:>7} {rows:>9} {bytes:>10}  {:indent$}{role}: {codec}",
            "",
            indent = 2 * depth
        )?;
        if !detail.is_empty() {
            write!(f, " ({detail})")?;
        }
        self.children.iter().try_for_each(|child| child.write_rows(f, segment, depth + 1))
    }
}

impl fmt::Display for StorageInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} rows of {} in {} bytes", self.rows, self.data_type, self.bytes)?;
        f.write_str("segment      rows      bytes  codec")?;
        for (index, segment) in self.segments.iter().enumerate() {
            core::iter::once(&segment.values)
                .chain(&segment.high)
                .chain(&segment.validity)
                .try_for_each(|tree| tree.write_rows(f, index, 0))?;
        }
        Ok(())
    }
}
