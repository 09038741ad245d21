//! Reads the pieces of rows.
//!
//! A row's pieces mostly lie in one or two *spans*: its own, and those of its template if they are not common. Decoding these
//! whole and copying the runs out is faster than finding each run. Pieces that lie far apart are picked. Once the rows have
//! cost about as much as decoding all pieces would, that is done.

use alloc::vec::Vec;
use core::ops::Range;

use super::parts::LONGEST_PIECE;
use crate::column::data::pool::{Lent, Pool};
use crate::column::data::strings::Strings;
use crate::column::nodes::Node;
use crate::column::nodes::sink::Sink;
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, OrError};
use crate::{BLOCK_LEN, Error, Result};

/// The most pieces or runs that are wanted at once, which bounds the memory beyond the result.
const BATCH: usize = 16 * BLOCK_LEN;

/// Setting up the pieces' codec takes about as long as decoding this many.
const CALL_COST: usize = 128;
/// The same for picking one piece.
const PICK_COST: usize = 4;

/// As no piece is empty, the budget also bounds the work.
const EMPTY_PIECE: &str = "a piece is empty";

enum Run {
    Common(Range<usize>),
    Pieces(Range<usize>),
}

/// Consecutive pieces that have been decoded, or are about to be.
struct Span {
    pieces: Range<usize>,
    /// The pieces in the spans before it.
    before: usize,
}

pub struct Pieces<'a, 'p> {
    common: &'a [u8],
    node: Node<'a>,
    /// The runs that are wanted next, and the count of their pieces.
    runs: Lent<'p, Vec<Run>>,
    wanted: usize,
    /// In ascending order. `decoded` holds their pieces.
    spans: Lent<'p, Vec<Span>>,
    decoded: Lent<'p, Strings>,
    has_all: bool,
    cost_so_far: usize,
    /// The strings that the sink had before the current row.
    rows_before: usize,
}

impl<'a, 'p> Pieces<'a, 'p> {
    pub fn new(common: &'a [u8], node: &Node<'a>, pool: &'p Pool) -> Result<Self> {
        Ok(Self {
            common,
            node: *node,
            runs: pool.lend().or_error()?,
            wanted: 0,
            spans: pool.lend().or_error()?,
            decoded: pool.lend().or_error()?,
            has_all: false,
            cost_so_far: 0,
            rows_before: 0,
        })
    }

    pub fn begin_row(&mut self, sink: &Sink<'_>) -> Result<()> {
        self.rows_before = sink.count();
        let len = self.node.len;
        // No piece is empty, so an honest node has no more of them than the segment has bytes. Each takes an offset.
        let fits = sink.budget.covers_segment()
            && len as u64 <= sink.budget.stated()
            && sink.budget.allows(len as u64 * size_of::<i64>() as u64);
        if !self.has_all && fits && self.cost_so_far > len / 2 {
            self.spans.clear();
            try_alloc::push(&mut self.spans, Span { pieces: 0..len, before: 0 }).or_error()?;
            self.decode_spans(usize::MAX, sink)?;
            self.has_all = true;
        }
        Ok(())
    }

    /// Adds the bytes of `run` to the current row, by the time that it ends.
    pub fn append(&mut self, run: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let Some(mut start) = run.start.checked_sub(self.common.len()) else {
            return self.push(Run::Common(run), sink);
        };
        let end = start + run.len();
        while start < end {
            let part = start..end.min(start + BATCH - self.wanted);
            start = part.end;
            self.wanted += part.len();
            self.push(Run::Pieces(part), sink)?;
        }
        Ok(())
    }

    fn push(&mut self, run: Run, sink: &mut Sink<'_>) -> Result<()> {
        try_alloc::push(&mut self.runs, run).or_error()?;
        if self.wanted.max(self.runs.len()) == BATCH { self.flush(sink) } else { Ok(()) }
    }

