//! Bit packing with a frame of reference, one value at a time and for any width.

use crate::kernels::Lane;
use crate::kernels::layout::{BLOCK_ROW, SHORT_ROW, row_start};

/// Unpacks one row of `lanes` values.
///
/// # Safety
/// The words that hold the row are readable, and `lanes` values are writable.
#[inline(always)]
unsafe fn unpack_row<L: Lane>(
    words: *const L,
    lanes: usize,
    width: u32,
    reference: L,
    row: u32,
    values: *mut L,
) {
    let first = (row * width / L::BITS) as usize * lanes;
    let shift = row * width % L::BITS;
    for lane in 0..lanes {
        // SAFETY: a word is read only if it holds bits of this row.
        unsafe {
            let mut value = L::ZERO;
            if width != 0 {
                value = words.add(first + lane).read_unaligned() >> shift;
            }
            if shift + width > L::BITS {
                value =
                    value | words.add(first + lanes + lane).read_unaligned() << (L::BITS - shift);
            }
            values.add(lane).write((value & L::mask(width)).wrapping_add(reference));
        }
    }
}

/// Packs one row of `lanes` values, and returns the OR of what it packed.
///
/// # Safety
/// The rows before it are packed, the words that hold this one are writable, and `lanes` values
/// are readable.
#[inline(always)]
unsafe fn pack_row<L: Lane>(
    values: *const L,
    lanes: usize,
    width: u32,
    reference: L,
    row: u32,
    words: *mut L,
) -> L {
    let first = (row * width / L::BITS) as usize * lanes;
    let shift = row * width % L::BITS;
    let mut seen = L::ZERO;
    for lane in 0..lanes {
        // SAFETY: a word is written only if it holds bits of this row, and read only if an earlier
        // row began it.
        unsafe {
            let value = values.add(lane).read().wrapping_sub(reference);
            seen = seen | value;
            if width != 0 {
                let word = words.add(first + lane);
                let earlier = if shift == 0 { L::ZERO } else { word.read_unaligned() };
                word.write_unaligned(earlier | value << shift);
            }
            if shift + width > L::BITS {
                words.add(first + lanes + lane).write_unaligned(value >> (L::BITS - shift));
            }
        }
    }
    seen
}

pub unsafe fn unpack<L: Lane>(packed: *const u8, width: u32, reference: L, values: *mut L) {
    let lanes = BLOCK_ROW / L::BYTES;
    for row in 0..L::BITS {
        // SAFETY: `L::BITS` rows take exactly `width` words, and `row_start` maps them onto the block.
        unsafe {
            unpack_row(packed.cast(), lanes, width, reference, row, values.add(row_start(row)))
        };
    }
}

pub unsafe fn pack<L: Lane>(values: *const L, width: u32, reference: L, packed: *mut u8) -> bool {
    let lanes = BLOCK_ROW / L::BYTES;
    let seen = (0..L::BITS).fold(L::ZERO, |seen, row| {
        // SAFETY: as in `unpack`, with the rows in order.
        seen | unsafe {
            pack_row(values.add(row_start(row)), lanes, width, reference, row, packed.cast())
        }
    });
    seen.width() <= width
}

pub unsafe fn unpack_tail<L: Lane>(
    packed: *const u8,
    width: u32,
    reference: L,
    rows: u32,
    values: *mut L,
) {
    let lanes = SHORT_ROW / L::BYTES;
    for row in 0..rows {
        // SAFETY: the caller provides `rows` rows and their words.
        unsafe {
            unpack_row(
                packed.cast(),
                lanes,
                width,
                reference,
                row,
                values.add(row as usize * lanes),
            )
        };
    }
}

pub unsafe fn pack_tail<L: Lane>(
    values: *const L,
    width: u32,
    reference: L,
    rows: u32,
    packed: *mut u8,
) {
    let lanes = SHORT_ROW / L::BYTES;
    for row in 0..rows {
        // SAFETY: as in `unpack_tail`, with the rows in order.
        unsafe {
            pack_row(values.add(row as usize * lanes), lanes, width, reference, row, packed.cast())
        };
    }
}
