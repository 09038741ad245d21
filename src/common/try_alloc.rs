//! Allocation whose refusal is an error, and not the end of the process.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::OnceCell;

use bytemuck::Pod;

use crate::kernels::{Output, try_box, try_reserve, try_shrink};
use crate::{Error, Result};

/// The allocator has refused. This has no size, so code that can fail in no other way stays small.
#[derive(Clone, Copy, Debug)]
pub struct OutOfMemory;

pub type Fallible<T = ()> = Result<T, OutOfMemory>;

/// Stands in for `impl From<OutOfMemory> for Error`. With that impl, a caller's closure such as `|| Ok(call()?)` would
/// no longer be inferred to return our `Error`.
pub trait OrError<T> {
    fn or_error(self) -> Result<T>;
}

impl<T> OrError<T> for Fallible<T> {
    #[inline(always)]
    fn or_error(self) -> Result<T> {
        self.map_err(|OutOfMemory| Error::OutOfMemory)
    }
}

#[inline]
pub fn reserve<T>(vec: &mut Vec<T>, additional: usize) -> Fallible {
    try_reserve(vec, additional).ok_or(OutOfMemory)
}

#[inline]
pub fn with_capacity<T>(capacity: usize) -> Fallible<Vec<T>> {
    let mut vec = Vec::new();
    vec.try_reserve_exact(capacity).map_err(|_| OutOfMemory)?;
    Ok(vec)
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
    reserve(vec, room).or_error()?;
    let len = vec.len();
    let result = Output::append(vec, room, write);
    if result.is_err() {
        vec.truncate(len);
    }
    result
}

/// Like [`append`], for a `write` that cannot fail.
#[inline]
pub fn add<T: Pod, R>(
    vec: &mut Vec<T>,
    room: usize,
    write: impl FnOnce(&mut Output<'_, T>) -> R,
) -> Fallible<R> {
    reserve(vec, room)?;
    Ok(Output::append(vec, room, write))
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
pub fn resize<T: Clone + Default>(vec: &mut Vec<T>, len: usize) -> Fallible {
    reserve(vec, len.saturating_sub(vec.len()))?;
    vec.resize(len, T::default());
    Ok(())
}

/// A vector of `len` default values.
pub fn zeroed<T: Clone + Default>(len: usize) -> Fallible<Vec<T>> {
    let mut vec = with_capacity(len)?;
    vec.resize(len, T::default());
    Ok(vec)
}

pub fn extend<T: Copy>(vec: &mut Vec<T>, values: &[T]) -> Fallible {
    reserve(vec, values.len())?;
    vec.extend_from_slice(values);
    Ok(())
}

pub fn copy<T: Copy>(values: &[T]) -> Fallible<Vec<T>> {
    let mut vec = with_capacity(values.len())?;
    vec.extend_from_slice(values);
    Ok(vec)
}

pub fn push<T>(vec: &mut Vec<T>, value: T) -> Fallible {
    reserve(vec, 1)?;
    vec.push(value);
    Ok(())
}

#[inline]
pub fn boxed<T>(value: T) -> Fallible<Box<T>> {
    try_box(value).ok_or(OutOfMemory)
}

/// What `cell` holds, once `make` has succeeded.
#[inline]
pub fn cached<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Fallible<T>) -> Fallible<&T> {
    match cell.get() {
        Some(held) => Ok(held),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// The result of a call whose released signature has no error.
#[track_caller]
pub fn or_panic<T>(result: Fallible<T>) -> T {
    result.expect("out of memory")
}
