//! Reads words from bitmaps, whose bits are lowest first.

/// The first eight bytes, little-endian, with zeros for missing ones.
#[inline(always)]
pub fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The 64 bits from bit number `first` on, with zeros for missing ones. Only that bit's byte must be
/// within `bytes`, or just past them.
#[inline(always)]
pub fn word_at(bytes: &[u8], first: usize) -> u64 {
    let bytes = &bytes[first / 8..];
    let ninth = bytes.get(8).copied().unwrap_or(0);
    first_word(bytes) >> (first % 8) | u64::from(ninth) << 1 << (63 - first % 8)
}
