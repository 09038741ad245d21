//! Long strings that have much in common, such as the pages of one site.
//!
//! Each string is cut into *pieces* at places that depend only on the bytes nearby, so text that two strings share is cut
//! alike in both. Each distinct piece is stored once, in the order in which they first come up. A row is then a few *runs*
//! of consecutive pieces: long ones from the first row that had its template, and short ones of its own. Reading a row
//! decodes only its own pieces.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::ops::Range;

use crate::column::choosing::analysis::{choose, choose_below};
use crate::column::codecs::parts::extents::Extents;
use crate::column::data::distinct::{Distinct, distinct};
use crate::column::data::key::Text;
use crate::column::data::pool::{Lent, Pool};
use crate::column::data::strings::Strings;
use crate::column::data::texts::Texts;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::Sink;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::varint::push_varint;
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Result};

const RUNS: usize = 0;
const STARTS: usize = 1;
const COUNTS: usize = 2;
const PIECES: usize = 3;

/// The most pieces or runs in a node.
const MAX_COUNT: usize = 1 << 30;

/// A piece ends with its line, once it has these bytes.
const SHORTEST_PIECE: usize = 16;
/// A longer line is also cut where the last bytes hash to one of so many values, and at the latest at the longest size.
const LINE: usize = 128;
const CUT_ODDS: u32 = 32;
const LONGEST_PIECE: usize = 512;

/// Shorter strings share too few pieces to pay for their runs.
const LEAST_MEAN_LEN: usize = 512;

/// The most pieces that are picked at once, which bounds the memory beyond the result.
const BATCH: usize = 16 * BLOCK_LEN;

pub struct Template;

/// The length of the piece that `bytes` start with. `is_long_line` is whether they are within a line that has been cut.
fn piece_len(bytes: &[u8], is_long_line: bool) -> usize {
    let bytes = &bytes[..bytes.len().min(LONGEST_PIECE)];
    let first_hashed = if is_long_line { SHORTEST_PIECE } else { LINE };
    let mut recent = 0u64;
    let is_last = |(index, &byte): (usize, &u8)| {
        recent = recent << 8 | u64::from(byte);
        let is_cut = recent.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            < u64::MAX / u64::from(CUT_ODDS);
        (byte == b'\n') & (index + 1 >= SHORTEST_PIECE) | is_cut & (index >= first_hashed)
    };
    bytes.iter().enumerate().position(is_last).map_or(bytes.len(), |last| last + 1)
}

/// The parts of a node.
struct Parts<'a> {
    /// How many runs each row has.
    runs: Vec<u32>,
    /// The first piece of each run, and its count of pieces.
    starts: Vec<u32>,
    counts: Vec<u32>,
    pieces: Texts<'a>,
}

