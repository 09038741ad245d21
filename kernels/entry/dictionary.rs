//! Looks codes up in a table.

use alloc::vec::Vec;

use crate::kernels::support::hint::{opaque, rarely};
use crate::kernels::{Lane, Output};

/// Stores `entry(code)` for each code, up to the first that is not below `table_len`. Tells whether
/// there was none. A check for each costs less than a vector pass over all, as loads and stores set
/// the speed.
///
/// # Safety
/// There is a writable slot for each code.
#[inline(always)]
unsafe fn store_entries<T: Copy>(
    table_len: usize,
    codes: &[u32],
    to: *mut T,
    entry: impl Fn(usize) -> T,
) -> bool {
    let store = |index: usize, code: u32| {
        if rarely(code as usize >= table_len) {
            return None;
        }
        // SAFETY: each index is that of a code.
        unsafe {
            // Volatile keeps the stores of numbers single, which beats building vectors lane by lane. It
            // would store an array element by element.
            if size_of::<T>() <= 8 && size_of::<T>() == align_of::<T>() {
                to.add(index).write_volatile(entry(code as usize));
            } else {
                to.add(index).write(entry(code as usize));
            }
        }
        Some(())
    };
    let store_all = || {
        let (groups, rest) = codes.as_chunks::<8>();
        for (index, group) in groups.iter().enumerate() {
            for (pair, &codes) in group.as_chunks().0.iter().enumerate() {
                let [first, second] = load_together(codes);
                store(8 * index + 2 * pair, first)?;
                store(8 * index + 2 * pair + 1, second)?;
            }
        }
        rest.iter().zip(8 * groups.len()..).try_for_each(|(&code, index)| store(index, code))
    };
    store_all().is_some()
}

/// Fetches two codes with one load.
#[inline(always)]
fn load_together(codes: [u32; 2]) -> [u32; 2] {
    if usize::BITS < 64 {
        return codes;
    }
    let both = opaque(bytemuck::cast::<_, u64>(codes) as usize) as u64;
    [both as u32, (both >> 32) as u32]
}

/// Appends the entry of `table`, which may sit at any address, for each code. Returns false, and
/// appends nothing, if a code has no entry.
pub fn look_up<L: Lane>(table: &[u8], codes: &[u32], values: &mut Output<'_, L>) -> bool {
    assert!(codes.len() <= values.room());
    let entries = table.as_ptr().cast::<L>();
    let len = values.len();
    // SAFETY: the assertion gives the slots, and only codes that have an entry are looked up. The
    // slots count as filled only if they all are.
    unsafe {
        let to = values.start().add(len);
        let found = store_entries(table.len() / L::BYTES, codes, to, |code| {
            entries.add(code).read_unaligned()
        });
        values.set_len(len + usize::from(found) * codes.len());
        found
    }
}

/// Like [`look_up`], for entries of any type, into the front of `values`.
#[inline]
pub fn look_up_into<T: Copy>(table: &[T], codes: &[u32], values: &mut [T]) -> bool {
    let to = values[..codes.len()].as_mut_ptr();
    // SAFETY: slicing has checked the slots, and only codes that have an entry are looked up.
    unsafe { store_entries(table.len(), codes, to, |code| *table.get_unchecked(code)) }
}

/// Like [`look_up`], for entries of any type, into the spare room of `values`.
#[inline]
pub fn look_up_append<T: Copy>(table: &[T], codes: &[u32], values: &mut Vec<T>) -> bool {
    let to = values.spare_capacity_mut()[..codes.len()].as_mut_ptr().cast();
    // SAFETY: slicing has checked the slots, and only codes that have an entry are looked up. The slots
    // count as filled only if they all are.
    unsafe {
        let found = store_entries(table.len(), codes, to, |code| *table.get_unchecked(code));
        values.set_len(values.len() + usize::from(found) * codes.len());
        found
    }
}
