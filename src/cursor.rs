//! The checked byte reader of every format, and the varints that it reads.

use crate::error::ensure;
use crate::kernels::Lane;
use crate::{Error, Result};

/// Reads from the front of a slice. Running out is [`Error::Truncated`].
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    #[inline]
    pub fn rest(self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        match self.0.split_off(..len) {
            Some(taken) => Ok(taken),
            None => Err(Error::Truncated),
        }
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<&'a [u8; N]> {
        let Some((array, rest)) = self.0.split_first_chunk() else { return Err(Error::Truncated) };
        self.0 = rest;
        Ok(array)
    }

    /// A little-endian number.
    #[inline]
    pub fn read<T: bytemuck::Pod>(&mut self) -> Result<T> {
        self.take(size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    /// Checks the bytes that a format begins with.
    pub fn magic(&mut self, magic: &[u8], expected: &'static str) -> Result<()> {
        if self.0.iter().zip(magic).any(|(found, wanted)| found != wanted) {
            return Err(Error::WrongFormat { expected });
        }
        self.take(magic.len()).map(drop)
    }

    pub fn version(&mut self, known: u8) -> Result<()> {
        match self.read()? {
            version if version == known => Ok(()),
            version => Err(Error::UnknownVersion { version }),
        }
    }

    /// An unsigned LEB128 number.
    #[inline]
    pub fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte: u8 = self.read()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::LengthOverflow)
    }

    /// A varint that is at most `max`.
    #[inline]
    pub fn count(&mut self, max: usize, otherwise: &'static str) -> Result<usize> {
        let count = self.varint()?;
        ensure(count <= max as u64, otherwise).map(|()| count as usize)
    }

    /// A varint, and that many bytes.
    #[inline]
    pub fn sized(&mut self) -> Result<&'a [u8]> {
        let len = self.varint()?;
        self.take(len.try_into().unwrap_or(usize::MAX))
    }

    /// Checks that nothing is left.
    #[inline]
    pub fn end(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(Error::TrailingBytes) }
    }
}

/// The most bytes in a varint.
pub const MAX_VARINT: usize = 10;

/// The bytes of `value` as an unsigned LEB128 number.
#[inline]
pub fn varint(value: u64) -> impl Iterator<Item = u8> {
    let len = varint_len(value);
    (0..len).map(move |index| (value >> (7 * index)) as u8 & 0x7f | u8::from(index + 1 < len) << 7)
}

#[inline]
pub fn varint_len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Maps the signed numbers 0, -1, 1, -2 and so on to 0, 1, 2, 3 and so on.
#[inline]
pub fn zigzag<L: Lane>(value: L) -> u64 {
    (value << 1 ^ L::ZERO.wrapping_sub(value >> (L::BITS - 1))).widen()
}

#[inline]
pub fn unzigzag<L: Lane>(code: u64) -> L {
    L::truncate(code >> 1 ^ (code & 1).wrapping_neg())
}

/// The first eight bytes, little-endian, with zeros for missing ones.
#[inline(always)]
pub fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
