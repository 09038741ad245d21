//! ALP's variant for "real doubles", which use all their precision. The sign, the exponent and the
//! first bits of the mantissa take few values, and go in a dictionary whose rare codes become patches.
//! The remaining bits are packed as they are.

use alloc::format;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::analysis::spread;
use super::{Number, NumberCodec, Role, decode_span, write, write_best};
use crate::Result;
use crate::column::Codec;
use crate::column::node::{Node, block_spans};
use crate::column::report::CodecInfo;
use crate::common::checks::check_format;
use crate::kernels::{Output, Scratch, vectorized};

const MAX_HIGH_BITS: u32 = 16;

pub struct AlpRd;

/// The best number of low bits, and about the size that it gives.
fn search<L: Number>(values: &[L]) -> (u32, usize) {
    let mut tops: Vec<u16> = spread(values, 512)
        .map(|value| (value >> (L::BITS - MAX_HIGH_BITS)).widen() as u16)
        .collect();
    tops.sort_unstable();
    let size = |high_bits: u32| {
        let same = |a: &u16, b: &u16| (a ^ b) >> (MAX_HIGH_BITS - high_bits) == 0;
        let mut counts: Vec<usize> = tops.chunk_by(same).map(<[u16]>::len).collect();
        counts.sort_unstable_by_key(|&count| Reverse(count));
        let code_bits = (0..=4)
            .map(|width| width * tops.len() + 24 * counts.iter().skip(1 << width).sum::<usize>())
            .min()
            .unwrap_or(0);
        let bits = (L::BITS - high_bits) as usize * tops.len() + code_bits;
        (bits as u64 * values.len() as u64 / tops.len() as u64 / 8) as usize + 2 * counts.len()
    };
    let (size, high_bits) =
        (1..=MAX_HIGH_BITS).map(|high_bits| (size(high_bits), high_bits)).min().unwrap_or((0, 1));
    (L::BITS - high_bits, size + 20 + values.len() / 64)
}

/// The number of low bits, the high parts and the low parts.
fn read<L: Number>(node: Node<'_>) -> Result<(u32, Node<'_>, Node<'_>)> {
    let mut cursor = node.cursor();
    let low_bits = u32::from(cursor.read::<u8>()?);
    check_format(
        (L::BITS - MAX_HIGH_BITS..L::BITS).contains(&low_bits),
        "ALP-RD's split is out of range",
    )?;
    let parts = (low_bits, node.child(&mut cursor, node.len)?, node.child(&mut cursor, node.len)?);
    cursor.end().map(|()| parts)
}

impl<L: Number> NumberCodec<L> for AlpRd {
    fn estimate(&self, values: &[L], _: Role, to_beat: usize) -> Option<usize> {
        (values.len() * (L::BYTES - 2) < to_beat).then(|| search(values).1)
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        let low_bits = search(values).0;
        let leaf = Role::leaf(role.isa);
        body.push(low_bits as u8);
        let high: Vec<u16> =
            values.iter().map(|&value| (value >> low_bits).widen() as u16).collect();
        write_best(&high, leaf.with(Codec::Dictionary), body)?;
        let low: Vec<L> = values.iter().map(|&value| value & L::mask(low_bits)).collect();
        write(Codec::BitPacking, &low, leaf, body)
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let (low_bits, high, low) = read::<L>(node)?;
        let mut scratch = Scratch::<u16>::new();
        for span in block_spans(rows) {
            super::decode(low, span.clone(), output)?;
            let values = output.last(span.len());
            let high = decode_span(high, span, &mut scratch)?;
            vectorized(
                node.isa,
                #[inline(always)]
                || {
                    values.iter_mut().zip(high).for_each(move |(value, high)| {
                        *value = *value | L::truncate((*high).into()) << low_bits
                    });
                },
            );
        }
        Ok(())
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let (low_bits, high, low) = read::<L>(node)?;
        Ok(super::get::<L>(low, row)?
            | L::truncate(super::get::<u16>(high, row)?.into()) << low_bits)
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (low_bits, high, low) = read::<L>(node)?;
        info.detail = format!("{low_bits} low bits");
        info.children
            .extend([super::describe::<u16>(high, "high")?, super::describe::<L>(low, "low")?]);
        Ok(())
    }
}
