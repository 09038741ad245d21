//! Chooses the form of the decoder's hot loop from what the block has looked like so far. The choice
//! changes the speed and never the result. Addresses are those of the input.

use core::ops::RangeInclusive;

use super::sequence;
use crate::kernels::bytes::copy::WORD;
use crate::kernels::support::hint::rarely;

/// Copies matches of up to 16 bytes, and branches off for longer ones. The fastest on most data.
pub const SHORT: u8 = 0;
/// Reads a length byte without a branch and copies 64 bytes. Each sequence is slower, but frequent
/// long matches cost no mispredictions.
pub const LONG: u8 = 1;
/// Copies in narrow steps. A wide load of bytes that were only just stored stalls, and that sets the
/// speed when every match is near.
pub const NEAR: u8 = 2;

/// [`LONG`] wins if a long match comes at least once in this many input bytes.
pub const BREAK_EVEN: usize = 32;
/// How far long matches must run ahead of that rate before the form changes.
pub const EVIDENCE: usize = 8 * BREAK_EVEN;
/// The input bytes that [`LONG`] runs for before the rate is sampled again. It grows while the
/// samples agree, so a lone burst of long matches costs little.
const STRETCH: RangeInclusive<usize> = 128..=16384;

/// The input bytes until the offsets are sampled: at first, and from then on.
const FIRST_SAMPLE: usize = 512;
const SAMPLE_INTERVAL: usize = 4096;
/// [`NEAR`] is chosen if this many offsets in a row are below [`NEAR_OFFSET`], and none is left to the
/// assembly by [`SHUFFLED_OFFSETS`].
const SAMPLE_LEN: usize = 8;
const NEAR_OFFSET: usize = 160;
/// Half of them are enough if all but this many sequences stand for one 64-bit value each.
const OTHER_THAN_WORDS: usize = 1;
/// These offsets send [`NEAR`] on a detour, while the other forms' assembly expands them in its loop.
/// That is faster, unless the pattern lies within the literals, where the detour loads it from the input.
const SHUFFLED_OFFSETS: RangeInclusive<usize> = 2..=7;

pub struct Shape {
    pub form: u8,
    /// Whether most sequences of the last sample stood for one 64-bit value each.
    pub has_words: bool,
    /// Where the form's turn ends.
    pub until: usize,
    /// Each long match moves this on by [`BREAK_EVEN`].
    pub paid_until: usize,
    stretch: usize,
    stretch_end: usize,
}

impl Shape {
    #[inline(always)]
    pub fn new(address: usize) -> Self {
        Self {
            form: SHORT,
            has_words: false,
            until: address.saturating_add(FIRST_SAMPLE),
            paid_until: 0,
            stretch: 0,
            stretch_end: 0,
        }
    }

    /// Chooses the next form by the offsets at the front of `input`.
    #[inline(always)]
    pub fn sample(&mut self, mut input: &[u8], has_assembly: bool) {
        self.use_short(input.as_ptr().addr());
        let mut near = 0;
        let mut words = 0;
        for seen in 0..SAMPLE_LEN {
            let Some((literals, offset, len)) = next_sequence(&mut input) else { return };
            let prefers_assembly =
                has_assembly && SHUFFLED_OFFSETS.contains(&offset) && offset > literals;
            near += usize::from(offset < NEAR_OFFSET && !prefers_assembly);
            words += usize::from(literals.wrapping_add(len) == WORD && offset % WORD == 0);
            if near <= seen && words + OTHER_THAN_WORDS <= seen {
                return;
            }
        }
        self.has_words = words + OTHER_THAN_WORDS >= SAMPLE_LEN;
        if 2 * near >= SAMPLE_LEN {
            self.form = NEAR;
        }
    }

    #[inline(always)]
    pub fn use_short(&mut self, address: usize) {
        self.form = SHORT;
        self.until = address.saturating_add(SAMPLE_INTERVAL);
    }

    /// Records a match of a length that only [`LONG`] copies directly, if it is `plain`, that is, does
    /// not overlap itself. Tells whether the form has changed.
    #[inline(always)]
    pub fn record_long(&mut self, address: usize, plain: bool) -> bool {
        let lead = self.paid_until.saturating_sub(address) + usize::from(plain) * BREAK_EVEN;
        self.paid_until = address.wrapping_add(lead);
        if !rarely(lead > EVIDENCE) {
            return false;
        }
        let agrees = address.wrapping_sub(self.stretch_end) < 2 * EVIDENCE;
        let stretch = if agrees { 4 * self.stretch } else { 0 };
        self.stretch = stretch.clamp(*STRETCH.start(), *STRETCH.end());
        self.stretch_end = address.wrapping_add(self.stretch);
        // Half the evidence carries over to the next sample.
        self.paid_until = self.stretch_end.wrapping_add(EVIDENCE / 2);
        self.form = LONG;
        self.until = self.stretch_end;
        true
    }
}

/// The number of literals, the offset and the match's length.
#[inline(always)]
fn next_sequence(input: &mut &[u8]) -> Option<(usize, usize, usize)> {
    let (token, literals) = sequence::token(input).ok()?;
    input.split_off(..literals)?;
    let (offset, len) = sequence::offset_and_length(input, token, usize::MAX).ok()?;
    Some((literals, offset, len))
}
