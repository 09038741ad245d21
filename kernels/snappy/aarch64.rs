//! The loop over pairs of moves on AArch64, in assembly. It is `Cursor::one_move` in two thirds of the
//! compiler's instructions: one word tells all about a tag, and one branch takes both checks.

use super::cursor::{Cursor, LONG_MOVE, SHORT_MOVE, TAGS};
use super::sizes::Sizes;

/// For each size of move and each tag, from the low bits up: the offset's mask in 16 bits, what the tag adds to the offset
/// in 16, and the length in 32.
///
/// A move does if the offset is at least the length. So a literal gets its length as its offset, and an element
/// that no move does gets 0.
static MOVES: [[u64; 256]; 2] = {
    let mut moves = [[0; _]; _];
    let mut index = 0;
    while index < 2 * 256 {
        let (size, tag) = (index / 256, index % 256);
        let len = TAGS.len[tag] as u64;
        let (mask, offset) = match TAGS.least_offset[size][tag] {
            usize::MAX => (0, 0),
            0 => (0, len),
            _ => (TAGS.mask[tag] as u64, TAGS.offset[tag] as u64),
        };
        moves[size][tag] = mask | offset << 16 | len << 32;
        index += 1;
    }
    moves
};

/// Moves the element at `$element`, or jumps to `$declined`. The source is tested by the sign of its distance from
/// the start, which holds even if its address has wrapped.
macro_rules! one_move {
    ($element:literal, $declined:literal, $copy:literal) => {
        concat!(
            "ldrb {tag:w}, [",
            $element,
            "]
             ldurh {offset:w}, [",
            $element,
            ", #1]
             ldr {entry}, [{moves}, {tag}, lsl #3]
             and {offset}, {offset}, {entry}
             orr {offset:w}, {offset:w}, {entry:w}, lsr #16
             sub {from}, {out}, {offset}
             cmp {offset}, {entry}, lsr #32
             ccmp {from}, {start}, #0b1000, hs
             b.mi ",
            $declined,
            "
             tst {tag}, #3
             csinc {from}, {from}, ",
            $element,
            ", ne
             ",
            $copy,
            "
             add {out}, {out}, {entry}, lsr #32"
        )
    };
}

/// Moves pairs of elements while `position` is below `len` and `at.written` below `written_end`. Returns true if it has
/// stopped at an element that needs more care. It leaves `at.read` alone.
///
/// # Safety
/// The cursor's invariant holds, and both conditions do at first. `sizes` are those of `len` positions of `input`, which
/// their margin follows. Below `written_end` there is room for two moves.
#[inline(always)]
pub unsafe fn pairs<const MOVE: usize>(
    at: &mut Cursor<'_>,
    input: *const u8,
    sizes: &Sizes,
    position: &mut usize,
    len: usize,
    written_end: usize,
) -> bool {
    const { assert!(SHORT_MOVE == 32 && LONG_MOVE == 64) };
    let mut out = at.start.wrapping_add(at.written);
    let mut first = input.wrapping_add(*position);
    let is_declined: usize;
    macro_rules! run {
        ($copy:literal) => {
            core::arch::asm!(
                "mov {is_declined}, #1",
                ".p2align 4",
                "2:",
                "ldrb {second:w}, [{first}, {to_of_one}]",
                "ldrb {pair:w}, [{first}, {to_of_pair}]",
                "add {second}, {second}, {first}",
                one_move!("{first}", "4f", $copy),
                one_move!("{second}", "3f", $copy),
                "add {first}, {first}, {pair}",
                "cmp {first}, {input_end}",
                "ccmp {out}, {out_end}, #0b0010, lo",
                "b.lo 2b",
                "mov {is_declined}, #0",
                "b 4f",
                "3:",
                "mov {first}, {second}",
                "4:",
                first = inout(reg) first,
                out = inout(reg) out,
                is_declined = out(reg) is_declined,
                to_of_one = in(reg) sizes.of_one.as_ptr().wrapping_sub(input.addr()),
                to_of_pair = in(reg) sizes.of_pair.as_ptr().wrapping_sub(input.addr()),
                moves = in(reg) &MOVES[MOVE / LONG_MOVE],
                start = in(reg) at.start,
                input_end = in(reg) input.add(len),
                out_end = in(reg) at.start.add(written_end),
                second = out(reg) _,
                pair = out(reg) _,
                tag = out(reg) _,
                entry = out(reg) _,
                offset = out(reg) _,
                from = out(reg) _,
                out("v0") _,
                out("v1") _,
                out("v2") _,
                out("v3") _,
                options(nostack),
            )
        };
    }
    // SAFETY: as in `Cursor::one_move`, for each element. A size is used only after a move has done for its
    // elements, and is then right.
    unsafe {
        if MOVE == SHORT_MOVE {
            run!("ld1 {{v0.16b-v1.16b}}, [{from}]\n stp q0, q1, [{out}]");
        } else {
            run!(
                "ld1 {{v0.16b-v3.16b}}, [{from}]\n stp q0, q1, [{out}]\n stp q2, q3, [{out}, #32]"
            );
        }
        *position = first.offset_from_unsigned(input);
        at.written = out.offset_from_unsigned(at.start);
    }
    is_declined != 0
}
