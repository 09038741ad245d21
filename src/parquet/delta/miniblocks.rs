//! Walks through a page's blocks and miniblocks, and checks them.

use core::ops::Range;

use crate::common::checks::{check_format, check_width, within_limit};
use crate::common::cursor::Cursor;
use crate::common::prefix::common_prefix_len;
use crate::common::varint::unzigzag;
use crate::kernels::sequential::{self, packed_len};
use crate::kernels::{Lane, Output, Scratch};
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
    /// The header, and the bytes after it. Some writers store no bytes for a page of only nulls.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8])> {
        if bytes.is_empty() {
            return Ok((Self { per_block: 1, miniblock_len: 128, count: 0, first: 0 }, bytes));
        }
        let mut cursor = Cursor::new(bytes);
        let block_len = cursor.varint()?;
        let per_block = cursor.varint()?;
        // The specification wants blocks of a multiple of 128 values and miniblocks of a multiple of 32. Old
        // writers made smaller ones, which mean the same as long as each miniblock starts a byte.
        check_format(
            (1..=u32::MAX.into()).contains(&block_len),
            "a delta block's size is 0, or not below 2^32",
        )?;
        check_format(
            block_len.is_multiple_of(per_block) && (block_len / per_block).is_multiple_of(8),
            "a delta block does not divide into miniblocks of a multiple of 8 values",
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

/// A bookmark among the steps of a page. It holds positions and no bytes, so each call takes the page.
#[derive(Clone, Copy, Debug)]
pub struct Miniblocks {
    per_block: usize,
    miniblock_len: usize,
    /// Where the current miniblock starts, or the next block if no miniblock is left.
    start: usize,
    /// Where the current miniblock's width is.
    width_at: usize,
    /// The miniblocks of the block from the current one on.
    left: usize,
    least_step: u64,
    /// Whether all widths of the block are 0, so that each step is the least.
    is_constant: bool,
    /// The steps of the current miniblock that have been read.
    done: usize,
}

impl Miniblocks {
    /// The first block is at `start`.
    pub fn new(header: Header, start: usize) -> Self {
        let Header { per_block, miniblock_len, .. } = header;
        Self {
            per_block,
            miniblock_len,
            start,
            width_at: 0,
            left: 0,
            least_step: 0,
            is_constant: false,
            done: 0,
        }
    }

    /// If the next step lies in a block of equal steps, passes over up to `most` that are equal to it,
    /// and returns it and their count.
    pub fn pass_equal(&mut self, page: &[u8], most: usize) -> Result<Option<(u64, usize)>> {
        let block_start = (self.left == 0).then_some(self.start);
        self.enter_block(page)?;
        if !self.is_constant {
            return Ok(None);
        }
        let len = self.miniblock_len;
        let in_block = self.left * len - self.done;
        if most < in_block {
            let passed = (self.done + most) / len;
            self.done = (self.done + most) % len;
            self.width_at += passed;
            self.left -= passed;
            return Ok(Some((self.least_step, most)));
        }
        self.left = 0;
        self.done = 0;
        let mut count = in_block;
        if let Some(block_start) = block_start {
            // Such a block is only its header, so more of them repeat the same few bytes.
            let size = self.start - block_start;
            let wanted = ((most - in_block) / in_block).saturating_mul(size);
            let later = &page[self.start..];
            let repeated =
                common_prefix_len(&page[block_start..], &later[..wanted.min(later.len())]);
            self.start += repeated / size * size;
            count += repeated / size * in_block;
        }
        Ok(Some((self.least_step, count)))
    }

    /// Appends up to `count` steps, and stops before a block of equal ones. Room past them may be overwritten.
    pub fn read<L: Lane>(
        &mut self,
        isa: Isa,
        page: &[u8],
        mut count: usize,
        steps: &mut Output<'_, L>,
    ) -> Result<()> {
        let len = self.miniblock_len;
        while count > 0 {
            self.enter_block(page)?;
            if self.is_constant {
                break;
            }
            let bytes = &page[self.start..];
            let least_step = L::truncate(self.least_step);
            if self.done == 0 && count >= len {
                let (widths, size) = self.whole_miniblocks::<L>(page, count);
                if !widths.is_empty() && size <= bytes.len() as u64 {
                    sequential::unpack_groups(isa, bytes, widths, least_step, len, steps);
                    self.start += size as usize;
                    self.width_at += widths.len();
                    self.left -= widths.len();
                    count -= widths.len() * len;
                    continue;
                }
            }
            let first = self.done;
            let width = page[self.width_at].into();
            let taken = self.pass_within_miniblock(page, count)?;
            if L::BITS < 64 && width > L::BITS {
                unpack_wide(isa, bytes, width, least_step, first..first + taken, steps);
            } else {
                sequential::unpack(isa, bytes, width, least_step, first, taken, steps);
            }
            count -= taken;
        }
        Ok(())
    }

    /// Where the page ends, if it has `count` more steps.
    pub fn end(mut self, page: &[u8], mut count: usize) -> Result<usize> {
        while count > 0 {
            self.enter_block(page)?;
            count -= self.pass_within_miniblock(page, count)?;
        }
        // The last miniblock is padded to its full size, unless the input ends before that.
        let padded = match self.done {
            0 => 0,
            _ => packed_len(self.miniblock_len, page[self.width_at].into()),
        };
        Ok(self.start.saturating_add(padded).min(page.len()))
    }

    /// Reads the next block's header, if the current block has no miniblock left.
    #[inline(always)]
    fn enter_block(&mut self, page: &[u8]) -> Result<()> {
        if self.left == 0 {
            let mut cursor = Cursor::new(&page[self.start..]);
            self.least_step = unzigzag(cursor.varint()?);
            self.is_constant = cursor.take(self.per_block)?.iter().all(|&width| width == 0);
            self.start = page.len() - cursor.rest().len();
            self.width_at = self.start - self.per_block;
            self.left = self.per_block;
        }
        Ok(())
    }

    /// The widths of the block's miniblocks that `count` steps fill, up to one that is wider than the lane, and their
    /// size in bytes.
    #[inline(always)]
    fn whole_miniblocks<'a, L: Lane>(&self, page: &'a [u8], count: usize) -> (&'a [u8], u64) {
        let len = self.miniblock_len;
        let whole = if count >= self.left * len { self.left } else { count / len };
        let widths = &page[self.width_at..][..whole];
        let mut total = 0;
        let mut fitting = 0;
        for &width in widths.iter().take_while(|&&width| u32::from(width) <= L::BITS) {
            total += u64::from(width);
            fitting += 1;
        }
        (&widths[..fitting], total * (len / 8) as u64)
    }

    /// Moves on by up to `count` steps of the current miniblock, and returns by how many.
    #[inline]
    fn pass_within_miniblock(&mut self, page: &[u8], count: usize) -> Result<usize> {
        let width = page[self.width_at].into();
        check_width::<u64>(width)?;
        let taken = count.min(self.miniblock_len - self.done);
        let size = packed_len(self.done + taken, width);
        if size > page.len() - self.start {
            return Err(Error::Truncated);
        }
        self.done += taken;
        if self.done == self.miniblock_len {
            self.start += size;
            self.width_at += 1;
            self.left -= 1;
            self.done = 0;
        }
        Ok(taken)
    }
}

/// Appends the `wanted` steps of a miniblock that is wider than their lane. DuckDB takes the steps of 32-bit values in
/// 64 bits, so they may need 33. Their low bits give the same sums.
#[inline(never)]
fn unpack_wide<L: Lane>(
    isa: Isa,
    bytes: &[u8],
    width: u32,
    least_step: L,
    wanted: Range<usize>,
    steps: &mut Output<'_, L>,
) {
    const BATCH: usize = 256;

    let mut scratch = Scratch::<u64, BATCH>::new();
    for first in wanted.clone().step_by(BATCH) {
        let count = BATCH.min(wanted.end - first);
        let wide = scratch.fill(|wide| {
            sequential::unpack(isa, bytes, width, least_step.widen(), first, count, wide)
        });
        steps.extend_map(wide, L::truncate);
    }
}