impl<'a> Parts<'a> {
    fn of(strings: &[&'a [u8]]) -> Fallible<Self> {
        let mut pieces = Vec::new();
        let mut ends = try_alloc::with_capacity(strings.len())?;
        for &(mut rest) in strings {
            let mut is_long_line = false;
            while let Some(piece @ [.., last]) = rest.split_off(..piece_len(rest, is_long_line)) {
                is_long_line = *last != b'\n';
                try_alloc::push(&mut pieces, Text(piece))?;
            }
            ends.push(pieces.len());
        }
        // A node is never empty, so strings that all are get one run of a piece that no row uses.
        if pieces.is_empty() {
            return Ok(Self {
                runs: try_alloc::zeroed(strings.len())?,
                starts: vec![0],
                counts: vec![1],
                pieces: Texts::new(vec![b" "]),
            });
        }
        let Distinct { entries, codes } = distinct(&pieces)?;
        let mut parts = Self {
            runs: try_alloc::with_capacity(ends.len())?,
            starts: Vec::new(),
            counts: Vec::new(),
            pieces: Texts::of(&entries)?,
        };
        let mut start = 0;
        for end in ends {
            let before = parts.starts.len();
            for run in codes[start..end].chunk_by(|&code, &next| next == code + 1) {
                try_alloc::push(&mut parts.starts, run[0])?;
                try_alloc::push(&mut parts.counts, run.len() as u32)?;
            }
            parts.runs.push((parts.starts.len() - before) as u32);
            start = end;
        }
        Ok(parts)
    }
}

struct Body<'a> {
    runs: Extents<'a>,
    starts: Node<'a>,
    counts: Node<'a>,
    pieces: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let piece_count = cursor.count(MAX_COUNT, "there are too many pieces")?;
        let run_count = cursor.count(MAX_COUNT, "there are too many runs of pieces")?;
        let body = Self {
            runs: Extents::read(node, RUNS, &mut cursor, node.len)?,
            starts: node.child(STARTS, &mut cursor, run_count)?,
            counts: node.child(COUNTS, &mut cursor, run_count)?,
            pieces: node.child(PIECES, &mut cursor, piece_count)?,
        };
        check_format(
            body.runs.total() <= run_count as u64,
            "rows have more runs of pieces than there are",
        )?;
        cursor.end().map(|()| body)
    }

    /// Calls `visit` with the pieces of each of `runs`.
    fn each_run(
        &self,
        runs: Range<usize>,
        visit: &mut dyn FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let mut scratch = Scratch::<u32>::new();
        self.starts.each_span::<u32>(runs, &mut |first, starts| {
            let counts = self.counts.decode_span(first..first + starts.len(), &mut scratch)?;
            starts.iter().zip(counts).try_for_each(|(&start, &mut count)| {
                let end = u64::from(start) + u64::from(count);
                check_format(
                    count > 0 && end <= self.pieces.len as u64,
                    "a run of pieces is empty or out of range",
                )?;
                visit(start as usize..end as usize)
            })
        })
    }
}

/// Reads pieces. It picks those that are wanted, until that has cost about as much as decoding all.
struct Pieces<'a, 'p> {
    node: Node<'a>,
    /// The pieces that are wanted next.
    listed: Lent<'p, Vec<u32>>,
    /// The strings that the sink had before the current row.
    rows_before: usize,
    picked_so_far: usize,
    all: Option<Lent<'p, Strings>>,
}

impl<'a, 'p> Pieces<'a, 'p> {
    fn new(node: Node<'a>, pool: &'p Pool) -> Result<Self> {
        Ok(Self {
            node,
            listed: pool.lend().or_error()?,
            rows_before: 0,
            picked_so_far: 0,
            all: None,
        })
    }

    /// Adds the bytes of `run` to the current row, by the next [`flush`](Self::flush).
    fn append(&mut self, run: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        if let Some(all) = &self.all {
            let bytes = &all.bytes[all.offsets[run.start] as usize..all.offsets[run.end] as usize];
            check_format(bytes.len() >= run.len(), EMPTY_PIECE)?;
            return sink.push_bytes(bytes.len() as u64, |output| {
                output.extend(bytes);
                Ok(())
            });
        }
        for piece in run {
            try_alloc::push(&mut self.listed, piece as u32).or_error()?;
            if self.listed.len() == BATCH {
                self.flush(sink)?;
            }
        }
        Ok(())
    }

    fn flush(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        /// Setting up the pieces' codec takes about as long as picking this many.
        const CALL_COST: usize = 64;
        /// Reading one piece by itself takes about as long as passing this many blocks.
        const BLOCKS_PER_PICK: usize = 64;

        if self.listed.is_empty() {
            return Ok(());
        }
        let len_before = sink.join_after(self.rows_before)?;
        // Picking several pieces at once takes time for each block of the node.
        if self.listed.len() * BLOCKS_PER_PICK < self.node.len / BLOCK_LEN {
            self.node.pick_singly(&self.listed, sink)?;
        } else {
            self.node.pick_text(&self.listed, sink)?;
        }
        self.picked_so_far += self.listed.len() + CALL_COST;
        check_format(
            sink.join_after(self.rows_before)? - len_before >= self.listed.len(),
            EMPTY_PIECE,
        )?;
        self.listed.clear();
        Ok(())
    }

