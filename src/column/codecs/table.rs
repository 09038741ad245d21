//! The table of codecs: the one place that says what each holds, when it is chosen, and which codecs
//! may stand below it.

use core::fmt;
use core::str::FromStr;

use super::interface::{Child, Lanes, Place, Row, Table, TextCodec, Usage};
use super::numbers::alp::Alp;
use super::numbers::alp_rd::AlpRd;
use super::numbers::packed::Modes;
use super::numbers::packed::Packed;
use super::numbers::sequential::Sequential;
use super::numbers::sequential::chimp::Chimp128;
use super::numbers::sequential::delta_varint::DeltaVarint;
use super::numbers::sequential::patas::Patas;
use super::shared::constant::Constant;
use super::shared::dictionary::Dictionary;
use super::shared::run_length::RunLength;
use super::shared::uncompressed::Uncompressed;
use super::text::fsst::Fsst;
use super::text::lz4::Lz4;
use super::text::prefix::Prefix;
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::{Error, Isa, Result};

/// A codec's use for every type of number.
macro_rules! numbers {
    ($code:expr, handicap: $handicap:expr, children: $children:expr) => {{
        let code = Lanes {
            floats_only: false,
            u8: Some(&$code),
            u16: Some(&$code),
            u32: Some(&$code),
            u64: Some(&$code),
        };
        Some(Usage { code, handicap: $handicap, children: &const { $children } })
    }};
}

/// A codec's use for `f32` and `f64`.
macro_rules! floats {
    ($code:expr, handicap: $handicap:expr, children: $children:expr) => {{
        let code =
            Lanes { floats_only: true, u8: None, u16: None, u32: Some(&$code), u64: Some(&$code) };
        Some(Usage { code, handicap: $handicap, children: &const { $children } })
    }};
}

/// A codec's use for strings.
macro_rules! text {
    ($code:expr, handicap: $handicap:expr, children: $children:expr) => {
        Some(Usage {
            code: &$code as &dyn TextCodec,
            handicap: $handicap,
            children: &const { $children },
        })
    };
}

/// The codecs for integers that have no children, and find any row at once.
const LEAVES: CodecSet = CodecSet::of(&[Codec::Uncompressed, Codec::Constant, Codec::Packed]);

/// The codecs for strings that decode one row without much of its neighbours.
const SUFFIXES: CodecSet = CodecSet::of(&[Codec::Uncompressed, Codec::Constant, Codec::Fsst]);
const ENTRIES: CodecSet = SUFFIXES.with(Codec::Prefix);

/// Reading a run's value must not take a second pass over a block, which rules out `delta_varint`.
const RUN_VALUES: CodecSet = LEAVES
    .with(Codec::Dictionary)
    .with(Codec::Alp)
    .with(Codec::AlpRd)
    .with(Codec::Chimp128)
    .with(Codec::Patas);

const LENGTHS: Child = unsigned("lengths", LEAVES);

const fn unsigned(role: &'static str, codecs: CodecSet) -> Child {
    Child { role, content: Some(Content::Unsigned), codecs }
}

/// A child that holds some of its parent's own values.
const fn same(role: &'static str, codecs: CodecSet) -> Child {
    Child { role, content: None, codecs }
}

