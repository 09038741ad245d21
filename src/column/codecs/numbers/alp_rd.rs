//! ALP's variant for "real doubles", which use all their precision. The sign, the exponent and the
//! first bits of the mantissa take few values, and go in a dictionary whose rare codes become patches.
//! The remaining bits are packed as they are.

use alloc::format;
use core::ops::Range;

use crate::Result;
use crate::column::choosing::analysis::{force, write_best};
use crate::column::format::blocks::block_spans;
use crate::column::format::codec::Codec;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Number, NumberCodec, Plan, Planned, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::sample::spread;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec, mapped};
use crate::kernels::{Output, Scratch, vectorized};

const HIGH: usize = 0;
const LOW: usize = 1;

const MAX_HIGH_BITS: u32 = 16;

pub struct AlpRd;

/// The best number of low bits, and about the size that it gives.
fn search<L: Number>(values: &[L]) -> Fallible<(u32, usize)> {
    let top = |value: L| (value >> (L::BITS - MAX_HIGH_BITS)).widen();
    best_split(mapped(&spread(values, 512)?, top)?, L::BITS, values.len())
}

/// [`search`] for `len` values of `bits`, given the top bits of a sample of them.
fn best_split(mut tops: WorkVec<u64>, bits: u32, len: usize) -> Fallible<(u32, usize)> {
    /// A rare code's position and its lane.
    const PATCH_BITS: u64 = 24;

    tops.sort_unstable();
    let sampled = tops.len() as u64;
    let mut best = (0, usize::MAX);
    let mut counts = work::with_capacity(tops.len())?;
    for high_bits in 1..=MAX_HIGH_BITS {
        let same = |a: &u64, b: &u64| (a ^ b) >> (MAX_HIGH_BITS - high_bits) == 0;
        counts.clear();
        counts.extend(tops.chunk_by(same).map(|equal| equal.len() as u64));
        counts.sort_unstable();
        let mut code_bits = u64::MAX;
        for width in 0..=4 {
            let rare: u64 = counts.iter().rev().skip(1 << width).sum();
            code_bits = code_bits.min(width * sampled + PATCH_BITS * rare);
        }
        let low_bits = bits - high_bits;
        let sample_bits = u64::from(low_bits) * sampled + code_bits;
        let size = (sample_bits * len as u64 / sampled / 8) as usize + 2 * counts.len();
        if size < best.1 {
            best = (low_bits, size);
        }
    }
    // The headers of three nodes, and of two packed blocks for each 1024 values.
    Ok((best.0, best.1 + 20 + len / 64))
}

/// The number of low bits, the high parts and the low parts.
fn read<'a>(node: &Node<'a>) -> Result<(u32, Node<'a>, Node<'a>)> {
    let mut cursor = node.cursor();
    let low_bits = u32::from(cursor.read::<u8>()?);
    check_format(
        (node.lane_bits() - MAX_HIGH_BITS..node.lane_bits()).contains(&low_bits),
        "ALP-RD's split is out of range",
    )?;
    let parts = (
        low_bits,
        node.child(HIGH, &mut cursor, node.len)?,
        node.child(LOW, &mut cursor, node.len)?,
    );
    cursor.end().map(|()| parts)
}

impl<L: Number> NumberCodec<L> for AlpRd {
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]> {
        if trial.to_beat.is_some_and(|to_beat| values.len() * (L::BYTES - 2) >= to_beat) {
            return Err(NoPlan::Unsuited);
        }
        let (low_bits, size) = search(values)?;
        Plan::new(size, move |values: &[L], body| {
            try_alloc::push(body, low_bits as u8)?;
            let high = mapped(values, |value| (value >> low_bits).widen() as u16)?;
            write_best(trial.child(HIGH), &high[..], body)?;
            let low = mapped(values, |value| value & L::mask(low_bits))?;
            let packed = force(Codec::BitPacking, trial.child(LOW), &low[..])?;
            packed.expect("the table allows it, and it holds any values").write(&low, body)
        })
    }

    fn decode(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        let (low_bits, high, low) = read(node)?;
        let mut scratch = Scratch::<u16>::new();
        for span in block_spans(rows) {
            low.decode(span.clone(), output)?;
            let values = output.last(span.len());
            let high = high.decode_span(span, &mut scratch)?;
            vectorized(
                node.isa(),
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

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let (low_bits, high, low) = read(node)?;
        Ok(low.get::<L>(row)? | L::truncate(high.get::<u16>(row)?.into()) << low_bits)
    }
}

impl Inspect for AlpRd {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let (low_bits, high, low) = read(node)?;
        info.detail = format!("{low_bits} low bits");
        describe_children(&[high, low], info)
    }
}
