//! Safe calls to the kernels for packed blocks and tails.
//!
//! Each function asserts what its kernel's contract needs. The codecs check first and return errors,
//! so a panic here is a bug in this crate and never undefined behaviour.

use crate::kernels::dispatch::select::pack_kernels;
use crate::kernels::isa::scalar;
use crate::kernels::layout::{
    BLOCK_LEN, BLOCK_ROW, SHORT_ROW, block_row, packed_len, shift_down, tail_rows,
};
use crate::kernels::support::hint::{opaque, opaque_pointer};
use crate::kernels::{Isa, Lane, Output, Scratch, vectorized};

/// Appends the `len` values of a packed block or tail, each plus `reference`.
#[inline(always)]
pub fn unpack<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    len: usize,
    values: &mut Output<'_, L>,
) {
    assert!(width <= L::BITS && len <= BLOCK_LEN && packed.len() >= packed_len::<L>(len, width));
    if len == BLOCK_LEN {
        let kernel =
            pack_kernels::<L>(isa).unpack[usize::from(reference == L::ZERO)][width as usize];
        // SAFETY: `isa` is supported, the assertion covers the input, and the kernel fills the block.
        unsafe {
            values.write(BLOCK_LEN, |values| kernel(packed.as_ptr(), width, reference, values))
        };
    } else {
        // SAFETY: the assertion.
        unsafe { unpack_tail(isa, packed, width, reference, len, values) };
    }
}

/// The kernel writes whole rows, so it works in scratch and only the tail's own values are copied.
///
/// # Safety
/// The assertion in [`unpack`] holds, and `len` is less than a block.
#[inline(never)]
unsafe fn unpack_tail<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    len: usize,
    values: &mut Output<'_, L>,
) {
    let kernel = pack_kernels::<L>(isa).unpack_tail;
    let rows = tail_rows::<L>(len);
    let padded = rows as usize * SHORT_ROW / L::BYTES;
    let mut scratch = Scratch::<L>::new();
    let mut whole_rows = scratch.output();
    // SAFETY: `isa` is supported, `packed` holds the rows' words, and the kernel fills the rows.
    unsafe { whole_rows.write(padded, |to| kernel(packed.as_ptr(), width, reference, rows, to)) };
    values.extend(&whole_rows.filled()[..len]);
}

/// Writes the value at each of `positions` of a packed block, plus `reference`, as far as `values` has room. It stops at
/// a position past the block, and returns that. No branch depends on where a value lies.
#[inline(always)]
pub fn pick<L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    positions: &[usize],
    values: &mut [L],
) -> Result<(), usize> {
    assert!((1..=L::BITS).contains(&width) && packed.len() >= packed_len::<L>(BLOCK_LEN, width));
    let (mask, width) = (!L::ZERO >> (L::BITS - width), width as usize);
    // Left to itself, the compiler takes three more instructions for the addresses of each value.
    let word_at = |lane: *const L, bit: usize| {
        let word_start = opaque(bit - bit % L::BITS as usize);
        // SAFETY: a row is below `L::BITS`, so its bits lie within the `width` words of its lane.
        unsafe { lane.byte_add(word_start * (BLOCK_ROW / L::BITS as usize)).read_unaligned() }
    };
    let to_last_bit = opaque(width - 1);
    let mut pick_each = |has_two_words: bool| {
        for (&position, value) in positions.iter().zip(&mut *values) {
            if position >= BLOCK_LEN {
                return Err(position);
            }
            let first_bit = block_row::<L>(position) * width;
            let lane = opaque_pointer(
                packed.as_ptr().cast::<L>().wrapping_add(position % (BLOCK_ROW / L::BYTES)),
            );
            let low = word_at(lane, first_bit);
            let bits = match has_two_words {
                true => shift_down(low, word_at(lane, first_bit + to_last_bit), first_bit),
                false => low >> (first_bit as u32 % L::BITS),
            };
            *value = (bits & mask).wrapping_add(reference);
        }
        Ok(())
    };
    // A width that divides the word leaves no value in two.
    if width & (width - 1) == 0 { pick_each(false) } else { pick_each(true) }
}

/// Writes a bit for each value of a packed block, LSB first: whether it is at most `span` above `low`,
/// wrapping at the lane's bits.
#[inline(never)]
pub fn filter<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    low: L,
    span: L,
    bits: &mut [u8; BLOCK_LEN / 8],
) {
    assert!(width <= L::BITS && packed.len() >= packed_len::<L>(BLOCK_LEN, width));
    let greatest = L::mask(width);
    let high = low.wrapping_add(span);
    // The part of the range that a packed value can be in.
    let (low, high) = match high < low {
        false if low > greatest => return bits.fill(0),
        false => (low, high.min(greatest)),
        true if low > greatest => (L::ZERO, high.min(greatest)),
        true => (low, high),
    };
    let span = high.wrapping_sub(low) & greatest;
    if span == greatest {
        return bits.fill(u8::MAX);
    }
    // SAFETY: `isa` is supported, the assertion covers the input, and `span` was just checked. That
    // also rules out a width of 0.
    unsafe {
        with_widest_vector!(
            isa,
            |V| generic::block_filter::filter::<V, L>(packed.as_ptr(), width, low, span, bits),
            {
                let mut scratch = Scratch::<L>::new();
                let values =
                    scratch.fill(|values| unpack(isa, packed, width, L::ZERO, BLOCK_LEN, values));
                scalar::scan::select(values, low, high.wrapping_sub(low), bits);
            }
        );
    }
}

