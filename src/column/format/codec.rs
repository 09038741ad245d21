//! The tags of the codecs, and the kinds of content that they hold.

use crate::DataType;
use crate::kernels::Lane;

/// A way to store a segment. [`Encoder::with_codec`](crate::column::Encoder::with_codec) forces one.
///
/// It prints as, and parses from, its name in snake case.
///
/// ```
/// use lanepack::column::Codec;
///
/// assert_eq!("run_length".parse(), Ok(Codec::RunLength));
/// assert_eq!(Codec::AlpRd.to_string(), "alp_rd");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// The values as they are. For every type.
    Uncompressed,
    /// One value for all rows. For every type, if the rows are equal.
    Constant,
    /// The value and length of each run. For every type.
    RunLength,
    /// Each distinct value once, and a code for each row. For every type.
    Dictionary,
    /// Frame of reference or delta, whichever suits each 1024 values. For all but strings.
    Packed,
    /// Plain bit packing in every block. For all but strings.
    BitPacking,
    /// Frame of reference in every block, with patches and a common factor. For all but strings.
    FrameOfReference,
    /// Delta in every block, with patches and a common factor. For all but strings.
    Delta,
    /// Each step as a zigzag varint. For all but strings.
    DeltaVarint,
    /// Decimal floats as integers, with exceptions. For floats.
    Alp,
    /// ALP for full-precision floats: a dictionary of the top bits, and the rest packed. For floats.
    AlpRd,
    /// XOR with one of the last 128 values, as a bit stream. For floats.
    Chimp128,
    /// XOR with one of the last 128 values, in whole bytes. For floats.
    Patas,
    /// A trained table of up to 255 symbols. For strings.
    Fsst,
    /// What each string adds to its predecessor, restarting every 16. For strings.
    Prefix,
    /// LZ4 blocks of up to 64 KiB. For strings.
    Lz4,
    /// A few ranges of values, each packed at its own width, for skewed data. For all but strings.
    Tiers,
    /// Differences from an earlier row, with a codec of their own. For all but strings.
    Steps,
    /// A count of some unit, and a rest that is mostly 0. For numbers of 32 and 64 bits.
    Multiples,
    /// Slices of a pool, for sequences of values that come again. For all but strings.
    Repeats,
    /// The singles that doubles were converted from. For `f64`, if all rows are such.
    Widened,
    /// One common value, and the other rows with a codec of their own. For all but strings.
    Sparse,
    /// A trained table of thousands of tokens of up to 64 bytes. For strings.
    Tokens,
    /// Each distinct line or other piece once, and the runs of pieces that make each row. For strings. A column
    /// that has it needs version 3 of the format.
    Template,
}

impl Codec {
    /// The stored tag, which is the position in the enum.
    #[inline]
    pub(crate) const fn tag(self) -> u8 {
        self as u8
    }
}

#[derive(Clone, Copy)]
pub struct CodecSet(u32);

impl CodecSet {
    /// The codecs whose tag is at most that of `last`.
    pub const fn up_to(last: Codec) -> Self {
        Self(u32::MAX >> (u32::BITS - 1 - last.tag() as u32))
    }

    pub const fn of(codecs: &[Codec]) -> Self {
        match codecs {
            [] => Self(0),
            [first, rest @ ..] => Self::of(rest).with(*first),
        }
    }

    pub const fn with(self, codec: Codec) -> Self {
        Self(self.0 | 1 << codec.tag())
    }

    pub const fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    #[inline]
    pub const fn shared_with(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline]
    pub const fn contains(self, codec: Codec) -> bool {
        self.0 & 1 << codec.tag() != 0
    }
}

/// The bytes of the lane that holds a type, unless it is strings.
pub fn lane_bytes(data_type: DataType) -> Option<usize> {
    match data_type {
        DataType::U8 | DataType::I8 | DataType::Bool => Some(1),
        DataType::U16 | DataType::I16 => Some(2),
        DataType::U32 | DataType::I32 | DataType::F32 => Some(4),
        DataType::U64 | DataType::I64 | DataType::F64 | DataType::U128 | DataType::I128 => Some(8),
        DataType::Bytes => None,
    }
}

/// Whether a value is two lanes: its low half, and its high half.
pub const fn has_halves(data_type: DataType) -> bool {
    matches!(data_type, DataType::U128 | DataType::I128)
}

pub fn lanes_per_row(data_type: DataType) -> usize {
    1 + usize::from(has_halves(data_type))
}

/// What a node's values mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Unsigned,
    Signed,
    Float,
    Text,
}

impl Content {
    #[inline]
    pub fn of(data_type: DataType) -> Self {
        match data_type {
            DataType::U8
            | DataType::U16
            | DataType::U32
            | DataType::U64
            | DataType::U128
            | DataType::Bool => Self::Unsigned,
            DataType::I8 | DataType::I16 | DataType::I32 | DataType::I64 | DataType::I128 => {
                Self::Signed
            }
            DataType::F32 | DataType::F64 => Self::Float,
            DataType::Bytes => Self::Text,
        }
    }

    /// A number whose unsigned order is that of the values. Floats are in their total order.
    #[inline]
    pub fn order_key<L: Lane>(self, value: L) -> L {
        match self {
            Self::Float if value >= L::SIGN => !value,
            Self::Float => value ^ L::SIGN,
            _ => value ^ self.flip(),
        }
    }

    /// XOR with this puts integers in order. Floats are packed as the unsigned integers of their bits.
    #[inline]
    pub fn flip<L: Lane>(self) -> L {
        if self == Self::Signed { L::SIGN } else { L::ZERO }
    }
}
