//! Writing into a buffer of a fixed size, where running out of room is an error.

use bytemuck::Pod;

use crate::Result;
use crate::common::checks::expect_room;
use crate::common::varint::{varint, varint_len};
use crate::kernels::Output;

/// Runs `write` on the caller's buffer, and returns the count written.
#[inline]
pub fn overwrite<T: Pod>(
    buffer: &mut [T],
    write: impl FnOnce(&mut Output<'_, T>) -> Result<()>,
) -> Result<usize> {
    let mut output = Output::new(buffer);
    write(&mut output)?;
    Ok(output.len())
}

/// Appends `bytes`, if they fit.
#[inline]
pub fn put(output: &mut Output<'_, u8>, bytes: &[u8]) -> Result<()> {
    expect_room(output.len() + bytes.len(), output.capacity()).map(|()| output.extend(bytes))
}

/// Appends a varint, if it fits.
#[inline]
pub fn put_varint(output: &mut Output<'_, u8>, value: u64) -> Result<()> {
    expect_more_room(output, varint_len(value))?;
    varint(value).for_each(|byte| output.extend(&[byte]));
    Ok(())
}

/// Checks that `more` bytes fit.
pub fn expect_more_room(output: &Output<'_, u8>, more: usize) -> Result<()> {
    expect_room(output.len().saturating_add(more), output.capacity())
}
