//! The table of codecs: the one place that says what each holds, when it is chosen, and which codecs
//! may stand below it.

use core::fmt;
use core::str::FromStr;

use super::numbers::alp::Alp;
use super::numbers::alp_rd::AlpRd;
use super::numbers::multiples::Multiples;
use super::numbers::packed::Modes;
use super::numbers::packed::Packed;
use super::numbers::repeats::Repeats;
use super::numbers::sparse::Sparse;
use super::numbers::steps::Steps;
use super::numbers::streams::Streamed;
use super::numbers::streams::chimp::Chimp128;
use super::numbers::streams::delta_varint::DeltaVarint;
use super::numbers::streams::patas::Patas;
use super::numbers::tiers::Tiers;
use super::numbers::widened::Widened;
use super::shared::constant::Constant;
use super::shared::dictionary::Dictionary;
use super::shared::run_length::RunLength;
use super::shared::uncompressed::Uncompressed;
use super::text::fsst::Fsst;
use super::text::lz4::Lz4;
use super::text::prefix::Prefix;
use super::text::tokens::Tokens;
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::column::format::version::Version;
use crate::column::nodes::cost::Handicap;
use crate::column::nodes::description::{Child, CodecTable, Description, Lanes, Usage};
use crate::column::nodes::{Place, TextCodec};
use crate::{DataType, Error, Isa, Result};

/// A codec's use for every type of number.
macro_rules! numbers {
    ($code:expr, speed: $speed:expr, size: $size:expr, children: $children:expr) => {{
        let code = Lanes {
            floats_only: false,
            u8: Some(&$code),
            u16: Some(&$code),
            u32: Some(&$code),
            u64: Some(&$code),
        };
        Some(Usage { code, handicaps: [$speed, $size], children: &const { $children } })
    }};
}

/// A codec's use for numbers of 32 and 64 bits.
macro_rules! wide {
    ($code:expr, speed: $speed:expr, size: $size:expr, children: $children:expr) => {{
        let code =
            Lanes { floats_only: false, u8: None, u16: None, u32: Some(&$code), u64: Some(&$code) };
        Some(Usage { code, handicaps: [$speed, $size], children: &const { $children } })
    }};
}

/// A codec's use for `f32` and `f64`.
macro_rules! floats {
    ($code:expr, speed: $speed:expr, size: $size:expr, children: $children:expr) => {{
        let code =
            Lanes { floats_only: true, u8: None, u16: None, u32: Some(&$code), u64: Some(&$code) };
        Some(Usage { code, handicaps: [$speed, $size], children: &const { $children } })
    }};
}

/// A codec's use for `f64`.
macro_rules! doubles {
    ($code:expr, speed: $speed:expr, size: $size:expr, children: $children:expr) => {{
        let code = Lanes { floats_only: true, u8: None, u16: None, u32: None, u64: Some(&$code) };
        Some(Usage { code, handicaps: [$speed, $size], children: &const { $children } })
    }};
}

/// A codec's use for strings.
macro_rules! text {
    ($code:expr, speed: $speed:expr, size: $size:expr, children: $children:expr) => {
        Some(Usage {
            code: &$code as &dyn TextCodec,
            handicaps: [$speed, $size],
            children: &const { $children },
        })
    };
}

/// A codec that is chosen as soon as it is smaller.
const EVEN: Option<Handicap> = Some(Handicap::NONE);

/// A codec that must be smaller by some thousandths, and by some bytes for each block of rows.
const fn by(thousandths: u16, bytes: u16) -> Option<Handicap> {
    Some(Handicap { thousandths, bytes })
}

/// The codecs for integers that have no children, and find any row within its block.
const LEAVES: CodecSet =
    CodecSet::of(&[Codec::Uncompressed, Codec::Constant, Codec::Packed, Codec::Tiers]);

/// The codecs for integers that may rise or fall slowly.
const SERIES: CodecSet = LEAVES.with(Codec::Steps);

const CODES: CodecSet = SERIES.with(Codec::Repeats);

/// The codecs for strings that decode one row without much of its neighbours.
const SUFFIXES: CodecSet =
    CodecSet::of(&[Codec::Uncompressed, Codec::Constant, Codec::Fsst, Codec::Tokens]);
const ENTRIES: CodecSet = SUFFIXES.with(Codec::Prefix);

/// Reading a run's value must not take a second pass over a block, which rules out `delta_varint`.
const RUN_VALUES: CodecSet = SERIES
    .with(Codec::Multiples)
    .with(Codec::Dictionary)
    .with(Codec::Alp)
    .with(Codec::AlpRd)
    .with(Codec::Chimp128)
    .with(Codec::Patas);

const OTHERS: CodecSet = SINGLES.with(Codec::Widened).with(Codec::DeltaVarint);
const SINGLES: CodecSet = RUN_VALUES.with(Codec::RunLength).with(Codec::Repeats);

