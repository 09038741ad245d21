//! The common rounds of `fast_loop.rs` for SSE4.2 and AVX2, in assembly.
//!
//! The compiler's version is as good only by luck. The loop loses a sixth of its speed if the
//! next token is not its first load, or if that load's base is `rbp` or `r13`, whose encoding costs a
//! cycle. So `ahead` lives in `rsi`.
//!
//! The main path is `fast_loop::direct_round`, under the same margins. Side paths take literals and
//! patterns of up to 64 bytes, and plain matches with one length byte, in half the instructions of
//! `fast_loop::detour`. They mostly follow a mispredicted branch, when nothing else is under way to hide them.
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
//! | 6, 7 | A long match in the short form, after long literals and after short ones |
//! | 8, 9 | A pattern of up to 16 bytes, repeated over up to 16 and up to 64 |
//! | 20, 21 | A match of more than 64 bytes, and the loop that copies it |

use super::cursor::{Head, Limits};
use super::shape::{BREAK_EVEN, EVIDENCE, SHORT};
use crate::kernels::bytes::pattern::{MAX_PERIOD, PATTERN_MASKS};

const _: () = assert!(
    MAX_PERIOD == 16 && size_of_val(&PATTERN_MASKS[0]) == 1 << 6,
    "`repeat_pattern` spells these out"
);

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

/// Repeats the `offset` bytes before the match over 16 or 64 bytes. Exits unless `offset` is from 1 to 16.
/// Leaves the history's length in `literals`.
macro_rules! repeat_pattern {
    ($move:tt, $bytes:tt) => {
        concat!(
            "lea {source:e}, [{offset} - 1]
             cmp {source:e}, 15
             ja 3f
             add {literals}, {written}
             shl {offset:e}, 6\n",
            repeat_pattern!(@ $move, $bytes),
        )
    };
    (@ "vmovups", 16) => {
        "vmovq {source}, xmm4
         vmovups xmm0, [{start} + {literals} - 16]
         vpshufb xmm0, xmm0, [{source} + {offset}]
         vmovups [{start} + {literals}], xmm0\n"
    };
    (@ "vmovups", 64) => {
        "vmovq {source}, xmm4
         vbroadcasti128 ymm0, [{start} + {literals} - 16]
         vpshufb ymm1, ymm0, [{source} + {offset}]
         vpshufb ymm0, ymm0, [{source} + {offset} + 32]
         vmovups [{start} + {literals}], ymm1
         vmovups [{start} + {literals} + 32], ymm0\n"
    };
    (@ "movups", 16) => {
        repeat_pattern!(@ "movups" at 0)
    };
    (@ "movups", 64) => {
        repeat_pattern!(@ "movups" at 0, 16, 32, 48)
    };
    (@ "movups" at $($at:literal),*) => {
        concat!(
            "movq {source}, xmm4
             movups xmm0, [{start} + {literals} - 16]\n",
            $("movups xmm1, [{source} + {offset} + ", $at, "]
               movaps xmm2, xmm0
               pshufb xmm2, xmm1
               movups [{start} + {literals} + ", $at, "], xmm2\n",)*
        )
    };
}

/// Leaves `len - 1` in `last`, from the token and the byte at `$extension`.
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
             add {last:e}, 3\n"
        )
    };
}

/// Jumps to label 20 if `len` is above 64.
macro_rules! divert_very_long {
    () => {
        ".p2align 5,,10
         cmp {last:e}, 63
         ja 20f\n"
    };
}

