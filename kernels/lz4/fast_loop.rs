//! The decoder's hot loop, for sequences that are valid and far from the ends of both buffers.
//!
//! It reports no fault. At anything unusual it stops at the start of that sequence, and leaves it to
//! the careful decoder.
//!
//! Its speed is set by the path from one token to the next (a shift and a load), and by mispredicted
//! branches. So it has two forms. One takes a branch for each match that has a length byte. The
//! other reads that byte without a branch, which makes every sequence a little slower, and runs only
//! while such matches are frequent.

use core::hint::select_unpredictable;
use core::ops::RangeInclusive;

use super::copy::{MAX_PERIOD, OVERRUN, Repeat, copy_fixed, wild_copy, wild_match};
use super::{EXTENDED, MIN_MATCH};
use crate::kernels::hint::{align_code, opaque, rarely};

/// The token and the offset.
const HEADER: usize = 3;

/// What a short sequence reads: its header, up to 15 literals, a length byte and the next token.
const INPUT_MARGIN: usize = HEADER + EXTENDED + 2;

/// What a short sequence writes: its literals, then one or two 32-byte copies.
const fn output_margin(long_matches: bool) -> usize {
    EXTENDED - 1 + if long_matches { 64 } else { 32 }
}

const _: () = assert!(INPUT_MARGIN > 16 && output_margin(false) >= 16, "literals are copied as 16 bytes");

/// The branch-free form wins if a long match comes at least once in this many input bytes.
const BREAK_EVEN: usize = 40;
/// How far long matches must run ahead of that rate before the form changes.
const EVIDENCE: usize = 4 * BREAK_EVEN;
/// The input bytes after which the branch-free form hands back, so that the rate is sampled again.
/// The stretch grows while the samples agree, so a lone burst of long matches costs little.
const STRETCH: RangeInclusive<usize> = 256..=16384;

/// Where the decoder is in its two buffers.
///
/// Invariant: `input_start..input_end` is readable, `input` is a token in it, `capacity` bytes at `start` are
/// writable, and the first `written` of them are finished output.
pub struct Cursor {
    pub input_start: *const u8,
    pub input: *const u8,
    pub input_end: *const u8,
    pub start: *mut u8,
    pub written: usize,
    pub capacity: usize,
}

/// The choice between the two forms, as input addresses.
#[derive(Default)]
pub struct Shape {
    /// Each long match moves this on by [`BREAK_EVEN`]; it never lags behind the input.
    paid_until: usize,
    branch_free_until: usize,
    stretch: usize,
}

impl Shape {
    /// Records a detour from the short path, which the branch-free form may have `avoided`.
    #[inline(always)]
    fn wants_branch_free(&mut self, address: usize, avoided: bool) -> bool {
        let lead = self.paid_until.saturating_sub(address) + usize::from(avoided) * BREAK_EVEN;
        self.paid_until = address.wrapping_add(lead);
        if !rarely(lead > EVIDENCE) {
            return false;
        }
        let agrees = address.wrapping_sub(self.branch_free_until) < 2 * EVIDENCE;
        self.stretch = if agrees { 4 * self.stretch } else { 0 }.clamp(*STRETCH.start(), *STRETCH.end());
        self.branch_free_until = address.saturating_add(self.stretch);
        // Half the evidence carries over to the next sample.
        self.paid_until = self.branch_free_until.saturating_add(EVIDENCE / 2);
        true
    }
}

/// Decodes as many sequences as it can.
///
/// # Safety
/// The CPU supports `R`, and the cursor's invariant holds.
#[inline(always)]
pub unsafe fn run<R: Repeat>(at: &mut Cursor, shape: &mut Shape) {
    loop {
        // SAFETY: passed on to the caller; both forms keep the invariant.
        unsafe {
            if at.input.addr() < shape.branch_free_until {
                sequences::<R, true>(at, shape);
            }
            if !sequences::<R, false>(at, shape) {
                return;
            }
        }
    }
}

