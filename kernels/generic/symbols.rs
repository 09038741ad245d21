//! Joins several FSST symbols in a register, and stores them at once. Stores that overlap at any
//! alignment are what limits a decoder that stores each symbol.
//!
//! Each symbol has zeros on either side, so loading it early by the bytes that come before it shifts
//! it into place. Those distances are worked out for a whole batch first, in vectors.

use crate::kernels::Scratch;
use crate::kernels::fsst::{BATCH, GROUP, LEN, MAX_SYMBOL, PADDING, Symbols};
use crate::kernels::vector::Vector;

/// Stores the symbols of `groups` from `to` on, and returns their length.
///
/// # Safety
/// The CPU supports `V`, each entry is what `fsst::entry` makes of one of `symbols`' tags (a length
/// of at most 8 and a word's number below 512), and eight bytes for each entry are writable.
#[inline(always)]
pub unsafe fn store<V: Vector>(symbols: &Symbols, groups: &[[u16; GROUP]], to: *mut u8) -> usize {
    const { assert!(V::BYTES <= GROUP * MAX_SYMBOL) };
    const LANES: u64 = 0x0001_0001_0001_0001;
    let joined = V::BYTES / MAX_SYMBOL;
    // A group is one word of four lanes. The sums run through the entries that share a vector.
    let ends = |group: [u16; GROUP]| {
        let lens = bytemuck::cast::<_, u64>(group) & (LANES * u64::from(LEN));
        if joined == GROUP {
            (lens + (lens << 16)).wrapping_add((lens + (lens << 16)) << 32)
        } else {
            lens + ((lens << 16) & 0xffff_0000_ffff_0000)
        }
    };
    let mut offsets = Scratch::<u64, { BATCH / GROUP }>::new();
    let mut lens = Scratch::<u64, { BATCH / GROUP }>::new();
    let offsets = offsets.fill(
        #[inline(always)]
        |offsets| {
            offsets.extend_map(groups, |group| {
                bytemuck::cast::<_, u64>(group) + LANES * PADDING as u64 - ends(group)
            })
        },
    );
    let lens = lens.fill(
        #[inline(always)]
        |lens| lens.extend_map(groups, ends),
    );
    let offsets: &[[u16; GROUP]] = bytemuck::cast_slice(offsets);
    let lens: &[[u16; GROUP]] = bytemuck::cast_slice(lens);

    let mut written = 0;
    for (offsets, lens) in offsets.iter().zip(lens) {
        for first in (0..GROUP).step_by(joined) {
            // SAFETY: an offset is its symbol's, less at most three symbols' lengths, which the padding
            // covers. The store starts at most eight bytes on for each earlier entry, and covers eight
            // for each of these.
            unsafe {
                let load = |index: usize| {
                    V::load(symbols.bytes().add((&raw const offsets[index]).read_volatile().into()))
                };
                (first + 1..first + joined)
                    .fold(
                        load(first),
                        #[inline(always)]
                        |vector, index| vector.or(load(index)),
                    )
                    .store(to.add(written));
            }
            written += usize::from(lens[first + joined - 1]);
        }
    }
    written
}
