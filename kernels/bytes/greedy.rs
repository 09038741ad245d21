//! The search of the fast compressors: one hash probe per position, and the first match found is taken.
//!
//! The table holds positions modulo 65,536. Any entry thus gives an offset within reach, and a
//! stale one is caught by comparing the bytes. No ISA has its own version, as the time goes to
//! mispredicted branches and dependent loads.

use super::pace::Pace;
use super::window::{Window, load};
use crate::kernels::support::hint::{now, rarely};
use crate::kernels::{Lane, Output};

/// The shortest match.
pub const MIN_MATCH: usize = 4;

/// The farthest that a match reaches back.
pub const MAX_OFFSET: usize = u16::MAX as usize;

/// The step grows by one after each `1 << SKIP_SHIFT` probes in a row that find nothing.
const SKIP_SHIFT: u32 = 6;

/// Once the step is above three it grows faster, by up to this factor. Without a bound, text that
/// follows a long stretch of noise would get too few probes to find a match.
const MOST_HASTE: usize = 4;

/// The bytes of a match that are compared before any loop. The search ends early enough for them.
pub const AT_ONCE: usize = MIN_MATCH + 8;

/// The last position at which each hash of `HASHED` bytes was seen.
#[derive(Clone)]
pub struct Table<const N: usize, const HASHED: u32>([u16; N]);

impl<const N: usize, const HASHED: u32> Table<N, HASHED> {
    /// A table that holds `dictionary`, as the bytes before position 0.
    #[inline(always)]
    pub fn new(dictionary: &[u8]) -> Self {
        let mut table = Self([0; N]);
        table.insert(dictionary, dictionary.len().wrapping_neg(), 2);
        table
    }

    /// Makes it hold just `history`, as the bytes from position 0.
    pub fn restart(&mut self, history: &[u8]) {
        self.0.fill(0);
        self.insert(history, 0, 2);
    }

    /// Adds every `step`-th position of `bytes`.
    #[inline(always)]
    pub fn insert(&mut self, bytes: &[u8], first_position: usize, step: usize) {
        for (index, bytes) in bytes.windows(8).enumerate().step_by(step) {
            self.0[Self::hash(u64::read(bytes, 0))] = first_position.wrapping_add(index) as u16;
        }
    }

    #[inline(always)]
    fn hash(bytes: u64) -> usize {
        (bytes.wrapping_mul(0x9E37_79B1_85EB_CA87 << (64 - 8 * HASHED)) >> (64 - N.ilog2()))
            as usize
    }
}

/// Writes the matches of one source in some format, from the front.
pub trait Emit<'a, 'b> {
    /// The output has no more room.
    type Full;

    /// The bytes at the end of the source that no match may cover.
    const SPARED: usize;

    /// Whether the search goes faster where it saves little, at the cost of some of that.
    const GIVES_UP: bool;

    /// The block stands for `source` from `start` on. What lies before that is there to be matched.
    fn new(source: &'a [u8], start: usize, output: &'a mut Output<'b, u8>) -> Self;

    /// The first byte of the source that has not been written.
    fn anchor(&self) -> usize;

    /// The bytes that the output can still take.
    fn room(&self) -> usize;

    /// Writes the literals up to `position`, and a match there.
    ///
    /// # Safety
    /// `anchor <= position`, `len >= MIN_MATCH`, and the match ends within the source.
    unsafe fn sequence(
        &mut self,
        position: usize,
        offset: usize,
        len: usize,
    ) -> Result<(), Self::Full>;

    /// Writes a match at the anchor, so with no literals.
    ///
    /// # Safety
    /// As for [`sequence`](Self::sequence), at the anchor.
    unsafe fn bare_match(&mut self, offset: usize, len: usize) -> Result<(), Self::Full>;

    /// Writes the last literals and completes the block.
    fn finish(self) -> Result<(), Self::Full>;
}

/// `WRAPS` is whether positions can exceed 16 bits.
pub struct Search<'a, const N: usize, const HASHED: u32, const WRAPS: bool, const DICTIONARY: bool>
{
    pub window: Window<'a, DICTIONARY>,
    pub table: &'a mut Table<N, HASHED>,
}

/// A candidate match: four bytes at `earlier` are equal if `differing` is 0. Positions in the
/// dictionary have wrapped below zero.
#[derive(Clone, Copy)]
struct Probe {
    earlier: usize,
    differing: usize,
}

impl<'a, const N: usize, const HASHED: u32, const WRAPS: bool, const DICTIONARY: bool>
    Search<'a, N, HASHED, WRAPS, DICTIONARY>
{
    /// Appends the source from `start` on. An `acceleration` above 1 skips ahead faster.
    ///
    /// # Safety
    /// Without `DICTIONARY`, no entry of the table is above `start`, which holds for any table once that is
    /// 65,535. Without `WRAPS`, positions fit 16 bits.
    #[inline(never)]
    pub unsafe fn run<'b, E: Emit<'a, 'b>>(
        mut self,
        start: usize,
        acceleration: u16,
        output: &'a mut Output<'b, u8>,
    ) -> Result<(), E::Full> {
        let source = self.window.source;
        let mut emitter = E::new(source, start, output);
        let last = source.len().saturating_sub(AT_ONCE + E::SPARED);
        if start < last {
            // SAFETY: passed on to the caller.
            unsafe { self.matches(last, acceleration, &mut emitter)? };
        }
        emitter.finish()
    }

