//! Gathers pieces of bytes, such as the strings that dictionary codes stand for.

use super::Output;
use super::hint::rarely;
use super::lz4::copy::bounded_copy;

/// A piece of up to this size is one fixed copy, where there is room on both sides.
pub const SHORT: usize = 32;

/// Appends the pieces of `source` with these starts and lengths.
#[inline]
pub fn concatenate(
    source: &[u8],
    pieces: impl Iterator<Item = (usize, u32)>,
    output: &mut Output<'_, u8>,
) {
    let mut written = output.len();
    let capacity = output.capacity();
    let to = output.start();
    for (start, len) in pieces {
        let rest = &source[start..];
        let len = len as usize;
        // SAFETY: each arm checks the bytes that it reads and writes, and stores at least `len`.
        unsafe {
            if rarely(len > SHORT)
                || rarely(rest.len() < SHORT)
                || rarely(capacity - written < SHORT)
            {
                let room = rest.len().min(capacity - written);
                assert!(len <= room);
                bounded_copy(rest.as_ptr(), to.add(written), len, room);
            } else {
                to.add(written).copy_from_nonoverlapping(rest.as_ptr(), SHORT);
            }
        }
        written += len;
    }
    // SAFETY: the pieces have filled everything up to here.
    unsafe { output.set_len(written) };
}
