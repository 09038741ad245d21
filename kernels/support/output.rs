//! The buffer that kernels write to: a caller's slice, or a `Vec`'s spare room without zero-filling.
//!
//! Invariant: the first `len` slots are initialised, and a buffer that came wholly initialised stays
//! so. A kernel may copy slots past `len` to other such slots.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::alloc::Layout;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

use bytemuck::Pod;

/// A buffer of fixed capacity that fills from the front. Writing past its capacity panics, so
/// callers check [`room`](Self::room) first.
pub struct Output<'a, T> {
    slots: &'a mut [MaybeUninit<T>],
    len: usize,
}

/// Lends `slots` to `write`, and returns how many it has initialised.
#[inline(always)]
fn lend<T, R>(
    slots: &mut [MaybeUninit<T>],
    write: impl FnOnce(&mut Output<'_, T>) -> R,
) -> (usize, R) {
    let lent = &raw const *slots;
    let mut output = Output { slots, len: 0 };
    let result = write(&mut output);
    assert!(core::ptr::eq(output.slots, lent), "the output was replaced");
    (output.len, result)
}

/// # Safety
/// All of `slots` are initialised.
#[inline(always)]
unsafe fn assume_init<T>(slots: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: the layouts are equal, and the caller vouches for the contents.
    unsafe { &mut *(slots as *mut [MaybeUninit<T>] as *mut [T]) }
}

impl<'a, T: Pod> Output<'a, T> {
    /// An empty output that overwrites `buffer`.
    #[inline]
    pub fn new(buffer: &'a mut [T]) -> Self {
        // SAFETY: the layouts are equal, and by the module's invariant `buffer` stays initialised.
        let slots = unsafe { &mut *(buffer as *mut [T] as *mut [MaybeUninit<T>]) };
        Self { slots, len: 0 }
    }

    /// An output over `buffer` whose first `len` values are filled already.
    #[inline]
    pub fn after(buffer: &'a mut [T], len: usize) -> Self {
        assert!(len <= buffer.len());
        Self { len, ..Self::new(buffer) }
    }

    /// Lends `write` the first `room` spare slots of `vec`, and keeps what it fills.
    #[inline]
    pub fn append<R>(
        vec: &mut Vec<T>,
        room: usize,
        write: impl FnOnce(&mut Output<'_, T>) -> R,
    ) -> R {
        let (filled, result) = lend(&mut vec.spare_capacity_mut()[..room], write);
        // SAFETY: the first `filled` slots of the spare capacity are initialised.
        unsafe { vec.set_len(vec.len() + filled) };
        result
    }

    /// Like [`append`](Self::append), but what `vec` holds already is the front of the output.
    #[inline]
    pub fn continue_in<R>(
        vec: &mut Vec<T>,
        room: usize,
        write: impl FnOnce(&mut Output<'_, T>) -> R,
    ) -> R {
        let len = vec.len();
        assert!(room <= vec.capacity() - len);
        // SAFETY: the assertion keeps the slots within the allocation, which `vec` lends whole.
        let slots = unsafe { core::slice::from_raw_parts_mut(vec.as_mut_ptr().cast(), len + room) };
        let (filled, result) = lend(slots, |output| {
            output.len = len;
            write(output)
        });
        // SAFETY: the first `filled` slots are initialised.
        unsafe { vec.set_len(filled) };
        result
    }

    /// Lends `write` the next `room` slots as an output of their own, and keeps what it fills.
    #[inline]
    pub fn within<R>(&mut self, room: usize, write: impl FnOnce(&mut Output<'_, T>) -> R) -> R {
        let (filled, result) = lend(&mut self.slots[self.len..][..room], write);
        self.len += filled;
        result
    }

    /// Lends `write` the room as lanes of the same size or as bytes, and keeps the whole values that it fills.
    #[inline]
    pub fn as_lanes<L: Pod, R>(&mut self, write: impl FnOnce(&mut Output<'_, L>) -> R) -> R {
        assert!(Layout::new::<L>() == Layout::new::<T>() || size_of::<L>() == 1);
        let per_value = size_of::<T>() / size_of::<L>();
        let room = &mut self.slots[self.len..];
        let len = room.len() * per_value;
        // SAFETY: these are the same bytes, aligned for `L`, and any initialised ones make a valid value of
        // either type.
        let lanes = unsafe { core::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), len) };
        let (filled, result) = lend(lanes, write);
        self.len += filled / per_value;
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
    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// Forgets all values but the first `len`.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub fn filled(&mut self) -> &mut [T] {
        // SAFETY: the first `len` slots are initialised.
        unsafe { assume_init(&mut self.slots[..self.len]) }
    }

    #[inline]
    pub fn extend(&mut self, values: &[T]) {
        // SAFETY: the copy fills the slots exactly, and they are borrowed apart from `values`.
        unsafe {
            self.write(values.len(), |to| {
                to.copy_from_nonoverlapping(values.as_ptr(), values.len())
            })
        };
    }

    #[inline]
    pub fn repeat(&mut self, value: T, count: usize) {
        self.slots[self.len..][..count].fill(MaybeUninit::new(value));
        self.len += count;
    }

    /// Appends `count` results of `next`, in a loop that the compiler can vectorise.
    #[inline(always)]
    pub fn extend_with(&mut self, count: usize, mut next: impl FnMut() -> T) {
        for slot in &mut self.slots[self.len..][..count] {
            slot.write(next());
        }
        self.len += count;
    }

    /// Appends what `map` makes of each of `values`, in a loop that the compiler can vectorise.
    #[inline(always)]
    pub fn extend_map<S: Copy>(&mut self, values: &[S], mut map: impl FnMut(S) -> T) {
        let slots = self.slots[self.len..][..values.len()].as_mut_ptr().cast::<T>();
        // This is compiled over a hundred times, and iterators would lengthen the build.
        let mut index = 0;
        while index < values.len() {
            // SAFETY: there are as many slots as values.
            unsafe { slots.add(index).write(map(values[index])) };
            index += 1;
        }
        self.len += values.len();
    }

    /// Like [`extend_map`](Self::extend_map), with the front of `others` beside the values.
    #[inline(always)]
    pub fn extend_zip<S: Copy>(
        &mut self,
        values: &[S],
        others: &[S],
        mut map: impl FnMut(S, S) -> T,
    ) {
        for ((slot, &value), &other) in self.slots[self.len..][..values.len()]
            .iter_mut()
            .zip(values)
            .zip(&others[..values.len()])
        {
            slot.write(map(value, other));
        }
        self.len += values.len();
    }

    /// Appends each of `values` whose byte in `keep` is not 0, without a branch. It needs room for all.
    #[inline]
    pub fn extend_where(&mut self, values: &[T], keep: &[u8]) {
        let slots = &mut self.slots[self.len..][..values.len()];
        let mut kept = 0;
        for (&value, &keep) in values.iter().zip(keep) {
            slots[kept].write(value);
            kept += usize::from(keep != 0);
        }
        self.len += kept;
    }

    /// Appends the values in `bytes`, which may sit at any address.
    #[inline]
    pub fn extend_bytes(&mut self, bytes: &[u8]) {
        let count = bytes.len() / size_of::<T>();
        // SAFETY: the copy fills the slots exactly, and any bytes are a valid `T`.
        unsafe {
            self.write(count, |to| {
                to.cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), count * size_of::<T>())
            })
        };
    }

    /// The last `count` values.
    #[inline]
    pub fn last(&mut self, count: usize) -> &mut [T] {
        let first = self.len - count;
        &mut self.filled()[first..]
    }

    /// Hands `write` a pointer to the next `count` slots, and counts them as filled.
    ///
    /// # Safety
    /// `write` must initialise all of them.
    #[inline(always)]
    pub(in crate::kernels) unsafe fn write<R>(
        &mut self,
        count: usize,
        write: impl FnOnce(*mut T) -> R,
    ) -> R {
        let result = write(self.slots[self.len..][..count].as_mut_ptr().cast());
        self.len += count;
        result
    }

    /// The slots past the filled ones. Nothing but initialised values may be put there.
    #[inline(always)]
    pub(in crate::kernels) fn spare(&mut self) -> &mut [MaybeUninit<T>] {
        &mut self.slots[self.len..]
    }

    /// The first slot, valid for the whole capacity.
    #[inline(always)]
    pub(in crate::kernels) fn start(&mut self) -> *mut T {
        self.slots.as_mut_ptr().cast()
    }

    /// # Safety
    /// The first `len` slots must exist and be initialised.
    #[inline(always)]
    pub(in crate::kernels) unsafe fn set_len(&mut self, len: usize) {
        debug_assert!(len <= self.slots.len());
        self.len = len;
    }
}

/// Room for `N` values on the stack, aligned to a cache line and not zero-filled.
#[repr(C, align(64))]
pub struct Scratch<T, const N: usize = { super::layout::BLOCK_LEN }>([MaybeUninit<T>; N]);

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
        let (len, ()) = lend(&mut self.0, write);
        // SAFETY: the first `len` slots are initialised.
        unsafe { assume_init(&mut self.0[..len]) }
    }

    /// Like [`fill`](Self::fill), for a `write` that can fail.
    #[inline(always)]
    pub fn try_fill<E>(
        &mut self,
        write: impl FnOnce(&mut Output<'_, T>) -> Result<(), E>,
    ) -> Result<&mut [T], E> {
        let (len, result) = lend(&mut self.0, write);
        result?;
        // SAFETY: the first `len` slots are initialised.
        Ok(unsafe { assume_init(&mut self.0[..len]) })
    }
}

