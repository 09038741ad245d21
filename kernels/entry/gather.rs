//! Gathers pieces of bytes, such as the strings that dictionary codes stand for.

use crate::kernels::bytes::copy::{bounded_copy, exact_copy};
use crate::kernels::support::hint::rarely;
use crate::kernels::{Isa, Lane, Output, vectorized};

/// With so many bytes after the last piece, in the source and in the output, every piece can take a
/// fixed copy.
pub const PADDING: usize = 128;

/// A length that few of `count` strings exceed, if together they have so many `bytes`.
#[inline]
pub fn long_for(bytes: usize, count: usize) -> usize {
    (bytes / count.max(1)).saturating_add(1).saturating_mul(2)
}

/// Appends the pieces of `source` with these starts and lengths.
#[inline]
pub fn concatenate(
    source: &[u8],
    pieces: impl Iterator<Item = (usize, u32)>,
    output: &mut Output<'_, u8>,
) {
    let pieces = pieces.map(|(start, len)| ((start, len as usize), ()));
    assert!(copy_pieces::<32, ()>(source, pieces, output, |(), _| ()));
}

/// Like [`concatenate`], and appends to `ends` the length of `bytes` after each piece. It stops before a
/// piece that lies outside `source`, or has no room in either output, and returns the count appended.
/// It is fastest if few pieces are longer than `long`.
#[inline]
pub fn strings<E: Lane>(
    isa: Isa,
    source: &[u8],
    pieces: impl Iterator<Item = (usize, usize)>,
    long: usize,
    bytes: &mut Output<'_, u8>,
    ends: &mut Output<'_, E>,
) -> usize {
    match long {
        0..=16 => strings_in_copies_of::<16, E>(isa, source, pieces, bytes, ends),
        17..=32 => strings_in_copies_of::<32, E>(isa, source, pieces, bytes, ends),
        33..=64 => strings_in_copies_of::<64, E>(isa, source, pieces, bytes, ends),
        _ => strings_in_copies_of::<PADDING, E>(isa, source, pieces, bytes, ends),
    }
}

#[inline(always)]
fn strings_in_copies_of<const COPY: usize, E: Lane>(
    isa: Isa,
    source: &[u8],
    pieces: impl Iterator<Item = (usize, usize)>,
    bytes: &mut Output<'_, u8>,
    ends: &mut Output<'_, E>,
) -> usize {
    vectorized(
        isa,
        #[inline(always)]
        move || {
            let mut count = 0;
            copy_pieces::<COPY, _>(source, pieces.zip(ends.spare()), bytes, |slot, end| {
                slot.write(E::truncate(end as u64));
                count += 1;
            });
            // SAFETY: the first `count` spare slots have been written.
            unsafe { ends.set_len(ends.len() + count) };
            count
        },
    )
}

/// Appends pieces up to the first that does not fit either buffer, and tells whether there was none.
/// After each it calls `ended` with what came with the piece, and with the output's length. A piece of up
/// to `COPY` bytes is one fixed copy, where there is room on both sides.
#[inline(always)]
fn copy_pieces<const COPY: usize, T>(
    source: &[u8],
    pieces: impl Iterator<Item = ((usize, usize), T)>,
    output: &mut Output<'_, u8>,
    mut ended: impl FnMut(T, usize),
) -> bool {
    let mut written = output.len();
    let capacity = output.capacity();
    let to = output.start();
    let roomy_starts = source.len().saturating_sub(COPY - 1);
    let roomy_ends = capacity.saturating_sub(COPY - 1);
    let mut all_fit = true;
    for ((start, len), with_it) in pieces {
        // SAFETY: each arm checks the bytes that it reads and writes, and stores at least `len`.
        unsafe {
            if rarely(len > COPY) || rarely(start >= roomy_starts) || rarely(written >= roomy_ends)
            {
                let room = source.len().saturating_sub(start).min(capacity - written);
                if start > source.len() || len > room {
                    all_fit = false;
                    break;
                }
                bounded_copy(source.as_ptr().add(start), to.add(written), len, room);
            } else {
                to.add(written).copy_from_nonoverlapping(source.as_ptr().add(start), COPY);
            }
        }
        written += len;
        ended(with_it, written);
    }
    // SAFETY: the pieces have filled everything up to here.
    unsafe { output.set_len(written) };
    all_fit
}

/// Appends the entry of `table` for each code, where an entry has `entry_len` bytes. Returns false, and
/// appends nothing, if a code has no entry.
pub fn entries(table: &[u8], entry_len: usize, codes: &[u32], output: &mut Output<'_, u8>) -> bool {
    assert!(codes.len() <= output.room() / entry_len);
    let table_len = table.len() / entry_len;
    let len = output.len();
    // SAFETY: the assertion gives the room, and only codes that have an entry are looked up. The bytes
    // count as filled only if they all are.
    unsafe {
        let to = output.start().add(len);
        for (index, &code) in codes.iter().enumerate() {
            if rarely(code as usize >= table_len) {
                return false;
            }
            let from = table.as_ptr().add(code as usize * entry_len);
            exact_copy(from, to.add(index * entry_len), entry_len);
        }
        output.set_len(len + codes.len() * entry_len);
    }
    true
}
