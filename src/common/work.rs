//! Makes the vectors that an encoder needs on the way. A [`Workspace`](crate::kernels::Workspace) can keep their memory.

use bytemuck::Pod;

use super::try_alloc::{Fallible, OutOfMemory};
use crate::kernels::Output;
pub use crate::kernels::WorkVec;

#[inline]
pub fn with_capacity<T>(capacity: usize) -> Fallible<WorkVec<T>> {
    WorkVec::try_with_capacity(capacity).ok_or(OutOfMemory)
}

/// A vector of `len` default values.
pub fn zeroed<T: Clone + Default>(len: usize) -> Fallible<WorkVec<T>> {
    filled(T::default(), len)
}

pub fn filled<T: Clone>(value: T, len: usize) -> Fallible<WorkVec<T>> {
    let mut vec = with_capacity(len)?;
    vec.resize(len, value);
    Ok(vec)
}

#[inline]
pub fn listed<T>(items: impl ExactSizeIterator<Item = T>) -> Fallible<WorkVec<T>> {
    let mut vec = with_capacity(items.len())?;
    // `extend` would add four functions to the build for each caller.
    for item in items {
        vec.push(item);
    }
    Ok(vec)
}

pub fn copy<T: Copy>(values: &[T]) -> Fallible<WorkVec<T>> {
    let mut vec = with_capacity(values.len())?;
    vec.extend_from_slice(values);
    Ok(vec)
}

/// For code that is compiled once for each lane. There, each `iter().map().collect()` adds a tenth of a second to a
/// release build.
#[inline(always)]
pub fn mapped<S: Copy, T: Pod>(values: &[S], map: impl FnMut(S) -> T) -> Fallible<WorkVec<T>> {
    let mut results = with_capacity(values.len())?;
    Output::append(&mut results, values.len(), |results| results.extend_map(values, map));
    Ok(results)
}
