//! One symbol of a table.

use crate::kernels::Lane;
use crate::kernels::first_word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol {
    pub len: u8,
    /// Little-endian, and zero past the length.
    pub bytes: u64,
}

impl Symbol {
    /// The first `len` of `bytes`, which may have fewer than eight.
    #[inline]
    pub fn new(bytes: &[u8], len: usize) -> Self {
        Self { len: len as u8, bytes: first_word(bytes) & u64::mask(8 * len as u32) }
    }
}
