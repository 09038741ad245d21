//! The vectors and arrays whose memory a [`Workspace`](super::workspace::Workspace) can keep.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::alloc::Layout;
use core::mem::{ManuallyDrop, swap, take};
use core::ops::{Deref, DerefMut};

use super::workspace::{acquire, kept_capacity, release};

/// A vector whose memory goes to the lent workspace when it is dropped.
pub struct WorkVec<T>(ManuallyDrop<Vec<T>>);

impl<T> WorkVec<T> {
    #[inline]
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(Vec::new()))
    }

    /// One with room for at least `count` values, unless the allocator refuses.
    #[inline]
    pub fn try_with_capacity(count: usize) -> Option<Self> {
        if count == 0 || size_of::<T>() == 0 {
            return Some(Self::new());
        }
        let (start, capacity) = acquire(Layout::new::<T>(), count, false)?;
        // SAFETY: the global allocator gave this memory for exactly `capacity` values.
        Some(Self::from(unsafe { Vec::from_raw_parts(start.as_ptr().cast(), 0, capacity) }))
    }

    pub fn into_vec(mut self) -> Vec<T> {
        take(&mut self.0)
    }
}

impl<T> From<Vec<T>> for WorkVec<T> {
    #[inline]
    fn from(vec: Vec<T>) -> Self {
        Self(ManuallyDrop::new(vec))
    }
}

impl<T> Deref for WorkVec<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for WorkVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<'a, T> IntoIterator for &'a WorkVec<T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T> Drop for WorkVec<T> {
    #[inline]
    fn drop(&mut self) {
        self.0.clear();
        let size = self.0.capacity() * size_of::<T>();
        // SAFETY: this is the layout of a vector's memory, and the vector is never used or dropped again.
        unsafe { release(self.0.as_mut_ptr().cast(), size, align_of::<T>()) };
    }
}

/// `Vec::try_reserve`, through the workspace if one is lent.
#[inline]
pub fn try_reserve<T>(vec: &mut Vec<T>, additional: usize) -> Option<()> {
    if additional <= vec.capacity() - vec.len() { Some(()) } else { grow(vec, additional) }
}

#[inline(never)]
fn grow<T>(vec: &mut Vec<T>, additional: usize) -> Option<()> {
    let needed = vec.len().saturating_add(additional);
    if kept_capacity(size_of::<T>(), needed).is_none() {
        return vec.try_reserve(additional).ok();
    }
    let mut other = WorkVec::try_with_capacity(needed)?;
    other.append(vec);
    // The old memory goes to the workspace with `other`.
    swap(vec, &mut other);
    Some(())
}

/// An array on the heap that was never on the stack. Its memory comes and goes as that of a [`WorkVec`], but a clone's
/// comes from the allocator, as for any box.
#[derive(Clone)]
pub struct WorkArray<T: Copy, const N: usize>(ManuallyDrop<Box<[T; N]>>);

impl<T: Copy, const N: usize> WorkArray<T, N> {
    /// One that is filled with `value`, unless the allocator refuses.
    pub fn try_new(value: T) -> Option<Self> {
        const { assert!(size_of::<[T; N]>() > 0) };
        let (start, _) = acquire(Layout::new::<T>(), N, true)?;
        // SAFETY: the global allocator gave this memory for exactly `N` values.
        let mut values = unsafe { Vec::from_raw_parts(start.as_ptr().cast(), 0, N) };
        values.resize(N, value);
        Some(Self(ManuallyDrop::new(values.try_into().ok()?)))
    }
}

impl<T: Copy, const N: usize> Deref for WorkArray<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        &self.0
    }
}

impl<T: Copy, const N: usize> DerefMut for WorkArray<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; N] {
        &mut self.0
    }
}

impl<T: Copy, const N: usize> Drop for WorkArray<T, N> {
    fn drop(&mut self) {
        // SAFETY: the box is never used again, and this is the layout of its memory.
        unsafe {
            let start = Box::into_raw(ManuallyDrop::take(&mut self.0));
            release(start.cast(), size_of::<[T; N]>(), align_of::<T>());
        }
    }
}
