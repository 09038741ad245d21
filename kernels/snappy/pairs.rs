//! The fast loop, for vectors of any ISA.
//!
//! What limits a decoder is the path from one tag to the next. With the sizes that `sizes.rs` has worked out, the
//! path past a pair of elements is one load and one addition.

use super::Fault;
use super::cursor::{Cursor, LONG_MOVE, SHORT_MOVE};
use super::sizes::{STRETCH, Sizes, input_margin};
use crate::kernels::isa::vector::Vector;

/// Long moves slow every element down, and short ones cost a mispredicted branch for each long element. Long moves
/// win once a stretch has a long element for each so many bytes of input.
const BYTES_PER_LONG: usize = 128;

/// Long moves cannot tell how many elements need them. So after this many stretches, short ones are tried again.
const LONG_STRETCHES: usize = 16;

/// Decodes until either buffer nears its end.
///
/// # Safety
/// The CPU supports `V`, and the cursor's invariant holds.
#[inline(always)]
pub unsafe fn run<V: Vector>(mut at: Cursor<'_>) -> Result<Cursor<'_>, Fault> {
    let mut sizes = Sizes::new();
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
            #[cfg(arm_assembly)]
            if !super::aarch64::pairs::<MOVE>(at, input, sizes, &mut position, len, written_end) {
                break;
            }
            #[cfg(not(arm_assembly))]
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
