//! A block of values on a cache line.

use core::ops::{Deref, DerefMut};

use crate::{BLOCK_LEN, Integer};

/// 1024 values aligned to a cache line. Any array works, but vector stores that cross a line cost
/// twice as much, so unpacking into this is faster.
///
/// ```
/// use lanepack::{Block, bitpack};
///
/// let mut block = Block::<u32>::default();
/// bitpack::unpack(&[0xff; 128], 1, &mut block)?;
/// assert_eq!(block[1023], 1);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
pub struct Block<T>(pub [T; BLOCK_LEN]);

impl<T: Integer> Default for Block<T> {
    fn default() -> Self {
        Self([T::default(); BLOCK_LEN])
    }
}

impl<T> From<[T; BLOCK_LEN]> for Block<T> {
    fn from(values: [T; BLOCK_LEN]) -> Self {
        Self(values)
    }
}

impl<T> Deref for Block<T> {
    type Target = [T; BLOCK_LEN];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Block<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
