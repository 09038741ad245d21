//! What the codecs of streams share.

use core::ops::Range;

use crate::column::choosing::sampling::sampled_cost;
use crate::column::format::directory::StoredBlocks;
use crate::column::nodes::{
    AfterBlock, Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial,
};
use crate::common::try_alloc;
use crate::common::work;
use crate::kernels::{Lane, Output, vectorized};
use crate::{BLOCK_LEN, Result};

pub trait Stream: Sync {
    /// No value takes fewer bits.
    const LEAST_BITS: usize;

    /// The output has [`room_for`] the values.
    fn write<L: Lane>(values: &[L], output: &mut Output<'_, u8>);

    /// Fills `values` from exactly `bytes`.
    fn read<L: Lane>(bytes: &[u8], values: &mut [L]) -> Result<()>;
}

/// No stream takes more than 11 bytes for a value, or writes more than a word past its end.
fn room_for(len: usize) -> usize {
    11 * len + 8
}

/// The codec that writes each block as an `S`.
pub struct Streamed<S>(pub S);

impl<S: Stream, L: Number> NumberCodec<L> for Streamed<S> {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        if trial.to_beat.is_some_and(|to_beat| values.len() * S::LEAST_BITS / 8 >= to_beat) {
            return Err(NoPlan::Unsuited);
        }
        let room = room_for(values.len().min(BLOCK_LEN));
        let mut bytes = work::with_capacity(room)?;
        let cost = sampled_cost(trial.place, values.len(), trial.to_beat, &mut |rows| {
            bytes.clear();
            Output::append(&mut bytes, room, |bytes| S::write(&values[rows], bytes));
            (bytes.len() + 4).into()
        });
        Plan::new(cost.ok_or(NoPlan::Unsuited)?, |values: &[L], body| {
            StoredBlocks::write(values.len(), body, &mut |rows, body| {
                try_alloc::add(body, room_for(rows.len()), |body| S::write(&values[rows], body))
            })
        })
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        node.decode_by_blocks(rows, output)
    }

    fn decode_blocks(
        &self,
        node: &Node<'_>,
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
            vectorized(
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
