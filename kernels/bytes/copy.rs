//! Copies of literals and matches. A "wild" copy moves whole vectors, and so runs past its length.
//!
//! A wild copy may move bytes that were never initialised, but only to places past its length, and
//! only as untyped memory. Shuffles load nothing but finished output.

use core::ptr;

use super::pattern::{MAX_PERIOD, OVERRUN, Patterns};
use crate::kernels::support::hint::opaque;

/// The bytes of a sequence that [`copy_word`] writes.
pub const WORD: usize = 8;

/// The bytes that [`copy_narrow`] writes: the longest match that an LZ4 token holds by itself.
pub const NARROW: usize = 18;

/// From this length on, the platform's `memcpy` beats a loop of unaligned vectors.
const LONG: usize = 512;

/// Loads `N` bytes and then stores them, in the widest vectors of the enclosing function's ISA.
///
/// # Safety
/// `N` bytes are readable and writable. They may overlap.
#[inline(always)]
pub unsafe fn copy_fixed<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: passed on to the caller.
    unsafe { ptr::copy(from, to, N) }
}

/// # Safety
/// `len + OVERRUN` bytes are readable and writable, and the first `len` do not overlap.
#[inline(always)]
pub unsafe fn wild_copy(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: `done <= len`, so the step ends within `len + OVERRUN`.
        unsafe {
            copy_fixed::<32>(from.add(done), to.add(done));
            copy_fixed::<32>(from.add(done + 32), to.add(done + 32));
        }
        // Without this the loop may be recognised and turned into a call to `memcpy`.
        done = opaque(done + OVERRUN);
        if done >= len {
            return;
        }
    }
}

/// Copies a match wildly.
///
/// # Safety
/// The CPU supports `R`, `offset` is not 0, the `offset.max(MAX_PERIOD)` bytes before `to` are
/// initialised, and `len + OVERRUN` bytes are writable.
#[inline(always)]
pub unsafe fn wild_match<R: Patterns>(to: *mut u8, offset: usize, len: usize) {
    // SAFETY: each copy starts before `to + len`, and its own length ends by there. Its source is
    // at most `offset` bytes of finished output.
    unsafe {
        let from = to.sub(offset);
        if offset >= len {
            wild_copy(from, to, len);
        } else if offset <= MAX_PERIOD {
            R::repeat_pattern(to, to, offset, len);
        } else {
            // Every period is copied from the first. Loading what was just stored would stall.
            let mut done = 0;
            while done < len {
                if offset <= 32 {
                    copy_fixed::<32>(from, to.add(done));
                } else {
                    wild_copy(from, to.add(done), offset.min(len - done));
                }
                done += offset;
            }
        }
    }
}

/// Copies [`NARROW`] bytes in steps that each come from one recent store.
///
/// # Safety
/// That many bytes are readable and writable. If they overlap, `to` is at least 8 bytes past `from`.
#[inline(always)]
pub unsafe fn copy_narrow(from: *const u8, to: *mut u8) {
    // SAFETY: passed on to the caller.
    unsafe {
        copy_fixed::<8>(from, to);
        copy_fixed::<8>(from.add(8), to.add(8));
        copy_fixed::<2>(from.add(16), to.add(16));
    }
}

/// Writes a whole sequence of up to 8 bytes as one word. In a column of 64-bit values, later matches
/// then load just what one store wrote, and need not wait for the cache.
///
/// # Safety
/// `count` is below 8, 8 bytes are readable at `literals` and writable at `to`, and the `offset` bytes
/// before `to`, at least 8, are initialised.
#[inline(always)]
pub unsafe fn copy_word(literals: *const u8, count: usize, to: *mut u8, offset: usize) {
    // SAFETY: passed on to the caller.
    unsafe {
        let matched = u64::MAX << (8 * count);
        let literals = literals.cast::<u64>().read_unaligned() & !matched;
        let earlier = to.sub(offset).cast::<u64>().read_unaligned() & matched;
        to.cast::<u64>().write_unaligned(literals | earlier);
    }
}

