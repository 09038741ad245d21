//! What the table of codecs says about each.

use super::WRONG_TYPE;
use super::cost::Charge;
use super::interface::{Inspect, NumberCodec, TextCodec};
use crate::Result;
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::column::format::goal::Goal;
use crate::column::format::version::Version;
use crate::kernels::Lane;

/// All that the writer and the reader know about one codec.
pub struct Description {
    /// Also its stored tag.
    pub codec: Codec,
    pub name: &'static str,
    pub code: &'static dyn Inspect,
    pub numbers: Option<Usage<Lanes>>,
    pub text: Option<Usage<&'static dyn TextCodec>>,
}

impl Description {
    #[inline]
    pub fn number_codec<L: Number>(&self) -> Result<&'static dyn NumberCodec<L>> {
        match self.numbers.as_ref().and_then(|usage| L::code(&usage.code)) {
            Some(code) => Ok(code),
            None => Err(WRONG_TYPE),
        }
    }

    #[inline]
    pub fn text_codec(&self) -> Result<&'static dyn TextCodec> {
        match &self.text {
            Some(usage) => Ok(usage.code),
            None => Err(WRONG_TYPE),
        }
    }
}

/// How a codec serves numbers, or how it serves strings.
pub struct Usage<C> {
    pub code: C,
    pub charge: Charge,
    /// In the order that the codec's file numbers them.
    pub children: &'static [Child],
}

/// A number codec, compiled for each lane that it takes.
pub struct Lanes {
    pub floats_only: bool,
    pub u8: Option<&'static dyn NumberCodec<u8>>,
    pub u16: Option<&'static dyn NumberCodec<u16>>,
    pub u32: Option<&'static dyn NumberCodec<u32>>,
    pub u64: Option<&'static dyn NumberCodec<u64>>,
}

impl Lanes {
    pub const NONE: Self = Self { floats_only: false, u8: None, u16: None, u32: None, u64: None };
}

/// A lane with column codecs.
pub trait Number: Lane {
    fn code(lanes: &Lanes) -> Option<&'static dyn NumberCodec<Self>>;
}

macro_rules! numbers {
    ($($lane:ident),*) => {$(
        impl Number for $lane {
            #[inline]
            fn code(lanes: &Lanes) -> Option<&'static dyn NumberCodec<Self>> {
                lanes.$lane
            }
        }
    )*};
}
numbers!(u8, u16, u32, u64);

/// A node that a codec or a segment holds.
pub struct Child {
    pub role: &'static str,
    /// `None` if it holds some of its parent's own values. It may then use only the codecs that its
    /// parent's place allows too.
    pub content: Option<Content>,
    /// The size of its numbers, unless that is its parent's.
    pub lane_bytes: Option<u8>,
    /// The codecs that it may have in each version, as far as that version has them.
    pub codecs: [CodecSet; Version::ALL.len()],
}

impl Child {
    /// Gives it numbers of its own size.
    pub const fn of<L: Lane>(self) -> Self {
        Self { lane_bytes: Some(L::BYTES as u8), ..self }
    }

    /// Keeps the `added` codecs from it in the versions before `version`.
    pub const fn since(mut self, version: Version, added: CodecSet) -> Self {
        let mut earlier = 0;
        while earlier < version.index() {
            self.codecs[earlier] = self.codecs[earlier].without(added);
            earlier += 1;
        }
        self
    }

    #[inline]
    pub fn codecs_in(&self, version: Version) -> CodecSet {
        self.codecs[version.index()].shared_with(version.codecs())
    }
}

/// The codecs of all versions of the format.
pub struct CodecTable {
    /// In the order that analysis tries them.
    pub in_order: &'static [Description],
    pub by_tag: &'static [&'static Description],
}

impl CodecTable {
    /// The codecs in the order to try them. Under [`Goal::Size`] tiers nearly always beat packing, and
    /// so go before it. For a `short` input, training FSST takes far longer than trying LZ4, which may rule it out.
    #[inline]
    pub fn to_try(&self, goal: Goal, short: bool) -> impl Iterator<Item = &'static Description> {
        self.in_order.iter().map(
            #[inline(always)]
            move |description| match (goal, description.codec) {
                (Goal::Size, Codec::Packed) => self.by_tag[usize::from(Codec::Tiers.tag())],
                (Goal::Size, Codec::Tiers) => self.by_tag[usize::from(Codec::Packed.tag())],
                (_, Codec::Fsst) if short => self.by_tag[usize::from(Codec::Lz4.tag())],
                (_, Codec::Lz4) if short => self.by_tag[usize::from(Codec::Fsst.tag())],
                _ => description,
            },
        )
    }
}
