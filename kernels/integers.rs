//! Safe calls to the integer kernels.
//!
//! Each function asserts what its kernel's contract needs. The codecs check first and return errors,
//! so a panic here is a bug in this crate and never undefined behaviour.

use super::layout::{BLOCK_LEN, SHORT_ROW, packed_len, tail_rows};
use super::{Isa, Lane, Output, Scratch};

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
        let kernel = L::kernels(isa).unpack[usize::from(reference == L::ZERO)][width as usize];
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
    let kernel = L::kernels(isa).unpack_tail;
    let rows = tail_rows::<L>(len);
    let padded = rows as usize * SHORT_ROW / L::BYTES;
    let mut scratch = Scratch::<L>::new();
    let mut whole_rows = scratch.output();
    // SAFETY: `isa` is supported, `packed` holds the rows' words, and the kernel fills the rows.
    unsafe { whole_rows.write(padded, |to| kernel(packed.as_ptr(), width, reference, rows, to)) };
    values.extend(&whole_rows.filled()[..len]);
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
    let kernel = L::kernels(isa).pack[usize::from(reference == L::ZERO)][width as usize];
    // SAFETY: `isa` is supported, and the kernel writes all `packed_len` bytes.
    unsafe {
        packed.write(packed_len::<L>(BLOCK_LEN, width), |packed| {
            kernel(values.as_ptr(), width, reference, packed)
        })
    }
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
    let kernel = L::kernels(isa).pack_tail;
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

/// The least and greatest value in the unsigned order of `value ^ flip`. Meaningless if empty.
#[inline]
pub fn min_max<L: Lane>(isa: Isa, values: &[L], flip: L) -> (L, L) {
    // SAFETY: `isa` is supported.
    unsafe { (L::kernels(isa).min_max)(values, flip) }
}

/// The bits that the widest value needs.
#[inline]
pub fn needed_width<L: Lane>(isa: Isa, values: &[L]) -> u32 {
    or_all(isa, values).width()
}

#[inline]
pub(super) fn or_all<L: Lane>(isa: Isa, values: &[L]) -> L {
    // SAFETY: `isa` is supported.
    unsafe { (L::kernels(isa).or_all)(values) }
}

/// Appends a block of steps, dealt into stripes.
#[inline]
pub fn stripe<L: Lane>(isa: Isa, steps: &[L], striped: &mut Output<'_, L>) {
    assert!(steps.len() == BLOCK_LEN);
    let kernel = L::kernels(isa).stripe;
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
    let kernel = L::kernels(isa).sum_stripes;
    // SAFETY: `isa` is supported, the input is a block, and the kernel fills one.
    unsafe { values.write(BLOCK_LEN, |values| kernel(striped.as_ptr(), bases, values)) };
}

/// Appends each value minus the one before it.
#[inline]
pub fn differences<L: Lane>(isa: Isa, values: &[L], previous: L, steps: &mut Output<'_, L>) {
    let kernel = L::kernels(isa).differences;
    // SAFETY: `isa` is supported, and the kernel writes as many lanes as it reads.
    unsafe {
        steps.write(values.len(), |steps| kernel(values.as_ptr(), values.len(), previous, steps))
    };
}

/// Appends the running sum of `steps`, starting from `previous`.
#[inline]
pub fn running_sum<L: Lane>(isa: Isa, steps: &[L], previous: L, values: &mut Output<'_, L>) {
    let kernel = L::kernels(isa).running_sum;
    // SAFETY: `isa` is supported, and the kernel writes as many lanes as it reads.
    unsafe {
        values.write(steps.len(), |values| kernel(steps.as_ptr(), steps.len(), previous, values))
    };
}

/// Writes one bit for each value, LSB first: whether it is at most `span` above `low`, wrapping.
#[inline]
pub fn select<L: Lane>(isa: Isa, values: &[L], low: L, span: L, bits: &mut [u8]) {
    // SAFETY: `isa` is supported.
    unsafe { (L::kernels(isa).select)(values, low, span, &mut bits[..values.len().div_ceil(8)]) }
}

/// [`differences`] from zero, for whole lanes at any address.
pub fn differences_of_bytes<L: Lane>(isa: Isa, values: &[u8], steps: &mut Output<'_, u8>) {
    let (kernel, len) = (L::kernels(isa).differences, values.len() / L::BYTES);
    // SAFETY: `isa` is supported, and the kernel reads and writes `len` lanes at any alignment.
    unsafe {
        steps.write(len * L::BYTES, |steps| {
            kernel(values.as_ptr().cast(), len, L::ZERO, steps.cast())
        })
    };
}

/// [`running_sum`] from zero, for whole lanes at any address.
pub fn running_sum_of_bytes<L: Lane>(isa: Isa, steps: &[u8], values: &mut Output<'_, u8>) {
    let (kernel, len) = (L::kernels(isa).running_sum, steps.len() / L::BYTES);
    // SAFETY: `isa` is supported, and the kernel reads and writes `len` lanes at any alignment.
    unsafe {
        values.write(len * L::BYTES, |values| {
            kernel(steps.as_ptr().cast(), len, L::ZERO, values.cast())
        })
    };
}
