//! The codecs in which each value depends on those before it. Each block is a stream of its own, so
//! a row costs at most one block.

mod chimp;
mod history;
mod patas;
mod varint;

use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::sampled_if_close;
use super::{Number, NumberCodec, Role, by_blocks};
use crate::column::directory::Blocks;
use crate::column::node::Node;
use crate::kernels::{Lane, Output, vectorized};
use crate::{BLOCK_LEN, Result};

pub const DELTA_VARINT: Streamed<varint::DeltaVarint> = Streamed(varint::DeltaVarint);
pub const CHIMP128: Streamed<chimp::Chimp128> = Streamed(chimp::Chimp128);
pub const PATAS: Streamed<patas::Patas> = Streamed(patas::Patas);

pub trait Stream {
    /// No value takes fewer bits.
    const LEAST_BITS: usize;

    fn write<L: Lane>(values: &[L], output: &mut Vec<u8>);

    /// Fills `values` from exactly `bytes`.
    fn read<L: Lane>(bytes: &[u8], values: &mut [L]) -> Result<()>;
}

pub struct Streamed<S>(S);

impl<S: Stream, L: Number> NumberCodec<L> for Streamed<S> {
    fn estimate(&self, values: &[L], role: Role, to_beat: usize) -> Option<usize> {
        let mut bytes = Vec::new();
        let size = |block: &[L]| {
            bytes.clear();
            S::write(block, &mut bytes);
            bytes.len() + 4
        };
        // These codecs must win by a margin, so a near miss is of no interest.
        (values.len() * S::LEAST_BITS / 8 < to_beat)
            .then(|| sampled_if_close(values, role, to_beat - to_beat / 4, size))
            .flatten()
    }

    fn write(&self, values: &[L], _: Role, body: &mut Vec<u8>) -> Result<()> {
        Blocks::write(values.chunks(BLOCK_LEN), body, S::write);
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let blocks = Blocks::read(node, node.cursor())?;
        by_blocks(node, rows, output, &|block, output| {
            let len = node.block(block).len();
            output.repeat(L::ZERO, len);
            let bytes = blocks.get(block)?;
            let values = output.last(len);
            vectorized(
                node.isa,
                #[inline(always)]
                || S::read(bytes, values),
            )
        })
    }
}
