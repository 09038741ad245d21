//! How far decoding has come, and the ways to decode one more element.

use core::hint::select_unpredictable;

use super::Fault;
use super::element::{
    self, BYTE_LITERAL, COPY_1, COPY_2, Element, KIND, LITERAL, LONGEST_COPY, SHORT_LITERAL,
};
use crate::kernels::bytes::copy::{bounded_copy, bounded_match, copy_fixed, wild_copy, wild_match};
use crate::kernels::bytes::pattern::{MAX_PERIOD, OVERRUN, Patterns};
use crate::kernels::bytes::window::{common_prefix, load};
use crate::kernels::support::hint::rarely;

/// The sizes of a *move*: one copy of a fixed size that does for a whole element.
pub const SHORT_MOVE: usize = 32;
pub const LONG_MOVE: usize = LONGEST_COPY;

/// Invariant: `read <= body.len()` and `written <= len`. `len` bytes are writable at `start`, and the
/// first `written` of them are the finished output.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub body: &'a [u8],
    pub read: usize,
    pub start: *mut u8,
    pub written: usize,
    pub len: usize,
}

/// What each tag means, for the elements that a move can do: short literals, and copies with offsets of one
/// or two bytes.
pub struct Tags {
    /// The offset is the two bytes after the tag, with this mask, plus `offset`. A literal has 0.
    pub mask: [u32; 256],
    pub offset: [u32; 256],
    /// For each size of move, the least offset at which that does. None is enough for other elements, or for one
    /// whose length or size is above the move's.
    pub least_offset: [[usize; 256]; 2],
    pub len: [usize; 256],
    /// The element's own bytes.
    size: [u8; 256],
}

pub static TAGS: Tags = {
    let mut tags = Tags {
        mask: [0; _],
        offset: [0; _],
        least_offset: [[usize::MAX; _]; _],
        len: [0; _],
        size: [0; _],
    };
    let mut tag = 0;
    while tag < 256 {
        let len = element::len_in_tag(tag as u8);
        let (mask, offset, least_offset, size) = match tag as u8 & KIND {
            LITERAL if len <= SHORT_LITERAL => (0, 0, 0, 1 + len),
            COPY_1 => (0xff, element::offset_in_tag(tag as u8), len, 2),
            COPY_2 => (0xffff, 0, len, 3),
            _ => (0, 0, usize::MAX, 0),
        };
        tags.mask[tag] = mask;
        tags.offset[tag] = offset as u32;
        if len <= SHORT_MOVE && size <= SHORT_MOVE {
            tags.least_offset[0][tag] = least_offset;
        }
        tags.least_offset[1][tag] = least_offset;
        tags.len[tag] = len;
        tags.size[tag] = size as u8;
        tag += 1;
    }
    tags
};