    /// Appends the runs so far. The row is then complete, unless more follow.
    pub fn flush(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        if self.wanted > 0 {
            if self.has_all || self.try_spans(sink)? {
                self.renumber_by_spans();
            } else {
                self.pick(sink)?;
            }
        }
        let Strings { bytes, offsets, .. } = &*self.decoded;
        let bytes_of = |run: &Run| match run {
            Run::Common(run) => &self.common[run.clone()],
            Run::Pieces(run) => &bytes[offsets[run.start] as usize..offsets[run.end] as usize],
        };
        let mut len = 0;
        for run in self.runs.iter() {
            let (Run::Common(items) | Run::Pieces(items)) = run;
            check_format(bytes_of(run).len() >= items.len(), EMPTY_PIECE)?;
            len += bytes_of(run).len() as u64;
        }
        sink.push_bytes(len, |output| {
            self.runs.iter().for_each(|run| output.extend(bytes_of(run)));
            Ok(())
        })?;
        self.runs.clear();
        self.wanted = 0;
        sink.join_after(self.rows_before).map(drop)
    }

    /// Decodes spans that cover the runs, unless picking costs less or they are above the limit. Tells whether it did.
    fn try_spans(&mut self, sink: &Sink<'_>) -> Result<bool> {
        let mut sorted = sink.pool.lend::<Vec<u64>>().or_error()?;
        try_alloc::reserve(&mut sorted, self.runs.len()).or_error()?;
        for run in self.runs.iter() {
            if let Run::Pieces(run) = run {
                sorted.push((run.start as u64) << 32 | run.end as u64);
            }
        }
        sorted.sort_unstable();

        self.spans.clear();
        let mut covered = 0;
        for &key in sorted.iter() {
            let (start, end) = ((key >> 32) as usize, key as u32 as usize);
            match self.spans.last_mut() {
                Some(Span { pieces, before }) if start <= pieces.end + CALL_COST => {
                    pieces.end = pieces.end.max(end);
                    covered = *before + pieces.len();
                }
                _ => {
                    let span = Span { pieces: start..end, before: covered };
                    try_alloc::push(&mut self.spans, span).or_error()?;
                    covered += end - start;
                }
            }
        }

        let decoding = covered + CALL_COST * self.spans.len();
        let picking = PICK_COST * self.wanted + CALL_COST;
        self.cost_so_far = self.cost_so_far.saturating_add(decoding.min(picking));
        if picking < decoding {
            return Ok(false);
        }
        // No row pays for the pieces between its runs, so those may be no longer than a writer makes them.
        match self.decode_spans(covered * LONGEST_PIECE, sink) {
            Err(Error::LimitExceeded { .. }) => Ok(false),
            result => result.map(|()| true),
        }
    }

    fn decode_spans(&mut self, most_bytes: usize, sink: &Sink<'_>) -> Result<()> {
        self.decoded.clear();
        let mut aside =
            Sink::new(&mut self.decoded, sink.budget.aside_up_to(most_bytes), sink.pool);
        self.spans
            .iter()
            .try_for_each(|span| self.node.decode_text(span.pieces.clone(), &mut aside))
    }

    /// Makes the runs name their pieces' places in `decoded`.
    fn renumber_by_spans(&mut self) {
        let spans = &self.spans[..];
        for run in self.runs.iter_mut() {
            if let Run::Pieces(run) = run {
                let span = &spans[spans.partition_point(|span| span.pieces.start <= run.start) - 1];
                let first = span.before + (run.start - span.pieces.start);
                *run = first..first + run.len();
            }
        }
    }

    /// Decodes just the pieces of the runs, and makes those name their places in `decoded`.
    fn pick(&mut self, sink: &Sink<'_>) -> Result<()> {
        /// Reading one piece by itself takes about as long as passing this many blocks.
        const BLOCKS_PER_PICK: usize = 64;

        let mut listed = sink.pool.lend::<Vec<u32>>().or_error()?;
        try_alloc::reserve(&mut listed, self.wanted).or_error()?;
        for run in self.runs.iter_mut() {
            if let Run::Pieces(run) = run {
                listed.extend(run.start as u32..run.end as u32);
                *run = listed.len() - run.len()..listed.len();
            }
        }
        self.decoded.clear();
        let mut aside = Sink::new(&mut self.decoded, sink.budget.aside(), sink.pool);
        // Picking several pieces at once takes time for each block of the node.
        if listed.len() * BLOCKS_PER_PICK < self.node.len / BLOCK_LEN {
            self.node.pick_singly(&listed, &mut aside)
        } else {
            self.node.pick_text(&listed, &mut aside)
        }
    }
}
