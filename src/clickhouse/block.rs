//! A block: a method byte, two sizes, and a codec's body. A frame is a checksum and a block.

use alloc::format;

use crate::common::bounded;
use crate::common::checks::{check_format, within_limit};
use crate::common::cursor::Cursor;
use crate::kernels::Output;
use crate::{Error, Result};

pub const CHECKSUM: usize = 16;
pub const HEADER: usize = 9;

pub const NONE: u8 = 0x02;
pub const LZ4: u8 = 0x82;
pub const ZSTD: u8 = 0x90;
pub const MULTIPLE: u8 = 0x91;
pub const DELTA: u8 = 0x92;
pub const T64: u8 = 0x93;
pub const DOUBLE_DELTA: u8 = 0x94;
pub const GORILLA: u8 = 0x95;
pub const FPC: u8 = 0x98;
pub const GCD: u8 = 0x9a;
pub const ALP: u8 = 0x9c;

/// The error for a method that is not implemented, by its name if it has a known one.
#[cold]
pub fn unknown(method: u8) -> Error {
    let name = match method {
        0x96 => "AES_128_GCM_SIV",
        0x97 => "AES_256_GCM_SIV",
        0x99 => "DEFLATE_QPL",
        0x9b => "ZSTD_QPL",
        0x9d => "SZ3",
        0x9e => "Quantized",
        0x9f => "ZXC",
        0xa0 => "PCO",
        _ => return Error::UnknownCodec { name: format!("{method:#04x}") },
    };
    Error::UnknownCodec { name: name.into() }
}

/// CityHash128 of version 1.0.2, with its halves swapped.
pub fn checksum(block: &[u8]) -> [u8; CHECKSUM] {
    cityhash_rs::cityhash_102_128(block).rotate_left(64).to_le_bytes()
}

#[derive(Clone, Copy)]
pub struct Header {
    pub method: u8,
    /// The block's size, with this header.
    pub size: usize,
    pub decoded_len: usize,
}

impl Header {
    /// Reads a header that claims at most `limit` decoded bytes.
    pub fn read(cursor: &mut Cursor<'_>, limit: usize) -> Result<Self> {
        let method: u8 = cursor.read()?;
        let size: u32 = cursor.read()?;
        let decoded_len: u32 = cursor.read()?;
        check_format(size as usize >= HEADER, "a block is smaller than its header")?;
        Ok(Self {
            method,
            size: size as usize,
            decoded_len: within_limit(decoded_len.into(), limit)?,
        })
    }

    /// Reads a block that is exactly `bytes`, and returns its body too.
    pub fn split(bytes: &[u8], limit: usize) -> Result<(Self, &[u8])> {
        let mut cursor = Cursor::new(bytes);
        let header = Self::read(&mut cursor, limit)?;
        let body = cursor.take(header.size - HEADER)?;
        cursor.end().map(|()| (header, body))
    }
}

/// Appends a block for `len` decoded bytes, whose body `write` appends.
pub fn write(
    method: u8,
    len: usize,
    output: &mut Output<'_, u8>,
    write: impl FnOnce(&mut Output<'_, u8>) -> Result<()>,
) -> Result<()> {
    let start = output.len();
    bounded::put(output, &[0; HEADER])?;
    write(output)?;
    seal(method, len, &mut output.filled()[start..])
}

/// Fills in the header at the front of `block`.
pub fn seal(method: u8, len: usize, block: &mut [u8]) -> Result<()> {
    let sizes = [
        within_limit(block.len() as u64, u32::MAX as usize)?,
        within_limit(len as u64, u32::MAX as usize)?,
    ];
    block[0] = method;
    block[1..HEADER].copy_from_slice(sizes.map(|size| (size as u32).to_le_bytes()).as_flattened());
    Ok(())
}
