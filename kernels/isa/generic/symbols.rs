//! Joins several FSST symbols in a register, and stores them at once. Stores that overlap at any
//! alignment are what limits a decoder that stores each symbol.
//!
//! Each symbol has zeros on either side, so loading it early by the bytes that come before it shifts
//! it into place. Those distances are worked out for a vector of codes at a time.

use super::delta::SHIFT_UP;
use crate::kernels::isa::scalar::symbols::{
    BATCH, ESCAPE, MAX_SYMBOL, PADDING, STRIDE, Symbols, TABLE_BYTES, Wanted,
};
use crate::kernels::isa::vector::{Vector, to_lanes};
use crate::kernels::{Output, Scratch};

const SIGN: u8 = 0x80;

/// Tells the lengths of codes by comparing them, as a table's symbols are in order of length.
struct Ruler<V> {
    /// For each length, the first code of a longer symbol, with the sign flipped.
    thresholds: [V; MAX_SYMBOL],
    /// The first of the single bytes that follow the longest symbols, with the sign flipped.
    late_singles: V,
}

/// What a vector of codes stands for.
struct Codes<V> {
    codes: V,
    /// All ones for each byte that follows an escape.
    is_plain: V,
    /// All ones for each code that has no symbol. Its length is the longest.
    is_unknown: V,
    /// All ones for a 255 that follows another. The lanes after it may be wrong.
    is_doubtful: V,
    lens: V,
}

impl<V: Vector> Ruler<V> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    unsafe fn new(symbols: &Symbols) -> Self {
        // SAFETY: passed on to the caller.
        unsafe {
            let mut thresholds = [V::splat(SIGN); MAX_SYMBOL];
            // `map` is not inlined here, and its closure would then lack the ISA's features.
            for (threshold, shorter) in thresholds.iter_mut().zip(symbols.up_to()) {
                *threshold = V::splat(shorter ^ SIGN);
            }
            Self { thresholds, late_singles: V::splat(symbols.late_singles() ^ SIGN) }
        }
    }

    /// Measures the codes of `window` after the first, which must not be an escaped 255.
    #[inline(always)]
    fn measure(&self, window: &[u8]) -> Codes<V> {
        assert!(window.len() > V::BYTES);
        // SAFETY: the thresholds show that the CPU supports `V`, and the window holds both loads.
        unsafe {
            let codes = V::load(window.as_ptr().add(1));
            let is_plain = V::load(window.as_ptr()).equal::<u8>(V::splat(ESCAPE));
            let is_escape = codes.equal::<u8>(V::splat(ESCAPE));
            let is_special = is_plain.or(is_escape);
            // A mask is -1, so each threshold above a code takes one from the longest length.
            let signed = codes.xor(V::splat(SIGN));
            let mut lens = V::splat(MAX_SYMBOL as u8);
            for threshold in &self.thresholds[..MAX_SYMBOL - 1] {
                lens = lens.add::<u8>(threshold.greater::<u8>(signed));
            }
            let has_symbol = self.thresholds[MAX_SYMBOL - 1].greater::<u8>(signed);
            let is_known = has_symbol.or(is_special);
            // A late single byte is past all thresholds, and so has measured as the longest.
            let is_late =
                has_symbol.and(self.late_singles.greater::<u8>(signed).xor(V::splat(u8::MAX)));
            let lens = lens.sub::<u8>(is_late.and(V::splat(MAX_SYMBOL as u8 - 1)));
            Codes {
                codes,
                is_plain,
                is_unknown: is_known.xor(V::splat(u8::MAX)),
                is_doubtful: is_plain.and(is_escape),
                lens: lens.xor(lens.and(is_special)).sub::<u8>(is_plain),
            }
        }
    }
}

/// Where each code's symbol is loaded from, and where it ends within its store.
struct Layout {
    offsets: Scratch<u16, BATCH>,
    ends: Scratch<u8, BATCH>,
}

impl Layout {
    /// Lays out the codes of `window` after the first, up to a vector that has anything unusual, and
    /// returns their number.
    #[inline(always)]
    fn plan<V: Vector>(&mut self, ruler: &Ruler<V>, window: &[u8]) -> usize {
        const { assert!(V::BYTES <= STRIDE) };
        let offsets = self.offsets.output().start();
        let stored_ends = self.ends.output().start();
        let mut planned = 0;
        while planned + V::BYTES <= BATCH.min(window.len() - 1) {
            let Codes { codes, is_plain, is_unknown, is_doubtful, lens } =
                ruler.measure(&window[planned..]);
            if !is_unknown.or(is_doubtful).is_zero() {
                break;
            }
            let ends = match V::BYTES / MAX_SYMBOL {
                2 => lens.add::<u8>(lens.shl::<u16>(8)),
                _ => {
                    let pairs = lens.add::<u8>(lens.shl::<u32>(8));
                    pairs.add::<u8>(pairs.shl::<u32>(16))
                }
            };
            // SAFETY: the ruler shows that the CPU supports `V`, and a batch has room for these codes.
            unsafe {
                // A code's two entries in the table take 64 bytes. So below the code go six bits for
                // the place within those.
                let symbol =
                    is_plain.and(V::splat(STRIDE as u8)).add::<u8>(V::splat(PADDING as u8));
                let within = symbol.add::<u8>(lens).sub::<u8>(ends);
                let (low, high) = within.shl::<u16>(2).zip::<u8>(codes);
                let (low, high) = low.zip_parts(high);
                low.shr::<u16>(2).store(offsets.add(planned));
                high.shr::<u16>(2).store(offsets.add(planned).byte_add(V::BYTES));
                ends.store(stored_ends.add(planned));
            }
            planned += V::BYTES;
        }
        planned
    }

