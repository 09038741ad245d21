//! The fast loop, for vectors of any ISA.
//!
//! What limits a decoder is the path from one tag to the next. So vector code first works out, for every byte
//! of a *stretch* of input, the size that an element would have if one started there, and the size of that one
//! and the next together. The path past a pair of elements is then one load and one addition.

use core::mem::MaybeUninit;

use super::Fault;
use super::cursor::{Cursor, LONG_MOVE, SHORT_MOVE};
use super::element::KIND;
use crate::kernels::isa::vector::Vector;

const STRETCH: usize = 1024;

/// The bytes that a shuffle looks within.
const PART: usize = 16;

/// A pair starts only this far from the end of the input. Its first element takes up to a move's bytes, and its
/// second is a tag and a move.
const fn input_margin(moved: usize) -> usize {
    2 * moved + 1
}

/// Long moves slow every element down, and short ones cost a mispredicted branch for each long element. Long moves
/// win once a stretch has a long element for each so many bytes of input.
const BYTES_PER_LONG: usize = 128;

/// Long moves cannot tell how many elements need them. So after this many stretches, short ones are tried again.
const LONG_STRETCHES: usize = 16;

/// The sizes for each position of a stretch. They are right wherever one move does for each element.
struct Sizes {
    of_one: [MaybeUninit<u8>; STRETCH + LONG_MOVE],
    of_pair: [MaybeUninit<u8>; STRETCH],
}

impl Sizes {
    /// Works out those for the first `len` positions of `input`.
    ///
    /// # Safety
    /// The CPU supports `V`, `len` is at most `STRETCH`, and `len + input_margin(MOVE)` bytes are readable.
    #[inline(always)]
    unsafe fn fill<V: Vector, const MOVE: usize>(&mut self, input: *const u8, len: usize) {
        /// By kind, the bytes of an element. A literal has its length less one in addition.
        static BY_KIND: [u8; PART] = [2, 2, 3, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        static POSITIONS: [u8; PART] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        const { assert!(MOVE.is_multiple_of(V::BYTES) && STRETCH.is_multiple_of(V::BYTES)) };

        // SAFETY: the first loop starts its last vector before `len + MOVE`, so that ends within the margin. Both
        // arrays are a whole number of vectors. The second loop loads only what the first has stored.
        unsafe {
            let zero = V::splat(0u8);
            let mut at = 0;
            while at < len + MOVE {
                let tags = V::load(input.add(at));
                let kinds = tags.and(V::splat(KIND));
                let literal_lens = tags.shr::<u8>(2).and(kinds.equal::<u8>(zero));
                let sizes = V::load_part(BY_KIND.as_ptr()).shuffle(kinds).add::<u8>(literal_lens);
                sizes.store(self.of_one.as_mut_ptr().add(at));
                at += V::BYTES;
            }
            let mut at = 0;
            while at < len {
                let own = V::load(self.of_one.as_ptr().add(at));
                let mut next = own.add::<u8>(V::load_part(POSITIONS.as_ptr()));
                let mut of_next = zero;
                let mut before = zero;
                // One shuffle for each part that the next element may start in. An index below 0 gives zero. Where
                // one above 15 wraps, the XOR with the part before cancels what it gave there.
                for part in 0..1 + MOVE / PART {
                    let sizes = V::load(self.of_one.as_ptr().add(at + part * PART));
                    let table = if V::SHUFFLE_WRAPS { sizes.xor(before) } else { sizes };
                    of_next = of_next.xor(table.shuffle(next));
                    next = next.sub::<u8>(V::splat(PART as u8));
                    before = sizes;
                }
                own.add::<u8>(of_next).store(self.of_pair.as_mut_ptr().add(at));
                at += V::BYTES;
            }
        }
    }
}

/// Decodes until either buffer nears its end.
///
/// # Safety
/// The CPU supports `V`, and the cursor's invariant holds.
#[inline(always)]
pub unsafe fn run<V: Vector>(mut at: Cursor<'_>) -> Result<Cursor<'_>, Fault> {
    let mut sizes =
        Sizes { of_one: [MaybeUninit::uninit(); _], of_pair: [MaybeUninit::uninit(); _] };
    let fits = |at: &Cursor<'_>, moved| at.unread() > input_margin(moved) && at.room() >= 2 * moved;
    let mut long_stretches = 0;
    while fits(&at, SHORT_MOVE) {
        let first = at.read;
        // SAFETY: each stretch has been checked to fit.
        unsafe {
            if at.is_at_long_element() {
                at.any_element::<V>()?;
            } else if long_stretches > 0 && fits(&at, LONG_MOVE) {
                stretch::<V, LONG_MOVE>(&mut at, &mut sizes)?;
                long_stretches -= 1;
            } else if stretch::<V, SHORT_MOVE>(&mut at, &mut sizes)? * BYTES_PER_LONG
                >= at.read - first
            {
                long_stretches = LONG_STRETCHES;
            }
        }
    }
    Ok(at)
}

/// Decodes a stretch, unless the room runs short. Returns how many of its elements needed a long move.
///
/// # Safety
/// The CPU supports `V`, the cursor's invariant holds, and more than `input_margin(MOVE)` bytes are unread.
#[inline(always)]
unsafe fn stretch<V: Vector, const MOVE: usize>(
    at: &mut Cursor<'_>,
    sizes: &mut Sizes,
) -> Result<usize, Fault> {
    let first = at.read;
    let len = STRETCH.min(at.unread() - input_margin(MOVE));
    let written_end = at.len.saturating_sub(2 * MOVE - 1);
    let mut position = 0;
    let mut long_elements = 0;
    // SAFETY: the margin follows the stretch, and the loop's condition leaves room for two moves. A size is used only
    // after a move has done for its elements. It is then right, and that of one element is at most `MOVE`.
    unsafe {
        let input = at.body.as_ptr().add(first);
        sizes.fill::<V, MOVE>(input, len);
        while position < len && at.written < written_end {
            if at.one_move::<MOVE>(input.add(position)).is_some() {
                let second =
                    position + usize::from(sizes.of_one.get_unchecked(position).assume_init());
                if at.one_move::<MOVE>(input.add(second)).is_some() {
                    position += usize::from(sizes.of_pair.get_unchecked(position).assume_init());
                    continue;
                }
                position = second;
            }
            let written = at.written;
            at.read = first + position;
            at.any_element::<V>()?;
            position = at.read - first;
            long_elements += usize::from((SHORT_MOVE..LONG_MOVE).contains(&(at.written - written)));
        }
    }
    at.read = first + position;
    Ok(long_elements)
}