    /// Prepares for another row.
    fn begin_row(&mut self, sink: &Sink<'p>) -> Result<()> {
        /// Picking one piece takes about as long as decoding this many in a row.
        const PICK_COST: usize = 4;

        self.rows_before = sink.count();
        // No piece is empty, so an honest node has no more of them than the segment has bytes. Each takes an offset.
        let fits = sink.budget.covers_segment()
            && self.node.len as u64 <= sink.budget.stated()
            && sink.budget.allows(self.node.len as u64 * size_of::<i64>() as u64);
        if self.all.is_none()
            && fits
            && self.picked_so_far >= self.node.len / PICK_COST
            && self.picked_so_far > 0
        {
            let all = self.all.insert(sink.pool.lend().or_error()?);
            self.node.decode_text(0..self.node.len, &mut sink.aside(all))?;
        }
        Ok(())
    }
}

/// As no piece is empty, the budget also bounds the work.
const EMPTY_PIECE: &str = "a piece is empty";

/// Appends `rows`.
fn join<'p>(
    body: &Body<'_>,
    pieces: &mut Pieces<'_, 'p>,
    rows: Range<usize>,
    sink: &mut Sink<'p>,
) -> Result<()> {
    body.runs.each_block(rows, body.starts.len, &mut |part| {
        let mut first = part.covered.start;
        for &count in part.lengths {
            let runs = first..first + count as usize;
            first = runs.end;
            pieces.begin_row(sink)?;
            if !runs.is_empty() {
                body.each_run(runs, &mut |run| pieces.append(run, sink))?;
                pieces.flush(sink)?;
            }
            sink.join_after(pieces.rows_before)?;
        }
        Ok(())
    })
}

impl TextCodec for Template {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        let is_forced = trial.to_beat.is_none();
        let filled = texts.strings.iter().filter(|string| !string.is_empty()).count();
        if !is_forced && texts.total_bytes / filled.max(1) < LEAST_MEAN_LEN
            || texts.total_bytes / SHORTEST_PIECE + filled > MAX_COUNT
        {
            return Err(NoPlan::Unsuited);
        }
        let Parts { runs, starts, counts, pieces } = Parts::of(&texts.strings)?;
        // Where most pieces are new, another codec finds what little they share.
        if !is_forced && pieces.total_bytes > texts.total_bytes / 2 {
            return Err(NoPlan::Unsuited);
        }
        let for_starts = choose(trial.child(STARTS), &starts[..])?;
        let for_counts = choose(trial.child(COUNTS), &counts[..])?;
        let cost = Extents::estimate(trial.child(RUNS), &runs)?
            + for_starts.cost()
            + for_counts.cost()
            + 4;
        let for_pieces = choose_below(trial.child(PIECES), &pieces, trial.room_beyond(cost.size)?)?;
        Plan::new(cost + for_pieces.cost(), move |_, body| {
            push_varint(pieces.strings.len() as u64, body)?;
            push_varint(starts.len() as u64, body)?;
            Extents::write(trial.child(RUNS), &runs, body)?;
            for_starts.write_or_improve(&starts, body)?;
            for_counts.write_or_improve(&counts, body)?;
            for_pieces.write_or_improve(&pieces, body)
        })
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        join(&body, &mut Pieces::new(body.pieces, sink.pool)?, rows, sink)
    }

    fn pick(&self, node: Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let mut pieces = Pieces::new(body.pieces, sink.pool)?;
        rows.iter()
            .try_for_each(|&row| join(&body, &mut pieces, row as usize..row as usize + 1, sink))
    }
}

impl Inspect for Template {
    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let Body { runs, starts, counts, pieces } = Body::read(node)?;
        info.detail = format!("{} pieces in {} runs", pieces.len, starts.len);
        describe_children(&[runs.node, starts, counts, pieces], info)
    }
}
