//! Runs of equal values: their count, their lengths, and their values.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Number, NumberCodec, Role, choose, decode_span, filter_by_decoding, write_best};
use crate::column::distinct::{count_runs, runs};
use crate::column::extents::Extents;
use crate::column::filter::Test;
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::column::{Codec, bitmap};
use crate::common::varint::varint;
use crate::kernels::{self, Output, Scratch, vectorized};
use crate::{Isa, Result};

/// The body, which numbers and strings share.
#[derive(Clone, Copy)]
pub struct Runs<'a> {
    pub lengths: Extents<'a>,
    pub values: Node<'a>,
}

impl<'a> Runs<'a> {
    /// Whether so many runs could be smaller than the rows, at a bit or two for each length.
    pub fn worth_sizing(runs: usize, rows: usize) -> bool {
        runs < rows - rows / 32
    }

    /// Appends all but the values.
    pub fn write_lengths(isa: Isa, lengths: &[u32], body: &mut Vec<u8>) -> Result<()> {
        body.extend(varint(lengths.len() as u64));
        Extents::write(isa, lengths, body)
    }

    pub fn read(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let count = cursor.count(node.len, "there are more runs than rows")?;
        let runs = Self {
            lengths: Extents::read(node, &mut cursor, count)?,
            values: node.child(&mut cursor, count)?,
        };
        cursor.end().map(|()| runs)
    }

    /// Sets the bits of the runs, starting at `row`, for which `passes` is true.
    pub fn fill(bits: &mut [u8], row: &mut usize, lengths: &[u32], passes: impl Fn(usize) -> bool) {
        for (run, &len) in lengths.iter().enumerate() {
            if passes(run) {
                bitmap::fill(bits, *row..*row + len as usize);
            }
            *row += len as usize;
        }
    }
}

pub struct RunLength;

/// Reading a run's value must not take a second pass over a block.
fn value_role(role: Role) -> Role {
    role.without(Codec::RunLength).without(Codec::DeltaVarint)
}

fn count<L: Number>(isa: Isa, values: &[L]) -> usize {
    vectorized(
        isa,
        #[inline(always)]
        || count_runs(values),
    )
}

impl<L: Number> NumberCodec<L> for RunLength {
    fn estimate(&self, values: &[L], role: Role, to_beat: usize) -> Option<usize> {
        let count = count(role.isa, values);
        // A run's value is no smaller than a row's is now, and its length takes a bit.
        let at_least = (to_beat as u64 * count as u64 / values.len() as u64) as usize + count / 8;
        if !Runs::worth_sizing(count, values.len()) || at_least >= to_beat + to_beat / 16 {
            return None;
        }
        let (heads, lengths) = runs(values, count);
        Some(2 + Extents::estimate(role.child(), &lengths) + choose(&heads, value_role(role)).size)
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        let (heads, lengths) = runs(values, count(role.isa, values));
        Runs::write_lengths(role.isa, &lengths, body)?;
        write_best(&heads, value_role(role), body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let runs = Runs::read(node)?;
        let mut scratch = Scratch::new();
        runs.lengths.each_overlap(rows, node.len, |which, lengths| {
            match lengths {
                &[len] => output.repeat(super::get(runs.values, which.start)?, len as usize),
                _ => kernels::runs::repeat_each(
                    node.isa,
                    decode_span(runs.values, which, &mut scratch)?,
                    lengths,
                    output,
                ),
            }
            Ok(())
        })
    }

    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        let runs = Runs::read(node)?;
        let mut scratch = Scratch::new();
        let mut row = 0;
        // Short runs would cost a mispredicted branch each.
        if node.len < 16 * runs.values.len {
            return filter_by_decoding(node, test, bits);
        }
        runs.lengths.each_overlap(0..node.len, node.len, |which, lengths| {
            let values = decode_span(runs.values, which, &mut scratch)?;
            Runs::fill(bits, &mut row, lengths, |run| test.passes(values[run]));
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let runs = Runs::read(node)?;
        info.children
            .extend([runs.lengths.describe()?, super::describe::<L>(runs.values, "values")?]);
        Ok(())
    }
}
