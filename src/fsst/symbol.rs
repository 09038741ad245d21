//! One symbol of a table.

use crate::kernels::Lane;
use crate::kernels::first_word;
use crate::kernels::fsst::MAX_SYMBOL;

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

/// How many of a table's symbols have each length, from 1 on.
pub fn counts_by_length(symbols: &[Symbol]) -> [u8; MAX_SYMBOL] {
    let mut counts = [0; MAX_SYMBOL];
    for symbol in symbols {
        counts[usize::from(symbol.len) - 1] += 1;
    }
    counts
}
