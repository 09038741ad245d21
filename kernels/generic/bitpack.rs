//! Bit packing with a frame of reference.
//!
//! Lanes are independent, so a block is handled as columns one vector wide, each from top to
//! bottom. Blocks are unrolled for a constant width; tails run the same steps in a loop.

use crate::kernels::Lane;
use crate::kernels::layout::{BLOCK_ROW, SHORT_ROW, row_start};
use crate::kernels::vector::{Vector, to_lanes};

/// Reads one column of packed words, row after row.
struct Unpacker<V> {
    words: *const u8,
    stride: usize,
    /// The word that holds the next row's first bit, unless that row starts a word.
    word: V,
    mask: V,
    reference: V,
}

impl<V: Vector> Unpacker<V> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    unsafe fn new<L: Lane>(words: *const u8, stride: usize, width: u32, reference: L) -> Self {
        // SAFETY: passed on to the caller.
        let [word, mask, reference] = unsafe { [V::splat(L::ZERO), V::splat(L::mask(width)), V::splat(reference)] };
        Self { words, stride, word, mask, reference }
    }

    /// # Safety
    /// The words that hold rows `0..=row` are readable, and a vector is writable at `to`.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn unpack_row<L: Lane>(&mut self, width: u32, row: u32, to: *mut L) {
        let (index, shift) = ((row * width / L::BITS) as usize, row * width % L::BITS);
        // SAFETY: a word is loaded only if it holds bits of this row.
        unsafe {
            if shift == 0 && width != 0 {
                self.word = V::load(self.words.add(index * self.stride));
            }
            let mut value = self.word.shr::<L>(shift);
            if shift + width > L::BITS {
                self.word = V::load(self.words.add((index + 1) * self.stride));
                value = value.or(self.word.shl::<L>(L::BITS - shift));
            }
            if shift + width != L::BITS {
                value = value.and(self.mask);
            }
            value.add::<L>(self.reference).store(to);
        }
    }
}

/// Writes one column of packed words, row after row. Nothing is masked: a value that is too wide
/// spoils its neighbours, and shows in `seen`.
struct Packer<V> {
    words: *mut u8,
    stride: usize,
    word: V,
    reference: V,
    seen: V,
}

impl<V: Vector> Packer<V> {
    /// # Safety
    /// The words that hold rows `0..=row` are writable, and a vector is readable at `from`.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn pack_row<L: Lane>(&mut self, width: u32, row: u32, from: *const L) {
        let (index, shift) = ((row * width / L::BITS) as usize, row * width % L::BITS);
        // SAFETY: a word is stored only when this row completes it.
        unsafe {
            let value = V::load(from).sub::<L>(self.reference);
            self.seen = self.seen.or(value);
            self.word = if shift == 0 { value } else { self.word.or(value.shl::<L>(shift)) };
            if shift + width >= L::BITS {
                self.word.store(self.words.add(index * self.stride));
            }
            if shift + width > L::BITS {
                self.word = value.shr::<L>(L::BITS - shift);
            }
        }
    }
}

#[cfg_attr(optimized, inline(always))]
pub unsafe fn unpack<V: Vector, L: Lane>(packed: *const u8, width: u32, reference: L, values: *mut L) {
    for column in (0..BLOCK_ROW).step_by(V::BYTES) {
        // SAFETY: the column lies within a row, `L::BITS` rows take exactly `width` words, and
        // `row_start` maps them onto the block.
        unsafe {
            let mut words = Unpacker::<V>::new(packed.wrapping_add(column), BLOCK_ROW, width, reference);
            let values = values.byte_add(column);
            each_row!(L::BITS, |row| words.unpack_row(width, row, values.add(row_start(row))));
        }
    }
}

#[cfg_attr(optimized, inline(always))]
pub unsafe fn pack<V: Vector, L: Lane>(values: *const L, width: u32, reference: L, packed: *mut u8) -> bool {
    // SAFETY: as in `unpack`.
    unsafe {
        let (reference, mut seen) = (V::splat(reference), V::splat(L::ZERO));
        for column in (0..BLOCK_ROW).step_by(V::BYTES) {
            let mut words = Packer { words: packed.wrapping_add(column), stride: BLOCK_ROW, word: seen, reference, seen };
            let values = values.byte_add(column);
            each_row!(L::BITS, |row| words.pack_row(width, row, values.add(row_start(row))));
            seen = words.seen;
        }
        let excess = seen.and(V::splat(!L::mask(width)));
        to_lanes::<V, u64>(excess)[..V::BYTES / 8].iter().fold(0, |all, lane| all | lane) == 0
    }
}

#[inline(always)]
pub unsafe fn unpack_tail<V: Vector, L: Lane>(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L) {
    for column in (0..SHORT_ROW).step_by(V::BYTES) {
        // SAFETY: the column lies within a row, and the caller provides `rows` rows and their words.
        unsafe {
            let mut words = Unpacker::<V>::new(packed.wrapping_add(column), SHORT_ROW, width, reference);
            for row in 0..rows {
                words.unpack_row(width, row, values.byte_add(row as usize * SHORT_ROW + column));
            }
        }
    }
}

#[inline(always)]
pub unsafe fn pack_tail<V: Vector, L: Lane>(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8) {
    for column in (0..SHORT_ROW).step_by(V::BYTES) {
        // SAFETY: as in `unpack_tail`. The last store is of a word that the rows fill in part.
        unsafe {
            let (reference, zero) = (V::splat(reference), V::splat(L::ZERO));
            let mut words = Packer { words: packed.wrapping_add(column), stride: SHORT_ROW, word: zero, reference, seen: zero };
            for row in 0..rows {
                words.pack_row(width, row, values.byte_add(row as usize * SHORT_ROW + column));
            }
            if !(rows * width).is_multiple_of(L::BITS) {
                words.word.store(words.words.add((rows * width / L::BITS) as usize * SHORT_ROW));
            }
        }
    }
}