/// An element's tag, and its offset if that has one or two bytes, or else 0.
///
/// # Safety
/// Three bytes are readable.
#[inline(always)]
unsafe fn tag_and_offset(element: *const u8) -> (u8, usize) {
    // SAFETY: passed on to the caller.
    let (tag, after_tag) = unsafe { (element.read(), load::<u16>(element.add(1))) };
    (
        tag,
        (u32::from(after_tag) & TAGS.mask[usize::from(tag)] | TAGS.offset[usize::from(tag)])
            as usize,
    )
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn unread(&self) -> usize {
        self.body.len() - self.read
    }

    #[inline(always)]
    pub fn room(&self) -> usize {
        self.len - self.written
    }

    /// Whether a long literal or a copy of the greatest length comes next. Noise and runs are series of those,
    /// which a fast loop would look at in vain.
    #[cfg(simd)]
    #[inline(always)]
    pub fn is_at_long_element(&self) -> bool {
        let tag = self.body[self.read];
        let len = element::len_in_tag(tag);
        (tag & KIND == LITERAL) & (len > SHORT_LITERAL) | (len == LONGEST_COPY)
    }

    /// Decodes the element at `element` with one move, and returns its size, which is at most `MOVE`, or `None` if it needs more care.
    /// It leaves `read` alone.
    ///
    /// A literal and a copy are the same act here, a move from somewhere. So there is no branch on the kind,
    /// which would often be mispredicted.
    ///
    /// # Safety
    /// The invariant holds, `1 + MOVE` bytes are readable at `element`, and the room is at least `MOVE`.
    #[inline(always)]
    pub unsafe fn one_move<const MOVE: usize>(&mut self, element: *const u8) -> Option<usize> {
        const { assert!(MOVE == SHORT_MOVE || MOVE == LONG_MOVE) };
        // SAFETY: the caller provides the literal's bytes and the room. A copy's source starts within the
        // finished output, and so ends within the room. Its length is at most `MOVE`, and at most its offset,
        // so all bytes that count are finished ones.
        unsafe {
            let (tag, offset) = tag_and_offset(element);
            let index = usize::from(tag);
            if rarely(offset < TAGS.least_offset[MOVE / LONG_MOVE][index])
                || rarely(offset > self.written)
            {
                return None;
            }
            let to = self.start.add(self.written);
            let from = select_unpredictable(tag & KIND == LITERAL, element.add(1), to.sub(offset));
            copy_fixed::<MOVE>(from, to);
            self.written += TAGS.len[index];
            Some(TAGS.size[index].into())
        }
    }

    /// Decodes one element in the fastest way that it allows, or a whole run of equal copies.
    ///
    /// # Safety
    /// The CPU supports `R`, and the invariant holds.
    #[inline(always)]
    pub unsafe fn any_element<R: Patterns>(&mut self) -> Result<(), Fault> {
        // SAFETY: the condition covers a literal's move, and a copy with its overrun. A copy's offset is checked
        // to be within the finished output, which has enough bytes for a pattern. A longer literal has a check of its own.
        unsafe {
            'quickly: {
                if self.unread() <= LONG_MOVE || self.room() < LONGEST_COPY + OVERRUN {
                    break 'quickly;
                }
                let element = self.body.as_ptr().add(self.read);
                let (tag, offset) = tag_and_offset(element);
                let len = TAGS.len[usize::from(tag)];
                let to = self.start.add(self.written);
                let is_literal = (tag & KIND == LITERAL) & (len <= SHORT_LITERAL);
                let is_copy = offset.wrapping_sub(1) < self.written;
                if is_literal | is_copy & (len <= offset) {
                    copy_fixed::<LONG_MOVE>(
                        select_unpredictable(is_literal, element.add(1), to.sub(offset)),
                        to,
                    );
                } else if is_copy && len < LONGEST_COPY && self.written >= MAX_PERIOD {
                    wild_match::<R>(to, offset, len);
                } else if tag == BYTE_LITERAL {
                    let len = 1 + usize::from(element.add(1).read());
                    if len + OVERRUN > self.room().min(self.unread() - 2) {
                        break 'quickly;
                    }
                    wild_copy(element.add(2), to, len);
                    self.read += 2 + len;
                    self.written += len;
                    return Ok(());
                } else {
                    break 'quickly;
                }
                self.read += usize::from(TAGS.size[usize::from(tag)]);
                self.written += len;
                return Ok(());
            }
            // One copy of this serves all loops. It works on a copy of the cursor, so that theirs stay in registers.
            let mut at = *self;
            R::enter(
                #[inline(always)]
                || at.careful_element::<R>(),
            )?;
            (self.read, self.written) = (at.read, at.written);
            Ok(())
        }
    }

    /// Like [`any_element`](Self::any_element), with every check, and anywhere in the buffers.
    #[inline(always)]
    unsafe fn careful_element<R: Patterns>(&mut self) -> Result<(), Fault> {
        let front = &self.body[self.read..];
        let mut rest = front;
        let room = self.room();
        // SAFETY: each length is checked against the room, and `read` keeps an offset within the finished
        // output. A literal is followed by `rest`, and `front` is longer than `rest`.
        unsafe {
            let to = self.start.add(self.written);
            match element::read(&mut rest, self.written)? {
                Element::Literal(bytes) if bytes.len() <= room => {
                    let from = front.as_ptr().add(front.len() - rest.len() - bytes.len());
                    bounded_copy(from, to, bytes.len(), room.min(bytes.len() + rest.len()));
                    self.written += bytes.len();
                }
                Element::Copy { offset, mut len } if len <= room => {
                    if len == LONGEST_COPY {
                        // A long match is stored as one such copy after another. They are done as one.
                        let size = front.len() - rest.len();
                        let most = rest.len().min((room / LONGEST_COPY - 1) * size);
                        let repeats = common_prefix(front.as_ptr(), rest.as_ptr(), most) / size;
                        len += repeats * LONGEST_COPY;
                        rest = &rest[repeats * size..];
                    }
                    bounded_match::<R>(to, offset, len, self.written, room);
                    self.written += len;
                }
                Element::Literal(_) | Element::Copy { .. } => return Err(Fault::WrongLength),
            }
        }
        self.read = self.body.len() - rest.len();
        Ok(())
    }
}
