//! A block: a method byte, two sizes, and a codec's body. A frame is a checksum and a block.

use alloc::format;

use crate::cursor::Cursor;
use crate::error::{ensure, expect_len, expect_room, within_limit};
use crate::kernels::{Lane, Output};
use crate::{Error, Result, buffer};

pub const CHECKSUM: usize = 16;
pub const HEADER: usize = 9;

/// ClickHouse refuses a larger block, stored or decoded.
pub const MAX_LEN: usize = 1 << 30;

pub const NONE: u8 = 0x02;
pub const LZ4: u8 = 0x82;
pub const ZSTD: u8 = 0x90;
pub const MULTIPLE: u8 = 0x91;
pub const DELTA: u8 = 0x92;
pub const T64: u8 = 0x93;
pub const DOUBLE_DELTA: u8 = 0x94;
pub const GORILLA: u8 = 0x95;

/// The error for a method that is not implemented, by its name if it has a known one.
#[cold]
pub fn unknown(method: u8) -> Error {
    let known = ["AES_128_GCM_SIV", "AES_256_GCM_SIV", "FPC", "DEFLATE_QPL", "GCD"]
        .get(usize::from(method.wrapping_sub(0x96)));
    Error::UnknownCodec {
        name: known.map_or_else(|| format!("{method:#04x}"), |&name| name.into()),
    }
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
        ensure(size as usize >= HEADER, "a block is smaller than its header")?;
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
    buffer::put(output, &[0; HEADER])?;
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

/// Checks that `more` bytes fit.
pub fn make_room(output: &Output<'_, u8>, more: usize) -> Result<()> {
    expect_room(output.len().saturating_add(more), output.capacity())
}

/// Appends how Delta, DoubleDelta and Gorilla begin: the width, and the leftover bytes, which are the
/// input's first. Returns the whole values.
pub fn write_prefix<'a, L: Lane>(input: &'a [u8], output: &mut Output<'_, u8>) -> Result<&'a [u8]> {
    let (leftover, values) = input.split_at(input.len() % L::BYTES);
    buffer::put(output, &[L::BYTES as u8, leftover.len() as u8])?;
    buffer::put(output, leftover).map(|()| values)
}

/// Reads that beginning from a body that decodes to `len` bytes. Returns the rest, and the count of
/// values.
pub fn read_prefix<'a, L: Lane>(
    body: &'a [u8],
    len: usize,
    output: &mut Output<'_, u8>,
) -> Result<(Cursor<'a>, usize)> {
    let mut cursor = Cursor::new(body);
    cursor.take(2)?;
    output.extend(cursor.take(len % L::BYTES)?);
    Ok((cursor, len / L::BYTES))
}

/// Reads the count that a bit stream starts with, which must be `count`.
pub fn read_count(cursor: &mut Cursor<'_>, count: usize) -> Result<()> {
    expect_len(count, cursor.read::<u32>()? as usize)
}

/// Calls `$function::<L>` for the lane of `$width` bytes.
macro_rules! with_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            1 => $function::<u8>($($argument),*),
            2 => $function::<u16>($($argument),*),
            4 => $function::<u32>($($argument),*),
            8 => $function::<u64>($($argument),*),
            _ => Err($crate::Error::corrupt("the element width is not 1, 2, 4 or 8")),
        }
    };
}
pub(super) use with_width;

/// The width that a body with the common beginning has.
pub fn stored_width(body: &[u8]) -> Result<u8> {
    Cursor::new(body).read()
}