/// Returns true if it stopped only to change form.
#[inline(always)]
unsafe fn sequences<R: Repeat, const LONG_MATCHES: bool>(at: &mut Cursor, shape: &mut Shape) -> bool {
    let mut input_limit = at.input_end.addr().saturating_sub(INPUT_MARGIN - HEADER);
    if LONG_MATCHES {
        input_limit = input_limit.min(shape.branch_free_until);
    }
    let (start, capacity) = (at.start, at.capacity);
    let output_limit = capacity.saturating_sub(output_margin(LONG_MATCHES));
    // `ahead` is `HEADER` bytes past the token, so that adding the literals finds the next one.
    let (mut ahead, mut written) = (at.input.wrapping_add(HEADER), at.written);
    if at.input.addr().saturating_add(HEADER) > input_limit || written >= output_limit {
        return false;
    }
    let mut change_form = false;
    // SAFETY: every round starts with `INPUT_MARGIN` bytes readable from the token and
    // `output_margin` bytes writable, which covers the short path. The long paths check for
    // themselves, and leave the next token readable. A match is copied only once its offset is known
    // to be within the finished output and not 0.
    unsafe {
        let mut token = opaque(at.input.read().into());
        align_code();
        'sequences: loop {
            // A low nibble of 15 carries into the high one, and so steps over its length byte.
            let advance = if LONG_MATCHES { (token + 1) >> 4 } else { token >> 4 };
            // Volatile keeps this load first. Behind the others it starts a cycle late.
            let next_token = opaque(ahead.add(advance).read_volatile().into());
            'sequence: {
                let (mut literals, nibble) = (token >> 4, token & 15);
                let after_offset;
                'short: {
                    if rarely(token >= EXTENDED << 4) {
                        let extra = ahead.sub(2).read();
                        literals += usize::from(extra);
                        if rarely(extra == u8::MAX)
                            || rarely(literals + OVERRUN > at.input_end.offset_from_unsigned(ahead))
                            || rarely(literals + OVERRUN > capacity - written)
                        {
                            (at.input, at.written) = (ahead.sub(HEADER), written);
                            return false;
                        }
                        wild_copy(ahead.sub(1), start.add(written), literals);
                        after_offset = ahead.add(literals + 1);
                        break 'short;
                    }
                    after_offset = ahead.add(literals);
                    let offset = opaque(after_offset.sub(2).cast::<u16>().read_unaligned().into());
                    copy_fixed::<16>(ahead.sub(2), start.add(written));
                    let mut len = nibble + MIN_MATCH;
                    if LONG_MATCHES {
                        let extended = opaque(usize::from(after_offset.read()) + EXTENDED + MIN_MATCH);
                        len = select_unpredictable(nibble == EXTENDED, extended, len);
                    }
                    let history = written + literals;
                    let (source, before_start) = history.overflowing_sub(offset);
                    if rarely(if LONG_MATCHES { len > 64 } else { nibble == EXTENDED })
                        || rarely(offset < len)
                        || rarely(before_start)
                    {
                        break 'short;
                    }
                    if LONG_MATCHES {
                        copy_fixed::<64>(start.add(source), start.add(history));
                    } else {
                        copy_fixed::<32>(start.add(source), start.add(history));
                    }
                    written = history + len;
                    ahead = ahead.wrapping_add(advance + HEADER);
                    ahead = ahead.with_addr(opaque(ahead.addr()));
                    token = next_token;
                    break 'sequence;
                }

                let extended = nibble == EXTENDED;
                let next = after_offset.add(extended.into());
                token = opaque(next.read_volatile().into());
                let offset = usize::from(after_offset.sub(2).cast::<u16>().read_unaligned());
                let history = written + literals;
                let extra = select_unpredictable(extended, after_offset.read(), 0);
                let len = nibble + MIN_MATCH + usize::from(extra);
                if rarely(offset.wrapping_sub(1) >= history)
                    || rarely(history < MAX_PERIOD)
                    || rarely(extra == u8::MAX)
                    || rarely(len + OVERRUN > capacity - history)
                {
                    (at.input, at.written) = (ahead.sub(HEADER), written);
                    return false;
                }
                ahead = next.wrapping_add(HEADER);
                written = history + len;
                if len <= offset.min(32) {
                    copy_fixed::<32>(start.add(history - offset), start.add(history));
                } else if offset <= literals.min(MAX_PERIOD) && after_offset.offset_from_unsigned(at.input_start) >= MAX_PERIOD + 2 {
                    // The pattern is in the input too. Loading it from the output would wait for the store.
                    R::repeat_pattern(after_offset.sub(2), start.add(history), offset, len);
                } else {
                    wild_match::<R>(start.add(history), offset, len);
                }
                if !LONG_MATCHES && shape.wants_branch_free(next.addr(), extended & (len <= 64) & (offset >= len)) {
                    change_form = true;
                    break 'sequences;
                }
            }
            if rarely(ahead.addr() > input_limit) || rarely(written >= output_limit) {
                break;
            }
        }
    }
    (at.input, at.written) = (ahead.wrapping_sub(HEADER), written);
    change_form
}
