//! A series of lengths as a delta page, and the bytes that they measure. Both delta encodings of strings
//! end with those.

use super::delta::{self, Sums};
use crate::common::checks::check_format;
use crate::kernels::{Output, Scratch, vectorized};
use crate::{Error, Isa, Result};

pub const NEGATIVE: &str = "a string has a negative length";

/// Reads the next `count` lengths, at most a block, and returns them with their sum.
pub fn read<'s>(
    isa: Isa,
    page: &[u8],
    sums: &mut Sums<u32>,
    count: usize,
    scratch: &'s mut Scratch<u32>,
) -> Result<(&'s mut [u32], u64)> {
    let lengths = scratch
        .try_fill(|lengths| lengths.within(count, |lengths| sums.fill(isa, page, lengths)))?;
    let (all_bits, total) = vectorized(
        isa,
        #[inline(always)]
        || lengths.iter().fold((0, 0), |(bits, total), &len| (bits | len, total + u64::from(len))),
    );
    check_format(all_bits as i32 >= 0, NEGATIVE)?;
    Ok((lengths, total))
}

/// Appends the delta page of `count` lengths.
pub fn write(
    lengths: impl Iterator<Item = usize>,
    count: usize,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    delta::write_each(Isa::detect(), lengths.map(|len| len as u32), count, bytes)
}

/// A bookmark among strings that lie end to end after their lengths.
#[derive(Clone, Copy, Debug)]
pub struct Joined {
    lengths: Sums<u32>,
    /// Where the next string starts in the page.
    pub start: usize,
}

impl Joined {
    /// The bookmark of the first string, if the lengths are at `start`.
    pub fn new(page: &[u8], start: usize) -> Result<Self> {
        let lengths = Sums::new(page, start)?;
        Ok(Self { lengths, start: lengths.end_of(page, lengths.remaining())? })
    }

    pub fn remaining(&self) -> usize {
        self.lengths.remaining()
    }

    /// Moves past `count` strings, at most a block, and returns their lengths and their bytes.
    pub fn next<'p, 's>(
        &mut self,
        isa: Isa,
        page: &'p [u8],
        count: usize,
        scratch: &'s mut Scratch<u32>,
    ) -> Result<(&'s mut [u32], &'p [u8])> {
        let (lengths, total) = read(isa, page, &mut self.lengths, count, scratch)?;
        let rest = &page[self.start..];
        if total > rest.len() as u64 {
            return Err(Error::Truncated);
        }
        self.start += total as usize;
        Ok((lengths, &rest[..total as usize]))
    }
}
