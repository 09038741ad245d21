//! The decoder's hot loop, for sequences that are valid and far from the ends of both buffers.
//!
//! It reports no fault. At anything unusual it stops at the start of that sequence, and leaves it to
//! the careful decoder. Its speed is set by the path from one token to the next (a shift and a load)
//! and by mispredicted branches, so it comes in the three forms that `shape.rs` chooses among.

use core::hint::select_unpredictable;

use super::shape::{LONG, NEAR, SHORT, Shape};
use super::{EXTENDED, MIN_MATCH};
use crate::kernels::bytes::copy::{
    WORD, copy_fixed, copy_narrow, copy_word, near_match, wild_copy, wild_match,
};
use crate::kernels::bytes::pattern::{MAX_PERIOD, OVERRUN, Patterns};
use crate::kernels::support::hint::{opaque, opaque_pointer, rarely};

/// The token and the offset.
const HEADER: usize = 3;

/// What a round reads without a check: the header, and then either 15 literals and a length byte or
/// 14 and two, and the next token. The rest of that token's header keeps `Place::ahead` within the
/// input, so that it cannot wrap at the top of the address space.
const INPUT_MARGIN: usize = HEADER + EXTENDED + 1 + HEADER;

/// The longest match that a form copies on its main path.
const fn direct_match(form: u8) -> usize {
    match form {
        SHORT => 16,
        LONG => 64,
        _ => 18,
    }
}

/// What a round writes without a check: up to 14 literals, and then one match copy.
const fn output_margin(form: u8) -> usize {
    EXTENDED - 1 + direct_match(form)
}

const _: () =
    assert!(INPUT_MARGIN > 16 && output_margin(SHORT) >= 16, "literals are copied as 16 bytes");

/// Whether `x86_64.rs` has the short and the long form for this ISA.
const fn has_assembly<R: Patterns>() -> bool {
    cfg!(lz4_assembly) && R::VECTOR_BYTES != 0
}

/// Where the decoder is in its two buffers.
///
/// Invariant: `input_start..input_end` is readable, and `input` is within it or at its end.
/// `capacity` bytes at `start` are writable, and the first `written` of them are finished output.
pub struct Cursor<'a> {
    pub dictionary: &'a [u8],
    pub input_start: *const u8,
    pub input: *const u8,
    pub input_end: *const u8,
    pub start: *mut u8,
    pub written: usize,
    pub capacity: usize,
}

impl Cursor<'_> {
    /// The input that is left.
    ///
    /// # Safety
    /// The invariant holds.
    #[inline(always)]
    pub unsafe fn rest<'a>(&self) -> &'a [u8] {
        // SAFETY: by the invariant these bytes are readable.
        unsafe {
            core::slice::from_raw_parts(self.input, self.input_end.offset_from_unsigned(self.input))
        }
    }
}

/// Decodes as many sequences as it can.
///
/// # Safety
/// The CPU supports `R`, and the cursor's invariant holds.
#[inline(always)]
pub unsafe fn run<R: Patterns>(at: &mut Cursor<'_>, shape: &mut Shape) {
    let fits = |at: &Cursor<'_>, form| at.capacity - at.written >= output_margin(form);
    while at.written >= MAX_PERIOD
        && fits(at, SHORT)
        && at.input_end.addr() - at.input.addr() >= INPUT_MARGIN
    {
        if at.input.addr() + HEADER > shape.until {
            // SAFETY: the cursor's invariant.
            shape.sample(unsafe { at.rest() }, has_assembly::<R>());
        }
        if !fits(at, shape.form) {
            shape.use_short(at.input.addr());
        }
        // In a function of its own, each form keeps its values in registers.
        // SAFETY: the margins were just checked, and every form keeps the invariant.
        let stuck = unsafe {
            match shape.form {
                SHORT => R::enter(
                    #[inline(always)]
                    || sequences::<R, SHORT>(at, shape),
                ),
                LONG => R::enter(
                    #[inline(always)]
                    || sequences::<R, LONG>(at, shape),
                ),
                _ => R::enter(
                    #[inline(always)]
                    || sequences::<R, NEAR>(at, shape),
                ),
            }
        };
        if stuck {
            return;
        }
    }
}

/// The start of a sequence, as the hot loop keeps it in registers.
pub struct Place {
    /// `HEADER` bytes past the token, so that adding the literals finds the next one.
    pub ahead: *const u8,
    pub token: usize,
    pub start: *mut u8,
    pub written: usize,
}

/// The last values of `ahead` and `written` that leave both of a form's margins.
#[derive(Clone, Copy)]
pub struct Limits {
    pub input: usize,
    pub output: usize,
}

impl Limits {
    #[inline(always)]
    fn passed(self, place: &Place) -> bool {
        rarely(place.ahead.addr() > self.input) || rarely(place.written > self.output)
    }
}

