//! Gathers the numbers or strings that dictionary codes stand for.

use super::hint::rarely;
use super::lz4::copy::bounded_copy;
use super::{Isa, Lane, Output, integers};

/// Appends the entry of `table`, which may sit at any address, for each code. Returns false, and
/// appends nothing, if a code has no entry.
pub fn look_up<L: Lane>(isa: Isa, table: &[u8], codes: &[u32], values: &mut Output<'_, L>) -> bool {
    if !codes.is_empty() && integers::min_max(isa, codes, 0).1 as usize >= table.len() / L::BYTES {
        return false;
    }
    let entries = table.as_ptr().cast::<L>();
    // SAFETY: the greatest code was just checked to have an entry.
    let entry = |code: u32| unsafe { entries.add(code as usize).read_unaligned() };
    let (groups, rest) = codes.as_chunks::<8>();
    // Volatile keeps the stores single, which beats building vectors lane by lane.
    // SAFETY: each group fills its eight slots.
    unsafe {
        values.write(8 * groups.len(), |to| {
            for (index, group) in groups.iter().enumerate() {
                group
                    .iter()
                    .zip(0..)
                    .for_each(|(&code, lane)| to.add(8 * index + lane).write_volatile(entry(code)));
            }
        });
    }
    values.extend_map(rest, entry);
    true
}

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
