//! Sums up a range of rows without handing them out.

use alloc::vec::Vec;
use core::ops::Range;

use super::bitmaps::{BATCH_BLOCKS, BlockBatch, batches, set_valid, with_cleared};
use super::column::{Column, Segment};
use crate::column::codecs::parts::entries::check_codes;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::pool::Pool;
use crate::column::data::strings::Strings;
use crate::column::format::blocks::block_spans;
use crate::column::format::codec::Content;
use crate::column::nodes::sink::{Budget, Sink};
use crate::column::nodes::summary::{Extremes, block_sum};
use crate::column::nodes::{Node, Number};
use crate::column::value::{Summable, Value};
use crate::common::checks::expect_type;
use crate::common::try_alloc::{self, OrError};
use crate::kernels::Scratch;
use crate::{DataType, Result};

/// Rows of one segment that are not null.
enum Valid<'a, L> {
    /// They lie together, so their codec can use its runs and bounds.
    Stored(Node<'a>, Range<usize>),
    /// They lay among nulls, whose stored values mean nothing.
    Decoded(&'a [L]),
}

impl Column<'_> {
    /// The number of nulls among `rows`.
    ///
    /// ```
    /// use lanepack::column::{Column, Encoder};
    ///
    /// let bytes = Encoder::new().encode_nullable(&[7i32, 0, i32::MAX, i32::MAX], &[0b1101])?;
    /// let column = Column::open(&bytes)?;
    /// assert_eq!(column.null_count(0..4)?, 1);
    /// assert_eq!(column.min_max::<i32>(0..4)?, Some((7, i32::MAX)));
    /// assert_eq!(column.sum::<i32>(0..4)?, 7 + 2 * i128::from(i32::MAX));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// The rows do not exist, or a segment is damaged.
    pub fn null_count(&self, rows: Range<usize>) -> Result<usize> {
        self.check_rows(&rows)?;
        let mut nulls = 0;
        self.each_segment(rows, false, &mut |segment, rows| {
            let Some(validity) = segment.validity else { return Ok(()) };
            each_span(&validity, rows, &mut |span, valid| {
                nulls += span.len() - bitmap::count_ones(self.isa, valid);
                Ok(())
            })
        })?;
        Ok(nulls)
    }

    /// The least and the greatest value among `rows`, unless all are null. NaN counts as a null, and
    /// −0.0 as less than 0.0. A block whose bounds can change neither is not decoded.
    /// [`null_count`](Self::null_count) has an example.
    ///
    /// # Errors
    /// The column is of another type, the rows do not exist, or a segment is damaged.
    pub fn min_max<T: Value>(&self, rows: Range<usize>) -> Result<Option<(T, T)>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        if T::IS_WIDE {
            return Ok(self.min_max_wide(rows)?.map(|both| both.map(T::from_wide).into()));
        }
        let mut extremes = Extremes::new(Content::of(T::STORED_TYPE));
        self.each_valid(rows, &mut |valid| match valid {
            Valid::Stored(node, rows) => node.min_max(rows, &mut extremes),
            Valid::Decoded(values) => {
                extremes.add_all(self.isa, values);
                Ok(())
            }
        })?;
        Ok(extremes.get().map(|(least, greatest)| (T::from_lane(least), T::from_lane(greatest))))
    }

    /// The exact sum of the integers among `rows`. Only a column of 128-bit integers can overflow it.
    /// A run is multiplied, not decoded. [`null_count`](Self::null_count) has an example.
    ///
    /// # Errors
    /// As for [`min_max`](Self::min_max), and [`Error::InvalidArgument`](crate::Error::InvalidArgument) for a
    /// sum that does not fit.
    pub fn sum<T: Summable>(&self, rows: Range<usize>) -> Result<i128> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        if T::IS_WIDE {
            return self.sum_wide(rows);
        }
        let mut sum = 0;
        self.each_valid::<T::Stored>(rows, &mut |valid| {
            sum += match valid {
                Valid::Stored(node, rows) => node.sum::<T::Stored>(rows)?,
                Valid::Decoded(values) => block_sum(self.isa, values, Content::of(T::STORED_TYPE)),
            };
            Ok(())
        })?;
        Ok(sum)
    }

    /// The first and the last string among `rows` in byte order, unless all are null. An entry of a
    /// dictionary, or a run, is compared once.
    ///
    /// ```
    /// use lanepack::column::{self, Column};
    ///
    /// let bytes = column::encode_strings(["rail", "air", "sea", "road"])?;
    /// assert_eq!(Column::open(&bytes)?.min_max_strings(0..4)?, Some((b"air".to_vec(), b"sea".to_vec())));
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`min_max`](Self::min_max), and if the strings are above the byte limit.
    pub fn min_max_strings(&self, rows: Range<usize>) -> Result<Option<(Vec<u8>, Vec<u8>)>> {
        expect_type(self.data_type(), DataType::Bytes)?;
        self.whole_segment_bytes(rows.clone(), false)?;
        let mut found = None;
        self.each_segment(rows, false, &mut |segment, rows| {
            let (node, used) = used_strings(segment, rows)?;
            compare_strings(&node, &used, self.budget(segment, 0), &mut found)
        })?;
        Ok(found)
    }

    fn each_valid<L: Number>(
        &self,
        rows: Range<usize>,
        visit: &mut dyn FnMut(Valid<'_, L>) -> Result<()>,
    ) -> Result<()> {
        self.check_rows(&rows)?;

        self.each_segment(rows, false, &mut |segment, rows| {
            let node = segment.values;
            let Some(validity) = segment.validity else { return visit(Valid::Stored(node, rows)) };
            // Where the spans without a null began.
            let mut start = rows.start;
            each_span(&validity, rows.clone(), &mut |span, valid| {
                let count = bitmap::count_ones(self.isa, valid);
                if count == span.len() {
                    return Ok(());
                }
                if start < span.start {
                    visit(Valid::Stored(node, start..span.start))?;
                }
                start = span.end;
                if count == 0 {
                    return Ok(());
                }
                node.each_span(span, &mut |_, values| {
                    let mut kept = 0;
                    for row in 0..values.len() {
                        values[kept] = values[row];
                        kept += usize::from(bitmap::get(valid, row));
                    }
                    visit(Valid::Decoded(&values[..kept]))
                })
            })?;
            if start < rows.end { visit(Valid::Stored(node, start..rows.end)) } else { Ok(()) }
        })
    }
}

