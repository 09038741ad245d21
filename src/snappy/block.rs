//! A block: its decoded length as a varint, and then its elements.

use crate::common::bounded;
use crate::common::checks::within_limit;
use crate::common::cursor::Cursor;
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
        let header = &bytes[..bytes.len().min(MAX_HEADER)];
        let mut cursor = Cursor::new(header);
        match cursor.varint() {
            Ok(len) if len <= u32::MAX.into() => Ok(Self {
                len: len as usize,
                elements: &bytes[header.len() - cursor.rest().len()..],
            }),
            Err(error) if header.len() < MAX_HEADER => Err(error),
            _ => Err(Error::LengthOverflow),
        }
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
