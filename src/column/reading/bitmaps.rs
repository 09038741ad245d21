//! Builds a bitmap for any range of rows, from codecs that work on whole blocks.

use alloc::vec::Vec;
use core::ops::Range;

use super::column::{Column, Segment};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::filters::number::NumberFilter;
use crate::column::format::blocks::pieces;
use crate::column::nodes::Node;
use crate::common::checks::{expect_room, within_limit};
use crate::common::try_alloc::{self, OrError};
use crate::kernels::Scratch;
use crate::{BLOCK_LEN, Result};

/// The blocks whose bits are worked out at a time, on the stack. A default segment is one batch.
pub const BATCH_BLOCKS: usize = 128;

/// The same for values with high halves. Their buffers leave less of the stack, and they gain nothing from a long batch.
const SHORT_BATCH_BLOCKS: usize = 8;

/// Sets bits in a cleared bitmap of exactly the rows of some of a segment's blocks. Only those of the wanted rows count.
pub type SetBits<'a, 'b> = &'b mut dyn FnMut(&Segment<'a>, BlockBatch, &mut [u8]) -> Result<()>;

/// Whole blocks of a segment, and the rows of them that are wanted, counted from their first.
#[derive(Clone)]
pub struct BlockBatch {
    pub blocks: Range<usize>,
    pub wanted: Range<usize>,
}

/// Cuts some of a segment's rows into batches of up to `blocks`.
pub fn batches(rows: Range<usize>, blocks: usize) -> impl Iterator<Item = BlockBatch> {
    let first = rows.start / BLOCK_LEN;
    let from_first = rows.start - first * BLOCK_LEN..rows.end - first * BLOCK_LEN;
    pieces(from_first, blocks * BLOCK_LEN).map(move |(index, wanted)| {
        let start = first + index * blocks;
        BlockBatch { blocks: start..start + wanted.end.div_ceil(BLOCK_LEN), wanted }
    })
}

/// Lends `work` a cleared bitmap for up to a batch of `rows`.
pub fn with_cleared(rows: usize, work: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
    #[inline(never)]
    fn within<const BYTES: usize>(
        len: usize,
        work: &mut dyn FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        work(Scratch::<u8, BYTES>::new().fill(|bits| bits.repeat(0, len)))
    }
    if rows <= SHORT_BATCH_BLOCKS * BLOCK_LEN {
        within::<{ SHORT_BATCH_BLOCKS * BLOCK_BYTES }>(rows.div_ceil(8), work)
    } else {
        within::<{ BATCH_BLOCKS * BLOCK_BYTES }>(rows.div_ceil(8), work)
    }
}

/// Sets the bits of the rows of `blocks` that are not null.
pub fn set_valid(validity: &Node<'_>, blocks: Range<usize>, bits: &mut [u8]) -> Result<()> {
    validity.filter(blocks, &NumberFilter::between(1, u8::MAX), bits)
}

impl<'a> Column<'a> {
    /// A bitmap for `rows`, if they exist and are within the limit.
    pub(super) fn new_bitmap(&self, rows: &Range<usize>) -> Result<Vec<u8>> {
        try_alloc::zeroed(within_limit(self.check_rows(rows)? as u64, self.limit)?.div_ceil(8))
            .or_error()
    }

    /// Fills the front of `bits` with those that `set_bits` gives `rows`. Returns the bytes written.
    pub(super) fn bitmap_into(
        &self,
        rows: Range<usize>,
        bits: &mut [u8],
        set_bits: SetBits<'a, '_>,
    ) -> Result<usize> {
        let len = self.check_rows(&rows)?.div_ceil(8);
        expect_room(len, bits.len())?;
        let bits = &mut bits[..len];
        bits.fill(0);
        let mut done = 0usize;
        self.each_segment(rows, false, &mut |segment, rows| {
            let blocks = if segment.high.is_some() { SHORT_BATCH_BLOCKS } else { BATCH_BLOCKS };
            for batch in batches(rows, blocks) {
                let wanted = batch.wanted.clone();
                let whole = segment.values.rows_of(batch.blocks.clone()).len();
                if wanted.len() == whole && done.is_multiple_of(8) {
                    set_bits(segment, batch, &mut bits[done / 8..][..whole.div_ceil(8)])?;
                } else {
                    with_cleared(whole, &mut |apart| {
                        set_bits(segment, batch.clone(), apart)?;
                        bitmap::copy(apart, wanted.clone(), bits, done);
                        Ok(())
                    })?;
                }
                done += wanted.len();
            }
            Ok(())
        })?;
        Ok(len)
    }
}
