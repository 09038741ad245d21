//! The tests' allocator. It counts what a thread asks for, and refuses when told to.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use lanepack::Isa;

/// Smaller requests are never refused. An error's box is one, and Rust has no way to survive that.
const REFUSABLE: usize = 128;

thread_local! {
    static REQUESTED: Cell<usize> = const { Cell::new(0) };
    /// Below zero if the thread has freed what another allocated.
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static MOST_HELD: Cell<isize> = const { Cell::new(isize::MAX) };
    /// The refusable requests that are still granted. It falls below zero with each that is not.
    static GRANTS: Cell<i64> = const { Cell::new(i64::MAX) };
}

struct Counting;

// SAFETY: the system allocator does the work, and a refusal is a null pointer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        REQUESTED.set(REQUESTED.get().wrapping_add(layout.size()));
        let held = HELD.get().saturating_add_unsigned(layout.size());
        if layout.size() >= REFUSABLE && !std::thread::panicking() {
            GRANTS.set(GRANTS.get() - 1);
            if GRANTS.get() < 0 || held > MOST_HELD.get() {
                return std::ptr::null_mut();
            }
        }
        HELD.set(held);
        PEAK.set(PEAK.get().max(held));
        // SAFETY: the contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get().saturating_sub_unsigned(layout.size()));
        // SAFETY: the contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The bytes that `work` asks the allocator for, in total.
pub fn allocated(work: impl FnOnce()) -> usize {
    // The first detection reads the environment.
    let _ = Isa::detect();
    let before = REQUESTED.get();
    work();
    REQUESTED.get().wrapping_sub(before)
}

/// The bytes that this thread has allocated and not freed.
pub fn held() -> isize {
    let _ = Isa::detect();
    HELD.get()
}

/// The most bytes that `work` holds at once.
pub fn peak(work: impl FnOnce()) -> usize {
    let before = HELD.get();
    PEAK.set(before);
    work();
    PEAK.get().abs_diff(before)
}

/// Runs `work` with only so many `bytes` to be had.
pub fn with_memory<R>(bytes: isize, work: impl FnOnce() -> R) -> R {
    MOST_HELD.set(HELD.get() + bytes);
    let result = work();
    MOST_HELD.set(isize::MAX);
    result
}

/// Runs `work`, and refuses all its requests after the first `grants`. Tells whether it made any.
pub fn with_grants<R>(grants: i64, work: impl FnOnce() -> R) -> (R, bool) {
    GRANTS.set(grants);
    let result = work();
    (result, GRANTS.replace(i64::MAX) < 0)
}

#[test]
fn the_allocator_counts_and_refuses() {
    let twice = || (0..2).for_each(|_| drop(std::hint::black_box(vec![1u8; 100])));
    assert_eq!((allocated(twice), peak(twice)), (200, 100));

    let before = held();
    let bytes = std::hint::black_box(vec![1u8; 100]);
    assert_eq!(held() - before, bytes.len() as isize);

    let reserve = || std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(1000).is_ok();
    assert_eq!([999, 1000].map(|bytes| with_memory(bytes, reserve)), [false, true]);
    assert_eq!([0, 1].map(|grants| with_grants(grants, reserve)), [(false, true), (true, false)]);
}
