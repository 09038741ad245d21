//! The checked byte reader of every format, and the varints that it reads.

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
