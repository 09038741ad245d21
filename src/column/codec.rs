//! The names and stored tags of the column codecs.

use alloc::format;
use core::fmt;
use core::str::FromStr;

use crate::{Error, Result};

/// A way to store a segment. [`Encoder::with_codec`](super::Encoder::with_codec) forces one.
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
    /// An LZ4 block for each 1024 rows. For strings.
    Lz4,
}

/// A codec's position here, and in the enum, is its stored tag.
const CODECS: &[(Codec, &str)] = &[
    (Codec::Uncompressed, "uncompressed"),
    (Codec::Constant, "constant"),
    (Codec::RunLength, "run_length"),
    (Codec::Dictionary, "dictionary"),
    (Codec::Packed, "packed"),
    (Codec::BitPacking, "bit_packing"),
    (Codec::FrameOfReference, "frame_of_reference"),
    (Codec::Delta, "delta"),
    (Codec::DeltaVarint, "delta_varint"),
    (Codec::Alp, "alp"),
    (Codec::AlpRd, "alp_rd"),
    (Codec::Chimp128, "chimp128"),
    (Codec::Patas, "patas"),
    (Codec::Fsst, "fsst"),
    (Codec::Prefix, "prefix"),
    (Codec::Lz4, "lz4"),
];

impl Codec {
    /// Every codec of this release.
    ///
    /// ```
    /// assert!(lanepack::column::Codec::all().any(|codec| codec.name() == "fsst"));
    /// ```
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        CODECS.iter().map(|entry| entry.0)
    }

    /// The name that `Display` prints.
    #[must_use]
    pub const fn name(self) -> &'static str {
        CODECS[self as usize].1
    }

    #[inline]
    pub(super) fn from_tag(tag: u8) -> Result<Self> {
        CODECS
            .get(usize::from(tag))
            .map(|entry| entry.0)
            .ok_or_else(|| Error::UnknownCodec { name: format!("{tag:#04x}") })
    }

    pub(super) const fn not_applicable(self) -> Error {
        Error::CodecNotApplicable { codec: self.name() }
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
