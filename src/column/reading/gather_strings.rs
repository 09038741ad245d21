//! Reads listed rows of strings.

use alloc::vec::Vec;

use super::column::{Column, Segment};
use super::gather::HEAP_ROWS;
use super::order::Order;
use crate::column::codecs::parts::entries::EntryCache;
use crate::column::data::pool::{Buffer, Lent, Pool};
use crate::column::data::strings::Strings;
use crate::column::nodes::sink::{Budget, Sink};
use crate::common::checks::expect_type;
use crate::common::try_alloc::{self, OrError};
use crate::{DataType, Result};

impl Column<'_> {
    /// Reads the listed strings, in any order. Only they are decoded, unless decoding their neighbours
    /// too is faster.
    ///
    /// # Errors
    /// As for [`get_string`](Self::get_string), and if the result is above the byte limit.
    pub fn gather_strings(&self, rows: &[usize]) -> Result<Strings> {
        let mut strings = Strings::new();
        self.gather_strings_with(rows, &mut strings, &Pool::default())?;
        Ok(strings)
    }

    /// Like [`gather_strings`](Self::gather_strings), onto the end of `strings`. It returns the count added.
    ///
    /// ```
    /// use lanepack::column::{self, Column, Strings};
    ///
    /// let bytes = column::encode_strings(["north", "east", "south", "west"])?;
    /// let mut strings = Strings::new();
    /// Column::open(&bytes)?.gather_strings_append(&[3, 0], &mut strings)?;
    /// assert_eq!(strings.bytes(), b"westnorth");
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`gather_strings`](Self::gather_strings). `strings` then holds what it held before.
    pub fn gather_strings_append(&self, rows: &[usize], strings: &mut Strings) -> Result<usize> {
        strings
            .append_with(|strings, pool| self.gather_strings_with(rows, strings, pool))
            .map(|()| rows.len())
    }

    fn gather_strings_with(
        &self,
        rows: &[usize],
        gathered: &mut Strings,
        pool: &Pool,
    ) -> Result<()> {
        expect_type(self.data_type(), DataType::Bytes)?;
        let bytes_before = gathered.bytes.len();
        for rows in rows.chunks(HEAP_ROWS) {
            let mut positions = pool.zeroed(rows.len()).or_error()?;
            let order = Order::new(rows, self.len(), &mut positions)?;
            let spent = gathered.bytes.len() - bytes_before;
            if order.is_unchanged || self.has_few_entries(&order)? {
                self.pick_strings(&order, spent, !order.is_unchanged, gathered, pool)?;
            } else {
                let mut picked = pool.lend::<Strings>().or_error()?;
                self.pick_strings(&order, spent, false, &mut picked, pool)?;
                restore_order(&picked, &positions, gathered, pool)?;
            }
        }
        Ok(())
    }

    /// Whether the rows all lie in one coded segment, with no more entries than there are of them. Their
    /// codes can then be put back in order, which spares copying each string twice.
    fn has_few_entries(&self, order: &Order<'_>) -> Result<bool> {
        let mut pieces = order.pieces(self.container.header.segment_rows);
        let (Some((index, positions)), None) = (pieces.next(), pieces.next()) else {
            return Ok(false);
        };
        self.with_segment(index, |segment| {
            let node = segment.values;
            Ok(segment.is_coded()? && node.coded()?.entries(&node)?.len <= positions.len())
        })
    }

    /// Appends the strings of the rows in their sorted order, or `as_listed` if they have few entries. The
    /// call has `spent` bytes elsewhere.
    fn pick_strings(
        &self,
        order: &Order<'_>,
        spent: usize,
        as_listed: bool,
        picked: &mut Strings,
        pool: &Pool,
    ) -> Result<()> {
        let rows = order.rows;
        let bytes_before = picked.bytes.len();
        let mut within = pool.lend::<Vec<u32>>().or_error()?;
        let segment_rows = self.container.header.segment_rows;
        try_alloc::reserve(&mut picked.offsets, rows.len()).or_error()?;
        for (index, positions) in order.pieces(segment_rows) {
            within.clear();
            try_alloc::add(&mut within, positions.len(), |within| {
                within.extend_map(positions, |position| {
                    (rows[position as usize] - index * segment_rows) as u32
                });
            })
            .or_error()?;
            self.with_segment(index, |segment| {
                let budget =
                    self.budget(segment, spent as u64 + (picked.bytes.len() - bytes_before) as u64);
                let sink = &mut Sink::new(picked, budget.with_repeats(), pool);
                pick_from(segment, &within, as_listed.then_some(positions), sink)
            })?;
        }
        Ok(())
    }
}

/// Appends `rows`. If the segment is coded, `positions` can give each its place among them.
fn pick_from(
    segment: &Segment<'_>,
    rows: &[u32],
    positions: Option<&[u32]>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let node = segment.values;
    if !segment.is_coded()? {
        return node.pick_text(rows, sink);
    }
    let mut valid = None;
    if let Some(validity) = segment.validity {
        let mut picked = sink.pool.zeroed(rows.len()).or_error()?;
        validity.pick::<u8>(rows, &mut picked)?;
        valid = Some(placed(picked, positions, sink.pool)?);
    }
    let mut codes = sink.pool.zeroed(rows.len()).or_error()?;
    node.coded()?.pick_codes(&node, rows, &mut codes)?;
    let mut codes = placed(codes, positions, sink.pool)?;
    sink.pool.lend::<EntryCache>().or_error()?.look_up(
        &node,
        &mut codes,
        valid.as_ref().map(|valid| &valid[..]),
        sink,
    )
}

/// Each of `values` at its position, if they have any.
fn placed<'p, T: Copy + Default>(
    values: Lent<'p, Vec<T>>,
    positions: Option<&[u32]>,
    pool: &'p Pool,
) -> Result<Lent<'p, Vec<T>>>
where
    Vec<T>: Buffer,
{
    let Some(positions) = positions else { return Ok(values) };
    let mut placed = pool.zeroed(values.len()).or_error()?;
    for (&position, &value) in positions.iter().zip(values.iter()) {
        placed[position as usize] = value;
    }
    Ok(placed)
}

/// Appends the `picked` strings by their positions.
fn restore_order(
    picked: &Strings,
    positions: &[u32],
    gathered: &mut Strings,
    pool: &Pool,
) -> Result<()> {
    let mut starts = pool.zeroed::<usize>(positions.len()).or_error()?;
    let mut lengths = pool.zeroed::<u32>(positions.len()).or_error()?;
    for (&position, ends) in positions.iter().zip(picked.offsets.windows(2)) {
        starts[position as usize] = ends[0] as usize;
        lengths[position as usize] = (ends[1] - ends[0]) as u32;
    }
    try_alloc::reserve(&mut gathered.bytes, picked.bytes.len()).or_error()?;
    // These bytes have been paid for.
    let mut sink = Sink::new(gathered, Budget::new(u64::MAX, usize::MAX, 0), pool);
    sink.push_pieces(&picked.bytes, starts.iter().copied(), &lengths)
}
