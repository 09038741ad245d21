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
use super::text::template::Template;
use super::text::tokens::Tokens;
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::column::format::version::Version;
use crate::column::nodes::cost::{Charge, nanos};
use crate::column::nodes::description::{Child, CodecTable, Description, Lanes, Usage};
use crate::column::nodes::{Place, TextCodec};
use crate::{DataType, Error, Isa, Result};

/// A number codec, compiled for the named lanes. It takes any numbers of their sizes, or only floats.
macro_rules! lanes {
    ($code:expr, floats: $($lane:ident)*) => { Lanes { floats_only: true, ..lanes!($code, $($lane)*) } };
    ($code:expr, all) => { lanes!($code, u8 u16 u32 u64) };
    ($code:expr, $($lane:ident)*) => { Lanes { $($lane: Some(&$code),)* ..Lanes::NONE } };
}

const fn numbers(code: Lanes, charge: Charge, children: &'static [Child]) -> Option<Usage<Lanes>> {
    Some(Usage { code, charge, children })
}

const fn text(
    code: &'static dyn TextCodec,
    charge: Charge,
    children: &'static [Child],
) -> Option<Usage<&'static dyn TextCodec>> {
    Some(Usage { code, charge, children })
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
static IN_ORDER: [Description; 24] = [
    Description {
        codec: Codec::Uncompressed,
        name: "uncompressed",
        code: &Uncompressed,
        numbers: numbers(lanes!(Uncompressed, all), nanos(0), &[]),
        text: text(&Uncompressed, nanos(0), &[LENGTHS]),
    },
    Description {
        codec: Codec::Constant,
        name: "constant",
        code: &Constant,
        numbers: numbers(lanes!(Constant, all), nanos(0), &[]),
        text: text(&Constant, nanos(0), &[]),
    },
    Description {
        codec: Codec::Alp,
        name: "alp",
        code: &Alp,
        numbers: numbers(
            lanes!(Alp, floats: u32 u64),
            nanos(0),
            &[signed("integers", SERIES.with(Codec::Multiples))],
        ),
        text: None,
    },
    Description {
        codec: Codec::Packed,
        name: "packed",
        code: &Packed(Modes::Best),
        numbers: numbers(lanes!(Packed(Modes::Best), all), nanos(0), &[]),
        text: None,
    },
    Description {
        codec: Codec::BitPacking,
        name: "bit_packing",
        code: &Packed(Modes::Plain),
        // This and the next two are `packed` held to one method, and so are never smaller than it.
        numbers: numbers(lanes!(Packed(Modes::Plain), all), Charge::ONLY_FORCED, &[]),
        text: None,
    },
    Description {
        codec: Codec::FrameOfReference,
        name: "frame_of_reference",
        code: &Packed(Modes::Frame),
        numbers: numbers(lanes!(Packed(Modes::Frame), all), Charge::ONLY_FORCED, &[]),
        text: None,
    },
    Description {
        codec: Codec::Delta,
        name: "delta",
        code: &Packed(Modes::Delta),
        numbers: numbers(lanes!(Packed(Modes::Delta), all), Charge::ONLY_FORCED, &[]),
        text: None,
    },
    Description {
        codec: Codec::Tiers,
        name: "tiers",
        code: &Tiers,
        // Under `Size` it takes the place of `packed` as the plain codec, and so is free.
        numbers: numbers(lanes!(Tiers, all), Charge { size: Some(0), ..nanos(240) }, &[]),
        text: None,
    },
    Description {
        codec: Codec::Steps,
        name: "steps",
        code: &Steps,
        // Sorted columns take so few bytes that the whole margin would leave them several times as large.
        numbers: numbers(
            lanes!(Steps, all),
            Charge { speed: Some(210 / 3), ..nanos(210) },
            &[signed("steps", LEAVES)],
        ),
        text: None,
    },
    Description {
        codec: Codec::Multiples,
        name: "multiples",
        code: &Multiples,
        numbers: numbers(
            lanes!(Multiples, u32 u64),
            nanos(270),
            &[unsigned("counts", SERIES), signed("rests", LEAVES)],
        ),
        text: None,
    },
    Description {
        codec: Codec::AlpRd,
        name: "alp_rd",
        code: &AlpRd,
        // Its blocks are nearly as large as the floats, so outside the cache most of its time is hidden by
        // waiting for memory.
        numbers: numbers(
            lanes!(AlpRd, floats: u32 u64),
            nanos(160 / 4),
            &[
                unsigned("high", LEAVES.with(Codec::Dictionary)).of::<u16>(),
                unsigned("low", CodecSet::of(&[Codec::BitPacking])),
            ],
        ),
        text: None,
    },
    Description {
        codec: Codec::RunLength,
        name: "run_length",
        code: &RunLength,
        // Its time depends on the number of runs, so its plan adds a penalty for those.
        numbers: numbers(lanes!(RunLength, all), nanos(0), &[LENGTHS, same("values", RUN_VALUES)]),
        text: text(&RunLength, nanos(0), &[LENGTHS, same("values", ENTRIES)]),
    },
    Description {
        codec: Codec::Dictionary,
        name: "dictionary",
        code: &Dictionary,
        // Filters, extremes and grouping never look the codes up, so `Speed` charges a third.
        numbers: numbers(
            lanes!(Dictionary, all),
            Charge { speed: Some(180 / 3), ..nanos(180) },
            &[
                unsigned("codes", CODES).of::<u32>(),
                same("entries", NUMBER_ENTRIES).since(Version::Two, NUMBER_ENTRIES.without(BARE)),
            ],
        ),
        text: text(
            &Dictionary,
            nanos(0),
            &[
                unsigned("codes", CODES.with(Codec::RunLength).with(Codec::Sparse)).of::<u32>(),
                same("entries", ENTRIES),
            ],
        ),
    },
    Description {
        codec: Codec::Sparse,
        name: "sparse",
        code: &Sparse,
        numbers: numbers(
            lanes!(Sparse, all),
            nanos(160),
            &[unsigned("mask", MASKS).of::<u8>(), same("others", OTHERS)],
        ),
        text: None,
    },
    Description {
        codec: Codec::Repeats,
        name: "repeats",
        code: &Repeats,
        // It is fast to decode, but the search for repeats would slow the encoder down.
        numbers: numbers(
            lanes!(Repeats, all),
            Charge { speed: None, ..nanos(60) },
            &[LENGTHS, unsigned("starts", LEAVES).of::<u32>()],
        ),
        text: None,
    },
    Description {
        codec: Codec::DeltaVarint,
        name: "delta_varint",
        code: &Streamed(DeltaVarint),
        numbers: numbers(lanes!(Streamed(DeltaVarint), all), nanos(2000), &[]),
        text: None,
    },
    Description {
        codec: Codec::Widened,
        name: "widened",
        code: &Widened,
        numbers: numbers(
            lanes!(Widened, floats: u64),
            nanos(110),
            &[same("singles", SINGLES).of::<u32>()],
        ),
        text: None,
    },
    Description {
        codec: Codec::Patas,
        name: "patas",
        code: &Streamed(Patas),
        numbers: numbers(lanes!(Streamed(Patas), floats: u32 u64), nanos(1700), &[]),
        text: None,
    },
    Description {
        codec: Codec::Chimp128,
        name: "chimp128",
        code: &Streamed(Chimp128),
        numbers: numbers(lanes!(Streamed(Chimp128), floats: u32 u64), nanos(5500), &[]),
        text: None,
    },
    Description {
        codec: Codec::Template,
        name: "template",
        code: &Template,
        numbers: None,
        // It is fast to decode, but under `Speed` a column stays in the version that earlier releases read.
        text: text(
            &Template,
            Charge { speed: None, ..nanos(0) },
            &[
                unsigned("runs", LEAVES).of::<u32>(),
                unsigned("starts", LEAVES).of::<u32>(),
                unsigned("counts", LEAVES).of::<u32>(),
                same("pieces", SUFFIXES),
            ],
        ),
    },
    Description {
        codec: Codec::Fsst,
        name: "fsst",
        code: &Fsst,
        numbers: None,
        text: text(&Fsst, nanos(0), &[LENGTHS, unsigned("groups", LEAVES).of::<u32>()]),
    },
    Description {
        codec: Codec::Tokens,
        name: "tokens",
        code: &Tokens,
        numbers: None,
        text: text(&Tokens, nanos(10), &[unsigned("codes", LEAVES).of::<u16>()]),
    },
    Description {
        codec: Codec::Prefix,
        name: "prefix",
        code: &Prefix,
        numbers: None,
        // It is charged a sixth, as sorted strings are mostly the entries of a dictionary, which are
        // decoded once for many rows.
        text: text(
            &Prefix,
            nanos(120 / 6),
            &[unsigned("shared", LEAVES).of::<u32>(), same("suffixes", SUFFIXES)],
        ),
    },
    Description {
        codec: Codec::Lz4,
        name: "lz4",
        code: &Lz4,
        numbers: None,
        // One row costs up to a whole block, hence the large handicap.
        text: text(&Lz4, nanos(10), &[LENGTHS]),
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