/// Takes at most a block of rows, and a bitmap of those that are not null.
type VisitSpan<'a> = &'a mut dyn FnMut(Range<usize>, &[u8]) -> Result<()>;

fn each_span(validity: &Node<'_>, rows: Range<usize>, visit: VisitSpan<'_>) -> Result<()> {
    for BlockBatch { blocks, wanted } in batches(rows, BATCH_BLOCKS) {
        let whole = validity.rows_of(blocks.clone());
        with_cleared(whole.len(), &mut |bits| {
            set_valid(validity, blocks.clone(), bits)?;
            for span in block_spans(wanted.clone()) {
                let mut valid = [0; BLOCK_BYTES];
                bitmap::copy(bits, span.clone(), &mut valid, 0);
                visit(whole.start + span.start..whole.start + span.end, &valid)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// The node that holds a segment's strings, and a bitmap of those that `rows` use, nulls aside.
fn used_strings<'a>(segment: &Segment<'a>, rows: Range<usize>) -> Result<(Node<'a>, Vec<u8>)> {
    let node = segment.values;
    let coded = node.description.text_codec()?.coded();
    let strings = coded.map_or(Ok(node), |codec| codec.entries(&node))?;
    let mut used = try_alloc::zeroed(strings.len.div_ceil(8)).or_error()?;
    let mut scratch = Scratch::<u32>::new();
    let mut mark = |span: Range<usize>, valid: &[u8]| {
        let Some(codec) = coded else {
            bitmap::copy(valid, 0..span.len(), &mut used, span.start);
            return Ok(());
        };
        let codes = scratch.try_fill(|codes| codec.codes(&node, span, codes))?;
        check_codes(node.isa(), codes, strings.len)?;
        for (row, &mut code) in codes.iter_mut().enumerate() {
            used[code as usize / 8] |= u8::from(bitmap::get(valid, row)) << (code % 8);
        }
        Ok(())
    };
    match segment.validity {
        Some(validity) => each_span(&validity, rows, &mut mark)?,
        None => block_spans(rows).try_for_each(|span| mark(span, &[u8::MAX; BLOCK_BYTES]))?,
    }
    Ok((strings, used))
}

/// Takes the `used` strings of `node` into account.
fn compare_strings(
    node: &Node<'_>,
    used: &[u8],
    mut budget: Budget,
    found: &mut Option<(Vec<u8>, Vec<u8>)>,
) -> Result<()> {
    let mut strings = Strings::new();
    let pool = Pool::default();
    for (block, used) in used.chunks(BLOCK_BYTES).enumerate() {
        let rows = node.block(block);
        let used = || bitmap::rows_with(used, rows.len(), true);
        let (Some(first), Some(last)) = (used().next(), used().last()) else { continue };
        strings.clear();
        let mut sink = Sink::new(&mut strings, budget, &pool);
        node.decode_text(rows.start + first..rows.start + last + 1, &mut sink)?;
        budget = sink.budget;

        let (mut least, mut greatest) = match &*found {
            Some((least, greatest)) => (&least[..], &greatest[..]),
            None => (strings.at(0), strings.at(0)),
        };
        let mut new_least = found.is_none();
        let mut new_greatest = found.is_none();
        for string in used().map(|row| strings.at(row - first)) {
            if string < least {
                least = string;
                new_least = true;
            } else if string > greatest {
                greatest = string;
                new_greatest = true;
            }
        }
        let least = new_least.then(|| try_alloc::copy(least)).transpose().or_error()?;
        let greatest = new_greatest.then(|| try_alloc::copy(greatest)).transpose().or_error()?;
        let (old_least, old_greatest) = found.take().unwrap_or_default();
        *found = Some((least.unwrap_or(old_least), greatest.unwrap_or(old_greatest)));
    }
    Ok(())
}
