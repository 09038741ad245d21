//! Reads listed rows of numbers, and their validity.

use alloc::vec::Vec;
use core::ops::Range;

use super::bitmaps::set_valid;
use super::column::{Column, Segment};
use super::order::{Extent, Order, STACK_ROWS};
use crate::column::data::bitmap;
use crate::column::format::codec::{Codec, Content};
use crate::column::format::halves;
use crate::column::nodes::numbers::DENSE;
use crate::column::nodes::{Node, Number};
use crate::column::value::Value;
use crate::common::checks::{expect_room, expect_type};
use crate::common::try_alloc::{self, OrError};
use crate::kernels::{Lane, Scratch};
use crate::{BLOCK_LEN, Result};

/// The rows that are put in order at a time where a deep tree of 64-bit numbers may need the rest of the stack.
const FEWER_ROWS: usize = STACK_ROWS / 2;

/// The most rows that are put in order on the heap, where positions have 32 bits.
pub const HEAP_ROWS: usize = 1 << 30;

/// Unsorted rows are picked from a decoded copy of their span, if that has at most this many rows for each.
const SPAN_PER_ROW: usize = 8;

/// Finding one row's validity takes about as long as decoding this many of its stored bytes.
const VALIDITY_SEEK_COST: usize = 128;

impl<'a> Column<'a> {
    /// Reads the listed rows, in any order. No block is decoded twice.
    ///
    /// # Errors
    /// As for [`get`](Self::get), and if memory runs out.
    pub fn gather<T: Value>(&self, rows: &[usize]) -> Result<Vec<T>> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        if !T::IS_WIDE {
            return self.gather_new_lanes(rows).map(T::from_lanes);
        }
        let mut positions = try_alloc::zeroed::<u32>(rows.len().min(HEAP_ROWS)).or_error()?;
        let mut values = try_alloc::zeroed(rows.len()).or_error()?;
        self.gather_wide(rows, &mut positions, T::as_wide_mut(&mut values))?;
        Ok(values)
    }

    /// Like [`gather`](Self::gather), into the front of `values`. Returns the count.
    ///
    /// It allocates nothing, and so puts only some thousands of rows in order at a time. For a longer
    /// list that is not sorted, `gather` is faster.
    ///
    /// # Errors
    /// As for [`get`](Self::get), and if `values` is too small.
    pub fn gather_into<T: Value>(&self, rows: &[usize], values: &mut [T]) -> Result<usize> {
        expect_type(self.data_type(), T::STORED_TYPE)?;
        expect_room(rows.len(), values.len())?;
        let values = &mut values[..rows.len()];
        let gather = &mut |positions: &mut [u16]| {
            if T::IS_WIDE {
                return self.gather_wide(rows, positions, T::as_wide_mut(values));
            }
            T::fill_from(values, &mut |first, lanes| {
                self.gather_lanes(&rows[first..][..lanes.len()], positions, lanes)
            })
        };
        if rows.len() > FEWER_ROWS && (size_of::<T>() < 8 || self.is_shallow()) {
            with_positions::<STACK_ROWS>(rows.len(), gather)?;
        } else {
            with_positions::<FEWER_ROWS>(rows.len(), gather)?;
        }
        Ok(rows.len())
    }

    /// The validity bitmap of the listed rows, to go with [`gather`](Self::gather).
    ///
    /// # Errors
    /// A row does not exist, its segment is damaged, or memory runs out.
    pub fn gather_validity(&self, rows: &[usize]) -> Result<Vec<u8>> {
        let mut bits = try_alloc::zeroed(rows.len().div_ceil(8)).or_error()?;
        bitmap::fill(&mut bits, 0..rows.len());
        let segment_rows = self.container.header.segment_rows;
        for (rows, bits) in rows.chunks(HEAP_ROWS).zip(bits.chunks_mut(HEAP_ROWS / 8)) {
            let mut positions = try_alloc::zeroed::<u32>(rows.len()).or_error()?;
            let order = Order::new(rows, self.len(), &mut positions)?;
            for (index, positions) in order.pieces(segment_rows) {
                let row_of = |position: u32| rows[position as usize] - index * segment_rows;
                self.with_segment(index, |segment| {
                    let Some(validity) = segment.validity else { return Ok(()) };
                    each_null(&validity, positions, row_of, |position| {
                        bitmap::set(bits, position as usize, false)
                    })
                })?;
            }
        }
        Ok(bits)
    }

    /// Whether no segment has one of the two codecs that the deepest trees start with.
    fn is_shallow(&self) -> bool {
        let is_deep =
            |node: Node<'_>| matches!(node.description.codec, Codec::Sparse | Codec::RunLength);
        let is_shallow = |segment: Segment<'_>| {
            Ok(!is_deep(segment.values) && !segment.high()?.is_some_and(is_deep))
        };
        // With more segments, few rows share a block anyway.
        self.segments().len() <= 64
            && (0..self.segments().len())
                .all(|index| self.segment(index).and_then(is_shallow) == Ok(true))
    }

    fn gather_new_lanes<L: Number>(&self, rows: &[usize]) -> Result<Vec<L>> {
        let extent = Extent::of(rows, self.len())?;
        if !extent.is_sorted_by_block && self.is_crowded(&extent.span, rows.len()) {
            return self.gather_from_span(rows, extent.span);
        }
        let mut positions = try_alloc::zeroed::<u32>(rows.len().min(HEAP_ROWS)).or_error()?;
        let mut lanes = try_alloc::zeroed(rows.len()).or_error()?;
        for (rows, lanes) in rows.chunks(HEAP_ROWS).zip(lanes.chunks_mut(HEAP_ROWS)) {
            let order = Order::within(rows, &extent, &mut positions[..rows.len()]);
            self.gather_in_order(
                &order,
                |segment| Ok(Some(segment.values)),
                |position, lane| lanes[position] = lane,
            )?;
        }
        Ok(lanes)
    }

    /// Whether decoding all of `span`, which is not empty, beats putting `count` of its rows in order.
    fn is_crowded(&self, span: &Range<usize>, count: usize) -> bool {
        let segment_rows = self.container.header.segment_rows;
        // A segment that holds none of the rows must not be read, as it may be damaged.
        span.len().div_ceil(SPAN_PER_ROW) <= count
            && (span.end - 1) / segment_rows - span.start / segment_rows <= 1
    }

    fn gather_from_span<L: Number>(&self, rows: &[usize], span: Range<usize>) -> Result<Vec<L>> {
        let first = span.start;
        let decoded =
            try_alloc::collect(span.len(), |output| self.decode_lanes(span, false, output))?;
        try_alloc::collect(rows.len(), |lanes| {
            lanes.extend_map(rows, |row| decoded[row - first]);
            Ok(())
        })
    }

    /// [`gather_lanes`](Self::gather_lanes) for 128-bit values.
    fn gather_wide<P: Lane>(
        &self,
        rows: &[usize],
        positions: &mut [P],
        values: &mut [u128],
    ) -> Result<()> {
        let batch = positions.len().max(1);
        for (rows, values) in rows.chunks(batch).zip(values.chunks_mut(batch)) {
            let order = Order::new(rows, self.len(), &mut positions[..rows.len()])?;
            let content = Content::of(self.data_type());
            self.gather_in_order(
                &order,
                |segment| Ok(Some(segment.values)),
                |position, low| values[position] = halves::extend(low, content),
            )?;
            self.gather_in_order(&order, Segment::high, |position, high| {
                values[position] = halves::join(values[position] as u64, high, content)
            })?;
        }
        Ok(())
    }

    /// Takes as many rows at a time as `positions` has slots.
    fn gather_lanes<L: Number>(
        &self,
        rows: &[usize],
        positions: &mut [u16],
        lanes: &mut [L],
    ) -> Result<()> {
        let batch = positions.len().max(1);
        for (rows, lanes) in rows.chunks(batch).zip(lanes.chunks_mut(batch)) {
            let order = Order::new(rows, self.len(), &mut positions[..rows.len()])?;
            self.gather_in_order(
                &order,
                |segment| Ok(Some(segment.values)),
                |position, lane| lanes[position] = lane,
            )?;
        }
        Ok(())
    }

    /// Calls `put` with each position, and its row's value in the node that `node_of` gives for its segment.
    fn gather_in_order<L: Number, P: Lane>(
        &self,
        order: &Order<'_, P>,
        node_of: fn(&Segment<'a>) -> Result<Option<Node<'a>>>,
        mut put: impl FnMut(usize, L),
    ) -> Result<()> {
        let rows = order.rows;
        for (block, positions) in order.pieces(BLOCK_LEN) {
            let positions = || positions.iter().map(|position| position.widen() as usize);
            self.with_row(block * BLOCK_LEN, |segment, first| {
                let Some(node) = node_of(segment)? else { return Ok(()) };
                if positions().len() < DENSE {
                    for position in positions() {
                        put(position, node.get(first + rows[position] % BLOCK_LEN)?);
                    }
                    return Ok(());
                }
                node.each_span(node.block(first / BLOCK_LEN), &mut |_, values| {
                    positions()
                        .for_each(|position| put(position, values[rows[position] % BLOCK_LEN]));
                    Ok(())
                })
            })?;
        }
        Ok(())
    }
}

