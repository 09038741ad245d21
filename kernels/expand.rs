//! Expands dictionary codes and runs into values.

use super::{Isa, Lane, Output, integers, vectorized};

/// Appends the entry of `table`, which may sit at any address, for each code. Returns false, and
/// appends nothing, if a code has no entry.
pub fn look_up<L: Lane>(isa: Isa, table: &[u8], codes: &[u32], values: &mut Output<'_, L>) -> bool {
    if !codes.is_empty() && integers::min_max(isa, codes, 0).1 as usize >= table.len() / L::BYTES {
        return false;
    }
    let entries = table.as_ptr().cast::<L>();
    // SAFETY: the greatest code was just checked to have an entry.
    values.extend_map(codes, |code| unsafe { entries.add(code as usize).read_unaligned() });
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
                                    at = super::hint::opaque(at + step);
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

/// Appends the pieces of `source` with these starts and lengths.
pub fn concatenate(source: &[u8], starts: &[usize], lengths: &[u32], output: &mut Output<'_, u8>) {
    /// A piece of up to this size is one fixed copy, where there is room on both sides.
    const SHORT: usize = 32;
    let mut padded = [0; 8 * SHORT];
    let source = match padded.get_mut(..source.len().saturating_add(SHORT)) {
        // Every piece of a tiny dictionary is close to its end.
        Some(padded) => {
            padded[..source.len()].copy_from_slice(source);
            padded
        }
        None => source,
    };
    let (mut written, capacity, to) = (output.len(), output.len() + output.room(), output.start());
    for (&start, &len) in starts.iter().zip(lengths) {
        let (rest, len) = (&source[start..], len as usize);
        // SAFETY: each arm checks the bytes that it reads and writes, and stores at least `len`.
        unsafe {
            if len <= SHORT && rest.len() >= SHORT && capacity - written >= SHORT {
                to.add(written).copy_from_nonoverlapping(rest.as_ptr(), SHORT);
            } else {
                assert!(len <= rest.len() && len <= capacity - written);
                to.add(written).copy_from_nonoverlapping(rest.as_ptr(), super::hint::opaque(len));
            }
        }
        written += len;
    }
    // SAFETY: the pieces have filled everything up to here.
    unsafe { output.set_len(written) };
}
