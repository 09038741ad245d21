//! Joins several FSST symbols in a register, and stores them at once. Stores that overlap at any
//! alignment are what limits a decoder that stores each symbol.
//!
//! Each symbol has zeros on either side, so loading it early by the bytes that come before it shifts
//! it into place. Those distances are worked out for a whole batch first, in vectors.

use super::delta::SHIFT_UP;
use crate::kernels::Scratch;
use crate::kernels::fsst::{BATCH, ESCAPE, GROUP, LEN, MAX_SYMBOL, PADDING, Symbols, Wanted};
use crate::kernels::vector::{Vector, to_lanes};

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

/// [`Symbols::find`] a vector of codes at a time. It returns `None` where only the scalar code will do:
/// near an end of `codes`, and around an escaped 255.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn find<V: Vector>(
    symbols: &Symbols,
    codes: &[u8],
    wanted: Wanted,
) -> Option<[usize; 2]> {
    const SIGN: u8 = 0x80;
    // SAFETY: the caller guarantees `V`. Each load is from a slice that is checked to hold it.
    unsafe {
        let escape = V::splat(ESCAPE);
        let one = V::splat(1u8);
        let sign = V::splat(SIGN);
        let last_byte = V::splat(15u8);
        let thresholds = symbols.up_to().map(|shorter| V::splat(shorter ^ SIGN));

        let mut at = wanted.start;
        let mut found = at..at;
        let mut to_start = wanted.skip;
        let mut to_end = wanted.skip.saturating_add(wanted.len);
        while to_end > 0 && at < wanted.end {
            let window = codes.get(at.checked_sub(1)?..at + V::BYTES)?;
            let here = V::load(window.as_ptr().add(1));
            let is_plain = V::load(window.as_ptr()).equal::<u8>(escape);
            let is_escape = here.equal::<u8>(escape);
            if !is_plain.and(is_escape).is_zero() || window[0] == ESCAPE && at == wanted.start {
                return None;
            }
            // A mask is -1, so each threshold above a code takes one from the longest length.
            let mut lens = V::splat(MAX_SYMBOL as u8);
            for threshold in &thresholds[..MAX_SYMBOL - 1] {
                lens = lens.add::<u8>(threshold.greater::<u8>(here.xor(sign)));
            }
            let lens = lens.xor(lens.and(is_plain.or(is_escape))).or(is_plain.and(one));

            let mut sums = lens;
            for distance in [1, 2, 4, 8] {
                sums = sums
                    .add::<u8>(sums.shuffle(V::load_half(SHIFT_UP.as_ptr().add(16 - distance))));
            }
            sums = sums.add::<u8>(V::splat(0u8).zip_halves(sums.shuffle(last_byte)).0);
            // The bytes before each code, which are at most 248.
            let before = sums.sub::<u8>(lens).xor(sign);
            let count_before = |bytes: usize| {
                V::splat(bytes.min(255) as u8 ^ SIGN).greater_bits::<u8>(before).count_ones()
                    as usize
            };
            found.start += count_before(to_start);
            found.end += count_before(to_end);

            // The total is from 8 to 256, so one less than it fits a byte.
            let total = usize::from(to_lanes::<V, u8>(sums)[V::BYTES - 1].wrapping_sub(1)) + 1;
            to_start = to_start.saturating_sub(total);
            to_end = to_end.saturating_sub(total);
            at += V::BYTES;
        }
        Some([found.start.min(wanted.end), found.end.min(wanted.end)])
    }
}
