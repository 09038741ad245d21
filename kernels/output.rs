//! The buffer that kernels write to: a caller's slice, or a `Vec`'s spare room without zero-filling.
//!
//! Invariant: the first `len` slots are initialised, and no initialised slot is ever overwritten
//! with uninitialised bytes.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use bytemuck::Pod;

/// A buffer of fixed capacity that fills from the front. Writing past its capacity panics, so
/// callers check [`room`](Self::room) first.
pub struct Output<'a, T> {
    slots: &'a mut [MaybeUninit<T>],
    len: usize,
}

impl<'a, T: Pod> Output<'a, T> {
    /// An empty output that overwrites `buffer`.
    #[inline]
    pub fn new(buffer: &'a mut [T]) -> Self {
        // SAFETY: the layouts are equal, and by the module's invariant `buffer` stays initialised.
        let slots = unsafe { &mut *(buffer as *mut [T] as *mut [MaybeUninit<T>]) };
        Self { slots, len: 0 }
    }

    /// Lends `write` the first `room` spare slots of `vec`, and keeps what it fills.
    #[inline]
    pub fn append<R>(
        vec: &mut Vec<T>,
        room: usize,
        write: impl FnOnce(&mut Output<'_, T>) -> R,
    ) -> R {
        let slots = &mut vec.spare_capacity_mut()[..room];
        let start = slots.as_ptr();
        let mut output = Output { slots, len: 0 };
        let result = write(&mut output);
        let filled = output.len;
        assert!(output.slots.as_ptr() == start && filled <= room, "the output was replaced");
        // SAFETY: `output` still covers the spare capacity, and its first `len` slots are initialised.
        unsafe { vec.set_len(vec.len() + filled) };
        result
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn room(&self) -> usize {
        self.slots.len() - self.len
    }

    #[inline]
    pub fn filled(&mut self) -> &mut [T] {
        // SAFETY: the first `len` slots are initialised.
        unsafe { self.slots[..self.len].assume_init_mut() }
    }

    #[inline]
    pub fn extend(&mut self, values: &[T]) {
        self.slots[self.len..][..values.len()].write_copy_of_slice(values);
        self.len += values.len();
    }

    #[inline]
    pub fn repeat(&mut self, value: T, count: usize) {
        self.slots[self.len..][..count].fill(MaybeUninit::new(value));
        self.len += count;
    }

    /// Hands `write` a pointer to the next `count` slots, and counts them as filled.
    ///
    /// # Safety
    /// `write` must initialise all of them.
    #[inline(always)]
    pub(super) unsafe fn write<R>(&mut self, count: usize, write: impl FnOnce(*mut T) -> R) -> R {
        let result = write(self.slots[self.len..][..count].as_mut_ptr().cast());
        self.len += count;
        result
    }

    /// The first slot, valid for the whole capacity.
    #[inline(always)]
    pub(super) fn start(&mut self) -> *mut T {
        self.slots.as_mut_ptr().cast()
    }

    /// # Safety
    /// The first `len` slots must exist and be initialised.
    #[inline(always)]
    pub(super) unsafe fn set_len(&mut self, len: usize) {
        debug_assert!(len <= self.slots.len());
        self.len = len;
    }
}

/// Room for `N` values on the stack, aligned to a cache line and not zero-filled.
#[repr(C, align(64))]
pub struct Scratch<T, const N: usize = { super::BLOCK_LEN }>([MaybeUninit<T>; N]);

impl<T: Pod, const N: usize> Scratch<T, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; N])
    }

    #[inline(always)]
    pub fn output(&mut self) -> Output<'_, T> {
        Output { slots: &mut self.0, len: 0 }
    }

    /// The values that `write` puts here.
    #[inline(always)]
    pub fn fill(&mut self, write: impl FnOnce(&mut Output<'_, T>)) -> &mut [T] {
        let start = self.0.as_ptr();
        let mut output = self.output();
        write(&mut output);
        let len = output.len;
        assert!(output.slots.as_ptr() == start, "the output was replaced");
        // SAFETY: `output` still covers this scratch, and its first `len` slots are initialised.
        unsafe { self.0[..len].assume_init_mut() }
    }
}
