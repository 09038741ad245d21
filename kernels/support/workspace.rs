//! Keeps the memory of an encoder's temporary vectors, so that the next input can use it again.
//!
//! An encoder makes such vectors in many places and of many types. So they find the workspace through the
//! thread, for the length of a [`Loan`]. At any other time, and always without `std`, they are
//! plain vectors. All memory comes from the global allocator, so a vector may outlive its workspace.

use alloc::alloc::{alloc, dealloc};
use alloc::vec::Vec;
use core::alloc::Layout;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, swap, take};
use core::ptr::NonNull;

/// A workspace holds no more bytes than this. It frees first what it has held the longest.
const MOST_BYTES: usize = 8 << 20;

/// Nor more pieces, since it searches them one by one.
const MOST_PIECES: usize = 256;

/// A larger piece would push too many others out.
const LARGEST_PIECE: usize = MOST_BYTES / 4;

/// Short vectors all get about this many bytes, so that they can share their pieces.
const SMALLEST_PIECE: usize = 256;

/// Memory that the global allocator gave for `layout`, whose size is not 0. It holds no values.
struct Piece {
    start: NonNull<u8>,
    layout: Layout,
}

// SAFETY: a piece is the only owner of its memory, and any thread may free that.
unsafe impl Send for Piece {}
// SAFETY: a shared piece gives no access to its memory.
unsafe impl Sync for Piece {}

impl Drop for Piece {
    fn drop(&mut self) {
        // SAFETY: the piece owns the memory, which has this layout.
        unsafe { dealloc(self.start.as_ptr(), self.layout) };
    }
}

/// Memory between two uses. It is no part of its owner's value, so a clone has none.
#[derive(Default)]
pub struct Workspace {
    /// In the order in which they came back.
    pieces: Vec<Piece>,
    bytes: usize,
}

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Workspace {
    /// Until the result is dropped, this thread's vectors take their memory from here and leave it here.
    /// Loans of one thread must end in the reverse order of their start, or the workspaces change owners.
    #[must_use]
    pub fn lend(&mut self) -> Loan<'_> {
        let mut before = Some(take(self));
        exchange(&mut before);
        Loan { owner: self, before, thread: PhantomData }
    }

    fn take(&mut self, layout: Layout) -> Option<Piece> {
        let index = self.pieces.iter().rposition(|piece| piece.layout == layout)?;
        self.bytes -= layout.size();
        Some(self.pieces.remove(index))
    }

    fn keep(&mut self, piece: Piece) {
        let size = piece.layout.size();
        if size > LARGEST_PIECE {
            return;
        }
        while self.pieces.len() == MOST_PIECES || self.bytes + size > MOST_BYTES {
            self.bytes -= self.pieces.remove(0).layout.size();
        }
        if self.pieces.try_reserve(1).is_ok() {
            self.bytes += size;
            self.pieces.push(piece);
        }
    }
}

pub struct Loan<'a> {
    owner: &'a mut Workspace,
    /// What the thread had, or the workspace itself where the thread has no place for one.
    before: Option<Workspace>,
    thread: PhantomData<*const ()>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        exchange(&mut self.before);
        *self.owner = self.before.take().unwrap_or_default();
    }
}

/// Runs `work` on the thread's place for a workspace, if it has one that is not in use.
#[inline(always)]
fn with_place<R>(_work: impl FnOnce(&mut Option<Workspace>) -> Option<R>) -> Option<R> {
    #[cfg(all(feature = "std", has_column))]
    {
        use core::cell::RefCell;

        std::thread_local! {
            /// It is empty outside of a loan, so a thread that ends has nothing to drop.
            static LENT: RefCell<ManuallyDrop<Option<Workspace>>> = const { RefCell::new(ManuallyDrop::new(None)) };
        }
        LENT.try_with(|place| _work(&mut **place.try_borrow_mut().ok()?)).ok()?
    }
    #[cfg(not(all(feature = "std", has_column)))]
    None
}

fn exchange(other: &mut Option<Workspace>) {
    with_place(|place| {
        swap(place, other);
        Some(())
    });
}

/// The capacity for `count` items of `size` bytes, if a workspace is lent and would keep them. It is a
/// power of two, so that inputs of about the same length ask for the same pieces.
#[inline]
pub(super) fn kept_capacity(size: usize, count: usize) -> Option<usize> {
    with_place(|place| place.as_ref().map(drop))?;
    let capacity = count.max(SMALLEST_PIECE.checked_div(size)?).checked_next_power_of_two()?;
    (capacity.checked_mul(size)? <= LARGEST_PIECE).then_some(capacity)
}

/// Memory of the global allocator for `count` items, and the count that it has room for. That is `count` itself
/// if it must be `exact`. The items must take some bytes.
#[inline(never)]
pub(super) fn acquire(item: Layout, count: usize, exact: bool) -> Option<(NonNull<u8>, usize)> {
    let capacity = kept_capacity(item.size(), count).filter(|_| !exact).unwrap_or(count);
    let size = item.size().checked_mul(capacity).filter(|&size| size > 0)?;
    let layout = Layout::from_size_align(size, item.align()).ok()?;
    let start = match with_place(|place| place.as_mut()?.take(layout)) {
        Some(piece) => ManuallyDrop::new(piece).start,
        None => allocate(layout)?,
    };
    Some((start, capacity))
}

/// New memory, whose size is not 0. Idle pieces are freed rather than let memory run out.
fn allocate(layout: Layout) -> Option<NonNull<u8>> {
    assert!(layout.size() > 0);
    // SAFETY: the size is not 0.
    let attempt = || NonNull::new(unsafe { alloc(layout) });
    attempt().or_else(|| {
        drop(with_place(|place| place.as_mut().map(take))?);
        attempt()
    })
}

/// Leaves memory in the lent workspace, or else frees it.
///
/// # Safety
/// Unless `size` is 0, the global allocator gave `start` for this size and alignment, and the caller gives it up.
#[inline(never)]
pub(super) unsafe fn release(start: *mut u8, size: usize, align: usize) {
    if size > 0 {
        // SAFETY: these describe an allocation.
        let piece = unsafe {
            Piece {
                start: NonNull::new_unchecked(start),
                layout: Layout::from_size_align_unchecked(size, align),
            }
        };
        with_place(|place| place.as_mut().map(|workspace| workspace.keep(piece)));
    }
}
