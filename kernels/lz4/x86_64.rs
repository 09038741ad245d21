//! The common rounds of `fast_loop.rs` for SSE4.2 and AVX2, in assembly.
//!
//! The compiler's version is as good only by luck. The loop loses a sixth of its speed if the
//! next token is not its first load, or if that load's base is `rbp` or `r13`, whose encoding costs a
//! cycle. So `ahead` lives in `rsi`.
//!
//! The main path is `fast_loop::direct_round`, under the same margins. Side paths take literals and
//! plain matches of up to 64 bytes, in half the instructions of `fast_loop::detour`. They mostly follow
//! a mispredicted branch, when nothing else is under way to hide them.
//!
//! Skylake and its kin decode slowly around a jump that crosses or ends on a multiple of 32 bytes. So
//! each comparison and jump of the main path, at most 10 bytes, follows `.p2align 5,,10`.
//!
//! | Label | What is there |
//! |---|---|
//! | 2 | The start of a round |
//! | 3 | The exit |
//! | 4 | Long literals |
//! | 5 | The match, once `offset`, `last`, `next` and `after` are known |
//! | 6 | A long match in the short form |

use super::fast_loop::{Limits, Place};
use super::shape::{BREAK_EVEN, EVIDENCE, SHORT};

/// Loads 64 bytes and then stores them.
macro_rules! copy_64 {
    ("vmovups", $from:literal, $to:literal) => {
        copy_64!(@ "vmovups", $from, $to, "ymm0" at 0, "ymm1" at 32)
    };
    ("movups", $from:literal, $to:literal) => {
        copy_64!(@ "movups", $from, $to, "xmm0" at 0, "xmm1" at 16, "xmm2" at 32, "xmm3" at 48)
    };
    (@ $move:literal, $from:literal, $to:literal, $($register:literal at $at:literal),*) => {
        concat!(
            $($move, " ", $register, ", [", $from, " + ", $at, "]\n",)*
            $($move, " [", $to, " + ", $at, "], ", $register, "\n",)*
        )
    };
}

macro_rules! copy_16 {
    ($move:literal, $from:literal, $to:literal) => {
        concat!($move, " xmm0, [", $from, "]\n", $move, " [", $to, "], xmm0\n")
    };
}

