//! Runs of equal strings.

use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::choose;
use super::{Entries, Rows, Sink, TextCodec, decode_new, filter_new, write_best};
use crate::column::distinct::{count_runs, runs};
use crate::column::extents::Extents;
use crate::column::node::Node;
use crate::column::numbers::{Role, Runs};
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate, bitmap};
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Result};

/// Runs that repeat their strings are a dictionary whose codes have runs.
const VALUE_CODECS: &[Codec] = &[Codec::Fsst, Codec::Prefix];

pub struct RunLength;

fn read(node: Node<'_>) -> Result<Runs<'_>> {
    let runs = Runs::read(node)?;
    super::check_place(runs.values, VALUE_CODECS).map(|()| runs)
}

impl TextCodec for RunLength {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        let pairs = rows.held.windows(2).step_by(1 + rows.held.len() / 1024 * 2);
        if !Runs::worth_sizing(
            pairs.clone().filter(|pair| pair[0] != pair[1]).count() * 2,
            pairs.len(),
        ) {
            return None;
        }
        let (heads, lengths) = runs(rows.held, count_runs(rows.held));
        Some(
            2 + Extents::estimate(Role::leaf(rows.isa), &lengths)
                + choose(&Rows::child(rows.isa, &heads, VALUE_CODECS)).1,
        )
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        let (heads, lengths) = runs(rows.held, count_runs(rows.held));
        Runs::write_lengths(rows.isa, &lengths, body)?;
        write_best(&Rows::child(rows.isa, &heads, VALUE_CODECS), body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let runs = read(node)?;
        let mut row = rows.start;
        let mut scratch = Scratch::<u32>::new();
        // The values count even where their runs are empty or null, which bounds the work.
        let mut budget = sink.budget;
        runs.lengths.each_overlap(rows, node.len, |which, lengths| {
            let values = decode_new(runs.values, which, budget)?;
            budget -= values.bytes.len();
            let entries = Entries::new(values);
            let mut lengths = lengths.iter().zip(0..);
            let mut run = 0;
            let mut left = 0;
            loop {
                let codes = scratch.fill(|codes| {
                    while codes.len() < BLOCK_LEN {
                        if left == 0 {
                            let Some((&len, next)) = lengths.next() else { break };
                            run = next;
                            left = len as usize;
                        }
                        let count = left.min(codes.room());
                        codes.repeat(run, count);
                        left -= count;
                    }
                });
                if codes.is_empty() {
                    return Ok(());
                }
                sink.gather(&entries, codes, row..row + codes.len())?;
                row += codes.len();
            }
        })
    }

    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let runs = read(node)?;
        let mut row = 0;
        let passing = filter_new(runs.values, predicate, budget)?;
        runs.lengths.each_overlap(0..node.len, node.len, |which, lengths| {
            Runs::fill(bits, &mut row, lengths, |run| bitmap::get(&passing, which.start + run));
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let runs = read(node)?;
        info.children.extend([runs.lengths.describe()?, super::describe(runs.values, "values")?]);
        Ok(())
    }
}
