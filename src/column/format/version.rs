//! The versions of the format. Once released, a version's codecs and their nesting never change.

use super::codec::{Codec, CodecSet};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    Two = 2,
    Three = 3,
}

impl Version {
    pub const ALL: [Self; 3] = [Self::One, Self::Two, Self::Three];
    pub const NEWEST: Self = Self::ALL[Self::ALL.len() - 1];

    pub fn new(number: u8) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|&version| version as u8 == number);
        known.ok_or(Error::UnknownVersion { version: number })
    }

    /// Its position in [`ALL`](Self::ALL).
    pub const fn index(self) -> usize {
        self as usize - 1
    }

    #[inline]
    pub const fn codecs(self) -> CodecSet {
        CodecSet::up_to(match self {
            Self::One => Codec::Lz4,
            Self::Two => Codec::Tokens,
            Self::Three => Codec::Template,
        })
    }
}
