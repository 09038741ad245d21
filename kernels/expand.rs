//! Expands dictionary codes and runs into values.

use super::hint::{opaque, rarely};
use super::lz4::copy::bounded_copy;
use super::{Isa, Lane, Output, Scratch, integers, vectorized};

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

/// Appends each of `values` as often as its length says.
pub fn repeat_each<L: Lane>(isa: Isa, values: &[L], lengths: &[u32], output: &mut Output<'_, L>) {
    assert!(values.len() == lengths.len());
    vectorized(
        isa,
        #[inline(always)]
        || {
            let total = lengths.iter().map(|&len| u64::from(len)).sum::<u64>();
            let total = usize::try_from(total).unwrap_or(usize::MAX);
            if total <= MARKED.min(3 * values.len()) {
                return by_marks(isa, values, lengths, total, output);
            }
            // Most short runs take one step, and so no unpredictable branch.
            let step = 64 / L::BYTES;
            // SAFETY: `write` checks for `total` slots, and the runs fill them in order. A run is stored
            // in whole steps only if a step's worth of slots follows it.
            unsafe {
                output.write(
                    total,
                    #[inline(always)]
                    |to| {
                        let fill = |at: usize, count: usize, value: L| {
                            (0..count).for_each(|index| to.add(at + index).write(value))
                        };
                        let mut at = 0;
                        for (&value, &len) in values.iter().zip(lengths) {
                            let end = at + len as usize;
                            if total - end < step {
                                fill(at, len as usize, value);
                            } else {
                                loop {
                                    fill(at, step, value);
                                    at = opaque(at + step);
                                    if at >= end {
                                        break;
                                    }
                                }
                            }
                            at = end;
                        }
                    },
                );
            }
        },
    );
}

/// The most rows that [`by_marks`] takes.
const MARKED: usize = 3 * super::BLOCK_LEN;

/// Expands very short runs without a branch: it marks where each ends, and a running sum of the marks
/// numbers each row's run.
#[inline(never)]
fn by_marks<L: Lane>(
    isa: Isa,
    values: &[L],
    lengths: &[u32],
    total: usize,
    output: &mut Output<'_, L>,
) {
    let mut marks = Scratch::<u32, { MARKED + 1 }>::new();
    let mut runs = Scratch::<u32, MARKED>::new();
    let mut end = 0;
    let marks = marks.fill(|marks| marks.repeat(0, total + 1));
    for &len in lengths {
        end += len as usize;
        marks[end] += 1;
    }
    let runs = runs.fill(|runs| integers::running_sum(isa, &marks[..total], 0, runs));
    assert!(look_up(isa, bytemuck::cast_slice(values), runs, output), "every row has a run");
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
