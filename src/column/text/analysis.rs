//! Chooses the codec for a run of strings, from sizes that are computed or sampled.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::OnceCell;

use super::{lookup, may_hold, write};
use crate::column::Codec;
use crate::column::distinct::Distinct;
use crate::column::extents::Extents;
use crate::column::node::keep_smaller;
use crate::column::numbers::{NODE_HEADER, Role};
use crate::fsst::Matcher;
use crate::{Isa, Result};

/// The strings of one node.
pub struct Rows<'a> {
    pub isa: Isa,
    /// With nulls empty, for the codecs that store each row's bytes.
    pub strings: &'a [&'a [u8]],
    /// With each null as a neighbour, for the codecs that store a string once.
    pub held: &'a [&'a [u8]],
    pub total_bytes: usize,
    /// The codecs that this place in the tree leaves. A child never gets its parent's.
    allowed: &'static [Codec],
    /// FSST's table, which is trained for the estimate and kept for writing.
    pub table: OnceCell<Box<Matcher>>,
    /// Likewise the numbering of the distinct strings.
    pub distinct: OnceCell<Distinct<&'a [u8]>>,
    lengths_size: OnceCell<usize>,
}

/// The candidates in the order that they are sized, each with the thousandths added to its size for
/// being slower to read. LZ4 decodes up to a block for one row, so it must win clearly.
const CANDIDATES: [(Codec, usize); 7] = [
    (Codec::Constant, 0),
    (Codec::Uncompressed, 0),
    (Codec::RunLength, 15),
    (Codec::Dictionary, 0),
    (Codec::Fsst, 10),
    (Codec::Prefix, 25),
    (Codec::Lz4, 60),
];

impl<'a> Rows<'a> {
    pub fn root(isa: Isa, strings: &'a [&'a [u8]], held: &'a [&'a [u8]]) -> Self {
        const ALL: &[Codec] =
            &[Codec::RunLength, Codec::Dictionary, Codec::Fsst, Codec::Prefix, Codec::Lz4];
        Self {
            isa,
            strings,
            held,
            total_bytes: total_bytes(strings),
            allowed: ALL,
            table: OnceCell::new(),
            distinct: OnceCell::new(),
            lengths_size: OnceCell::new(),
        }
    }

    /// A child, which may be constant, uncompressed, or one of `allowed`.
    pub fn child(isa: Isa, strings: &'a [&'a [u8]], allowed: &'static [Codec]) -> Self {
        Self { allowed, ..Self::root(isa, strings, strings) }
    }

    pub fn lengths(&self) -> Vec<u32> {
        self.strings.iter().map(|string| string.len() as u32).collect()
    }

    /// About the size of the strings' lengths, which several codecs store.
    pub fn lengths_size(&self) -> usize {
        *self.lengths_size.get_or_init(|| Extents::estimate(Role::leaf(self.isa), &self.lengths()))
    }

    /// Scales the `size` of a sample of `sampled` bytes to all the strings.
    pub fn scale(&self, size: usize, sampled: usize) -> usize {
        (size as u128 * self.total_bytes as u128 / sampled.max(1) as u128) as usize
    }
}

pub fn total_bytes(strings: &[&[u8]]) -> usize {
    strings.iter().fold(0, |total, string| string.len().saturating_add(total))
}

/// The best codec, and about the size of its node.
pub fn choose(rows: &Rows<'_>) -> (Codec, usize) {
    let mut best = (Codec::Uncompressed, usize::MAX);
    let mut to_beat = usize::MAX / 2;
    for (codec, handicap) in CANDIDATES {
        let implementation = lookup(codec).filter(|_| may_hold(rows.allowed, codec));
        let Some(size) =
            implementation.and_then(|implementation| implementation.estimate(rows, to_beat))
        else {
            continue;
        };
        let score = size.saturating_add((size as u64 * handicap as u64 / 1000) as usize);
        if score < to_beat {
            best = (codec, size + NODE_HEADER);
            to_beat = score;
        }
        // One long string can still be compressed.
        if codec == Codec::Constant && size < 1024 {
            break;
        }
    }
    best
}

/// Appends a node in the best codec. It is never larger than the strings with their lengths.
pub fn write_best(rows: &Rows<'_>, output: &mut Vec<u8>) -> Result<()> {
    let start = output.len();
    let codec = choose(rows).0;
    write(codec, rows, output)?;
    if output.len() - start > rows.total_bytes && codec != Codec::Uncompressed {
        // A sample can mislead.
        keep_smaller(start, output, |output| write(Codec::Uncompressed, rows, output))?;
    }
    Ok(())
}