/// Like [`wild_match`], in steps narrow enough for each load to be served by one recent store.
///
/// # Safety
/// As for [`wild_match`].
#[inline(always)]
pub unsafe fn near_match<R: Patterns>(to: *mut u8, offset: usize, len: usize) {
    /// Two copies of `N` bytes a round, for an offset of at least `N`.
    #[inline(always)]
    unsafe fn steps<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
        let mut done = 0;
        while done < len {
            // SAFETY: the round starts within `len`, and each source is finished by the time it is read.
            unsafe {
                copy_fixed::<N>(from.add(done), to.add(done));
                copy_fixed::<N>(from.add(done + N), to.add(done + N));
            }
            done = opaque(done + 2 * N);
        }
    }
    // SAFETY: each arm has the offset that its steps need, and runs over by less than `OVERRUN`.
    unsafe {
        let from = to.sub(offset);
        match (offset, len) {
            (8.., ..=NARROW) => copy_narrow(from, to),
            (16.., ..=128) => steps::<16>(from, to, len),
            (8.., ..=32) => steps::<8>(from, to, len),
            (2 | 4, ..=64) => {
                let pattern = match offset {
                    2 => u64::from(from.cast::<u16>().read_unaligned()) * 0x0001_0001_0001_0001,
                    _ => u64::from(from.cast::<u32>().read_unaligned()) * 0x0000_0001_0000_0001,
                };
                to.cast::<[u64; 8]>().write_unaligned([pattern; 8]);
            }
            _ => wild_match::<R>(to, offset, len),
        }
    }
}

/// Copies exactly `len` bytes, as the first `N` and the last `N`.
///
/// # Safety
/// `len` is from `N` to `2 * N`, and that many bytes are readable and writable without overlap.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: passed on to the caller.
    unsafe {
        copy_fixed::<N>(from, to);
        copy_fixed::<N>(from.add(len - N), to.add(len - N));
    }
}

/// Copies exactly `len` bytes. In a loop over values of one size its branches are all predicted.
///
/// # Safety
/// `len` bytes are readable and writable without overlap.
#[inline(always)]
pub unsafe fn exact_copy(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: each arm has the length that its copy needs.
    unsafe {
        match len {
            0 => {}
            1 => copy_fixed::<1>(from, to),
            2..4 => copy_ends::<2>(from, to, len),
            4..8 => copy_ends::<4>(from, to, len),
            8..16 => copy_ends::<8>(from, to, len),
            16..=32 => copy_ends::<16>(from, to, len),
            _ => ptr::copy_nonoverlapping(from, to, len),
        }
    }
}

/// Copies `len` bytes and touches no more than `room`.
///
/// # Safety
/// `len <= room`, `room` bytes are readable and writable, and the first `len` do not overlap.
#[inline(always)]
pub unsafe fn bounded_copy(from: *const u8, to: *mut u8, len: usize, room: usize) {
    // SAFETY: each arm checks `room` for what it touches past `len`.
    unsafe {
        if len <= 16 && room >= 16 {
            copy_fixed::<16>(from, to);
        } else if len <= 8 && room >= 8 {
            copy_fixed::<8>(from, to);
        } else if (8..=16).contains(&len) {
            copy_ends::<8>(from, to, len);
        } else if (16..=32).contains(&len) {
            copy_ends::<16>(from, to, len);
        } else if (32..=64).contains(&len) {
            copy_ends::<32>(from, to, len);
        } else if len < LONG && room - len >= OVERRUN {
            wild_copy(from, to, len);
        } else {
            ptr::copy_nonoverlapping(from, to, len);
        }
    }
}

/// Copies a match and touches no more than `room` bytes.
///
/// # Safety
/// The CPU supports `R`, `0 < offset <= history`, the `history` bytes before `to` are initialised,
/// `len <= room`, and `room` bytes are writable.
#[inline(always)]
pub unsafe fn bounded_match<R: Patterns>(
    to: *mut u8,
    offset: usize,
    len: usize,
    history: usize,
    room: usize,
) {
    // SAFETY: `done` counts finished bytes and stays within `len`. The wild part starts with
    // `MAX_PERIOD` bytes behind it, and ends `OVERRUN` bytes before the room does.
    unsafe {
        let from = to.sub(offset);
        if offset >= 8 && len <= NARROW && room >= NARROW {
            return copy_narrow(from, to);
        }
        if offset >= len {
            return bounded_copy(from, to, len, room);
        }
        if offset == 1 && (history < MAX_PERIOD || room - len < OVERRUN) {
            return to.write_bytes(from.read(), len);
        }
        let mut done = 0;
        while history + done < MAX_PERIOD && done < len {
            to.add(done).write(from.add(done).read());
            done += 1;
        }
        let wild_end = len.min(room.saturating_sub(OVERRUN));
        if done < wild_end && offset < LONG {
            wild_match::<R>(to.add(done), offset, wild_end - done);
            done = wild_end;
        }
        // Any multiple of the offset is a period too, so the pieces double in size.
        let mut period = if done == len { offset } else { offset + done - done % offset };
        while done < len {
            let piece = period.min(len - done);
            bounded_copy(to.add(done).sub(period), to.add(done), piece, room - done);
            done += piece;
            period += piece;
        }
    }
}
