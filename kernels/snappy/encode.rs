//! The compressor: the greedy search, and a writer of elements.

use super::element::{COPY_1, COPY_2, LONGEST_COPY, SHORT_LITERAL};
use crate::kernels::Output;
use crate::kernels::bytes::copy::{bounded_copy, copy_fixed};
use crate::kernels::bytes::greedy::{Emit, MAX_OFFSET, MIN_MATCH, Search, Table};
use crate::kernels::bytes::window::Window;
use crate::kernels::support::hint::rarely;

/// A source is compressed in fragments of this size, as by Google's library. Positions then fit the table without
/// wrapping. Matching across their borders would save 4% of the bytes, and cost a tenth of the speed.
const FRAGMENT: usize = MAX_OFFSET + 1;

const SLOTS: usize = 8192;

/// Up to this many bytes, clearing the whole table would cost more than it gains.
const TINY: usize = 1024;

/// Matches of four bytes save little and cost both sides an element, while a hash of six bytes would miss most
/// matches in a column of 64-bit timestamps.
const HASHED: u32 = 5;

/// What a copy of two bytes can hold.
const SHORT_COPY_LEN: usize = 11;
const SHORT_COPY_OFFSET: usize = 2047;

/// Literals of up to this many bytes are copied as one vector.
const FEW_LITERALS: usize = 16;

/// The output has no more room.
pub struct Full;

/// Appends the elements for `source`. Room past them may be overwritten.
pub fn compress(source: &[u8], output: &mut Output<'_, u8>) -> Result<(), Full> {
    for source in source.chunks(FRAGMENT) {
        let window = Window::<false> { dictionary: &[], source };
        // SAFETY: the tables are empty, and a fragment's positions fit 16 bits.
        unsafe {
            if source.len() <= TINY {
                let table = &mut Table::new(&[]);
                Search::<TINY, HASHED, false, false> { window, table }
                    .run::<Emitter>(0, 1, output)?;
            } else {
                let table = &mut Table::new(&[]);
                Search::<SLOTS, HASHED, false, false> { window, table }
                    .run::<Emitter>(0, 1, output)?;
            }
        }
    }
    Ok(())
}

/// Invariant: `to` to `end` is the output's room, and all before `to` has been written.
struct Emitter<'a, 'b> {
    source: &'a [u8],
    anchor: usize,
    to: *mut u8,
    end: *mut u8,
    output: &'a mut Output<'b, u8>,
}

/// The bytes of one copy, lowest first, and how many there are.
#[inline(always)]
fn copy_element(offset: usize, len: usize) -> (u32, usize) {
    let short =
        usize::from(COPY_1) | len.wrapping_sub(MIN_MATCH) << 2 | offset >> 8 << 5 | offset << 8;
    let long = usize::from(COPY_2) | (len - 1) << 2 | offset << 8;
    let is_short = (len <= SHORT_COPY_LEN) & (offset <= SHORT_COPY_OFFSET);
    (core::hint::select_unpredictable(is_short, short, long) as u32, 3 - usize::from(is_short))
}

impl Emitter<'_, '_> {
    /// Writes the lowest `size` bytes of `word`.
    #[inline(always)]
    fn put(&mut self, word: u64, size: usize) -> Result<(), Full> {
        let bytes = word.to_le_bytes();
        assert!(size <= bytes.len());
        // SAFETY: each copy is checked against the room, and against the bytes that there are.
        unsafe {
            if self.room() >= bytes.len() {
                copy_fixed::<8>(bytes.as_ptr(), self.to);
            } else if self.room() >= size {
                self.to.copy_from_nonoverlapping(bytes.as_ptr(), size);
            } else {
                return Err(Full);
            }
            self.to = self.to.add(size);
        }
        Ok(())
    }

    /// Writes the literals from the anchor up to `end`, with every check.
    #[inline(always)]
    fn literals(&mut self, end: usize) -> Result<(), Full> {
        let rest = &self.source[self.anchor..];
        let len = rest[..end - self.anchor].len();
        let Some(stored) = (len as u64).checked_sub(1) else { return Ok(()) };
        if len <= SHORT_LITERAL {
            self.put(stored << 2, 1)?;
        } else {
            let size = (stored as u32).ilog2() as usize / 8 + 1;
            self.put(((SHORT_LITERAL - 1 + size) as u64) << 2 | stored << 8, 1 + size)?;
        }
        if len > self.room() {
            return Err(Full);
        }
        // SAFETY: the room was just checked, and the slicing has checked the source.
        unsafe {
            bounded_copy(rest.as_ptr(), self.to, len, self.room().min(rest.len()));
            self.to = self.to.add(len);
        }
        Ok(())
    }

    /// Writes a match of any length as copies, with every check.
    #[inline(always)]
    fn copies(&mut self, offset: usize, mut len: usize) -> Result<(), Full> {
        while len > 0 {
            // The last copy is left long enough for the short form.
            let part = match len {
                ..=LONGEST_COPY => len,
                _ if len < LONGEST_COPY + MIN_MATCH => len - MIN_MATCH,
                _ => LONGEST_COPY,
            };
            let (word, size) = copy_element(offset, part);
            self.put(word.into(), size)?;
            len -= part;
        }
        Ok(())
    }
}

impl<'a, 'b> Emit<'a, 'b> for Emitter<'a, 'b> {
    type Full = Full;

    const SPARED: usize = 0;
    const GIVES_UP: bool = false;

    #[inline(always)]
    fn new(source: &'a [u8], start: usize, output: &'a mut Output<'b, u8>) -> Self {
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
        let literals = position - self.anchor;
        // SAFETY: the short path writes a tag and one vector, and reads one, all of which it has checked. The
        // match has the caller's contract.
        unsafe {
            if rarely(literals > FEW_LITERALS)
                || rarely(self.room() <= FEW_LITERALS)
                || rarely(self.anchor + FEW_LITERALS > self.source.len())
            {
                self.literals(position)?;
            } else {
                // Always written, but kept only if there are any: a branch here is often mispredicted.
                self.to.write((literals.wrapping_sub(1) << 2) as u8);
                copy_fixed::<FEW_LITERALS>(self.source.as_ptr().add(self.anchor), self.to.add(1));
                self.to = self.to.add(literals + usize::from(literals > 0));
            }
            self.anchor = position;
            self.bare_match(offset, len)
        }
    }

    #[inline(always)]
    unsafe fn bare_match(&mut self, offset: usize, len: usize) -> Result<(), Full> {
        debug_assert!(len >= MIN_MATCH && (1..=MAX_OFFSET).contains(&offset));
        self.anchor += len;
        if rarely(len > LONGEST_COPY) || rarely(self.room() < size_of::<u32>()) {
            return self.copies(offset, len);
        }
        let (word, size) = copy_element(offset, len);
        // SAFETY: the room for the word was just checked, and the element is no longer.
        unsafe {
            self.to.cast::<u32>().write_unaligned(word);
            self.to = self.to.add(size);
        }
        Ok(())
    }

    #[inline(always)]
    fn finish(mut self) -> Result<(), Full> {
        self.literals(self.source.len())?;
        let len = self.output.capacity() - self.room();
        // SAFETY: all before `to` has been written.
        unsafe { self.output.set_len(len) };
        Ok(())
    }
}
