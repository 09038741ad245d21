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

/// Lengths and positions below this fit 32 bits when they are added.
const SEARCH_LIMIT: usize = 1 << 30;

/// [`Symbols::find`] for at most a batch, into as many slots of `found`.
///
/// How many vectors a search takes cannot be predicted. So each round takes one step in every search
/// that is left, and no branch depends on the codes.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn find<V: Vector>(
    symbols: &Symbols,
    codes: &[u8],
    wanted: &[Wanted],
    found: &mut [[usize; 2]],
) {
    // A search is its index, the next code, and the decoded bytes from there to either end of its range.
    let mut scratch = Scratch::<[u32; 4], BATCH>::new();
    let searches = scratch.fill(
        #[inline(always)]
        |searches| {
            for (index, (&wanted, found)) in wanted.iter().zip(&mut *found).enumerate() {
                let Wanted { start, end, skip, len } = wanted;
                let has_margins =
                    0 < start && start <= end && end.saturating_add(V::BYTES) <= codes.len();
                if has_margins && (end | skip | len) < SEARCH_LIMIT && codes[start - 1] != ESCAPE {
                    *found = [start; 2];
                    searches.extend(&[[index, start, skip, skip + len].map(|field| field as u32)]);
                } else {
                    *found = symbols.find_singly(codes, wanted);
                }
            }
        },
    );
    // SAFETY: the caller guarantees `V`.
    let mut thresholds = [unsafe { V::splat(SIGN) }; MAX_SYMBOL];
    // `map` is not inlined here, and its closure would then lack the ISA's features.
    for (threshold, shorter) in thresholds.iter_mut().zip(symbols.up_to()) {
        // SAFETY: as above.
        *threshold = unsafe { V::splat(shorter ^ SIGN) };
    }
    let mut left = searches.len();
    while left > 0 {
        let mut kept = 0;
        for position in 0..left {
            let [index, at, to_start, to_end] = searches[position];
            let wanted = &wanted[index as usize];
            let found = &mut found[index as usize];
            let window = &codes[at as usize - 1..][..=V::BYTES];
            // SAFETY: the caller guarantees `V`, and the window is a vector and one byte.
            let Some(step) = (unsafe { Step::<V>::over(window, &thresholds) }) else {
                *found = symbols.find_singly(codes, *wanted);
                continue;
            };
            found[0] = wanted.end.min(found[0] + step.codes_before(to_start));
            found[1] = wanted.end.min(found[1] + step.codes_before(to_end));
            let at = at + V::BYTES as u32;
            searches[kept] =
                [index, at, to_start.saturating_sub(step.total), to_end.saturating_sub(step.total)];
            kept += usize::from((to_end > step.total) & ((at as usize) < wanted.end));
        }
        left = kept;
    }
}

const SIGN: u8 = 0x80;

/// The lengths of a vector of codes, summed up.
struct Step<V> {
    /// The decoded bytes before each code, which are at most 248, with the sign flipped.
    before: V,
    total: u32,
}

impl<V: Vector> Step<V> {
    /// For the codes of `window` after the first. It is `None` if an escaped 255 may be among them.
    ///
    /// # Safety
    /// `window` is one byte longer than a vector.
    #[inline(always)]
    unsafe fn over(window: &[u8], thresholds: &[V; MAX_SYMBOL]) -> Option<Self> {
        // SAFETY: the thresholds show that the CPU supports `V`, and the window holds both loads.
        unsafe {
            let here = V::load(window.as_ptr().add(1));
            let is_plain = V::load(window.as_ptr()).equal::<u8>(V::splat(ESCAPE));
            let is_escape = here.equal::<u8>(V::splat(ESCAPE));
            if !is_plain.and(is_escape).is_zero() {
                return None;
            }
            // A mask is -1, so each threshold above a code takes one from the longest length.
            let signed = here.xor(V::splat(SIGN));
            let mut lens = V::splat(MAX_SYMBOL as u8);
            for threshold in &thresholds[..MAX_SYMBOL - 1] {
                lens = lens.add::<u8>(threshold.greater::<u8>(signed));
            }
            let lens = lens.xor(lens.and(is_plain.or(is_escape))).sub::<u8>(is_plain);

            let mut sums = lens;
            for distance in [1, 2, 4, 8] {
                sums = sums
                    .add::<u8>(sums.shuffle(V::load_part(SHIFT_UP.as_ptr().add(16 - distance))));
            }
            sums = sums.add::<u8>(V::splat(0u8).zip_parts(sums.shuffle(V::splat(15u8))).0);
            // The total is from 8 to 256, so one less than it fits a byte.
            let total = u32::from(to_lanes::<V, u8>(sums)[V::BYTES - 1].wrapping_sub(1)) + 1;
            Some(Self { before: sums.sub::<u8>(lens).xor(V::splat(SIGN)), total })
        }
    }

    /// How many of the codes start within the first `bytes`.
    #[inline(always)]
    fn codes_before(&self, bytes: u32) -> usize {
        // SAFETY: `self` holds a vector, so the CPU supports it.
        let bound = unsafe { V::splat(bytes.min(255) as u8 ^ SIGN) };
        bound.greater_bits::<u8>(self.before).count_ones() as usize
    }
}
