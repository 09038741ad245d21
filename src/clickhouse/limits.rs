//! The sizes of frames.

/// The decoded bytes in a frame, unless [`Encoder::with_frame_len`](super::Encoder::with_frame_len) says otherwise: 1 MiB, as in
/// ClickHouse.
pub const DEFAULT_FRAME_LEN: usize = 1 << 20;

/// The most bytes that a frame may decode to, unless [`Decoder::with_frame_limit`](super::Decoder::with_frame_limit) says otherwise:
/// 128 MiB. ClickHouse itself stops at 1 GiB.
pub const DEFAULT_FRAME_LIMIT: usize = crate::limits::CLICKHOUSE_FRAME;

/// The most bytes that [`decompress`](super::decompress) allocates, unless [`Decoder::with_byte_limit`](super::Decoder::with_byte_limit) says otherwise:
/// 4 GiB less a byte.
pub const DEFAULT_BYTE_LIMIT: usize = u32::MAX as usize;

/// ClickHouse refuses a larger block, stored or decoded.
pub const MAX_LEN: usize = 1 << 30;

/// The bytes that all the blocks of a frame may have together, on the way to or from `len` decoded
/// bytes. No real chain comes near it, and it keeps the work on a frame in proportion to its result.
pub fn budget_for(len: usize) -> usize {
    len.saturating_mul(8).saturating_add(64 << 10)
}

/// The most bytes that a block can have, which so many `stages` have made of `len` bytes. None comes
/// near tripling its input.
pub fn max_len_after(stages: usize, len: usize) -> usize {
    (0..stages).fold(len, |len, _| len.saturating_mul(3).saturating_add(16 << 10))
}

pub const OVER_BUDGET: &str =
    "a chain's stages together are above the limit of eight times their frame plus 64 KiB";
