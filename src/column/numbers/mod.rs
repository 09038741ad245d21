//! The codecs for numbers, which all work on the bits of a lane. That keeps −0.0 apart from 0.0, and
//! NaN payloads whole. A new codec is one file here, one row in [`lookup`], and perhaps one in
//! `analysis::CANDIDATES`.

mod alp;
mod alp_rd;
mod analysis;
mod dictionary;
mod packed;
mod plain;
mod run_length;
mod streams;

use alloc::vec::Vec;
use core::ops::Range;

pub use analysis::{Kind, NODE_HEADER, Role, choose, write_best};
pub use dictionary::NO_ENTRY;
pub use run_length::Runs;

use super::Codec;
use super::bitmap::BLOCK_BYTES;
use super::filter::Test;
use super::node::{Node, pieces, write_node};
use super::report::CodecInfo;
use crate::kernels::{Lane, Output, Scratch};
use crate::{BLOCK_LEN, Error, Result};

/// One codec for lanes of `L`. Values and ranges of rows are never empty, and rows are within the node.
pub trait NumberCodec<L: Number> {
    /// About the size of the body. It may give up if that will not be below `to_beat`.
    fn estimate(&self, values: &[L], role: Role, to_beat: usize) -> Option<usize>;

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()>;

    /// Appends exactly `rows`.
    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()>;

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let mut value = [L::ZERO];
        self.decode(node, row..row + 1, &mut Output::new(&mut value)).map(|()| value[0])
    }

    /// Sets the bits of the rows that pass, in a cleared bitmap of the node's rows.
    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        filter_by_decoding(node, test, bits)
    }

    /// Adds the children and details.
    fn describe(&self, _node: Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

/// A lane with column codecs. They are looked up through it so that they compile once, in this crate.
pub trait Number: Lane {
    fn codec(codec: Codec) -> Option<&'static dyn NumberCodec<Self>>;
}

macro_rules! numbers {
    ($($lane:ty),*) => {$(
        impl Number for $lane {
            #[inline(never)]
            fn codec(codec: Codec) -> Option<&'static dyn NumberCodec<Self>> {
                lookup(codec)
            }
        }
    )*};
}
numbers!(u8, u16, u32, u64);

fn lookup<L: Number>(codec: Codec) -> Option<&'static dyn NumberCodec<L>> {
    use packed::{Modes, Packed};
    Some(match codec {
        Codec::Uncompressed => &plain::Uncompressed,
        Codec::Constant => &plain::Constant,
        Codec::RunLength => &run_length::RunLength,
        Codec::Dictionary => &dictionary::Dictionary,
        Codec::Packed => &Packed(Modes::Best),
        Codec::BitPacking => &Packed(Modes::Plain),
        Codec::FrameOfReference => &Packed(Modes::Frame),
        Codec::Delta => &Packed(Modes::Delta),
        Codec::DeltaVarint => &streams::DELTA_VARINT,
        _ if const { L::BITS < 32 } => return None,
        Codec::Alp => &alp::Alp,
        Codec::AlpRd => &alp_rd::AlpRd,
        Codec::Chimp128 => &streams::CHIMP128,
        Codec::Patas => &streams::PATAS,
        Codec::Fsst | Codec::Prefix | Codec::Lz4 => return None,
    })
}

#[inline]
fn codec_of<L: Number>(node: Node<'_>) -> Result<&'static dyn NumberCodec<L>> {
    L::codec(node.codec).ok_or_else(|| Error::corrupt("a codec does not fit its element type"))
}

/// Appends a node in the given codec.
pub fn write<L: Number>(
    codec: Codec,
    values: &[L],
    role: Role,
    output: &mut Vec<u8>,
) -> Result<()> {
    let implementation =
        L::codec(codec).filter(|_| role.suits(codec)).ok_or(codec.not_applicable())?;
    write_node(codec, output, |body| implementation.write(values, role, body))
}

#[inline]
pub fn decode<L: Number>(
    node: Node<'_>,
    rows: Range<usize>,
    output: &mut Output<'_, L>,
) -> Result<()> {
    codec_of(node)?.decode(node, rows, output)
}

/// Decodes at most a block of rows.
#[inline]
pub fn decode_span<'a, L: Number>(
    node: Node<'_>,
    rows: Range<usize>,
    scratch: &'a mut Scratch<L>,
) -> Result<&'a mut [L]> {
    scratch.try_fill(|output| decode(node, rows, output))
}

#[inline]
pub fn get<L: Number>(node: Node<'_>, row: usize) -> Result<L> {
    codec_of(node)?.get(node, row)
}

pub fn filter<L: Number>(node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
    codec_of(node)?.filter(node, test, bits)
}

pub fn describe<L: Number>(node: Node<'_>, role: &'static str) -> Result<CodecInfo> {
    let mut info = CodecInfo::new(node, role);
    codec_of::<L>(node)?.describe(node, &mut info).map(|()| info)
}

/// Filters a block at a time, so the values never leave the first-level cache.
fn filter_by_decoding<L: Number>(node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
    let mut scratch = Scratch::new();
    for (block, bits) in bits.chunks_mut(BLOCK_BYTES).enumerate() {
        test.select(node.isa, decode_span(node, node.block(block), &mut scratch)?, bits);
    }
    Ok(())
}

/// Appends `rows` for a codec whose `decode(block, output)` appends whole blocks only.
#[inline]
fn by_blocks<L: Number>(
    node: Node<'_>,
    rows: Range<usize>,
    output: &mut Output<'_, L>,
    decode: &dyn Fn(usize, &mut Output<'_, L>) -> Result<()>,
) -> Result<()> {
    for (block, part) in pieces(rows, BLOCK_LEN) {
        if part.len() == node.block(block).len() {
            decode(block, output)?;
        } else {
            output.extend(&Scratch::<L>::new().try_fill(|whole| decode(block, whole))?[part]);
        }
    }
    Ok(())
}
