//! The parts of reading a packed block in place that need no kernel of their own.

use core::ops::{Bound, RangeBounds};

use bytemuck::cast;

use crate::common::checks::expect_index;
use crate::kernels::{Lane, Scratch, packing};
use crate::{BLOCK_LEN, Integer, Isa, Result};

/// Reading one value by itself takes about as long as unpacking this many bytes, and the call to unpack as long as this many reads.
const BYTES_PER_READ: usize = 100;
const READS_PER_CALL: usize = 12;

/// Writes the values at `positions` to the front of `values`.
#[inline]
pub fn gather<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    positions: &[usize],
    values: &mut [L],
) -> Result<()> {
    if width == 0 || positions.len() >= READS_PER_CALL + BLOCK_LEN * L::BYTES / BYTES_PER_READ {
        return gather_by_unpacking(isa, packed, width, reference, positions, values);
    }
    packing::pick(packed, width, reference, positions, values)
        .or_else(|position| expect_index(position, BLOCK_LEN))
}

#[inline(never)]
fn gather_by_unpacking<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    positions: &[usize],
    values: &mut [L],
) -> Result<()> {
    let mut scratch = Scratch::<L>::new();
    let block =
        scratch.fill(|block| packing::unpack(isa, packed, width, reference, BLOCK_LEN, block));
    let block = &block[..BLOCK_LEN];
    for (&position, value) in positions.iter().zip(values) {
        expect_index(position, BLOCK_LEN)?;
        *value = block[position];
    }
    Ok(())
}

/// The bits of the least value in `range`, and how far the greatest is above it, unless it is empty.
#[inline]
pub fn low_and_span<T: Integer>(range: impl RangeBounds<T>) -> Option<(T::Lane, T::Lane)> {
    // Keys are in the order of the values, as unsigned numbers.
    let key = |&value: &T| (cast::<T, T::Lane>(value) ^ T::FLIP).widen();
    let low = match range.start_bound() {
        Bound::Included(value) => key(value),
        Bound::Excluded(value) => key(value).checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let high = match range.end_bound() {
        Bound::Included(value) => key(value),
        Bound::Excluded(value) => key(value).checked_sub(1)?,
        Bound::Unbounded => (!T::Lane::ZERO).widen(),
    };
    let span = high.checked_sub(low)?;
    Some((T::Lane::truncate(low) ^ T::FLIP, Lane::truncate(span)))
}