/// Decodes until a limit or a change of form, or returns true at a sequence that needs the careful decoder.
///
/// # Safety
/// As for [`run`], both of the form's margins are left, and `MAX_PERIOD` bytes are written.
#[inline(always)]
unsafe fn sequences<R: Patterns, const FORM: u8>(at: &mut Cursor<'_>, shape: &mut Shape) -> bool {
    let limits = Limits {
        input: (at.input_end.addr() - (INPUT_MARGIN - HEADER)).min(shape.until),
        output: at.capacity - output_margin(FORM),
    };
    // SAFETY: each round starts within the limits, or at the caller's margins.
    unsafe {
        let mut place = Place {
            ahead: at.input.add(HEADER),
            token: opaque(at.input.read().into()),
            start: at.start,
            written: at.written,
        };
        let stuck = loop {
            direct_rounds::<R, FORM>(&mut place, limits, shape);
            if limits.passed(&place) {
                break false;
            }
            let Some((offset, len)) = detour::<R, FORM>(&mut place, at) else { break true };
            if FORM == SHORT
                && len > direct_match(SHORT)
                && len <= direct_match(LONG)
                && shape.record_long(place.ahead.addr(), offset >= len)
                || limits.passed(&place)
            {
                break false;
            }
        };
        at.input = place.ahead.wrapping_sub(HEADER);
        at.written = place.written;
        stuck
    }
}

/// Repeats [`direct_round`] until it declines or a limit is passed. The assembly declines less often.
///
/// # Safety
/// As for [`direct_round`]. The CPU supports `R`, and `MAX_PERIOD` bytes are written.
#[inline(always)]
unsafe fn direct_rounds<R: Patterns, const FORM: u8>(
    place: &mut Place,
    limits: Limits,
    shape: &mut Shape,
) {
    #[cfg(lz4_assembly)]
    if FORM != NEAR && has_assembly::<R>() {
        // SAFETY: the contract is the same.
        return unsafe {
            super::x86_64::direct_rounds::<FORM>(
                place,
                limits,
                &mut shape.paid_until,
                R::VECTOR_BYTES,
            )
        };
    }
    let word_len = if shape.has_words { WORD } else { 0 };
    // SAFETY: later rounds start within the limits.
    while unsafe { direct_round::<FORM>(place, word_len) } && !limits.passed(place) {}
}

/// Decodes a sequence of up to 14 literals and a short, plain match, or declines and stays put. One
/// of up to `word_len` bytes in all, which is at most [`WORD`], is written at once.
///
/// # Safety
/// `INPUT_MARGIN` bytes are readable from the token. The first `written` bytes are initialised, and
/// `output_margin` bytes after them are writable.
#[inline(always)]
unsafe fn direct_round<const FORM: u8>(place: &mut Place, word_len: usize) -> bool {
    let Place { ahead, token, start, written } = *place;
    let literals = token >> 4;
    let nibble = token & 15;
    // A low nibble of 15 carries into the high one, and so steps over its length byte.
    let advance = if FORM == LONG { (token + 1) >> 4 } else { literals };
    // SAFETY: the margins cover every access but the match's source. That is read only once the
    // offset is known to be within the finished output, and too large for a step to overlap itself.
    // A word has at most four literals, and its source is the eight finished bytes at `written - offset`.
    unsafe {
        // Volatile keeps this load first. Behind the others it starts a cycle late.
        let next_token = opaque(ahead.add(advance).read_volatile().into());
        if rarely(token >= EXTENDED << 4) {
            return false;
        }
        let offset = opaque(ahead.add(literals).sub(2).cast::<u16>().read_unaligned().into());
        let mut len = nibble + MIN_MATCH;
        if FORM == NEAR
            && literals + len <= word_len
            && !rarely(offset < WORD)
            && !rarely(offset > written)
        {
            copy_word(ahead.sub(2), literals, start.add(written), offset);
            *place = Place {
                ahead: opaque_pointer(ahead.wrapping_add(advance + HEADER)),
                token: next_token,
                start,
                written: written + literals + len,
            };
            return true;
        }
        copy_fixed::<16>(ahead.sub(2), start.add(written));
        if FORM == LONG {
            let extended = opaque(usize::from(ahead.add(literals).read()) + EXTENDED + MIN_MATCH);
            len = select_unpredictable(nibble == EXTENDED, extended, len);
        }
        let history = written + literals;
        if rarely(offset < if FORM == NEAR { 8 } else { len })
            || rarely(len > direct_match(FORM))
            || rarely(offset > history)
        {
            return false;
        }
        let from = start.add(history - offset);
        let to = start.add(history);
        if FORM == NEAR {
            copy_narrow(from, to);
        } else {
            to.copy_from(from, direct_match(FORM));
        }
        *place = Place {
            ahead: opaque_pointer(ahead.wrapping_add(advance + HEADER)),
            token: next_token,
            start,
            written: history + len,
        };
    }
    true
}