/// Analysis tries the rows in this order. Cheap and likely codecs come first, so that later ones can
/// give up early. No codec is among its own descendants, which bounds the depth of a tree.
static ROWS: [Row; 16] = [
    Row {
        codec: Codec::Uncompressed,
        name: "uncompressed",
        numbers: numbers!(Uncompressed, handicap: Some(0), children: []),
        text: text!(Uncompressed, handicap: Some(0), children: [LENGTHS]),
    },
    Row {
        codec: Codec::Constant,
        name: "constant",
        numbers: numbers!(Constant, handicap: Some(0), children: []),
        text: text!(Constant, handicap: Some(0), children: []),
    },
    Row {
        codec: Codec::Alp,
        name: "alp",
        numbers: floats!(Alp, handicap: Some(0), children: [
            Child { role: "integers", content: Some(Content::Signed), codecs: LEAVES },
        ]),
        text: None,
    },
    Row {
        codec: Codec::Packed,
        name: "packed",
        numbers: numbers!(Packed(Modes::Best), handicap: Some(0), children: []),
        text: None,
    },
    Row {
        codec: Codec::BitPacking,
        name: "bit_packing",
        numbers: numbers!(Packed(Modes::Plain), handicap: None, children: []),
        text: None,
    },
    Row {
        codec: Codec::FrameOfReference,
        name: "frame_of_reference",
        numbers: numbers!(Packed(Modes::Frame), handicap: None, children: []),
        text: None,
    },
    Row {
        codec: Codec::Delta,
        name: "delta",
        numbers: numbers!(Packed(Modes::Delta), handicap: None, children: []),
        text: None,
    },
    Row {
        codec: Codec::AlpRd,
        name: "alp_rd",
        numbers: floats!(AlpRd, handicap: Some(10), children: [
            unsigned("high", LEAVES.with(Codec::Dictionary)),
            unsigned("low", CodecSet::of(&[Codec::BitPacking])),
        ]),
        text: None,
    },
    Row {
        codec: Codec::RunLength,
        name: "run_length",
        numbers: numbers!(RunLength, handicap: Some(50), children: [LENGTHS, same("values", RUN_VALUES)]),
        text: text!(RunLength, handicap: Some(15), children: [LENGTHS, same("values", ENTRIES)]),
    },
    Row {
        codec: Codec::Dictionary,
        name: "dictionary",
        numbers: numbers!(Dictionary, handicap: Some(25), children: [unsigned("codes", LEAVES)]),
        text: text!(Dictionary, handicap: Some(0), children: [
            unsigned("codes", LEAVES.with(Codec::RunLength)),
            same("entries", ENTRIES),
        ]),
    },
    Row {
        codec: Codec::DeltaVarint,
        name: "delta_varint",
        numbers: numbers!(Sequential(DeltaVarint), handicap: Some(60), children: []),
        text: None,
    },
    Row {
        codec: Codec::Patas,
        name: "patas",
        numbers: floats!(Sequential(Patas), handicap: Some(100), children: []),
        text: None,
    },
    Row {
        codec: Codec::Chimp128,
        name: "chimp128",
        numbers: floats!(Sequential(Chimp128), handicap: Some(100), children: []),
        text: None,
    },
    Row {
        codec: Codec::Fsst,
        name: "fsst",
        numbers: None,
        text: text!(Fsst, handicap: Some(10), children: [LENGTHS, unsigned("groups", LEAVES)]),
    },
    Row {
        codec: Codec::Prefix,
        name: "prefix",
        numbers: None,
        text: text!(Prefix, handicap: Some(25), children: [
            unsigned("shared", LEAVES),
            same("suffixes", SUFFIXES),
        ]),
    },
    Row {
        codec: Codec::Lz4,
        name: "lz4",
        numbers: None,
        // One row costs up to a whole block, hence the large handicap.
        text: text!(Lz4, handicap: Some(60), children: [LENGTHS]),
    },
];

/// Compiling this also checks that the tags count up from 0, each with one row.
static BY_TAG: [&Row; ROWS.len()] = {
    let mut by_tag = [&ROWS[0]; ROWS.len()];
    let mut seen = CodecSet::of(&[]);
    let mut index = 0;
    while index < ROWS.len() {
        let codec = ROWS[index].codec;
        assert!(!seen.contains(codec), "a codec has two rows");
        seen = seen.with(codec);
        by_tag[codec.tag() as usize] = &ROWS[index];
        index += 1;
    }
    by_tag
};

static TABLE: Table = Table { rows: &ROWS, by_tag: &BY_TAG };

/// The place of a segment's values.
#[inline]
pub fn values_place(isa: Isa, content: Content) -> Place {
    static VALUES: Child = same("values", CodecSet::ALL);
    Place::root(&TABLE, isa, &VALUES, content)
}

/// The place of a segment's validity: a `u8` for each row, 0 for a null.
#[inline]
pub fn validity_place(isa: Isa) -> Place {
    static VALIDITY: Child = unsigned("validity", LEAVES.with(Codec::RunLength));
    Place::root(&TABLE, isa, &VALIDITY, Content::Unsigned)
}

impl Codec {
    /// Every codec of this release.
    ///
    /// ```
    /// assert!(lanepack::column::Codec::all().any(|codec| codec.name() == "fsst"));
    /// ```
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        BY_TAG.iter().map(|row| row.codec)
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