/// Leaves `len - 1` in `last`, from the token and the byte at `$extension`. Exits if `len` is above 64.
macro_rules! long_length {
    ($extension:literal) => {
        concat!(
            "mov {last:e}, {token:e}
             and {last:e}, 15
             movzx {offset:e}, byte ptr [",
            $extension,
            "]
             add {offset:e}, 15
             cmp {last:e}, 15
             cmove {last:e}, {offset:e}
             add {last:e}, 3
             .p2align 5,,10
             cmp {last:e}, 63
             ja 3f\n"
        )
    };
}

/// Leaves `len - 1` in `last`, and jumps to `$longer` if `len` is above 16.
macro_rules! short_length {
    ($longer:literal) => {
        concat!(
            "lea {last:e}, [{token} + 3]
             and {last:e}, 15   // wraps to below 3 for lengths above 16
             .p2align 5,,10
             cmp {last:e}, 3
             jb ",
            $longer,
            "\n"
        )
    };
}

/// Copies from 15 to 64 literals, if 64 bytes more than both margins are left. `after` is then just
/// past the offset.
macro_rules! long_literals {
    ($move:tt) => {
        concat!(
            "movzx {literals:e}, byte ptr [rsi - 2]
             lea {after}, [rsi + {literals} + 16]
             add {literals:e}, 15
             cmp {literals:e}, 64
             ja 3f
             mov {source}, {input_limit}
             sub {source}, rsi
             cmp {source}, 64
             jl 3f
             lea {source}, [{written} + 64]
             cmp {source}, {output_limit}
             ja 3f\n",
            copy_64!($move, "rsi - 1", "{start} + {written}"),
        )
    };
}

/// Exits unless `len <= offset <= history`. Leaves the history's length in `literals`.
macro_rules! find_source {
    () => {
        ".p2align 5,,10
         cmp {offset:e}, {last:e}
         jbe 3f
         add {literals}, {written}
         mov {source}, {literals}
         .p2align 5,,10
         sub {source}, {offset}
         jb 3f\n"
    };
}

/// Moves on to the next sequence. Only this changes the place.
macro_rules! next_round {
    () => {
        "lea {written}, [{literals} + {last} + 1]
         mov rsi, {after}
         mov {token:e}, {next:e}
         .p2align 5,,10
         cmp rsi, {input_limit}
         ja 3f
         .p2align 5,,10
         cmp {written}, {output_limit}
         jbe 2b
         jmp 3f\n"
    };
}

macro_rules! short_form {
    ($move:tt) => {
        concat!(
            "mov {literals:e}, {token:e}
             shr {literals:e}, 4
             movzx {next:e}, byte ptr [rsi + {literals}]
             .p2align 5,,10
             cmp {token:l}, 0xf0
             jae 4f\n",
            copy_16!($move, "rsi - 2", "{start} + {written}"),
            short_length!("7f"),
            "lea {after}, [rsi + {literals} + 3]
             movzx {offset:e}, word ptr [rsi + {literals} - 2]
             5:\n",
            find_source!(),
            copy_16!($move, "{start} + {source}", "{start} + {literals}"),
            next_round!(),
            "4:\n",
            long_literals!($move),
            "movzx {next:e}, byte ptr [{after}]
             add {paid_until}, {literals}\n",
            short_length!("6f"),
            "movzx {offset:e}, word ptr [{after} - 2]
             add {after}, 3
             jmp 5b

             7:
             lea {after}, [rsi + {literals}]
             6:
             lea {source:e}, [{token} + 1]
             and {source:e}, 15
             cmp {source:e}, 1
             mov {source}, {after}
             adc {after}, 3
             movzx {next:e}, byte ptr [{after} - 3]\n",
            long_length!("{source}"),
            "movzx {offset:e}, word ptr [{source} - 2]
             lea {source}, [{written} + {literals} + 48]
             cmp {source}, {output_limit}
             ja 3f
             cmp {paid_until}, rsi
             cmovb {paid_until}, rsi
             lea {source}, [rsi + {lead}]
             cmp {paid_until}, {source}
             ja 3f\n",
            find_source!(),
            copy_64!($move, "{start} + {source}", "{start} + {literals}"),
            "add {paid_until}, {break_even}\n",
            next_round!(),
        )
    };
}

macro_rules! long_form {
    ($move:tt) => {
        concat!(
            "lea {after:e}, [{token} + 1]
             shr {after:e}, 4
             movzx {next:e}, byte ptr [rsi + {after}]
             .p2align 5,,10
             cmp {token:l}, 0xf0
             jae 4f
             mov {literals:e}, {token:e}
             shr {literals:e}, 4\n",
            long_length!("rsi + {literals}"),
            "lea {after}, [rsi + {after} + 3]
             movzx {offset:e}, word ptr [rsi + {literals} - 2]\n",
            copy_16!($move, "rsi - 2", "{start} + {written}"),
            "5:\n",
            find_source!(),
            copy_64!($move, "{start} + {source}", "{start} + {literals}"),
            next_round!(),
            "4:\n",
            long_literals!($move),
            "cmp {token:l}, 0xff
             mov {source}, {after}
             sbb {after}, -4
             movzx {next:e}, byte ptr [{after} - 3]\n",
            long_length!("{source}"),
            "movzx {offset:e}, word ptr [{source} - 2]
             jmp 5b\n",
        )
    };
}

/// The loop. Until the last steps of a round it changes neither `$place` nor the finished output, so
/// any exit is at the start of a sequence. The short form takes all 13 registers that are always free.
macro_rules! rounds {
    ($place:ident, $limits:ident, $body:expr, $($operands:tt)*) => {
        core::arch::asm!(
            "jmp 2f",
            ".p2align 6",
            "2:",
            $body,
            "3:",
            written = inout(reg) $place.written,
            token = inout(reg) $place.token,
            start = in(reg) $place.start,
            input_limit = in(reg) $limits.input,
            output_limit = in(reg) $limits.output,
            literals = out(reg) _,
            last = out(reg) _,
            offset = out(reg) _,
            source = out(reg) _,
            after = out(reg) _,
            next = out(reg) _,
            $($operands)*
            inout("rsi") $place.ahead,
            out("xmm0") _,
            out("xmm1") _,
            out("xmm2") _,
            out("xmm3") _,
            options(nostack),
        )
    };
}

/// Decodes sequences until one needs a detour, or a limit is passed. The short form moves `paid_until`
/// as `Shape::record_long` does, and leaves to it the match that changes the form.
///
/// # Safety
/// As for `fast_loop::direct_round`. `FORM` is not `NEAR`, and the CPU has vectors of `vector_bytes`.
#[inline(always)]
pub unsafe fn direct_rounds<const FORM: u8>(
    place: &mut Place,
    limits: Limits,
    paid_until: &mut usize,
    vector_bytes: usize,
) {
    macro_rules! short_rounds {
        ($move:tt) => {
            rounds!(place, limits, short_form!($move),
                paid_until = inout(reg) *paid_until,
                break_even = const BREAK_EVEN,
                lead = const EVIDENCE - BREAK_EVEN,
            )
        };
    }
    // SAFETY: the first round starts within the margins, and later ones within the limits. The check of
    // long literals is signed, so it also holds for a start past the limit. The main path reads up
    // to `ahead + 16`, and writes 16 bytes and then, at most 14 bytes on, the form's direct match. Long
    // literals move both by less than the 64 bytes that they check for. A long match in the short form
    // checks for the 48 bytes that it adds. Every match needs `len <= offset <= history`.
    unsafe {
        match (FORM == SHORT, vector_bytes) {
            (true, 32) => short_rounds!("vmovups"),
            (true, _) => short_rounds!("movups"),
            (false, 32) => rounds!(place, limits, long_form!("vmovups"),),
            (false, _) => rounds!(place, limits, long_form!("movups"),),
        }
    }
}