/// Decodes a sequence of any kind whose lengths take at most two extra bytes each, or that repeats a
/// short pattern, and returns its offset and length. Stays put if it is bad, longer, or too close to
/// an end.
///
/// # Safety
/// As for [`direct_round`]. The CPU supports `R`, `MAX_PERIOD` bytes are written, and `ends` describes
/// the buffers that `place` is in.
#[inline(always)]
unsafe fn detour<R: Patterns, const FORM: u8>(
    place: &mut Place,
    ends: &Cursor<'_>,
) -> Option<(usize, usize)> {
    let Place { ahead, token, start, written } = *place;
    let mut literals = token >> 4;
    let nibble = token & 15;
    // SAFETY: the margins cover short literals, two length bytes and the next token. Long literals are
    // checked with `OVERRUN`, which covers those bytes too, and `run_extension` checks for its own. The
    // match is checked as `wild_match` requires, one in the dictionary has `OVERRUN` bytes to spare, and
    // a pattern in the input has `MAX_PERIOD` bytes before its end.
    unsafe {
        let after_offset = if literals == EXTENDED {
            let (extra, from) = extension(ahead.sub(2))?;
            literals += extra;
            if rarely(literals + OVERRUN > ends.input_end.offset_from_unsigned(ahead))
                || rarely(literals + OVERRUN > ends.capacity - written)
            {
                return None;
            }
            wild_copy(from, start.add(written), literals);
            from.add(literals + 2)
        } else {
            copy_fixed::<16>(ahead.sub(2), start.add(written));
            ahead.add(literals)
        };
        let mut next = after_offset.add(usize::from(nibble == EXTENDED));
        let mut extra =
            usize::from(select_unpredictable(nibble == EXTENDED, after_offset.read(), 0));
        if rarely(extra == 255) {
            (extra, next) = match extension(after_offset) {
                Some(found) => found,
                None => run_extension(after_offset, ends.input_end)?,
            };
        }
        let token = opaque(next.read_volatile().into());
        let offset = usize::from(after_offset.sub(2).cast::<u16>().read_unaligned());
        let history = written + literals;
        let len = nibble + MIN_MATCH + extra;
        if rarely(len + OVERRUN > ends.capacity - history) {
            return None;
        }
        let to = start.add(history);
        if rarely(offset.wrapping_sub(1) >= history) {
            let source = ends
                .dictionary
                .get(ends.dictionary.len().checked_sub(offset.checked_sub(history)?)?..)?;
            wild_copy(source.get(..len + OVERRUN)?.as_ptr(), to, len);
        } else if FORM == NEAR && offset == 1 && len <= 32 {
            to.write_bytes(to.sub(1).read(), 32);
        } else if FORM == NEAR && offset >= 16 && len <= 32 && len > 18 {
            copy_fixed::<16>(to.sub(offset), to);
            copy_fixed::<16>(to.sub(offset).add(16), to.add(16));
        } else if FORM != NEAR && len <= offset.min(32) {
            copy_fixed::<32>(to.sub(offset), to);
        } else if FORM != NEAR && len <= offset {
            wild_copy(to.sub(offset), to, len);
        } else if offset <= literals.min(MAX_PERIOD)
            && after_offset.offset_from_unsigned(ends.input_start) >= MAX_PERIOD + 2
        {
            // The pattern is in the input too, where loading it need not wait for a store.
            R::repeat_pattern(after_offset.sub(2), to, offset, len);
        } else if FORM == NEAR {
            near_match::<R>(to, offset, len);
        } else {
            wild_match::<R>(to, offset, len);
        }
        *place = Place { ahead: next.wrapping_add(HEADER), token, start, written: history + len };
        Some((offset, len))
    }
}

/// The sum of one or two length bytes, and the place after them. Longer runs go to `memcpy` anyway.
///
/// # Safety
/// Two bytes are readable.
#[inline(always)]
unsafe fn extension(bytes: *const u8) -> Option<(usize, *const u8)> {
    // SAFETY: passed on to the caller.
    unsafe {
        match bytes.read() {
            255 if bytes.add(1).read() == 255 => None,
            255 => Some((255 + usize::from(bytes.add(1).read()), bytes.add(2))),
            byte => Some((byte.into(), bytes.add(1))),
        }
    }
}

/// Like [`extension`], for up to 64 length bytes after an offset that makes the match a pattern.
///
/// # Safety
/// The input is readable from two bytes before `bytes` up to `input_end`.
#[inline(always)]
unsafe fn run_extension(bytes: *const u8, input_end: *const u8) -> Option<(usize, *const u8)> {
    const MOST: usize = 64;
    // SAFETY: the check leaves the length bytes, and the next token's header.
    unsafe {
        let offset = usize::from(bytes.sub(2).cast::<u16>().read_unaligned());
        if offset > MAX_PERIOD || input_end.offset_from_unsigned(bytes) < MOST + HEADER {
            return None;
        }
        let full = (0..MOST).find(|&index| bytes.add(index).read() != 255)?;
        Some((255 * full + usize::from(bytes.add(full).read()), bytes.add(full + 1)))
    }
}
