//! Seeks by value in sorted rows.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::column::{Column, Segment};
use crate::column::data::pool::Pool;
use crate::column::data::strings::Strings;
use crate::column::nodes::search::{Found, Probe, bisect, search_rows};
use crate::column::nodes::sink::Sink;
use crate::column::value::Value;
use crate::common::checks::expect_type;
use crate::kernels::Lane;
use crate::{BLOCK_LEN, DataType, Result};

/// What [`Column::lower_bound`] can look for: a [`Value`], or a string such as a `&str` or a `&[u8]`. The trait is sealed.
///
/// ```
/// use lanepack::column::{self, Column, SearchKey};
///
/// fn rank(bytes: &[u8], key: impl SearchKey) -> lanepack::Result<usize> {
///     let column = Column::open(bytes)?;
///     column.lower_bound(0..column.len(), key)
/// }
/// assert_eq!(rank(&column::encode_strings(["air", "rail", "sea"])?, "road"), Ok(2));
/// # Ok::<(), lanepack::Error>(())
/// ```
pub trait SearchKey: Sought {}

/// Unnameable outside the crate, which seals [`SearchKey`].
pub trait Sought {
    #[doc(hidden)]
    fn lower_bound_in(&self, column: &Column<'_>, rows: Range<usize>) -> Result<usize>;
}

impl<T: Value> SearchKey for T {}

impl<T: Value> Sought for T {
    fn lower_bound_in(&self, column: &Column<'_>, rows: Range<usize>) -> Result<usize> {
        expect_type(column.data_type(), T::STORED_TYPE)?;
        column.search(rows, &mut |segment, rows| {
            if T::IS_WIDE {
                return search_singly(segment, rows, &mut |row| {
                    Ok(T::from_wide(segment.get_wide(row)?) < *self)
                });
            }
            segment
                .values
                .search(rows, segment.validity, &|bits| T::from_lane(Lane::truncate(bits)) < *self)
        })
    }
}

macro_rules! strings {
    ($($(#[$length:ident])? $type:ty),*) => {$(
        impl$(<const $length: usize>)? SearchKey for $type {}

        impl$(<const $length: usize>)? Sought for $type {
            #[inline]
            fn lower_bound_in(&self, column: &Column<'_>, rows: Range<usize>) -> Result<usize> {
                column.search_strings(rows, self.as_ref())
            }
        }
    )*};
}

strings!(
    &str,
    String,
    &String,
    &[u8],
    Vec<u8>,
    &Vec<u8>,
    #[N]
    &[u8; N]
);

impl<'a> Column<'a> {
    /// The first of `rows` whose value is not below `value`, or `rows.end`. They must be sorted. If they are not, the
    /// result is any of those.
    ///
    /// Nulls may lie anywhere, and are passed over. Floats compare as `<` does, so rows of NaN belong at the end,
    /// and no row is below a `value` of NaN.
    /// Strings compare byte by byte. Of numbers it decodes about one block.
    ///
    /// ```
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode(&[10i64, 20, 20, 30]);
    /// let column = Column::open(&bytes)?;
    /// assert_eq!(column.lower_bound(0..4, 20i64), Ok(1));
    /// assert_eq!(column.lower_bound(0..4, 31i64), Ok(4));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The column is of another type, the rows do not exist, a segment is damaged, or a string is above the byte limit or does
    /// not fit in memory.
    pub fn lower_bound<T: SearchKey>(&self, rows: Range<usize>, value: T) -> Result<usize> {
        value.lower_bound_in(self, rows)
    }

    fn search_strings(&self, rows: Range<usize>, value: &[u8]) -> Result<usize> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let mut string = Strings::new();
        let pool = Pool::default();
        self.search(rows, &mut |segment, rows| {
            search_singly(segment, rows, &mut |row| {
                string.clear();
                segment.values.decode_text(
                    row..row + 1,
                    &mut Sink::new(&mut string, self.budget(segment, 0), &pool),
                )?;
                Ok(string.bytes() < value)
            })
        })
    }

    fn search(
        &self,
        rows: Range<usize>,
        search_segment: &mut dyn FnMut(&Segment<'a>, Range<usize>) -> Result<Found>,
    ) -> Result<usize> {
        self.check_rows(&rows)?;
        let probe: Probe<'_> = &mut |span| {
            self.with_row(span.start, |segment, first| {
                let found = search_segment(segment, first..first + span.len())?;
                Ok(Found { row: found.row.map(|row| span.start - first + row), ..found })
            })
        };
        let segment_rows = self.container.header.segment_rows;
        let found = if !rows.is_empty() && rows.end <= segment_rows {
            probe(rows.clone())?
        } else {
            bisect(rows.clone(), segment_rows, None, probe)?
        };
        Ok(found.row.unwrap_or(rows.end))
    }
}

/// Searches values that are read one at a time.
fn search_singly(
    segment: &Segment<'_>,
    rows: Range<usize>,
    is_below: &mut dyn FnMut(usize) -> Result<bool>,
) -> Result<Found> {
    bisect(rows, BLOCK_LEN, None, &mut |span| search_rows(span, segment.validity, is_below))
}
