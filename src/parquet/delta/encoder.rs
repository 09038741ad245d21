//! Cuts steps into blocks and miniblocks.

use alloc::vec::Vec;

use bytemuck::cast_slice;

use super::Element;
use crate::common::checks::within_limit;
use crate::common::varint::{MAX_VARINT, zigzag};
use crate::common::{bounded, try_alloc};
use crate::kernels::{Lane, Output, Scratch, integers, sequential};
use crate::parquet::{MAX_VALUES, batches};
use crate::{Isa, Result};

/// The miniblocks of a block. Each has as many values as the type has bits, like those of Arrow's writers.
const MINIBLOCKS: usize = 4;

/// The block's size, its miniblocks, the count and the first value.
const MAX_HEADER: usize = 2 + 1 + 5 + MAX_VARINT;

/// The most bytes that a page of `count` values can take.
///
/// ```
/// assert!(lanepack::parquet::delta::max_encoded_len::<i64>(1000) < 8500);
/// ```
#[must_use]
pub const fn max_encoded_len<T: Element>(count: usize) -> usize {
    let block_len = MINIBLOCKS * 8 * size_of::<T>();
    let block_bytes = MAX_VARINT + MINIBLOCKS + block_len * size_of::<T>();
    count.div_ceil(block_len).saturating_mul(block_bytes).saturating_add(MAX_HEADER)
}

/// The functions that encode, on a chosen ISA.
///
/// ```
/// use lanepack::{Isa, parquet::delta::Encoder};
///
/// let mut bytes = Vec::new();
/// Encoder::new().with_isa(Isa::SCALAR).encode_append(&[1i32, 2, 3], &mut bytes)?;
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    isa: Isa,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect() }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa }
    }

    /// [`encode_into`](super::encode_into) with these settings.
    ///
    /// # Errors
    /// As for [`encode_into`](super::encode_into).
    pub fn encode_into<T: Element>(&self, values: &[T], bytes: &mut [u8]) -> Result<usize> {
        let values = cast_slice::<T, T::Lane>(values);
        within_limit(values.len() as u64, MAX_VALUES)?;
        bounded::overwrite(bytes, |bytes| write(self.isa, values, bytes))
    }

    /// [`encode_append`](super::encode_append) with these settings.
    ///
    /// # Errors
    /// As for [`encode_append`](super::encode_append).
    pub fn encode_append<T: Element>(&self, values: &[T], bytes: &mut Vec<u8>) -> Result<usize> {
        let room = max_encoded_len::<T>(values.len());
        let values = cast_slice::<T, T::Lane>(values);
        within_limit(values.len() as u64, MAX_VALUES)?;
        try_alloc::append_counted(bytes, room, |bytes| write(self.isa, values, bytes))
    }
}

fn write<L: Lane>(isa: Isa, values: &[L], bytes: &mut Output<'_, u8>) -> Result<()> {
    let first = values.first().copied().unwrap_or(L::ZERO);
    write_header(values.len(), first, bytes)?;
    write_blocks(isa, values.get(1..).unwrap_or_default(), first, bytes)
}

/// Appends the page of `count` values that are in no slice.
pub fn write_each(
    isa: Isa,
    mut values: impl Iterator<Item = u32>,
    count: usize,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    let mut previous = values.next().unwrap_or(0);
    write_header(count, previous, bytes)?;
    let mut scratch = Scratch::<u32>::new();
    for len in batches(count.saturating_sub(1)) {
        let batch = scratch.fill(|batch| batch.extend_with(len, || values.next().unwrap_or(0)));
        write_blocks(isa, batch, previous, bytes)?;
        previous = batch[len - 1];
    }
    Ok(())
}

fn write_header<L: Lane>(count: usize, first: L, bytes: &mut Output<'_, u8>) -> Result<()> {
    let block_len = MINIBLOCKS * L::BITS as usize;
    for field in [block_len as u64, MINIBLOCKS as u64, count as u64, zigzag(first)] {
        bounded::put_varint(bytes, field)?;
    }
    Ok(())
}

/// Appends the blocks for the steps to each of `values`.
fn write_blocks<L: Lane>(
    isa: Isa,
    values: &[L],
    mut previous: L,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    let mut scratch = Scratch::<L, { MINIBLOCKS * 64 }>::new();
    for block in values.chunks(MINIBLOCKS * L::BITS as usize) {
        let steps = scratch.fill(|steps| integers::differences(isa, block, previous, steps));
        write_block(isa, steps, bytes)?;
        previous = block[block.len() - 1];
    }
    Ok(())
}

fn write_block<L: Lane>(isa: Isa, steps: &mut [L], bytes: &mut Output<'_, u8>) -> Result<()> {
    let miniblock_len = L::BITS as usize;
    let (least, _) = integers::min_max(isa, steps, L::SIGN);
    steps.iter_mut().for_each(|step| *step = step.wrapping_sub(least));
    let mut widths = [0; MINIBLOCKS];
    for (width, miniblock) in widths.iter_mut().zip(steps.chunks(miniblock_len)) {
        *width = integers::needed_width(isa, miniblock) as u8;
    }
    bounded::put_varint(bytes, zigzag(least))?;
    bounded::put(bytes, &widths)?;
    for (width, miniblock) in widths.into_iter().map(u32::from).zip(steps.chunks(miniblock_len)) {
        let len = sequential::packed_len(miniblock_len, width);
        bounded::expect_more_room(bytes, len)?;
        sequential::pack(isa, miniblock, width, bytes);
        bytes.repeat(0, len - sequential::packed_len(miniblock.len(), width));
    }
    Ok(())
}