const NUMBER_ENTRIES: CodecSet = SERIES.with(Codec::Alp).with(Codec::AlpRd);
const BARE: CodecSet = CodecSet::of(&[Codec::Uncompressed]);

const MASKS: CodecSet = LEAVES.with(Codec::RunLength);

const LENGTHS: Child = unsigned("lengths", LEAVES).of::<u32>();

const fn unsigned(role: &'static str, codecs: CodecSet) -> Child {
    Child { role, content: Some(Content::Unsigned), lane_bytes: None, codecs: [codecs; _] }
}

const fn signed(role: &'static str, codecs: CodecSet) -> Child {
    Child { role, content: Some(Content::Signed), lane_bytes: None, codecs: [codecs; _] }
}

/// A child that holds some of its parent's own values.
const fn same(role: &'static str, codecs: CodecSet) -> Child {
    Child { role, content: None, lane_bytes: None, codecs: [codecs; _] }
}

/// Analysis tries the rows in this order. Cheap and likely codecs come first, so that later ones can
/// give up early. No codec is among its own descendants, which bounds the depth of a tree.
static IN_ORDER: [Description; 23] = [
    Description {
        codec: Codec::Uncompressed,
        name: "uncompressed",
        code: &Uncompressed,
        numbers: numbers!(Uncompressed, speed: EVEN, size: EVEN, children: []),
        text: text!(Uncompressed, speed: EVEN, size: EVEN, children: [LENGTHS]),
    },
    Description {
        codec: Codec::Constant,
        name: "constant",
        code: &Constant,
        numbers: numbers!(Constant, speed: EVEN, size: EVEN, children: []),
        text: text!(Constant, speed: EVEN, size: EVEN, children: []),
    },
    Description {
        codec: Codec::Alp,
        name: "alp",
        code: &Alp,
        numbers: floats!(Alp, speed: EVEN, size: EVEN, children: [
            signed("integers", SERIES.with(Codec::Multiples)),
        ]),
        text: None,
    },
    Description {
        codec: Codec::Packed,
        name: "packed",
        code: &Packed(Modes::Best),
        numbers: numbers!(Packed(Modes::Best), speed: EVEN, size: EVEN, children: []),
        text: None,
    },
    Description {
        codec: Codec::BitPacking,
        name: "bit_packing",
        code: &Packed(Modes::Plain),
        numbers: numbers!(Packed(Modes::Plain), speed: None, size: None, children: []),
        text: None,
    },
    Description {
        codec: Codec::FrameOfReference,
        name: "frame_of_reference",
        code: &Packed(Modes::Frame),
        numbers: numbers!(Packed(Modes::Frame), speed: None, size: None, children: []),
        text: None,
    },
    Description {
        codec: Codec::Delta,
        name: "delta",
        code: &Packed(Modes::Delta),
        numbers: numbers!(Packed(Modes::Delta), speed: None, size: None, children: []),
        text: None,
    },
    Description {
        codec: Codec::Tiers,
        name: "tiers",
        code: &Tiers,
        numbers: numbers!(Tiers, speed: by(50, 280), size: EVEN, children: []),
        text: None,
    },
    Description {
        codec: Codec::Steps,
        name: "steps",
        code: &Steps,
        numbers: numbers!(Steps, speed: by(30, 70), size: by(10, 8), children: [signed("steps", LEAVES)]),
        text: None,
    },
    Description {
        codec: Codec::Multiples,
        name: "multiples",
        code: &Multiples,
        numbers: wide!(Multiples, speed: by(50, 400), size: by(15, 16), children: [unsigned("counts", SERIES), signed("rests", LEAVES)]),
        text: None,
    },
    Description {
        codec: Codec::AlpRd,
        name: "alp_rd",
        code: &AlpRd,
        numbers: floats!(AlpRd, speed: by(10, 0), size: by(5, 0), children: [
            unsigned("high", LEAVES.with(Codec::Dictionary)).of::<u16>(),
            unsigned("low", CodecSet::of(&[Codec::BitPacking])),
        ]),
        text: None,
    },
    Description {
        codec: Codec::RunLength,
        name: "run_length",
        code: &RunLength,
        numbers: numbers!(RunLength, speed: by(50, 12), size: by(15, 0), children: [LENGTHS, same("values", RUN_VALUES)]),
        text: text!(RunLength, speed: by(15, 0), size: by(5, 0), children: [LENGTHS, same("values", ENTRIES)]),
    },
    Description {
        codec: Codec::Dictionary,
        name: "dictionary",
        code: &Dictionary,
        numbers: numbers!(Dictionary, speed: by(25, 40), size: by(10, 16), children: [
            unsigned("codes", CODES).of::<u32>(),
            same("entries", NUMBER_ENTRIES).since(Version::Two, NUMBER_ENTRIES.without(BARE)),
        ]),
        text: text!(Dictionary, speed: EVEN, size: by(20, 0), children: [
            unsigned("codes", CODES.with(Codec::RunLength).with(Codec::Sparse)).of::<u32>(),
            same("entries", ENTRIES),
        ]),
    },
    Description {
        codec: Codec::Sparse,
        name: "sparse",
        code: &Sparse,
        numbers: numbers!(Sparse, speed: by(50, 200), size: by(20, 12), children: [unsigned("mask", MASKS).of::<u8>(), same("others", OTHERS)]),
        text: None,
    },
    Description {
        codec: Codec::Repeats,
        name: "repeats",
        code: &Repeats,
        numbers: numbers!(Repeats, speed: None, size: by(100, 2), children: [LENGTHS, unsigned("starts", LEAVES).of::<u32>()]),
        text: None,
    },
    Description {
        codec: Codec::DeltaVarint,
        name: "delta_varint",
        code: &Streamed(DeltaVarint),
        numbers: numbers!(Streamed(DeltaVarint), speed: by(60, 400), size: by(15, 100), children: []),
        text: None,
    },
    Description {
        codec: Codec::Widened,
        name: "widened",
        code: &Widened,
        numbers: doubles!(Widened, speed: by(20, 20), size: by(5, 0), children: [same("singles", SINGLES).of::<u32>()]),
        text: None,
    },
    Description {
        codec: Codec::Patas,
        name: "patas",
        code: &Streamed(Patas),
        numbers: floats!(Streamed(Patas), speed: by(100, 0), size: by(50, 100), children: []),
        text: None,
    },
    Description {
        codec: Codec::Chimp128,
        name: "chimp128",
        code: &Streamed(Chimp128),
        numbers: floats!(Streamed(Chimp128), speed: by(100, 0), size: by(50, 100), children: []),
        text: None,
    },
    Description {
        codec: Codec::Fsst,
        name: "fsst",
        code: &Fsst,
        numbers: None,
        text: text!(Fsst, speed: by(10, 0), size: by(5, 0), children: [LENGTHS, unsigned("groups", LEAVES).of::<u32>()]),
    },
    Description {
        codec: Codec::Tokens,
        name: "tokens",
        code: &Tokens,
        numbers: None,
        text: text!(Tokens, speed: by(50, 0), size: by(5, 0), children: [unsigned("codes", LEAVES).of::<u16>()]),
    },
    Description {
        codec: Codec::Prefix,
        name: "prefix",
        code: &Prefix,
        numbers: None,
        text: text!(Prefix, speed: by(25, 0), size: by(5, 0), children: [
            unsigned("shared", LEAVES).of::<u32>(),
            same("suffixes", SUFFIXES),
        ]),
    },
    Description {
        codec: Codec::Lz4,
        name: "lz4",
        code: &Lz4,
        numbers: None,
        // One row costs up to a whole block, hence the large handicap.
        text: text!(Lz4, speed: by(60, 0), size: by(15, 0), children: [LENGTHS]),
    },
];

