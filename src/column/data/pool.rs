//! The buffers that reading strings needs on the way, kept from one call to the next.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::cell::RefCell;
use core::hash::{Hash, Hasher};
use core::ops::{Deref, DerefMut};
use core::panic::{RefUnwindSafe, UnwindSafe};

use crate::common::try_alloc::{self, Fallible};

/// What a pool can lend. The bounds keep their owner free to cross threads and panics.
pub trait Buffer: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Empties it, and keeps its memory.
    fn reset(&mut self);
}

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Buffer for Vec<T> {
    fn reset(&mut self) {
        self.clear();
    }
}

/// Buffers between two calls. They are no part of their owner's value, so a clone has none and all are equal.
#[derive(Default)]
pub struct Spares(Vec<Option<Box<dyn Buffer>>>);

impl Clone for Spares {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Spares {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Spares {}

impl Hash for Spares {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Buffers during a call. Each goes back to its own slot, so a call that is repeated gets the same ones for the same jobs.
#[derive(Default)]
pub struct Pool(RefCell<Spares>);

impl Pool {
    pub fn new(spares: Spares) -> Self {
        Self(RefCell::new(spares))
    }

    pub fn into_spares(self) -> Spares {
        self.0.into_inner()
    }

    /// An empty buffer, until the result is dropped.
    #[inline(never)]
    pub fn lend<T: Buffer + Default>(&self) -> Fallible<Lent<'_, T>> {
        let (slot, spare) = self.take(TypeId::of::<T>())?;
        let buffer = match spare.map(<Box<dyn Any>>::downcast) {
            Some(Ok(buffer)) => buffer,
            _ => try_alloc::boxed(T::default())?,
        };
        Ok(Lent { pool: self, slot, buffer: Some(buffer) })
    }

    /// A free buffer of this type, emptied, and its slot. If there is none, the slot is new.
    #[inline(never)]
    fn take(&self, kind: TypeId) -> Fallible<(usize, Option<Box<dyn Any>>)> {
        let slots = &mut self.0.borrow_mut().0;
        for (slot, held) in slots.iter_mut().enumerate() {
            if let Some(mut buffer) = held.take_if(|buffer| <dyn Any>::type_id(&**buffer) == kind) {
                buffer.reset();
                return Ok((slot, Some(buffer)));
            }
        }
        try_alloc::push(slots, None)?;
        Ok((slots.len() - 1, None))
    }

    /// A vector of `len` default values.
    pub fn zeroed<T: Clone + Default>(&self, len: usize) -> Fallible<Lent<'_, Vec<T>>>
    where
        Vec<T>: Buffer,
    {
        let mut vec = self.lend()?;
        try_alloc::resize(&mut vec, len).map(|()| vec)
    }

    #[inline(never)]
    fn take_back(&self, slot: usize, buffer: Option<Box<dyn Buffer>>) {
        self.0.borrow_mut().0[slot] = buffer;
    }
}

pub struct Lent<'a, T: Buffer> {
    pool: &'a Pool,
    slot: usize,
    /// Only dropping takes it out.
    buffer: Option<Box<T>>,
}

impl<T: Buffer> Deref for Lent<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.buffer.as_deref().expect("it has not been dropped")
    }
}

impl<T: Buffer> DerefMut for Lent<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.buffer.as_deref_mut().expect("it has not been dropped")
    }
}

impl<T: Buffer> Drop for Lent<'_, T> {
    fn drop(&mut self) {
        self.pool.take_back(self.slot, self.buffer.take().map(|buffer| buffer as _));
    }
}
