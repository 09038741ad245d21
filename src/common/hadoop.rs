//! Hadoop's envelope, whatever compresses its blocks.

use crate::Result;
use crate::common::bounded;
use crate::kernels::Output;

/// Each group is written as one block of this size, which fits Hadoop's default buffer even if it grows.
pub const GROUP: usize = 128 << 10;

/// A group's decoded size, and its one block's size.
pub const GROUP_HEADER: usize = 8;

pub const LONG_GROUP: &str = "a Hadoop group is longer than it claims";

/// Appends a group of one block, which `compress` makes.
pub fn write_group(
    group: &[u8],
    output: &mut Output<'_, u8>,
    compress: fn(&[u8], &mut Output<'_, u8>) -> Result<()>,
) -> Result<()> {
    bounded::put(output, &(group.len() as u32).to_be_bytes())?;
    write_sized(output, |output| compress(group, output))
}

/// Appends what `write` does, behind its size as a big-endian `u32`.
pub fn write_sized(
    output: &mut Output<'_, u8>,
    write: impl FnOnce(&mut Output<'_, u8>) -> Result<()>,
) -> Result<()> {
    bounded::put(output, &[0; 4])?;
    let start = output.len();
    write(output)?;
    let size = (output.len() - start) as u32;
    output.filled()[start - 4..start].copy_from_slice(&size.to_be_bytes());
    Ok(())
}
