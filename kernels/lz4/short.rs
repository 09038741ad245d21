//! Decodes a short block in a small loop of its own, since setting up the hot loop would take longer than the block.
//!
//! It reports no fault. At anything unusual it gives up, and the full decoder starts the block again.

use super::{EXTENDED, MIN_MATCH};
use crate::kernels::Output;
use crate::kernels::bytes::copy::{copy_fixed, exact_copy};
use crate::kernels::support::hint::opaque;

/// The most bytes in a block that is tried here.
pub const MAX_BLOCK: usize = 320;

/// A match that overlaps itself is copied byte by byte up to this length.
const BYTEWISE: usize = 24;

/// Appends the decoded block, or leaves the output's length as it is and returns false.
pub fn decode(block: &[u8], output: &mut Output<'_, u8>) -> bool {
    let (start, capacity) = (output.start(), output.capacity());
    // SAFETY: these describe `output`, and the result is a length up to which it is filled.
    unsafe {
        sequences(block, start, output.len(), capacity).map(|len| output.set_len(len)).is_some()
    }
}

/// Returns the bytes that are written by the block's end.
///
/// # Safety
/// `capacity` bytes are writable at `start`, and the first `written` are initialised.
#[inline(always)]
unsafe fn sequences(
    mut input: &[u8],
    start: *mut u8,
    mut written: usize,
    capacity: usize,
) -> Option<usize> {
    loop {
        let token = usize::from(*input.split_off_first()?);
        let literals = length(&mut input, token >> 4)?;
        let available = input.len().min(capacity - written);
        if literals > available {
            return None;
        }
        // SAFETY: both buffers have the available bytes.
        unsafe { copy(input.as_ptr(), start.add(written), literals, available) };
        written += literals;
        input = &input[literals..];
        let Some((&offset, rest)) = input.split_first_chunk() else {
            return input.is_empty().then_some(written);
        };
        input = rest;
        let offset = usize::from(u16::from_le_bytes(offset));
        let len = MIN_MATCH + length(&mut input, token & 15)?;
        if offset.wrapping_sub(1) >= written || len > capacity - written {
            return None;
        }
        // SAFETY: the source starts within the finished output, and the match fits the room. Each byte that
        // counts is finished by the time it is read.
        unsafe {
            let (from, to) = (start.add(written - offset), start.add(written));
            if offset >= len {
                copy(from, to, len, capacity - written);
            } else if offset == 1 {
                fill(from.read(), to, len);
            } else if len > BYTEWISE {
                // All that lies between the source and the end of the output is a whole number of periods.
                let mut done = 0;
                while done < len {
                    let piece = (offset + done).min(len - done);
                    copy(from, to.add(done), piece, capacity - written - done);
                    done += piece;
                }
            } else {
                (0..len).for_each(|index| to.add(opaque(index)).write(from.add(index).read()));
            }
        }
        written += len;
    }
}

/// A length that has at most one byte beyond its nibble.
#[inline(always)]
fn length(input: &mut &[u8], nibble: usize) -> Option<usize> {
    if nibble < EXTENDED {
        return Some(nibble);
    }
    let &more = input.split_off_first().filter(|&&more| more < u8::MAX)?;
    Some(EXTENDED + usize::from(more))
}

/// Copies `len` bytes without a call, and touches no more than `room`.
///
/// # Safety
/// `len <= room`, `room` bytes are readable and writable, and the first `len` do not overlap.
#[inline(always)]
unsafe fn copy(from: *const u8, to: *mut u8, len: usize, room: usize) {
    // SAFETY: each copy ends within `len`, or within a `room` that has been checked for it.
    unsafe {
        if len <= 16 && room >= 16 {
            copy_fixed::<16>(from, to);
        } else if len >= 16 {
            let mut done = 0;
            while done < len - 16 {
                copy_fixed::<16>(from.add(done), to.add(done));
                // Without this the loop would be turned into a call to `memcpy`.
                done = opaque(done + 16);
            }
            copy_fixed::<16>(from.add(len - 16), to.add(len - 16));
        } else {
            exact_copy(from, to, len);
        }
    }
}

/// Writes exactly `len` bytes without a call.
///
/// # Safety
/// They are writable, and at least [`MIN_MATCH`].
#[inline(always)]
unsafe fn fill(byte: u8, to: *mut u8, len: usize) {
    let word = u64::from_ne_bytes([byte; 8]);
    // SAFETY: each store ends within `len`.
    unsafe {
        if len < 8 {
            to.cast::<u32>().write_unaligned(word as u32);
            return to.add(len - 4).cast::<u32>().write_unaligned(word as u32);
        }
        let mut done = 0;
        while done < len - 8 {
            to.add(done).cast::<u64>().write_unaligned(word);
            done = opaque(done + 8);
        }
        to.add(len - 8).cast::<u64>().write_unaligned(word);
    }
}
