//! Writes sequences, for every compressor.

use core::ptr;

use super::{EXTENDED, MIN_MATCH};
use crate::kernels::Output;
use crate::kernels::bytes::copy::copy_fixed;
use crate::kernels::bytes::greedy::Emit;
use crate::kernels::support::hint::rarely;

/// The format requires a block to end in this many literals...
pub const LAST_LITERALS: usize = 5;
/// ...and its last match to start at least this far from the end.
pub const LAST_MATCH: usize = 12;

/// The size that any input of `len` bytes compresses within.
pub const fn max_compressed_len(len: usize) -> usize {
    len.saturating_add(len / 255 + 16)
}

/// The bytes that extend a nibble to `length`.
#[inline(always)]
pub const fn extension_len(length: usize) -> usize {
    (length + 255 - EXTENDED) / 255
}

/// `len` bytes at `start` that repeat those `offset` before them.
#[derive(Clone, Copy, Default)]
pub struct Match {
    pub start: usize,
    pub len: usize,
    pub offset: usize,
}

impl Match {
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + self.len
    }
}

/// The output has no room for the next sequence. It holds those before, which are not yet a block.
pub struct Full {
    /// The bytes of the source that those sequences stand for.
    pub covered: usize,
    /// The match that did not fit, unless only the last literals were left.
    pub pending: Option<Match>,
}

/// Turns `source` into sequences, from the front.
pub struct Emitter<'a, 'b> {
    source: &'a [u8],
    /// The first byte of `source` that no sequence covers yet.
    anchor: usize,
    /// The output's length and capacity, kept here so that they stay in registers.
    to: *mut u8,
    end: *mut u8,
    output: &'a mut Output<'b, u8>,
}

impl<'a, 'b> Emit<'a, 'b> for Emitter<'a, 'b> {
    type Full = Full;

    const SPARED: usize = LAST_LITERALS;
    const GIVES_UP: bool = true;

    #[inline(always)]
    fn new(source: &'a [u8], start: usize, output: &'a mut Output<'b, u8>) -> Self {
        assert!(start <= source.len());
        let to = output.start().wrapping_add(output.len());
        Self { source, anchor: start, to, end: to.wrapping_add(output.room()), output }
    }

    #[inline(always)]
    fn anchor(&self) -> usize {
        self.anchor
    }

    #[inline(always)]
    fn room(&self) -> usize {
        self.end.addr() - self.to.addr()
    }

    #[inline(always)]
    unsafe fn sequence(&mut self, position: usize, offset: usize, len: usize) -> Result<(), Full> {
        self.debug_check(position, offset, len);
        let literals = position - self.anchor;
        let extra = len - MIN_MATCH;
        // SAFETY: the short path reads 16 bytes and writes a token, 16 bytes of literals, and within
        // 18 bytes the offset and a length byte. The other path checks its exact size.
        unsafe {
            if !(rarely(literals >= EXTENDED)
                || rarely(extra >= EXTENDED + 255)
                || rarely(self.room() < 18)
                || rarely(self.anchor + 16 > self.source.len()))
            {
                self.to.write((literals << 4 | extra.min(EXTENDED)) as u8);
                copy_fixed::<16>(self.source.as_ptr().add(self.anchor), self.to.add(1));
                self.to.add(1 + literals).cast::<u16>().write_unaligned(offset as u16);
                // Always written, but kept only if needed: a branch here is often mispredicted.
                self.to.add(3 + literals).write(extra.wrapping_sub(EXTENDED) as u8);
                self.to = self.to.add(3 + literals + usize::from(extra >= EXTENDED));
            } else {
                if !self.literals(literals, extra.min(EXTENDED), 2 + extension_len(extra)) {
                    return Err(self.full(Some(Match { start: position, len, offset })));
                }
                self.to.cast::<u16>().write_unaligned(offset as u16);
                self.to = self.to.add(2);
                self.extension(extra);
            }
        }
        self.anchor = position + len;
        Ok(())
    }