/// Frees the spare capacity of `vec`, unless the allocator refuses. `shrink_to_fit` would abort then.
pub fn try_shrink<T: Pod>(vec: &mut Vec<T>) {
    let len = vec.len();
    let new_size = size_of_val(&vec[..]);
    if new_size == 0 {
        // This only frees.
        return vec.shrink_to_fit();
    }
    let Ok(layout) = Layout::array::<T>(vec.capacity()) else { return };
    if layout.size() == new_size {
        return;
    }
    // SAFETY: the vector got this memory from the global allocator with this layout, and the new size
    // is smaller but not 0. On success the old vector is forgotten, and the new one owns its values.
    unsafe {
        let moved = alloc::alloc::realloc(vec.as_mut_ptr().cast(), layout, new_size);
        if !moved.is_null() {
            (&raw mut *vec).write(Vec::from_raw_parts(moved.cast(), len, len));
        }
    }
}

/// `Box::new`, unless the allocator refuses.
#[inline]
pub fn try_box<T>(value: T) -> Option<Box<T>> {
    if size_of::<T>() == 0 {
        return Some(Box::new(value));
    }
    // SAFETY: the size is not 0. A box may own memory that the global allocator gave for its layout, once that holds a value.
    unsafe {
        let memory = NonNull::new(alloc::alloc::alloc(Layout::new::<T>()))?.cast::<T>();
        memory.write(value);
        Some(Box::from_raw(memory.as_ptr()))
    }
}
