//! The checked byte reader of every format.

use crate::common::checks::check_format;
use crate::{DataType, Error, Result};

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

    /// A format's version, which is from 1 to `newest`.
    pub fn version(&mut self, newest: u8) -> Result<u8> {
        match self.read()? {
            version if (1..=newest).contains(&version) => Ok(version),
            version => Err(Error::UnknownVersion { version }),
        }
    }

    pub fn data_type(&mut self) -> Result<DataType> {
        DataType::from_tag(self.read()?).ok_or(Error::corrupt("unknown element type"))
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
        check_format(count <= max as u64, otherwise).map(|()| count as usize)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::varint::MAX_VARINT;

    #[test]
    fn varints_end_where_they_say_or_in_the_right_error() {
        let read = |bytes: &[u8]| {
            let mut cursor = Cursor::new(bytes);
            cursor.varint().map(|value| (value, cursor.rest().len()))
        };
        let nine_then = |last: u8| [&[0xff; 9][..], &[last]].concat();
        assert_eq!(read(&[0x7f, 1]), Ok((127, 1)));
        assert_eq!(read(&[0x80, 1, 1]), Ok((128, 1)));
        assert_eq!(read(&nine_then(1)), Ok((u64::MAX, 0)));
        for cut in 0..MAX_VARINT {
            assert_eq!(read(&nine_then(1)[..cut]), Err(Error::Truncated));
        }
        for last in [2, 0x80, 0x81] {
            assert_eq!(read(&nine_then(last)), Err(Error::LengthOverflow));
        }
    }
}