/// Appends a block of values, each minus `reference`, and tells whether all of them fit `width`.
/// If not, the bytes are meaningless.
#[inline(always)]
pub fn pack_block<L: Lane>(
    isa: Isa,
    values: &[L; BLOCK_LEN],
    width: u32,
    reference: L,
    packed: &mut Output<'_, u8>,
) -> bool {
    assert!(width <= L::BITS);
    let kernel = pack_kernels::<L>(isa).pack[usize::from(reference == L::ZERO)][width as usize];
    // SAFETY: `isa` is supported, and the kernel writes all `packed_len` bytes.
    unsafe {
        packed.write(packed_len::<L>(BLOCK_LEN, width), |packed| {
            kernel(values.as_ptr(), width, reference, packed)
        })
    }
}

/// Appends the low `width` bits of a block of values, each minus `reference`.
#[inline]
pub fn pack_masked<L: Lane>(
    isa: Isa,
    values: &[L; BLOCK_LEN],
    width: u32,
    reference: L,
    packed: &mut Output<'_, u8>,
) {
    if pack_kernels::<L>(isa).masks {
        pack_block(isa, values, width, reference, packed);
    } else {
        mask_and_pack(isa, values, width, reference, packed);
    }
}

#[inline(never)]
fn mask_and_pack<L: Lane>(
    isa: Isa,
    values: &[L; BLOCK_LEN],
    width: u32,
    reference: L,
    packed: &mut Output<'_, u8>,
) {
    let mask = L::mask(width);
    let mut scratch = Scratch::<L>::new();
    let masked = scratch.fill(|masked| {
        vectorized(
            isa,
            #[inline(always)]
            || masked.extend_map(values, move |value| value.wrapping_sub(reference) & mask),
        )
    });
    pack(isa, masked, width, L::ZERO, packed);
}

/// Appends a block or tail of values that, minus `reference`, are known to fit `width`.
pub fn pack<L: Lane>(
    isa: Isa,
    values: &[L],
    width: u32,
    reference: L,
    packed: &mut Output<'_, u8>,
) {
    debug_assert!(values.iter().all(|value| value.wrapping_sub(reference).width() <= width));
    if let Ok(block) = values.try_into() {
        pack_block(isa, block, width, reference, packed);
        return;
    }
    assert!(width <= L::BITS);
    let kernel = pack_kernels::<L>(isa).pack_tail;
    let rows = tail_rows::<L>(values.len());
    let mut scratch = Scratch::<L>::new();
    let whole_rows = scratch.fill(|padded| {
        padded.extend(values);
        padded.repeat(reference, rows as usize * SHORT_ROW / L::BYTES - values.len());
    });
    // SAFETY: `isa` is supported, the scratch holds `rows` rows, and the kernel writes all their words.
    unsafe {
        packed.write(packed_len::<L>(values.len(), width), |packed| {
            kernel(whole_rows.as_ptr(), width, reference, rows, packed)
        });
    }
}

/// Appends a block of steps, dealt into stripes.
#[inline]
pub fn stripe<L: Lane>(isa: Isa, steps: &[L], striped: &mut Output<'_, L>) {
    assert!(steps.len() == BLOCK_LEN);
    let kernel = pack_kernels::<L>(isa).stripe;
    // SAFETY: `isa` is supported, the input is a block, and the kernel fills one.
    unsafe { striped.write(BLOCK_LEN, |striped| kernel(steps.as_ptr(), striped)) };
}

/// Appends the block that results from adding up each stripe's steps, starting from its base.
#[inline]
pub fn sum_stripes<L: Lane>(
    isa: Isa,
    striped: &[L],
    bases: &[u8; SHORT_ROW],
    values: &mut Output<'_, L>,
) {
    assert!(striped.len() == BLOCK_LEN);
    let kernel = pack_kernels::<L>(isa).sum_stripes;
    // Where no block follows, fetching one would only push other data out of the cache.
    let ahead = if values.room() > BLOCK_LEN { BLOCK_LEN } else { 0 };
    // SAFETY: `isa` is supported, the input is a block, and the kernel fills one.
    unsafe {
        values.write(BLOCK_LEN, |to| kernel(striped.as_ptr(), bases, to, to.wrapping_add(ahead)))
    };
}
