//! How a legacy frame ends. It has no end mark: the input stops, or another frame begins. In a Linux
//! kernel image the decoded size comes first, and in an initramfs zeros do.

use super::magic::is_magic;
use crate::lz4::max_compressed_len;

/// What every block but the last decodes to.
pub const LEGACY_BLOCK: usize = 8 << 20;

/// What a word between the blocks of a legacy frame is.
pub enum Word {
    BlockSize,
    /// The frame's decoded size.
    Total,
    /// It could be either of those.
    BlockSizeOrTotal,
    /// Zeros, or the start of something else.
    Other,
}

/// What `word` is, after blocks that have decoded to `total` bytes.
pub fn classify(word: u32, total: u64) -> Word {
    let could_be_size = word as usize <= max_compressed_len(LEGACY_BLOCK);
    match (could_be_size, word == total as u32) {
        _ if word == 0 || is_magic(word) => Word::Other,
        (true, true) => Word::BlockSizeOrTotal,
        (true, false) => Word::BlockSize,
        (false, true) => Word::Total,
        (false, false) => Word::Other,
    }
}

/// Whether a block of `size` bytes can start with `byte`. It needs literals before any match, which
/// rules out a zero, and the magic numbers of frames that hold data.
pub fn can_start_block(byte: u8, size: usize) -> bool {
    byte >> 4 != 0 || size == 1
}

/// Whether a frame that has decoded to `total` bytes has had a short block, which is its last.
pub fn has_had_last_block(total: u64) -> bool {
    !total.is_multiple_of(LEGACY_BLOCK as u64)
}
