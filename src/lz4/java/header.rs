//! The header before each block, and the check of a block against it.

use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::kernels::{Output, Xxh32};
use crate::lz4::{Decompressor, MAX_EXPANSION, max_compressed_len};
use crate::{Error, Isa, Result};

pub const MAGIC: &[u8] = b"LZ4Block";

/// The magic, a token, two sizes and a checksum.
pub const HEADER: usize = MAGIC.len() + 1 + 3 * 4;

/// The high half of the token.
const STORED: u8 = 0x10;
const COMPRESSED: u8 = 0x20;

/// The low half of the token is the log of the largest block, less this.
const BASE_LOG: u32 = 10;

/// The most bytes in a block: 32 MiB. The format cannot describe a larger one.
pub const MAX_BLOCK_LEN: usize = 1 << (BASE_LOG + 0xf);

/// lz4-java keeps only 28 bits.
fn checksum(decoded: &[u8]) -> u32 {
    Xxh32::of(Isa::detect(), 0x9747_b28c, decoded) & 0x0fff_ffff
}

pub struct Header {
    is_stored: bool,
    pub body_len: usize,
    pub decoded_len: usize,
    checksum: u32,
}

impl Header {
    pub const END: Self = Self { is_stored: true, body_len: 0, decoded_len: 0, checksum: 0 };

    /// A body that is as long as its block is that block itself.
    pub fn of(block: &[u8], body_len: usize) -> Self {
        let decoded_len = block.len();
        Self {
            is_stored: body_len == decoded_len,
            body_len,
            decoded_len,
            checksum: checksum(block),
        }
    }

    pub fn is_end(&self) -> bool {
        self.decoded_len == 0
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        cursor.magic(MAGIC, "lz4-java's LZ4Block stream")?;
        let token: u8 = cursor.read()?;
        let [body_len, decoded_len, checksum] = cursor.read::<[u32; 3]>()?;
        let body_len = body_len as usize;
        let decoded_len = decoded_len as usize;
        check_format(
            decoded_len <= 1 << (BASE_LOG + u32::from(token & 0xf)),
            "a block is larger than its stream allows",
        )?;
        let sizes_agree = match token & 0xf0 {
            STORED | COMPRESSED if decoded_len == 0 => body_len == 0,
            STORED => body_len == decoded_len,
            COMPRESSED => (decoded_len.div_ceil(MAX_EXPANSION)..=max_compressed_len(decoded_len))
                .contains(&body_len),
            _ => return Err(Error::corrupt("a block has an unknown method")),
        };
        check_format(sizes_agree, "a block's two sizes disagree")?;
        check_format(decoded_len > 0 || checksum == 0, "an end mark has a checksum")?;
        Ok(Self { is_stored: token & 0xf0 == STORED, body_len, decoded_len, checksum })
    }

    /// Its bytes, in a stream whose blocks have at most `block_len` bytes.
    pub fn to_bytes(&self, block_len: usize) -> [u8; HEADER] {
        let log = block_len.next_power_of_two().ilog2().saturating_sub(BASE_LOG) as u8;
        let numbers = [self.body_len as u32, self.decoded_len as u32, self.checksum];
        let mut bytes = [log | if self.is_stored { STORED } else { COMPRESSED }; HEADER];
        bytes[..MAGIC.len()].copy_from_slice(MAGIC);
        bytes[MAGIC.len() + 1..].copy_from_slice(numbers.map(u32::to_le_bytes).as_flattened());
        bytes
    }

    /// Decodes the block's `body` into an empty output that has just the room for it.
    pub fn decode(&self, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        if self.is_end() {
            return Ok(());
        }
        if self.is_stored {
            output.extend(body);
        } else {
            // The block is whole, so no further input could mend it.
            Decompressor::new().write_exact(body, output).map_err(|error| match error {
                Error::Truncated => Error::corrupt("a block ends within a sequence"),
                other => other,
            })?;
        }
        if checksum(output.filled()) != self.checksum {
            return Err(Error::ChecksumMismatch);
        }
        Ok(())
    }
}
