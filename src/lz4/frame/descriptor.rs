//! A frame's header.

use super::magic::MAGIC;
use crate::common::bounded;
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::kernels::{Output, Xxh32};
use crate::{Error, Isa, Result};

/// In a block's size word: the block is not compressed.
pub const STORED: u32 = 1 << 31;

const VERSION: u8 = 1;
const INDEPENDENT: u8 = 1 << 5;
const BLOCK_CHECKSUMS: u8 = 1 << 4;
const CONTENT_SIZE: u8 = 1 << 3;
const CONTENT_CHECKSUM: u8 = 1 << 2;
const RESERVED: u8 = 1 << 1;
const DICTIONARY_ID: u8 = 1;

/// The most bytes that a block of a frame decodes to. A reader needs about twice that in memory.
///
/// ```
/// use lanepack::lz4::frame::{BlockSize, Encoder};
///
/// let encoder = Encoder::new().with_block_size(BlockSize::Mib4);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockSize {
    /// 64 KiB.
    #[default]
    Kib64,
    /// 256 KiB.
    Kib256,
    /// 1 MiB.
    Mib1,
    /// 4 MiB.
    Mib4,
}

impl BlockSize {
    /// The stored code of the first size; the others follow it.
    const FIRST_CODE: u8 = 4;

    pub(super) const fn bytes(self) -> usize {
        64 << 10 << (2 * self as u8)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Descriptor {
    pub block_size: BlockSize,
    pub linked: bool,
    pub block_checksums: bool,
    pub content_checksum: bool,
    pub content_size: Option<u64>,
    pub dictionary_id: Option<u32>,
}

pub fn checksum(bytes: &[u8]) -> u32 {
    Xxh32::of(Isa::detect(), 0, bytes)
}

/// Checks the last byte of `rest`, which covers the flags and the bytes before it.
fn verify_header(flags: u8, rest: &[u8]) -> Result<()> {
    const FLAGS_AT: usize = size_of_val(&MAGIC);

    let mut header = [flags; Descriptor::MAX_HEADER];
    header[..FLAGS_AT].copy_from_slice(&MAGIC.to_le_bytes());
    header[FLAGS_AT + 1..][..rest.len()].copy_from_slice(rest);
    let end = FLAGS_AT + rest.len();
    let matches_from = |start: usize| header[end] == (checksum(&header[start..end]) >> 8) as u8;
    if matches_from(FLAGS_AT) {
        Ok(())
    } else if matches_from(0) {
        Err(Error::WrongFormat {
            expected: "an LZ4 frame, but one of Kafka's message format 0, whose header checksum also covers the magic number",
        })
    } else {
        Err(Error::ChecksumMismatch)
    }
}

impl Descriptor {
    /// The magic number, two bytes of flags, a content size, a dictionary id and a checksum.
    pub const MAX_HEADER: usize = 4 + 2 + 8 + 4 + 1;

    /// The bytes that follow the first, which is `flags`.
    pub fn rest_len(flags: u8) -> usize {
        2 + 8 * usize::from(flags & CONTENT_SIZE != 0) + 4 * usize::from(flags & DICTIONARY_ID != 0)
    }

    pub fn read(flags: u8, rest: &[u8]) -> Result<Self> {
        if flags >> 6 != VERSION {
            return Err(Error::UnknownVersion { version: flags >> 6 });
        }
        let mut cursor = Cursor::new(rest);
        let sizes: u8 = cursor.read()?;
        let stated_size = (flags & CONTENT_SIZE != 0).then(|| cursor.read()).transpose()?;
        // As in liblz4, a size of 0 stands for an unknown one.
        let content_size = stated_size.filter(|&size| size > 0);
        let dictionary_id = (flags & DICTIONARY_ID != 0).then(|| cursor.read()).transpose()?;
        verify_header(flags, rest)?;
        check_format(
            flags & RESERVED == 0 && sizes & 0x8f == 0,
            "a frame header has reserved bits set",
        )?;
        let known = [BlockSize::Kib64, BlockSize::Kib256, BlockSize::Mib1, BlockSize::Mib4];
        let block_size = *known
            .get(usize::from((sizes >> 4).wrapping_sub(BlockSize::FIRST_CODE)))
            .ok_or(Error::corrupt("a frame has an unknown block size"))?;
        Ok(Self {
            block_size,
            linked: flags & INDEPENDENT == 0,
            block_checksums: flags & BLOCK_CHECKSUMS != 0,
            content_checksum: flags & CONTENT_CHECKSUM != 0,
            content_size,
            dictionary_id,
        })
    }

    /// Appends the magic number and the descriptor.
    pub fn write(&self, output: &mut Output<'_, u8>) -> Result<()> {
        let flags = [
            (!self.linked, INDEPENDENT),
            (self.block_checksums, BLOCK_CHECKSUMS),
            (self.content_size.is_some(), CONTENT_SIZE),
            (self.content_checksum, CONTENT_CHECKSUM),
            (self.dictionary_id.is_some(), DICTIONARY_ID),
        ];
        let flags = flags.iter().filter(|flag| flag.0).fold(VERSION << 6, |all, flag| all | flag.1);
        bounded::put(output, &MAGIC.to_le_bytes())?;
        let start = output.len();
        bounded::put(output, &[flags, (BlockSize::FIRST_CODE + self.block_size as u8) << 4])?;
        if let Some(size) = self.content_size {
            bounded::put(output, &size.to_le_bytes())?;
        }
        if let Some(id) = self.dictionary_id {
            bounded::put(output, &id.to_le_bytes())?;
        }
        let header_checksum = (checksum(&output.filled()[start..]) >> 8) as u8;
        bounded::put(output, &[header_checksum])
    }
}
