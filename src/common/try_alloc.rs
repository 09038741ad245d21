//! Allocation for results whose size comes from the input, where a refusal must be an error.

use alloc::vec::Vec;

use bytemuck::Pod;

use crate::kernels::{Output, try_shrink};
use crate::{Error, Result};

#[inline]
pub fn reserve<T>(vec: &mut Vec<T>, additional: usize) -> Result<()> {
    vec.try_reserve(additional).map_err(|_| Error::OutOfMemory)
}

/// Whether adding `count` values takes so much memory that a count from the input should first be
/// checked against the data.
pub fn is_large_growth<T>(vec: &Vec<T>, count: usize) -> bool {
    count > (vec.capacity() - vec.len()).max(1 << 20)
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
pub fn appended<T: Pod>(append: impl FnOnce(&mut Vec<T>) -> Result<usize>) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    append(&mut vec)?;
    try_shrink(&mut vec);
    Ok(vec)
}

/// A vector of what `write` puts into `room` slots, with no spare capacity.
pub fn collect<T: Pod>(
    room: usize,
    write: impl FnOnce(&mut Output<'_, T>) -> Result<()>,
) -> Result<Vec<T>> {
    appended(|vec| append_counted(vec, room, write))
}

/// Sets the length of `vec`. New values are the default.
pub fn resize<T: Clone + Default>(vec: &mut Vec<T>, len: usize) -> Result<()> {
    reserve(vec, len.saturating_sub(vec.len()))?;
    vec.resize(len, T::default());
    Ok(())
}

/// A vector of `len` default values.
pub fn zeroed<T: Clone + Default>(len: usize) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    resize(&mut vec, len)?;
    Ok(vec)
}

pub fn extend<T: Copy>(vec: &mut Vec<T>, values: &[T]) -> Result<()> {
    reserve(vec, values.len())?;
    vec.extend_from_slice(values);
    Ok(())
}

pub fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    vec.try_reserve_exact(values.len()).map_err(|_| Error::OutOfMemory)?;
    vec.extend_from_slice(values);
    Ok(vec)
}

pub fn push<T>(vec: &mut Vec<T>, value: T) -> Result<()> {
    reserve(vec, 1)?;
    vec.push(value);
    Ok(())
}
