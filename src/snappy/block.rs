//! A block: its decoded length as a varint, and then its elements.

use crate::common::bounded;
use crate::common::checks::within_limit;
use crate::kernels::Output;
use crate::kernels::snappy::{self, Fault};
use crate::{Error, Isa, Result};

/// The most bytes of the varint, which holds 32 bits.
pub const MAX_HEADER: usize = 5;

/// The most bytes of a valid block that decodes to `len`: each byte as a literal with four bytes of length.
pub fn max_size(len: usize) -> usize {
    len.saturating_mul(6).saturating_add(MAX_HEADER)
}

/// A block whose header has been read.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    /// What the header claims.
    pub len: usize,
    pub elements: &'a [u8],
}

impl<'a> Block<'a> {
    #[inline]
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        // `Cursor::varint` would take a fifth of the time for a short page.
        let mut len = 0u64;
        for index in 0..MAX_HEADER {
            let Some(&byte) = bytes.get(index) else { return Err(Error::Truncated) };
            len |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 && len <= u32::MAX.into() {
                return Ok(Self { len: len as usize, elements: &bytes[index + 1..] });
            }
        }
        Err(Error::LengthOverflow)
    }

    /// Refuses a length that the elements could not reach, so that it is safe to allocate for. At most, three
    /// bytes stand for 64.
    #[inline]
    pub fn believed_len(self) -> Result<usize> {
        if 3 * self.len as u64 > 64 * self.elements.len() as u64 {
            return Err(self.error(Fault::WrongLength));
        }
        Ok(self.len)
    }

    /// Appends the decoded bytes, for which `output` has room.
    #[inline]
    pub fn decode(self, isa: Isa, output: &mut Output<'_, u8>) -> Result<()> {
        snappy::decode(isa, self.elements, self.len, output).map_err(|fault| self.error(fault))
    }

    #[cold]
    fn error(self, fault: Fault) -> Error {
        match fault {
            Fault::Truncated => Error::Truncated,
            Fault::ZeroOffset => Error::ZeroOffset,
            Fault::OffsetBeforeStart => Error::OffsetBeforeStart,
            Fault::WrongLength => match snappy::measure(self.elements) {
                (actual, Ok(())) => Error::LengthMismatch { expected: self.len as u64, actual },
                (_, Err(fault)) => self.error(fault),
            },
        }
    }
}

/// Appends `source` as a block.
pub fn write(source: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    within_limit(source.len() as u64, super::MAX_INPUT_LEN)?;
    bounded::put_varint(output, source.len() as u64)?;
    let capacity = output.capacity();
    snappy::compress(source, output).map_err(|snappy::Full| Error::OutputTooSmall { capacity })
}