/// Compiling this also checks that the tags count up from 0, each with one row.
static BY_TAG: [&Description; IN_ORDER.len()] = {
    let mut by_tag = [&IN_ORDER[0]; IN_ORDER.len()];
    let mut seen = CodecSet::of(&[]);
    let mut index = 0;
    while index < IN_ORDER.len() {
        let codec = IN_ORDER[index].codec;
        assert!(!seen.contains(codec), "a codec has two rows");
        assert!(Version::NEWEST.codecs().contains(codec), "a new codec needs a new `Version`");
        seen = seen.with(codec);
        by_tag[codec.tag() as usize] = &IN_ORDER[index];
        index += 1;
    }
    by_tag
};

static TABLE: CodecTable = CodecTable { in_order: &IN_ORDER, by_tag: &BY_TAG };

/// The place of a segment's values.
#[inline]
pub fn values_place(version: Version, isa: Isa, data_type: DataType) -> Place {
    static VALUES: Child = same("values", Version::NEWEST.codecs());
    Place::root(&TABLE, version, isa, &VALUES, data_type)
}

/// The place of a segment's validity: a `u8` for each row, 0 for a null.
#[inline]
pub fn validity_place(version: Version, isa: Isa) -> Place {
    static VALIDITY: Child = unsigned("validity", MASKS);
    Place::root(&TABLE, version, isa, &VALIDITY, DataType::U8)
}

impl Codec {
    /// Every codec of this release.
    ///
    /// ```
    /// assert!(lanepack::column::Codec::all().any(|codec| codec.name() == "fsst"));
    /// ```
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        BY_TAG.iter().map(|description| description.codec)
    }

    /// The name that `Display` prints.
    #[must_use]
    pub const fn name(self) -> &'static str {
        BY_TAG[self.tag() as usize].name
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Codec {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all()
            .find(|codec| codec.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownCodec { name: name.into() })
    }
}
