//! Long strings that have much in common, such as the pages of one site.
//!
//! Each string is cut into *pieces* at places that depend only on the bytes nearby, so text that two strings share is cut
//! alike in both. Each distinct piece is stored once, in the order in which they first come up. A row is then a few *runs*
//! of consecutive pieces: long ones from the first row that had its template, and short ones of its own. Reading a row
//! decodes little more than its own pieces.
//!
//! Pieces that nearly all rows are made of stay as they are, end to end, as the *common bytes*. Decoding them for each row
//! would make it three times as slow to read.

mod parts;
mod pieces;

use alloc::format;
use core::ops::Range;

use self::parts::{MAX_COMMON, Parts, SHORTEST_PIECE};
use self::pieces::Pieces;
use crate::Result;
use crate::column::choosing::analysis::{choose, choose_below};
use crate::column::codecs::parts::extents::Extents;
use crate::column::data::texts::Texts;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::Sink;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::common::varint::push_varint;
use crate::kernels::Scratch;

const RUNS: usize = 0;
const STARTS: usize = 1;
const COUNTS: usize = 2;
const PIECES: usize = 3;

/// The most pieces or runs in a node.
const MAX_COUNT: usize = 1 << 30;

/// Shorter strings share too few pieces to pay for their runs.
const LEAST_MEAN_LEN: usize = 512;

pub struct Template;

struct Body<'a> {
    runs: Extents<'a>,
    starts: Node<'a>,
    counts: Node<'a>,
    common: &'a [u8],
    pieces: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let piece_count = cursor.count(MAX_COUNT, "there are too many pieces")?;
        let run_count = cursor.count(MAX_COUNT, "there are too many runs of pieces")?;
        let body = Self {
            runs: Extents::read(node, RUNS, &mut cursor, node.len)?,
            starts: node.child(STARTS, &mut cursor, run_count)?,
            counts: node.child(COUNTS, &mut cursor, run_count)?,
            pieces: node.child(PIECES, &mut cursor, piece_count)?,
            common: cursor.rest(),
        };
        check_format(body.common.len() <= MAX_COMMON, "there are too many common bytes")?;
        check_format(
            body.runs.total() <= run_count as u64,
            "rows have more runs of pieces than there are",
        )?;
        Ok(body)
    }

    /// Calls `visit` with each of `runs`. The pieces are numbered after the common bytes.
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
                let common_len = self.common.len() as u64;
                let limit = if u64::from(start) < common_len {
                    common_len
                } else {
                    common_len + self.pieces.len as u64
                };
                check_format(
                    count > 0 && end <= limit,
                    "a run of pieces is empty or out of range",
                )?;
                visit(start as usize..end as usize)
            })
        })
    }
}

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
            }
            pieces.flush(sink)?;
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
        let Parts { runs, starts, counts, common, pieces } = Parts::of(texts)?;
        // Where most pieces are new, another codec finds what little they share.
        if !is_forced && pieces.total_bytes > texts.total_bytes / 2 {
            return Err(NoPlan::Unsuited);
        }
        // Every row reads these lists, and they are a small part of the node.
        let quick = |child| trial.child(child).with_goal(Goal::Speed);
        let place_of_runs = quick(RUNS);
        let for_starts = choose(quick(STARTS), &starts[..])?;
        let for_counts = choose(quick(COUNTS), &counts[..])?;
        let cost = Extents::estimate(place_of_runs, &runs)?
            + for_starts.cost()
            + for_counts.cost()
            + common.len()
            + 4;
        let for_pieces = choose_below(trial.child(PIECES), &pieces, trial.room_beyond(cost.size)?)?;
        Plan::new(cost + for_pieces.cost(), move |_, body| {
            push_varint(pieces.strings.len() as u64, body)?;
            push_varint(starts.len() as u64, body)?;

            Extents::write(place_of_runs, &runs, body)?;
            for_starts.write_or_improve(&starts, body)?;
            for_counts.write_or_improve(&counts, body)?;
            for_pieces.write_or_improve(&pieces, body)?;
            try_alloc::extend(body, &common)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        join(&body, &mut Pieces::new(body.common, &body.pieces, sink.pool)?, rows, sink)
    }

    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let mut pieces = Pieces::new(body.common, &body.pieces, sink.pool)?;
        rows.iter()
            .try_for_each(|&row| join(&body, &mut pieces, row as usize..row as usize + 1, sink))
    }
}

impl Inspect for Template {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let Body { runs, starts, counts, common, pieces } = Body::read(node)?;
        info.detail = format!(
            "{} common bytes and {} pieces in {} runs",
            common.len(),
            pieces.len,
            starts.len
        );
        describe_children(&[runs.node, starts, counts, pieces], info)
    }
}
