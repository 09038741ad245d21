//! The checksum after each chunk, which depends on the SSTable's version.

use crate::{Error, Result};

/// The bytes of a chunk's checksum.
pub const CHECKSUM: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    Crc32,
    Adler32,
}

impl Checksum {
    /// Versions that are not known yet are taken to keep CRC-32.
    pub fn of_version(version: &str) -> Result<Self> {
        match version.as_bytes() {
            b"jb" | b"ka" | b"la" | b"lb" => Ok(Self::Adler32),
            b"ja" | [b'h' | b'i', b'a'..=b'z'] => Err(Error::InvalidArgument {
                reason: "SSTable versions before `jb` cannot be read",
            }),
            [b'a'..=b'z', b'a'..=b'z'] => Ok(Self::Crc32),
            _ => Err(Error::InvalidArgument {
                reason: "an SSTable's version is two lower-case letters, such as `nb`",
            }),
        }
    }

    pub fn of(self, body: &[u8]) -> [u8; CHECKSUM] {
        match self {
            Self::Crc32 => crc32fast::hash(body),
            Self::Adler32 => adler2::adler32_slice(body),
        }
        .to_be_bytes()
    }

    pub fn verify(self, body: &[u8], stored: [u8; CHECKSUM]) -> Result<()> {
        if self.of(body) == stored {
            return Ok(());
        }
        let (other, name) = match self {
            Self::Crc32 => (Self::Adler32, "Adler-32"),
            Self::Adler32 => (Self::Crc32, "CRC-32"),
        };
        if other.of(body) == stored {
            return Err(Error::WrongChecksumKind { stored: name });
        }
        Err(Error::ChecksumMismatch)
    }
}