    #[inline(always)]
    unsafe fn bare_match(&mut self, offset: usize, len: usize) -> Result<(), Full> {
        self.debug_check(self.anchor, offset, len);
        let extra = len - MIN_MATCH;
        // SAFETY: the short path writes a token, the offset and a length byte, which were checked to fit.
        // The other path has the same contract.
        unsafe {
            if rarely(extra >= EXTENDED + 255) || rarely(self.room() < 4) {
                return self.sequence(self.anchor, offset, len);
            }
            self.to.write(extra.min(EXTENDED) as u8);
            self.to.add(1).cast::<u16>().write_unaligned(offset as u16);
            self.to.add(3).write(extra.wrapping_sub(EXTENDED) as u8);
            self.to = self.to.add(3 + usize::from(extra >= EXTENDED));
        }
        self.anchor += len;
        Ok(())
    }

    #[inline(always)]
    fn finish(mut self) -> Result<(), Full> {
        // SAFETY: the literals end with `source`.
        if !unsafe { self.literals(self.source.len() - self.anchor, 0, 0) } {
            return Err(self.full(None));
        }
        self.keep_written();
        Ok(())
    }
}

impl Emitter<'_, '_> {
    /// Asserts the format's rules for a match, in a debug build.
    #[inline(always)]
    fn debug_check(&self, position: usize, offset: usize, len: usize) {
        debug_assert!(len >= MIN_MATCH && (1..=super::MAX_OFFSET).contains(&offset));
        debug_assert!(
            position + LAST_MATCH <= self.source.len()
                && position + len + LAST_LITERALS <= self.source.len()
        );
    }

    /// Like [`sequence`](Self::sequence), for callers that can spare the check.
    #[inline(never)]
    pub fn checked_sequence(&mut self, found: Match) -> Result<(), Full> {
        let Match { start, len, offset } = found;
        assert!(self.anchor <= start && len >= MIN_MATCH && self.source[start..].len() >= len);
        // SAFETY: the assertion.
        unsafe { self.sequence(start, offset, len) }
    }

    #[inline(always)]
    fn full(&mut self, pending: Option<Match>) -> Full {
        self.keep_written();
        Full { covered: self.anchor, pending }
    }

    /// Tells the output how far it is filled.
    #[inline(always)]
    fn keep_written(&mut self) {
        let len = self.output.capacity() - self.room();
        // SAFETY: everything before `to` has been written.
        unsafe { self.output.set_len(len) };
    }

    /// Writes a token and `count` literals if `after` more bytes fit behind them, and tells whether
    /// they did.
    ///
    /// # Safety
    /// The literals lie within `source`.
    #[inline(always)]
    unsafe fn literals(&mut self, count: usize, nibble: usize, after: usize) -> bool {
        if 1 + extension_len(count) + count + after > self.room() {
            return false;
        }
        // SAFETY: the room was just checked.
        unsafe {
            self.to.write((count.min(EXTENDED) << 4 | nibble) as u8);
            self.to = self.to.add(1);
            self.extension(count);
            let room = self.room().min(self.source.len() - self.anchor);
            crate::kernels::bytes::copy::bounded_copy(
                self.source.as_ptr().add(self.anchor),
                self.to,
                count,
                room,
            );
            self.to = self.to.add(count);
        }
        true
    }

    /// # Safety
    /// There is room for `extension_len(length)` bytes.
    #[inline(always)]
    unsafe fn extension(&mut self, length: usize) {
        let Some(rest) = length.checked_sub(EXTENDED) else { return };
        // SAFETY: this writes `rest / 255 + 1` bytes, which is `extension_len(length)`.
        unsafe {
            if rest >= 255 {
                ptr::write_bytes(self.to, u8::MAX, rest / 255);
            }
            self.to.add(rest / 255).write((rest % 255) as u8);
            self.to = self.to.add(rest / 255 + 1);
        }
    }
}
