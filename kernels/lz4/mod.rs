//! The LZ4 block format: a run of sequences, each a token, literals, an offset and a match.

#[cfg(arm_assembly)]
mod aarch64;
mod cursor;
mod decode;
mod emit;
mod fast_loop;
pub mod fill;
pub mod greedy;
pub mod high;
pub mod linked;
mod sequence;
mod shape;
mod short;
#[cfg(x86_assembly)]
mod x86_64;

pub use decode::{WhenFull, decode};
pub use emit::{Full, max_compressed_len};
pub use sequence::decoded_len;

pub use crate::kernels::bytes::greedy::MAX_OFFSET;
use crate::kernels::bytes::greedy::MIN_MATCH;

/// The nibble that says that length bytes follow.
const EXTENDED: usize = 15;

/// Why a block could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Truncated,
    ZeroOffset,
    OffsetBeforeStart,
    LengthOverflow,
    OutputFull,
}

/// The end of `dictionary` that matches can reach.
#[inline]
pub fn reachable(dictionary: &[u8]) -> &[u8] {
    &dictionary[dictionary.len().saturating_sub(MAX_OFFSET)..]
}
