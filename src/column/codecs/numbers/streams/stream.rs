//! What the codecs of streams share.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Result;
use crate::column::choosing::sampling::sampled_cost;
use crate::column::format::directory::StoredBlocks;
use crate::column::nodes::{AfterBlock, Inspect, Node, Number, NumberCodec, Plan, Trial};
use crate::kernels::{Lane, Output, with_fast_shifts};

pub trait Stream: Sync {
    /// No value takes fewer bits.
    const LEAST_BITS: usize;

    fn write<L: Lane>(values: &[L], output: &mut Vec<u8>);

    /// Fills `values` from exactly `bytes`.
    fn read<L: Lane>(bytes: &[u8], values: &mut [L]) -> Result<()>;
}

/// The codec that writes each block as an `S`.
pub struct Streamed<S>(pub S);

impl<S: Stream, L: Number> NumberCodec<L> for Streamed<S> {
    fn plan(&self, trial: Trial, values: &[L]) -> Option<Plan<'static, [L]>> {
        if trial.to_beat.is_some_and(|to_beat| values.len() * S::LEAST_BITS / 8 >= to_beat) {
            return None;
        }
        let mut bytes = Vec::new();
        let cost = sampled_cost(trial.place, values.len(), trial.to_beat, &mut |rows| {
            bytes.clear();
            S::write(&values[rows], &mut bytes);
            (bytes.len() + 4).into()
        })?;
        Some(Plan::new(cost, |values: &[L], body| {
            StoredBlocks::write(values.len(), body, &mut |rows, body| {
                S::write(&values[rows], body)
            });
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        node.decode_by_blocks(rows, output)
    }

    fn decode_blocks(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        let stored = StoredBlocks::read(node.len, node.cursor())?;
        for block in blocks {
            let len = node.block(block).len();
            output.repeat(L::ZERO, len);
            let bytes = stored.get(block)?;
            let values = output.last(len);
            with_fast_shifts(
                node.isa(),
                #[inline(always)]
                || S::read(bytes, values),
            )?;
            after(block, output)?;
        }
        Ok(())
    }
}

impl<S: Stream> Inspect for Streamed<S> {}
