//! Expands FSST codes that have few escapes among them, with one store for each symbol.
//!
//! Arm's vector stores cost more than x86's, so joining symbols in a register does not pay. Here a vector only finds
//! the first code that has no symbol. That one and those after it are replaced with escapes, which have no bytes, so
//! that every round runs the same straight code.

use core::arch::aarch64::*;

use crate::kernels::Output;
use crate::kernels::isa::scalar::symbols::{ESCAPE, MAX_SYMBOL, Symbols};
use crate::kernels::support::hint::{opaque, rarely};

/// The codes of a round.
const ROUND: usize = 16;

/// The branch-free code is faster if an escape comes once in so many codes, or more often.
const BREAK_EVEN: usize = 36;

/// How far the escapes must run ahead of that rate before this code gives up.
const EVIDENCE: usize = 8 * BREAK_EVEN;

/// Appends the bytes of the codes from `at` on, and returns where it has stopped: near the end of either
/// buffer, at a code without a symbol, or where escapes are frequent.
#[inline(never)]
pub fn expand(
    symbols: &Symbols,
    codes: &[u8],
    mut at: usize,
    output: &mut Output<'_, u8>,
) -> usize {
    let (Some(last_at), Some(last_written)) =
        (codes.len().checked_sub(ROUND + 1), output.capacity().checked_sub(ROUND * MAX_SYMBOL))
    else {
        return at;
    };
    let mut paid_until = at;
    // SAFETY: the target has NEON. A round starts only with its codes and one more in the input, and with room for its
    // longest symbols. A store starts at most `MAX_SYMBOL` bytes on for each code before it, and covers its own symbol.
    unsafe {
        let count = vdupq_n_u8(symbols.count());
        let start = output.start();
        let last_to = start.add(last_written);
        let mut to = start.add(output.len());
        while at <= last_at && to <= last_to {
            let from = codes.as_ptr().add(at);
            // Four bits for each code.
            let lack_symbols = vreinterpretq_u16_u8(vcgeq_u8(vld1q_u8(from), count));
            let lack_symbols: u64 = bytemuck::cast(vshrn_n_u16::<4>(lack_symbols));
            // A load of its own is cheaper than taking the codes out of the vector.
            let round = codes.as_ptr().add(opaque(at)).cast::<u128>().read_unaligned();
            if !rarely(lack_symbols != 0) {
                to = store_symbols(symbols, round, to);
                at += ROUND;
                continue;
            }
            let ordinary = lack_symbols.trailing_zeros() as usize / 4;
            paid_until = paid_until.max(at) + BREAK_EVEN;
            if from.add(ordinary).read() != ESCAPE || paid_until > at + EVIDENCE {
                break;
            }
            to = store_symbols(symbols, round | u128::MAX << (8 * ordinary), to);
            to.write(from.add(ordinary + 1).read());
            to = to.add(1);
            at += ordinary + 2;
        }
        output.set_len(to.offset_from_unsigned(start));
    }
    at
}

/// Returns the end of the symbols.
///
/// # Safety
/// `ROUND * MAX_SYMBOL` bytes are writable.
#[inline(always)]
unsafe fn store_symbols(symbols: &Symbols, round: u128, mut to: *mut u8) -> *mut u8 {
    for half in [round as u64, (round >> 64) as u64] {
        for code in half.to_le_bytes() {
            // SAFETY: no length is above `MAX_SYMBOL`.
            unsafe {
                to.cast::<u64>().write_unaligned(symbols.by_code[usize::from(code)]);
                to = to.add(symbols.len_of(code));
            }
        }
    }
    to
}
