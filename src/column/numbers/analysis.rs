//! Chooses the codec for a run of numbers, from sizes that are computed or sampled.

use alloc::vec::Vec;

use super::{Number, write};
use crate::column::Codec;
use crate::column::node::keep_smaller;
use crate::kernels::Lane;
use crate::{BLOCK_LEN, Isa, Result};

/// What the bits of a lane mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// What a node holds, and which codecs its place in the tree leaves to it. A child never gets its
/// parent's codec, so the depth is bounded.
#[derive(Clone, Copy, Debug)]
pub struct Role {
    pub isa: Isa,
    pub kind: Kind,
    /// A bit for each codec's tag.
    allowed: u32,
    /// The blocks that an estimate looks at.
    pub sample_blocks: usize,
}

impl Role {
    pub fn root(isa: Isa, kind: Kind) -> Self {
        Self { isa, kind, allowed: u32::MAX, sample_blocks: SAMPLE_BLOCKS }
    }

    /// Unsigned numbers in a codec that has no children and finds any row at once.
    pub fn leaf(isa: Isa) -> Self {
        Self { isa, kind: Kind::Unsigned, allowed: 0, sample_blocks: SAMPLE_BLOCKS }
            .with(Codec::Constant)
            .with(Codec::Packed)
    }

    /// A [`leaf`](Self::leaf) that is sampled as closely as this.
    pub fn child(self) -> Self {
        Self { sample_blocks: self.sample_blocks, ..Self::leaf(self.isa) }
    }

    pub fn with(self, codec: Codec) -> Self {
        Self { allowed: self.allowed | 1 << codec as u8, ..self }
    }

    pub fn without(self, codec: Codec) -> Self {
        Self { allowed: self.allowed & !(1 << codec as u8), ..self }
    }

    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// XOR with this puts the values in order. Floats are packed as the integers of their bits.
    pub fn flip<L: Lane>(self) -> L {
        if self.kind == Kind::Signed { L::SIGN } else { L::ZERO }
    }

    /// Whether a codec is meant for this kind of number.
    pub(super) fn suits(self, codec: Codec) -> bool {
        self.kind == Kind::Float
            || !matches!(codec, Codec::Alp | Codec::AlpRd | Codec::Chimp128 | Codec::Patas)
    }
}

/// The candidates in the order that they are sized, each with the thousandths added to its size for
/// being slower to decode. Cheap and likely ones come first, so that later ones can give up early.
const CANDIDATES: [(Codec, usize); 9] = [
    (Codec::Constant, 0),
    (Codec::Alp, 0),
    (Codec::Packed, 0),
    (Codec::AlpRd, 10),
    (Codec::RunLength, 50),
    (Codec::Dictionary, 25),
    (Codec::DeltaVarint, 60),
    (Codec::Patas, 100),
    (Codec::Chimp128, 100),
];

/// The blocks that an estimate looks at, as a rule.
const SAMPLE_BLOCKS: usize = 10;

/// A node's tag and size.
pub const NODE_HEADER: usize = 3;

#[derive(Clone, Copy)]
pub struct Choice {
    pub codec: Codec,
    /// About the size of the node.
    pub size: usize,
}

pub fn choose<L: Number>(values: &[L], role: Role) -> Choice {
    let mut best = Choice { codec: Codec::Uncompressed, size: size_of_val(values) + NODE_HEADER };
    let mut least = size_of_val(values);
    for (codec, handicap) in CANDIDATES {
        let implementation =
            L::codec(codec).filter(|_| role.allowed >> codec as u8 & 1 == 1 && role.suits(codec));
        let Some(size) =
            implementation.and_then(|implementation| implementation.estimate(values, role, least))
        else {
            continue;
        };
        let score = size + size * handicap / 1000;
        if score < least {
            best = Choice { codec, size: size + NODE_HEADER };
            least = score;
        }
        if codec == Codec::Constant {
            break;
        }
    }
    best
}

/// Appends a node in the best codec. It is never larger than the values and a node's header.
pub fn write_best<L: Number>(values: &[L], role: Role, output: &mut Vec<u8>) -> Result<()> {
    let start = output.len();
    let choice = choose(values, role);
    write(choice.codec, values, role, output)?;
    if output.len() - start > choice.size + choice.size / 4 + 16 {
        // The sample missed the blocks that matter, as in a sparse column. Size every block.
        let codec = choose(values, Role { sample_blocks: usize::MAX, ..role }).codec;
        if codec != choice.codec {
            keep_smaller(start, output, |output| write(codec, values, role, output))?;
        }
    }
    if output.len() - start > size_of_val(values) && choice.codec != Codec::Uncompressed {
        keep_smaller(start, output, |output| write(Codec::Uncompressed, values, role, output))?;
    }
    Ok(())
}

/// [`sampled`] as closely as `role` says, unless a glance shows that it cannot come near `to_beat`.
pub fn sampled_if_close<L>(
    values: &[L],
    role: Role,
    to_beat: usize,
    mut size: impl FnMut(&[L]) -> usize,
) -> Option<usize> {
    let glance =
        role.sample_blocks < values.len().div_ceil(BLOCK_LEN) && to_beat < size_of_val(values);
    (!glance || sampled(values, 2, &mut size) < to_beat + to_beat / 2)
        .then(|| sampled(values, role.sample_blocks, size))
}

/// Scales the total that `size` gives for up to `count` blocks, spread over `values`, to all of them.
pub fn sampled<L>(values: &[L], count: usize, size: impl FnMut(&[L]) -> usize) -> usize {
    let blocks = values.len().div_ceil(BLOCK_LEN);
    let count = count.min(blocks);
    let sample = (0..count)
        .filter_map(|index| values.chunks(BLOCK_LEN).nth((2 * index + 1) * blocks / (2 * count)));
    let rows: usize = sample.clone().map(<[L]>::len).sum();
    (sample.map(size).sum::<usize>() as u64 * values.len() as u64 / rows as u64) as usize
}

/// Up to `count` values spread over `values`, in no step with any period that they have.
pub fn spread<L: Copy>(values: &[L], count: usize) -> impl Iterator<Item = L> + Clone {
    let count = count.min(values.len());
    let stride = values.len() / count;
    (0..count).map(move |index| {
        let jitter = ((index as u32).wrapping_mul(0x9E37_79B9) >> 16) as usize;
        values[index * values.len() / count + ((jitter * stride) >> 16)]
    })
}
