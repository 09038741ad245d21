//! Walks through a page's blocks and miniblocks, and checks them.

use crate::common::checks::{check_format, check_width, within_limit};
use crate::common::cursor::Cursor;
use crate::common::varint::unzigzag;
use crate::kernels::sequential::{self, packed_len};
use crate::kernels::{Lane, Output};
use crate::parquet::MAX_VALUES;
use crate::{Error, Isa, Result};

#[derive(Clone, Copy, Debug)]
pub struct Header {
    per_block: usize,
    miniblock_len: usize,
    pub count: usize,
    pub first: u64,
}

impl Header {
    /// The header, and the bytes after it.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let mut cursor = Cursor::new(bytes);
        let block_len = cursor.varint()?;
        let per_block = cursor.varint()?;
        check_format(
            (1..=u32::MAX.into()).contains(&block_len) && block_len.is_multiple_of(128),
            "a delta block's size is not a multiple of 128 below 2^32",
        )?;
        check_format(
            block_len.is_multiple_of(per_block) && (block_len / per_block).is_multiple_of(32),
            "a delta block does not divide into miniblocks of a multiple of 32 values",
        )?;
        let count = within_limit(cursor.varint()?, MAX_VALUES)?;
        let first = unzigzag(cursor.varint()?);
        // Each block has at least its least step and its widths.
        let blocks = (count.saturating_sub(1) as u64).div_ceil(block_len);
        if blocks * (1 + per_block) > cursor.rest().len() as u64 {
            return Err(Error::Truncated);
        }
        let miniblock_len = (block_len / per_block) as usize;
        Ok((Self { per_block: per_block as usize, miniblock_len, count, first }, cursor.rest()))
    }
}

/// A place among the steps of a page.
#[derive(Clone, Debug)]
pub struct Miniblocks<'a> {
    header: Header,
    /// From the start of the current miniblock, or of the next block if `widths` is empty.
    bytes: &'a [u8],
    /// Of the current miniblock and the later ones of its block.
    widths: &'a [u8],
    least_step: u64,
    /// The steps of the current miniblock that have been read.
    done: usize,
}

impl<'a> Miniblocks<'a> {
    pub fn new(header: Header, bytes: &'a [u8]) -> Self {
        Self { header, bytes, widths: &[], least_step: 0, done: 0 }
    }

    /// Appends the next `count` steps. Room past them may be overwritten.
    pub fn read<L: Lane>(
        &mut self,
        isa: Isa,
        mut count: usize,
        steps: &mut Output<'_, L>,
    ) -> Result<()> {
        let len = self.header.miniblock_len;
        while count > 0 {
            self.enter_block()?;
            let bytes = self.bytes;
            let least_step = L::truncate(self.least_step);
            if self.done == 0 && count >= len {
                let (widths, size) = self.whole_miniblocks::<L>(count)?;
                if size <= bytes.len() as u64 {
                    sequential::unpack_groups(isa, bytes, widths, least_step, len, steps);
                    self.bytes = &bytes[size as usize..];
                    self.widths = &self.widths[widths.len()..];
                    count -= widths.len() * len;
                    continue;
                }
            }
            let first = self.done;
            let width = self.widths[0].into();
            let taken = self.pass_within_miniblock::<L>(count)?;
            sequential::unpack(isa, bytes, width, least_step, first, taken, steps);
            count -= taken;
        }
        Ok(())
    }

    /// How many bytes follow the page, if it has `count` more steps.
    pub fn bytes_after<L: Lane>(mut self, mut count: usize) -> Result<usize> {
        while count > 0 {
            self.enter_block()?;
            count -= self.pass_within_miniblock::<L>(count)?;
        }
        // The last miniblock is padded to its full size, unless the input ends before that.
        let padded = match self.done {
            0 => 0,
            _ => packed_len(self.header.miniblock_len, self.widths[0].into()),
        };
        Ok(self.bytes.len().saturating_sub(padded))
    }

    /// Reads the next block's header, if the current block has no miniblock left.
    #[inline(always)]
    fn enter_block(&mut self) -> Result<()> {
        if self.widths.is_empty() {
            let mut cursor = Cursor::new(self.bytes);
            self.least_step = unzigzag(cursor.varint()?);
            self.widths = cursor.take(self.header.per_block)?;
            self.bytes = cursor.rest();
        }
        Ok(())
    }

    /// The widths of the block's miniblocks that `count` steps fill, and their size in bytes. Later
    /// widths are not checked, as those of unused miniblocks may hold anything.
    #[inline(always)]
    fn whole_miniblocks<L: Lane>(&self, count: usize) -> Result<(&'a [u8], u64)> {
        let len = self.header.miniblock_len;
        let whole = if count >= self.widths.len() * len { self.widths.len() } else { count / len };
        let mut total = 0;
        for &width in &self.widths[..whole] {
            check_width::<L>(width.into())?;
            total += u64::from(width);
        }
        Ok((&self.widths[..whole], total * (len / 8) as u64))
    }

    /// Moves on by up to `count` steps of the current miniblock, and returns by how many.
    fn pass_within_miniblock<L: Lane>(&mut self, count: usize) -> Result<usize> {
        let width = self.widths[0].into();
        check_width::<L>(width)?;
        let taken = count.min(self.header.miniblock_len - self.done);
        let Some(after) = self.bytes.get(packed_len(self.done + taken, width)..) else {
            return Err(Error::Truncated);
        };
        self.done += taken;
        if self.done == self.header.miniblock_len {
            self.bytes = after;
            self.widths = &self.widths[1..];
            self.done = 0;
        }
        Ok(taken)
    }
}
