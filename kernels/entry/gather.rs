//! Gathers pieces of bytes, such as the strings that dictionary codes stand for.

use crate::kernels::Output;
use crate::kernels::bytes::copy::bounded_copy;
use crate::kernels::support::hint::rarely;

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

/// Appends strings of these `lengths`. Each is `shared` bytes of the one before, and then the next
/// bytes of `suffixes`. The first shares none.
pub fn extend_prefixes(
    shared: &[u32],
    lengths: &[u32],
    mut suffixes: &[u8],
    output: &mut Output<'_, u8>,
) {
    let mut written = output.len();
    let mut previous = written;
    let capacity = output.capacity();
    let to = output.start();
    for (&shared, &len) in shared.iter().zip(lengths) {
        let shared = shared as usize;
        let len = len as usize;
        let room = capacity - written;
        assert!(shared <= written - previous && shared <= len && len <= room);
        let (suffix, later) = suffixes.split_at(len - shared);
        // SAFETY: the string fits the room, and its shared bytes have been written. A fixed copy is made
        // only where both sides have as many bytes. That of the prefix may overlap, and may move slots
        // that are not filled to others that are not.
        unsafe {
            if rarely(shared > SHORT) || rarely(room < SHORT) {
                to.add(written).copy_from_nonoverlapping(to.add(previous), shared);
            } else {
                to.add(written).copy_from(to.add(previous), SHORT);
            }
            let to = to.add(written + shared);
            if rarely(suffix.len() > SHORT) || rarely(suffixes.len().min(room - shared) < SHORT) {
                bounded_copy(
                    suffixes.as_ptr(),
                    to,
                    suffix.len(),
                    suffixes.len().min(room - shared),
                );
            } else {
                to.copy_from_nonoverlapping(suffixes.as_ptr(), SHORT);
            }
        }
        suffixes = later;
        previous = written;
        written += len;
    }
    // SAFETY: the strings have filled everything up to here.
    unsafe { output.set_len(written) };
}