    /// Appends the bytes of `count` codes.
    ///
    /// # Safety
    /// The CPU supports `V`, `count` is what [`plan`](Self::plan) has just returned, and the output has
    /// room for eight bytes a code.
    #[inline(always)]
    unsafe fn store<V: Vector>(
        &mut self,
        symbols: &Symbols,
        count: usize,
        output: &mut Output<'_, u8>,
    ) {
        const UNROLL: usize = 16;
        const { assert!(u16::MAX as usize / 4 / STRIDE * STRIDE + PADDING + V::BYTES <= TABLE_BYTES) };
        let joined = V::BYTES / MAX_SYMBOL;
        let offsets = self.offsets.output().start();
        let ends = self.ends.output().start();
        let mut written = output.len();
        let to = output.start();
        // SAFETY: no length is above eight. So a load starts at most `PADDING` bytes before its symbol,
        // and by the assertion the last symbol's ends within the table. A store starts at most eight bytes on for each earlier code. A store covers eight bytes for each
        // of its own codes, which is no less than it adds to `written`. `UNROLL` divides `count`.
        unsafe {
            for round in (0..count).step_by(UNROLL) {
                for first in (0..UNROLL).step_by(joined) {
                    let first = round + first;
                    let mut bytes = V::splat(0u8);
                    for index in 0..joined {
                        // Volatile keeps one load for each, which is cheaper than splitting a wider one.
                        let offset = offsets.add(first + index).read_volatile();
                        bytes = bytes.or(V::load(symbols.bytes().add(offset.into())));
                    }
                    bytes.store(to.add(written));
                    written += usize::from(ends.add(first + joined - 1).read());
                }
            }
            output.set_len(written);
        }
    }
}

/// Appends the bytes of the codes in `window` after the first, which must not be 255, and returns how
/// many codes it took. It stops at a vector that has anything unusual, or that might not fit.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn expand<V: Vector>(
    symbols: &Symbols,
    window: &[u8],
    output: &mut Output<'_, u8>,
) -> usize {
    // SAFETY: passed on to the caller.
    let ruler = unsafe { Ruler::<V>::new(symbols) };
    let mut layout = Layout { offsets: Scratch::new(), ends: Scratch::new() };
    let mut taken = 0;
    loop {
        let rest = &window[taken..];
        let count = layout.plan(&ruler, &rest[..rest.len().min(1 + output.room() / MAX_SYMBOL)]);
        if count == 0 {
            // An escape at the end has added nothing yet.
            return taken - usize::from(taken > 0 && rest[0] == ESCAPE);
        }
        // SAFETY: the window was cut to the room.
        unsafe { layout.store::<V>(symbols, count, output) };
        taken += count;
    }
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
    // `Step` counts a vector's decoded bytes in one byte.
    const { assert!(V::BYTES * MAX_SYMBOL <= 256) };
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
    let ruler = unsafe { Ruler::<V>::new(symbols) };
    let mut left = searches.len();
    while left > 0 {
        let mut kept = 0;
        for position in 0..left {
            let [index, at, to_start, to_end] = searches[position];
            let wanted = &wanted[index as usize];
            let found = &mut found[index as usize];
            let window = &codes[at as usize - 1..][..=V::BYTES];
            let Some(step) = Step::over(ruler.measure(window)) else {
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

/// The lengths of a vector of codes, summed up.
struct Step<V> {
    /// The decoded bytes before each code, which are at most 248, with the sign flipped.
    before: V,
    total: u32,
}

impl<V: Vector> Step<V> {
    /// It is `None` if an escaped 255 may be among the codes.
    #[inline(always)]
    fn over(Codes { lens, is_doubtful, .. }: Codes<V>) -> Option<Self> {
        if !is_doubtful.is_zero() {
            return None;
        }
        // SAFETY: the codes show that the CPU supports `V`, and each window of `SHIFT_UP` has 16 bytes.
        unsafe {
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
