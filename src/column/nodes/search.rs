//! Finds the first of some sorted rows that is not below a value. Nulls are passed over.
//!
//! Every step narrows the rows that are left, so on rows that are not sorted a search still ends, and within them.

use core::ops::Range;

use super::{Node, Number};
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Result};

/// Whether a number is below the one that is sought. Only the bits of its node's lane count.
pub type IsBelow<'a> = &'a dyn Fn(u64) -> bool;

/// Where a codec expects the first of some rows that is not below.
#[derive(Clone, Copy)]
pub enum Guess {
    /// In this block, or else just beside it. The search checks that.
    Block(usize),
    /// Exactly at this row, or at the rows' end.
    Row(usize),
}

impl Guess {
    /// For a parent whose values differ a little from those that its child has searched.
    pub fn roughly(self) -> Self {
        match self {
            Self::Row(row) => Self::Block(row / BLOCK_LEN),
            block => block,
        }
    }

    /// The last block of `rows` that starts below, or else their first.
    #[inline(never)]
    pub fn by_starts(
        rows: Range<usize>,
        starts_below: &dyn Fn(usize) -> Result<bool>,
    ) -> Result<Self> {
        let later = rows.start / BLOCK_LEN + 1..rows.end.div_ceil(BLOCK_LEN);
        Ok(Self::Block(partition_point(later, &mut |block| starts_below(block))? - 1))
    }
}

#[inline]
fn partition_point(
    mut left: Range<usize>,
    is_below: &mut dyn FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    while !left.is_empty() {
        let middle = left.start.midpoint(left.end);
        left = if is_below(middle)? { middle + 1..left.end } else { left.start..middle };
    }
    Ok(left.start)
}

/// What a search has seen in some rows. It has seen nothing if they are all null.
#[derive(Clone, Copy, Default)]
pub struct Found {
    pub any_below: bool,
    /// The first row that is not below.
    pub row: Option<usize>,
}

impl Found {
    /// For `rows` without nulls, of which all before `row` are below.
    fn at(row: usize, rows: Range<usize>) -> Self {
        Self { any_below: row > rows.start, row: (row < rows.end).then_some(row) }
    }
}

/// Searches rows that lie within one unit.
pub type Probe<'a> = &'a mut dyn FnMut(Range<usize>) -> Result<Found>;

/// Searches `rows` a `unit` at a time. It probes the unit of the row `guess` first, then a neighbour, and then halves what is left.
#[inline(never)]
pub fn bisect(
    rows: Range<usize>,
    unit: usize,
    guess: Option<usize>,
    probe: Probe<'_>,
) -> Result<Found> {
    let mut left = rows;
    let mut found = Found::default();
    // Once its own unit is done, a guess is moved to the nearest row that is left.
    let mut guesses = [guess; 2].into_iter().flatten();
    while !left.is_empty() {
        let row =
            guesses.next().unwrap_or(left.start.midpoint(left.end)).clamp(left.start, left.end - 1);
        let start = left.start.max(row - row % unit);
        let mut end = start;
        let mut seen = Found::default();
        while end < left.end && !seen.any_below && seen.row.is_none() {
            let span = end..left.end.min(end + (unit - end % unit));
            end = span.end;
            seen = probe(span)?;
        }
        found = Found { any_below: found.any_below | seen.any_below, row: seen.row.or(found.row) };
        match seen {
            Found { any_below: true, row: Some(_) } => break,
            Found { any_below: true, row: None } => left.start = end,
            Found { any_below: false, .. } => left.end = start,
        }
    }
    Ok(found)
}

/// Searches `rows` of one block one by one.
#[inline(never)]
pub fn search_rows(
    rows: Range<usize>,
    validity: Option<Node<'_>>,
    is_below: &mut dyn FnMut(usize) -> Result<bool>,
) -> Result<Found> {
    let mut scratch = Scratch::<u16>::new();
    let mut valid_rows = scratch.output();
    if let Some(validity) = validity {
        validity.each_span::<u8>(rows.clone(), &mut |_, valid| {
            (0..)
                .zip(valid)
                .filter(|(_, valid)| **valid != 0)
                .for_each(|(row, _)| valid_rows.extend(&[row]));
            Ok(())
        })?;
    }
    let valid_rows = validity.map(|_| &*valid_rows.filled());
    let count = valid_rows.map_or(rows.len(), <[u16]>::len);
    let row_at =
        |index: usize| rows.start + valid_rows.map_or(index, |valid_rows| valid_rows[index].into());
    // Most blocks that a search meets lie wholly on one side.
    let below = match count {
        0 => 0,
        _ if is_below(row_at(count - 1))? => count,
        _ if !is_below(row_at(0))? => 0,
        _ => partition_point(1..count - 1, &mut |index| is_below(row_at(index)))?,
    };
    Ok(Found { any_below: below > 0, row: (below < count).then(|| row_at(below)) })
}

impl Node<'_> {
    pub fn guess(&self, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        self.description.code.guess(self, rows, is_below)
    }

    /// Reads the first row of some blocks.
    pub fn guess_by_reading(&self, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        Guess::by_starts(rows, &|block| {
            let row = block * BLOCK_LEN;
            Ok(is_below(match self.place.lane_bytes {
                1 => self.get::<u8>(row)?.into(),
                2 => self.get::<u16>(row)?.into(),
                4 => self.get::<u32>(row)?.into(),
                _ => self.get(row)?,
            }))
        })
    }

    /// Searches some numbers, of which there is at least one.
    pub fn search(
        &self,
        rows: Range<usize>,
        validity: Option<Node<'_>>,
        is_below: IsBelow<'_>,
    ) -> Result<Found> {
        let search_block = match self.place.lane_bytes {
            1 => Self::search_block::<u8>,
            2 => Self::search_block::<u16>,
            4 => Self::search_block::<u32>,
            _ => Self::search_block::<u64>,
        };
        if self.len <= BLOCK_LEN {
            return search_block(self, rows, validity, is_below);
        }
        let guess = match self.guess(rows.clone(), is_below)? {
            // What lies under a null may be out of order.
            Guess::Row(row) if validity.is_none() => {
                return Ok(Found::at(row, rows));
            }
            Guess::Row(row) => row,
            Guess::Block(block) => block * BLOCK_LEN,
        };
        bisect(rows, BLOCK_LEN, Some(guess), &mut |span| {
            search_block(self, span, validity, is_below)
        })
    }

    fn search_block<L: Number>(
        &self,
        rows: Range<usize>,
        validity: Option<Node<'_>>,
        is_below: IsBelow<'_>,
    ) -> Result<Found> {
        let mut scratch = Scratch::<L>::new();
        let values = self.decode_span(self.block(rows.start / BLOCK_LEN), &mut scratch)?;
        if validity.is_some() {
            return search_rows(rows, validity, &mut |row| {
                Ok(is_below(values[row % BLOCK_LEN].widen()))
            });
        }
        let below = values[rows.start % BLOCK_LEN..][..rows.len()]
            .partition_point(|value| is_below(value.widen()));
        Ok(Found::at(rows.start + below, rows))
    }
}
