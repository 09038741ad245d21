//! Finds a block without reading those before it.

use alloc::vec::Vec;
use core::ops::Range;

use super::blocks::block_rows;
use super::node::insert;
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Lane;
use crate::{BLOCK_LEN, Error, Result};

/// Where each block ends, in some unit: a byte count, and then numbers of that size.
#[derive(Clone, Copy)]
pub struct Directory<'a> {
    ends: &'a [u8],
    size: usize,
}

impl<'a> Directory<'a> {
    pub fn write(ends: &[u64], output: &mut Vec<u8>) -> Fallible {
        let size =
            ends.last().map_or(0, |last| last.width()).div_ceil(8).next_power_of_two() as usize;
        try_alloc::add(output, 1 + size * ends.len(), |output| {
            output.extend(&[size as u8]);
            ends.iter().for_each(|end| output.extend(&end.to_le_bytes()[..size]));
        })
    }

    #[inline]
    pub fn read(cursor: &mut Cursor<'a>, blocks: usize) -> Result<Self> {
        let size = usize::from(cursor.read::<u8>()?);
        check_format(
            matches!(size, 1 | 2 | 4 | 8),
            "a block directory has entries of an unknown size",
        )?;
        Ok(Self { ends: cursor.take(blocks * size)?, size })
    }

    #[inline]
    pub fn len(self) -> usize {
        self.ends.len() >> self.size.trailing_zeros()
    }

    /// Where block `index` starts, or for `len()` where the last one ends.
    #[inline]
    pub fn start(self, index: usize) -> u64 {
        match (index.checked_sub(1), self.size) {
            (None, _) => 0,
            (Some(before), 1) => self.ends[before].into(),
            (Some(before), 2) => u16::read(self.ends, before).into(),
            (Some(before), 4) => u32::read(self.ends, before).into(),
            (Some(before), _) => u64::read(self.ends, before),
        }
    }

    pub fn total(self) -> u64 {
        self.start(self.len())
    }

    /// The last block that starts at or before `position`.
    pub fn last_starting_by(self, position: u64) -> usize {
        let mut block = 0;
        let mut above = self.len();
        while above - block > 1 {
            let middle = block.midpoint(above);
            if self.start(middle) <= position {
                block = middle;
            } else {
                above = middle;
            }
        }
        block
    }

    /// What a block covers, within a whole of `total`.
    #[inline]
    pub fn range(self, index: usize, total: usize) -> Result<Range<usize>> {
        let start = self.start(index);
        let end = self.start(index + 1);
        if start > end || end > total as u64 {
            return Err(Error::corrupt("a block directory runs backwards or past the end"));
        }
        Ok(start as usize..end as usize)
    }
}

/// A directory, and the bytes of its blocks.
#[derive(Clone, Copy)]
pub struct StoredBlocks<'a> {
    directory: Directory<'a>,
    bytes: &'a [u8],
}

impl<'a> StoredBlocks<'a> {
    /// Appends a directory, and behind it what `write` appends for the rows of each block of `len` rows.
    pub fn write(
        len: usize,
        output: &mut Vec<u8>,
        write: &mut dyn FnMut(Range<usize>, &mut Vec<u8>) -> Fallible,
    ) -> Fallible {
        Self::write_each(len.div_ceil(BLOCK_LEN), output, &mut |index, output| {
            write(block_rows(index, len), output)
        })
    }

    /// Like [`write`](Self::write), for `count` blocks of any kind.
    pub fn write_each(
        count: usize,
        output: &mut Vec<u8>,
        write: &mut dyn FnMut(usize, &mut Vec<u8>) -> Fallible,
    ) -> Fallible {
        let start = output.len();
        let mut ends = work::with_capacity(count)?;
        for index in 0..count {
            write(index, output)?;
            ends.push((output.len() - start) as u64);
        }
        let mut directory = WorkVec::new();
        Directory::write(&ends, &mut directory)?;
        insert(&directory, start, output)
    }

    /// Reads the blocks of `len` rows, which take the rest of the cursor.
    #[inline]
    pub fn read(len: usize, cursor: Cursor<'a>) -> Result<Self> {
        Self::read_each(len.div_ceil(BLOCK_LEN), cursor)
    }

    /// Like [`read`](Self::read), for `count` blocks of any kind.
    #[inline]
    pub fn read_each(count: usize, mut cursor: Cursor<'a>) -> Result<Self> {
        let directory = Directory::read(&mut cursor, count)?;
        Ok(Self { directory, bytes: cursor.rest() })
    }

    #[inline]
    pub fn get(self, index: usize) -> Result<&'a [u8]> {
        Ok(&self.bytes[self.directory.range(index, self.bytes.len())?])
    }

    /// The bytes from a block's start on, and how many of those follow the block.
    #[inline]
    pub fn onward(self, index: usize) -> Result<(&'a [u8], usize)> {
        let block = self.directory.range(index, self.bytes.len())?;
        Ok((&self.bytes[block.start..], self.bytes.len() - block.end))
    }
}