/// Copies a plain match of more than 64 bytes, and moves on. Exits if it has a second length byte, is
/// not plain, or could write past the output's limit. Its loop counts in `written`, so no exit may come
/// between there and `next_round`.
macro_rules! very_long_match {
    ($move:tt) => {
        concat!(
            "20:
             cmp {last:e}, 15 + 255 + 3
             je 3f
             lea {source}, [{written} + {literals} + 64]
             add {source}, {last}
             cmp {source}, {output_limit}
             ja 3f\n",
            find_source!("3f"),
            "add {source}, {start}
             lea {offset}, [{start} + {literals}]\n",
            copy_64!($move, "{source}", "{offset}"),
            "mov {written:e}, 64
             21:\n",
            copy_64!($move, "{source} + {written}", "{offset} + {written}"),
            "add {written:e}, 64
             cmp {written:e}, {last:e}
             jbe 21b\n",
            next_round!(),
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

/// Jumps to `$overlap` if `offset` is below `len`, and exits if it is above the history's length. Leaves
/// that length in `literals`.
macro_rules! find_source {
    ($overlap:literal) => {
        concat!(
            ".p2align 5,,10
             cmp {offset:e}, {last:e}
             jbe ",
            $overlap,
            "
             add {literals}, {written}
             mov {source}, {literals}
             .p2align 5,,10
             sub {source}, {offset}
             jb 3f\n"
        )
    };
}

/// Moves on to the next sequence, and sets all of the head.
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

/// Labels 9 and 20, which are the same in both forms.
macro_rules! common_side_paths {
    ($move:tt) => {
        concat!("9:\n", repeat_pattern!($move, 64), next_round!(), very_long_match!($move))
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
            find_source!("8f"),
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
            "movzx {offset:e}, word ptr [{source} - 2]\n",
            divert_very_long!(),
            "lea {source}, [{written} + {literals} + 48]
             cmp {source}, {output_limit}
             ja 3f
             cmp {paid_until}, rsi
             cmovb {paid_until}, rsi
             lea {source}, [rsi + {lead}]
             cmp {paid_until}, {source}
             ja 3f\n",
            find_source!("9f"),
            copy_64!($move, "{start} + {source}", "{start} + {literals}"),
            "add {paid_until}, {break_even}\n",
            next_round!(),
            "8:\n",
            repeat_pattern!($move, 16),
            next_round!(),
            common_side_paths!($move),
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
            divert_very_long!(),
            find_source!("9f"),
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
            common_side_paths!($move),
        )
    };
}

/// The loop. A round changes `$head` only once it is sure to finish, and never the finished output, so
/// any exit is at the start of a sequence. The short form takes all 13 registers that are always free.
macro_rules! rounds {
    ($head:ident, $limits:ident, $body:expr, $($operands:tt)*) => {
        core::arch::asm!(
            "jmp 2f",
            ".p2align 6",
            "2:",
            $body,
            "3:",
            written = inout(reg) $head.written,
            token = inout(reg) $head.token,
            start = in(reg) $head.start,
            input_limit = in(reg) $limits.input,
            output_limit = in(reg) $limits.output,
            literals = out(reg) _,
            last = out(reg) _,
            offset = out(reg) _,
            source = out(reg) _,
            after = out(reg) _,
            next = out(reg) _,
            $($operands)*
            inout("rsi") $head.ahead,
            out("xmm0") _,
            out("xmm1") _,
            out("xmm2") _,
            out("xmm3") _,
            // No general register is left for it.
            in("xmm4") PATTERN_MASKS.as_ptr().expose_provenance(),
            options(nostack),
        )
    };
}

/// Decodes sequences until one needs a detour, or a limit is passed. The short form moves `paid_until`
/// as `Shape::record_long` does, and leaves to it the match that changes the form.
///
/// # Safety
/// As for `fast_loop::direct_round`. `FORM` is not `NEAR`, `MAX_PERIOD` bytes are written, and the CPU has
/// SSE4.2, or AVX2 if `vector_bytes` is 32. A head within `limits` has the form's margins.
#[inline(always)]
pub unsafe fn direct_rounds<const FORM: u8>(
    head: &mut Head,
    limits: Limits,
    paid_until: &mut usize,
    vector_bytes: usize,
) {
    macro_rules! short_rounds {
        ($move:tt) => {
            rounds!(head, limits, short_form!($move),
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
    // checks for the 48 bytes that it adds, and a match of over 64 bytes for its last step. A
    // plain match needs `len <= offset <= history`. A pattern reads the 16 finished bytes before it and one
    // of the masks, and writes as much as a plain match in its head.
    unsafe {
        match (FORM == SHORT, vector_bytes) {
            (true, 32) => short_rounds!("vmovups"),
            (true, _) => short_rounds!("movups"),
            (false, 32) => rounds!(head, limits, long_form!("vmovups"),),
            (false, _) => rounds!(head, limits, long_form!("movups"),),
        }
    }
}
