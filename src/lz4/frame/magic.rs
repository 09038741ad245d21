//! The magic numbers of frames, and of the other envelopes that are taken for frames.

use core::ops::RangeInclusive;

use crate::Error;

pub const MAGIC: u32 = 0x184D_2204;
pub const LEGACY_MAGIC: u32 = 0x184C_2102;
pub const SKIPPABLE_MAGICS: RangeInclusive<u32> = 0x184D_2A50..=0x184D_2A5F;

pub fn is_magic(word: u32) -> bool {
    word == MAGIC || word == LEGACY_MAGIC || SKIPPABLE_MAGICS.contains(&word)
}

/// The error for input that starts with `word`. It names the envelope that does, if there is one.
#[cold]
pub fn not_a_frame(word: u32) -> Error {
    let expected = match &word.to_le_bytes() {
        b"LZ4B" => "an LZ4 frame, but lz4-java's LZ4Block stream, which `lz4::java` reads",
        b"mozL" => {
            "an LZ4 frame, but Mozilla's mozLz4, which `lz4::size_prefixed` reads after its first 8 bytes"
        }
        [b'L', b'4', 1, _] => {
            "an LZ4 frame, but a ROOT record, which `lz4::decompress` reads after its first 17 bytes"
        }
        b"bv41" | b"bv4-" | b"bv4$" => {
            "an LZ4 frame, but Apple's bv4 stream, which has a header of its own before each block"
        }
        _ => "an LZ4 frame",
    };
    Error::WrongFormat { expected }
}