#[inline(never)]
fn with_positions<const MOST: usize>(
    len: usize,
    work: &mut dyn FnMut(&mut [u16]) -> Result<()>,
) -> Result<()> {
    work(Scratch::<u16, MOST>::new().fill(|positions| positions.repeat(0, len.min(MOST))))
}

/// Calls `visit` with each of `positions` whose row is null. Their rows are in order of block.
fn each_null(
    validity: &Node<'_>,
    positions: &[u32],
    row_of: impl Fn(u32) -> usize,
    mut visit: impl FnMut(u32),
) -> Result<()> {
    let blocks =
        row_of(positions[0]) / BLOCK_LEN..row_of(positions[positions.len() - 1]) / BLOCK_LEN + 1;
    let stored_bytes = validity.body.len() / validity.blocks().len() * blocks.len();
    if positions.len() == 1 || positions.len() < stored_bytes / VALIDITY_SEEK_COST {
        for &position in positions {
            if validity.get::<u8>(row_of(position))? == 0 {
                visit(position);
            }
        }
        return Ok(());
    }
    let rows = validity.rows_of(blocks.clone());
    let mut valid = try_alloc::zeroed(rows.len().div_ceil(8)).or_error()?;
    set_valid(validity, blocks, &mut valid)?;
    for &position in positions {
        if !bitmap::get(&valid, row_of(position) - rows.start) {
            visit(position);
        }
    }
    Ok(())
}
