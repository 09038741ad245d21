//! The direct path of `fast_loop.rs` for SSE4.2 and AVX2, in assembly.
//!
//! The compiler's version is as good only by luck. The loop loses a sixth of its speed if the
//! next token is not its first load, or if that load's base is `rbp` or `r13`, whose encoding costs a
//! cycle. So `ahead` lives in `rsi`. Each step has its twin in `fast_loop::direct_round`, under the
//! same margins.

use super::fast_loop::{Limits, Place};
use super::shape::SHORT;

/// Loads the next token, and leaves `len - 1` in `last` if the sequence is direct.
macro_rules! parse_short {
    () => {
        "mov {literals:e}, {token:e}
         shr {literals:e}, 4
         movzx {next:e}, byte ptr [rsi + {literals}]
         cmp {token:l}, 0xf0
         jae 3f
         lea {last:e}, [{token} + 3]
         and {last:e}, 15   // wraps to below 3 for lengths above 16
         cmp {last:e}, 3
         jb 3f
         lea {after}, [rsi + {literals} + 3]"
    };
}

macro_rules! parse_long {
    () => {
        "lea {after:e}, [{token} + 1]
         shr {after:e}, 4
         movzx {next:e}, byte ptr [rsi + {after}]
         cmp {token:l}, 0xf0
         jae 3f
         mov {literals:e}, {token:e}
         shr {literals:e}, 4
         mov {last:e}, {token:e}
         and {last:e}, 15
         movzx {offset:e}, byte ptr [rsi + {literals}]
         add {offset:e}, 15
         cmp {last:e}, 15
         cmove {last:e}, {offset:e}
         add {last:e}, 3
         cmp {last:e}, 63
         ja 3f
         lea {after}, [rsi + {after} + 3]"
    };
}

/// The loop. Until its last steps it changes nothing but bytes past the finished output, so any exit
/// leaves `$place` at the start of a sequence.
macro_rules! rounds {
    ($place:ident, $limits:ident, $parse:ident, $move:literal, $($register:tt at $at:literal),*) => {
        core::arch::asm!(
            "jmp 2f",
            ".p2align 6",
            "2:",
            $parse!(),
            "movzx {offset:e}, word ptr [rsi + {literals} - 2]",
            "cmp {offset:e}, {last:e}",
            "jbe 3f",
            concat!($move, " xmm0, [rsi - 2]"),
            concat!($move, " [{start} + {written}], xmm0"),
            "add {literals}, {written}   // now the length of the history",
            "mov {source}, {literals}",
            "sub {source}, {offset}",
            "jb 3f",
            $(concat!($move, " ", $register, ", [{start} + {source} + ", $at, "]"),)*
            $(concat!($move, " [{start} + {literals} + ", $at, "], ", $register),)*
            "lea {written}, [{literals} + {last} + 1]",
            "mov rsi, {after}",
            "mov {token:e}, {next:e}",
            "cmp rsi, {input_limit}",
            "ja 3f",
            "cmp {written}, {output_limit}",
            "jbe 2b",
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
            inout("rsi") $place.ahead,
            $(out($register) _,)*
            options(nostack),
        )
    };
}

/// Decodes sequences until one needs a detour, or a limit is passed.
///
/// # Safety
/// As for `fast_loop::direct_round`. `FORM` is not `NEAR`, and the CPU has vectors of `vector_bytes`.
#[inline(always)]
pub unsafe fn direct_rounds<const FORM: u8>(
    place: &mut Place,
    limits: Limits,
    vector_bytes: usize,
) {
    // SAFETY: every round starts within the limits, and so within the margins. It reads up to
    // `ahead + 16`, and writes 16 bytes and then, at most 14 bytes on, the form's direct match. That
    // copy needs `len <= offset <= history`.
    unsafe {
        match (FORM == SHORT, vector_bytes) {
            (true, 32) => rounds!(place, limits, parse_short, "vmovups", "xmm0" at 0),
            (true, _) => rounds!(place, limits, parse_short, "movups", "xmm0" at 0),
            (false, 32) => rounds!(place, limits, parse_long, "vmovups", "ymm0" at 0, "ymm1" at 32),
            (false, _) => {
                rounds!(place, limits, parse_long, "movups", "xmm0" at 0, "xmm1" at 16, "xmm2" at 32, "xmm3" at 48)
            }
        }
    }
}