    /// Writes the matches that start from the emitter's anchor up to `last`.
    ///
    /// # Safety
    /// As for [`run`](Self::run). `last` is above the anchor, and after it lie `AT_ONCE + E::SPARED` bytes.
    #[inline(always)]
    unsafe fn matches<'b, E: Emit<'a, 'b>>(
        &mut self,
        last: usize,
        acceleration: u16,
        emitter: &mut E,
    ) -> Result<(), E::Full> {
        let start = emitter.anchor();
        let usual_step = usize::from(acceleration.max(1)) << SKIP_SHIFT;
        let mut first_step = usual_step;
        let mut pace = Pace::new(start);
        let mut position = start.max(usize::from(!DICTIONARY));
        // SAFETY: positions only grow, and each is checked against `last` before it is hashed or
        // probed, which leaves `AT_ONCE + E::SPARED` bytes. Matches are measured only at offsets that a probe
        // has accepted, and start at or after the end of the one before.
        unsafe {
            let mut probe = self.probe(position, self.hash(position));
            let end = 'matches: loop {
                if E::GIVES_UP && rarely(position > pace.until) {
                    first_step =
                        usual_step + (pace.more_step(position, emitter.room()) << SKIP_SHIFT);
                }
                if probe.differing != 0 {
                    let Some(found) = self.search(position + 1, last, first_step) else {
                        return Ok(());
                    };
                    (position, probe) = found;
                }
                if let Some(end) = self.take::<E, true>(&mut position, &mut probe, last, emitter)? {
                    break end;
                }
                // The branch that finds a match right after another also tells that it has no literals.
                while probe.differing == 0 {
                    if let Some(end) =
                        self.take::<E, false>(&mut position, &mut probe, last, emitter)?
                    {
                        break 'matches end;
                    }
                }
            };
            let offset = position.wrapping_sub(probe.earlier);
            let start = position
                - self.window.extend_back_bytewise(position, offset, position - emitter.anchor());
            emitter.sequence(start, offset, end - start)
        }
    }

    /// Writes the match that `probe` has found, moves `position` past it, and probes there. If the match ends
    /// past `last`, it only returns that end. A table that wraps can name the position itself: then nothing is
    /// written, and `probe` is marked as a miss, so that the search goes on.
    ///
    /// # Safety
    /// `probe` was made at `position`, and its `differing` is 0. `position` is from the emitter's anchor to
    /// `last`, and without `LITERALS` it is the anchor. After `last` lie `AT_ONCE + E::SPARED` bytes.
    #[inline(always)]
    unsafe fn take<'b, E: Emit<'a, 'b>, const LITERALS: bool>(
        &mut self,
        position: &mut usize,
        probe: &mut Probe,
        last: usize,
        emitter: &mut E,
    ) -> Result<Option<usize>, E::Full> {
        let start = *position;
        let offset = start.wrapping_sub(probe.earlier);
        if WRAPS && !DICTIONARY && rarely(offset == 0) {
            probe.differing = now(1);
            return Ok(None);
        }
        // SAFETY: the probe has accepted the offset, and the match's end is checked against `last` before
        // it is hashed or probed. The match grows backwards no further than the anchor.
        unsafe {
            let end = start + self.match_len(start, probe.earlier, E::SPARED);
            if rarely(end > last) {
                return Ok(Some(end));
            }
            *position = end;
            // The next probe's loads start first, and the sequence is written in their shadow.
            let hash = now(self.hash(end));
            self.table.0[self.hash(end - 2)] = (end - 2) as u16;
            *probe = self.probe(end, hash);
            probe.differing = now(probe.differing);
            if LITERALS {
                let start =
                    start - self.window.extend_back(start, offset, start - emitter.anchor());
                emitter.sequence(start, offset, end - start)?;
            } else {
                emitter.bare_match(offset, end - start)?;
            }
        }
        Ok(None)
    }

    /// The first match from `position` on, and where it is.
    ///
    /// # Safety
    /// As for [`probe`](Self::probe) at each position up to `last`, where eight bytes must lie.
    #[inline(always)]
    unsafe fn search(
        &mut self,
        mut position: usize,
        last: usize,
        mut step: usize,
    ) -> Option<(usize, Probe)> {
        if rarely(position > last) {
            return None;
        }
        // SAFETY: no position above `last` is hashed or probed.
        unsafe {
            // Each hash is under way before the branch that may be mispredicted.
            let mut hash = self.hash(position);
            if !rarely(step > 1 << SKIP_SHIFT) {
                // Most searches end within these probes, which need no arithmetic for their step.
                let end = last.min(position + (1 << SKIP_SHIFT));
                while position < end {
                    let probe = self.probe(position, hash);
                    hash = now(self.hash(position + 1));
                    if probe.differing == 0 {
                        return Some((position, probe));
                    }
                    position += 1;
                }
                step *= 2;
            }
            loop {
                let next = position + (step >> SKIP_SHIFT);
                step += (step >> (SKIP_SHIFT + 1)).min(MOST_HASTE);
                if rarely(next > last) {
                    return None;
                }
                let probe = self.probe(position, hash);
                hash = now(self.hash(next));
                if probe.differing == 0 {
                    return Some((position, probe));
                }
                position = next;
            }
        }
    }

    /// # Safety
    /// Eight bytes of the source lie at `position`.
    #[inline(always)]
    unsafe fn hash(&self, position: usize) -> usize {
        // SAFETY: passed on to the caller.
        Table::<N, HASHED>::hash(unsafe { load(self.window.source.as_ptr().add(position)) })
    }

    /// Swaps `position` into the table, and compares with what was there.
    ///
    /// # Safety
    /// Four bytes of the source lie at `position`, no later position has been inserted, and `hash`
    /// comes from [`Self::hash`].
    #[inline(always)]
    unsafe fn probe(&mut self, position: usize, hash: usize) -> Probe {
        let source = self.window.source.as_ptr();
        // SAFETY: a hash is below `N`. Without a dictionary an entry is 0 or an earlier position, so
        // the offset is at most `position`, also modulo 65,536. With one, `candidate` checks it.
        unsafe {
            let entry = core::mem::replace(self.table.0.get_unchecked_mut(hash), position as u16);
            let offset =
                position.wrapping_sub(entry.into()) & if WRAPS { MAX_OFFSET } else { usize::MAX };
            let earlier = if DICTIONARY {
                self.window.candidate(position, offset)
            } else {
                Some(source.add(position - offset))
            };
            let differing = earlier
                .map_or(1, |earlier| load::<u32>(earlier) ^ load::<u32>(source.add(position)));
            Probe { earlier: position.wrapping_sub(offset), differing: differing as usize }
        }
    }

    /// [`Window::match_len`], with the usual case in one comparison. Its contract must hold for
    /// `AT_ONCE` known bytes.
    #[inline(always)]
    unsafe fn match_len(&self, position: usize, earlier: usize, spared: usize) -> usize {
        let offset = position.wrapping_sub(earlier);
        let source = self.window.source;
        // SAFETY: the comparison reads `AT_ONCE` bytes, which the caller provides.
        unsafe {
            if DICTIONARY && offset > position {
                return self.window.match_len(position, offset, MIN_MATCH, spared);
            }
            let here = source.as_ptr().add(position + MIN_MATCH);
            match load::<u64>(here) ^ load::<u64>(source.as_ptr().add(earlier + MIN_MATCH)) {
                0 => self.window.match_len(position, offset, AT_ONCE, spared),
                differing => MIN_MATCH + differing.trailing_zeros() as usize / 8,
            }
        }
    }
}
