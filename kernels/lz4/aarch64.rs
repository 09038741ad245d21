//! `fast_loop::direct_round` for the short and the long form on AArch64, in assembly and under the same margins.
//!
//! The compiler's version has a quarter more instructions, and a cycle more on the path from one token to the next.
//! It chains no comparisons, and it copies 64 bytes as pairs, which take Neoverse N1 half as long again.

use super::cursor::{Head, Limits};
use super::shape::SHORT;
use super::{EXTENDED, MIN_MATCH};

/// The length of each token's match, or 0 if the short form declines the token.
static SHORT_LENS: [u8; 256] = {
    let mut lens = [0; _];
    let mut token = 0;
    while token < EXTENDED << 4 {
        let len = token % 16 + MIN_MATCH;
        lens[token] = if len <= 16 { len as u8 } else { 0 };
        token += 1;
    }
    lens
};

/// The loop. `$round` jumps to label 3 to decline, before it has changed `ahead` or `out`.
macro_rules! rounds {
    ($head:ident, $limits:ident, $round:literal, $($operands:tt)*) => {{
        let mut out = $head.start.add($head.written);
        core::arch::asm!(
            ".p2align 4",
            "2:",
            $round,
            "cmp {ahead}, {input_limit}",
            "ccmp {out}, {output_limit}, #0b0010, ls",
            "b.ls 2b",
            "3:",
            "ldurb {token:w}, [{ahead}, #-3]",
            ahead = inout(reg) $head.ahead,
            token = inout(reg) $head.token,
            out = inout(reg) out,
            start = in(reg) $head.start,
            input_limit = in(reg) $limits.input,
            output_limit = in(reg) $head.start.add($limits.output),
            after = out(reg) _,
            offset = out(reg) _,
            len = out(reg) _,
            from = out(reg) _,
            to = out(reg) _,
            $($operands)*
            out("v0") _,
            out("v1") _,
            out("v2") _,
            out("v3") _,
            options(nostack),
        );
        $head.written = out.offset_from_unsigned($head.start);
    }};
}

/// Decodes sequences until one needs a detour, or a limit is passed.
///
/// `after` points just past the offset. A failed `ccmp` sets the flags that make the branch after it decline. The
/// source is tested by the sign of its distance from the start, which holds even if its address has wrapped.
///
/// # Safety
/// As for `fast_loop::direct_round`. `FORM` is not `NEAR`, and a head within `limits` has the form's margins.
#[inline(always)]
pub unsafe fn direct_rounds<const FORM: u8>(head: &mut Head, limits: Limits) {
    // SAFETY: the first round starts within the margins, and later ones within the limits. A round has at most
    // 14 literals. It reads up to `ahead + 15`, and writes 16 bytes and then, after the literals, the form's direct
    // match. That needs `len <= offset`, and a source from `start` on. A token is a byte, and so within the table.
    unsafe {
        if FORM == SHORT {
            rounds!(head, limits,
                "lsr {to}, {token}, #4
                 ldrb {len:w}, [{lens}, {token}]
                 ldrb {token:w}, [{ahead}, {to}]
                 cbz {len}, 3f
                 add {after}, {ahead}, {to}
                 ldurh {offset:w}, [{after}, #-2]
                 ldur q0, [{ahead}, #-2]
                 str q0, [{out}]
                 add {to}, {out}, {to}
                 sub {from}, {to}, {offset}
                 cmp {offset}, {len}
                 ccmp {from}, {start}, #0b1000, hs
                 b.mi 3f
                 ldr q0, [{from}]
                 str q0, [{to}]
                 add {out}, {to}, {len}
                 add {ahead}, {after}, #3",
                lens = in(reg) &SHORT_LENS,
            );
        } else {
            // Adding 0x11 to the token gives bit 8 for long literals. Else its high nibble is one more than the
            // literals and the match's length bytes together, and its low nibble is 0 if there is such a byte.
            rounds!(head, limits,
                "add {len}, {token}, #0x11
                 lsr {advance}, {len}, #4
                 tbnz {len}, #8, 3f
                 add {after}, {ahead}, {token}, lsr #4
                 add {to}, {out}, {token}, lsr #4
                 sub {from}, {ahead}, #1
                 ldrb {token:w}, [{from}, {advance}]
                 ldurh {offset:w}, [{after}, #-2]
                 ldrb {after:w}, [{after}]
                 ldur q0, [{ahead}, #-2]
                 str q0, [{out}]
                 ands {len}, {len}, #15
                 add {after}, {after}, #19
                 add {len}, {len}, #3
                 csel {len}, {after}, {len}, eq
                 sub {from}, {to}, {offset}
                 cmp {offset}, {len}
                 ccmp {longest}, {len}, #0b0000, hs
                 ccmp {from}, {start}, #0b1000, hs
                 b.mi 3f
                 ld1 {{v0.16b-v3.16b}}, [{from}]
                 st1 {{v0.16b-v3.16b}}, [{to}]
                 add {out}, {to}, {len}
                 add {ahead}, {ahead}, {advance}
                 add {ahead}, {ahead}, #2",
                advance = out(reg) _,
                longest = in(reg) 64usize,
            );
        }
    }
}
