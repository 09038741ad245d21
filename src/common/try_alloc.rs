//! Allocation for results whose size comes from the input, where a refusal must be an error.

use alloc::vec::Vec;

use bytemuck::Pod;

use crate::kernels::Output;
use crate::{Error, Result};

pub fn reserve<T>(vec: &mut Vec<T>, additional: usize) -> Result<()> {
    vec.try_reserve(additional).map_err(|_| Error::OutOfMemory)
}

/// Makes `room` at the end of `vec`, without zero-filling it, and keeps what `write` puts there.
/// After an error the vector holds what it held before.
pub fn append<T: Pod, R>(
    vec: &mut Vec<T>,
    room: usize,
    write: impl FnOnce(&mut Output<'_, T>) -> Result<R>,
) -> Result<R> {
    reserve(vec, room)?;
    let len = vec.len();
    Output::append(vec, room, write).inspect_err(|_| vec.truncate(len))
}

/// Like [`append`], and returns the count added.
pub fn append_counted<T: Pod>(
    vec: &mut Vec<T>,
    room: usize,
    write: impl FnOnce(&mut Output<'_, T>) -> Result<()>,
) -> Result<usize> {
    append(vec, room, |output| write(output).map(|()| output.len()))
}

/// Has `grow` add to `vec`, and returns the count added. After an error the vector holds what it held
/// before.
pub fn all_or_nothing<T>(
    vec: &mut Vec<T>,
    grow: impl FnOnce(&mut Vec<T>) -> Result<()>,
) -> Result<usize> {
    let len = vec.len();
    grow(vec).inspect_err(|_| vec.truncate(len))?;
    Ok(vec.len() - len)
}

/// A new vector of what `append` adds to it, with no spare capacity.
pub fn appended<T>(append: impl FnOnce(&mut Vec<T>) -> Result<usize>) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    append(&mut vec)?;
    vec.shrink_to_fit();
    Ok(vec)
}

/// A vector of what `write` puts into `room` slots, with no spare capacity.
pub fn collect<T: Pod>(
    room: usize,
    write: impl FnOnce(&mut Output<'_, T>) -> Result<()>,
) -> Result<Vec<T>> {
    appended(|vec| append_counted(vec, room, write))
}

/// Sets the length of `bytes`. New ones are zero.
pub fn resize(bytes: &mut Vec<u8>, len: usize) -> Result<()> {
    reserve(bytes, len.saturating_sub(bytes.len())).map(|()| bytes.resize(len, 0))
}
