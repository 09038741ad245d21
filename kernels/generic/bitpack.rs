//! Bit packing with a frame of reference.
//!
//! Lanes are independent, so a block is handled as columns one vector wide, each from top to
//! bottom. Blocks are unrolled for a constant width; tails run the same steps in a loop.

use crate::kernels::Lane;
use crate::kernels::hint::opaque_pointer;
use crate::kernels::layout::{BLOCK_ROW, SHORT_ROW, row_start};
use crate::kernels::vector::{Arithmetic, Vector};

/// An ISA's row steps for blocks, compiled with its features.
///
/// They only forward to [`Unpacker`] and [`Packer`]. But this way the intrinsics are inlined once,
/// and not again in each row of each width, which would triple the build time.
pub trait Rows {
    /// The part of a row that one step unpacks.
    type Unpacked: Arithmetic;
    /// The part of a row that one step packs.
    type Packed: Arithmetic;

    unsafe fn unpack_row<L: Lane>(
        words: &mut Unpacker<Self::Unpacked>,
        width: u32,
        row: u32,
        to: *mut L,
    );
    unsafe fn pack_row<L: Lane>(
        words: &mut Packer<Self::Packed>,
        width: u32,
        row: u32,
        from: *const L,
    );
}

/// Reads one column of packed words, row after row.
pub struct Unpacker<V> {
    words: *const u8,
    stride: usize,
    /// The word that holds the next row's first bit, unless that row starts a word.
    word: V,
    mask: V,
    reference: V,
}

impl<V: Arithmetic> Unpacker<V> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    unsafe fn new<L: Lane>(words: *const u8, stride: usize, width: u32, reference: L) -> Self {
        // SAFETY: passed on to the caller.
        let [word, mask, reference] =
            unsafe { [V::splat(L::ZERO), V::splat(L::mask(width)), V::splat(reference)] };
        Self { words, stride, word, mask, reference }
    }

    /// # Safety
    /// The words that hold rows `0..=row` are readable, and a vector is writable at `to`.
    #[inline(always)]
    pub unsafe fn unpack_row<L: Lane>(&mut self, width: u32, row: u32, to: *mut L) {
        let index = (row * width / L::BITS) as usize;
        let shift = row * width % L::BITS;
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
pub struct Packer<V> {
    words: *mut u8,
    stride: usize,
    word: V,
    reference: V,
    /// The OR of the even rows and of the odd ones. A single chain would limit the speed.
    seen: [V; 2],
}

impl<V: Arithmetic> Packer<V> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    unsafe fn new<L: Lane>(words: *mut u8, stride: usize, reference: L) -> Self {
        // SAFETY: passed on to the caller.
        let [zero, reference] = unsafe { [V::splat(L::ZERO), V::splat(reference)] };
        Self { words, stride, word: zero, reference, seen: [zero; 2] }
    }

    /// # Safety
    /// The words that hold rows `0..=row` are writable, and a vector is readable at `from`.
    #[inline(always)]
    pub unsafe fn pack_row<L: Lane>(&mut self, width: u32, row: u32, from: *const L) {
        let index = (row * width / L::BITS) as usize;
        let shift = row * width % L::BITS;
        // SAFETY: a word is stored only when this row completes it.
        unsafe {
            let value = V::load(from).sub::<L>(self.reference);
            let mut seen = self.seen[0].or(value);
            // Left alone, the compiler keeps all rows for one tree of ORs, and spills them. AVX-512
            // does two ORs in one instruction, so there it may still pair them.
            if V::BYTES < 64 || row % 4 >= 2 {
                seen = seen.opaque();
            }
            self.seen = [self.seen[1], seen];
            self.word = match shift {
                0 => value,
                // x86 has no byte shift, but a value that fits has no bits to cross into the next lane.
                _ if L::BITS == 8 && shift + width <= 8 => self.word.or(value.shl::<u16>(shift)),
                _ => self.word.or(value.shl::<L>(shift)),
            };
            // At narrow widths, NEON's code would keep all of a word's rows for one tree of ORs.
            if cfg!(neon_simd) {
                self.word = self.word.opaque();
            }
            if shift + width >= L::BITS {
                self.word.store(self.words.add(index * self.stride));
            }
            if shift + width > L::BITS {
                self.word = value.shr::<L>(L::BITS - shift);
            }
        }
    }
}

/// Calls `visit` with both pointers moved to each column of `bytes` in a block's row.
///
/// # Safety
/// Moving `values` by a row keeps it within its block.
#[inline(always)]
unsafe fn each_column<L: Lane>(
    bytes: usize,
    mut packed: *const u8,
    mut values: *const L,
    mut visit: impl FnMut(*const u8, *const L),
) {
    // SAFETY: passed on to the caller.
    unsafe {
        let end = values.byte_add(BLOCK_ROW);
        loop {
            visit(packed, values);
            packed = packed.wrapping_add(bytes);
            values = values.byte_add(bytes);
            // Addresses without an index are shorter, and on Intel's cores their stores are cheaper.
            // The few rows of a narrow lane are better unrolled.
            if L::BITS > 8 {
                packed = opaque_pointer(packed);
                values = opaque_pointer(values);
            }
            if values == end {
                return;
            }
        }
    }
}

#[inline(always)]
pub unsafe fn unpack<R: Rows, L: Lane>(
    packed: *const u8,
    width: u32,
    reference: L,
    values: *mut L,
) {
    // SAFETY: a column lies within a row, `L::BITS` rows take exactly `width` words, and `row_start`
    // maps them onto the block.
    unsafe {
        let mut words = Unpacker::new(packed, BLOCK_ROW, width, reference);
        each_column(
            R::Unpacked::BYTES,
            packed,
            values,
            #[inline(always)]
            |packed, values| {
                words.words = packed;
                each_row!(L::BITS, |row| R::unpack_row(
                    &mut words,
                    width,
                    row,
                    values.add(row_start(row)).cast_mut()
                ));
            },
        );
    }
}

#[inline(always)]
pub unsafe fn pack<R: Rows, L: Lane>(
    values: *const L,
    width: u32,
    reference: L,
    packed: *mut u8,
) -> bool {
    // SAFETY: as in `unpack`.
    unsafe {
        let mut words = Packer::new(packed, BLOCK_ROW, reference);
        each_column(
            R::Packed::BYTES,
            packed,
            values,
            #[inline(always)]
            |packed, values| {
                words.words = packed.cast_mut();
                each_row!(L::BITS, |row| R::pack_row(
                    &mut words,
                    width,
                    row,
                    values.add(row_start(row))
                ));
            },
        );
        words.seen[0].or(words.seen[1]).and(Arithmetic::splat(!L::mask(width))).is_zero()
    }
}

#[inline(always)]
pub unsafe fn unpack_tail<V: Vector, L: Lane>(
    packed: *const u8,
    width: u32,
    reference: L,
    rows: u32,
    values: *mut L,
) {
    const { assert!(V::BYTES <= SHORT_ROW) };
    for column in (0..SHORT_ROW).step_by(V::BYTES) {
        // SAFETY: the column lies within a row, and the caller provides `rows` rows and their words.
        unsafe {
            let mut words =
                Unpacker::<V>::new(packed.wrapping_add(column), SHORT_ROW, width, reference);
            for row in 0..rows {
                words.unpack_row(width, row, values.byte_add(row as usize * SHORT_ROW + column));
            }
        }
    }
}

#[inline(always)]
pub unsafe fn pack_tail<V: Vector, L: Lane>(
    values: *const L,
    width: u32,
    reference: L,
    rows: u32,
    packed: *mut u8,
) {
    const { assert!(V::BYTES <= SHORT_ROW) };
    for column in (0..SHORT_ROW).step_by(V::BYTES) {
        // SAFETY: as in `unpack_tail`. The last store is of a word that the rows fill in part.
        unsafe {
            let mut words = Packer::<V>::new(packed.wrapping_add(column), SHORT_ROW, reference);
            for row in 0..rows {
                words.pack_row(width, row, values.byte_add(row as usize * SHORT_ROW + column));
            }
            if !(rows * width).is_multiple_of(L::BITS) {
                words.word.store(words.words.add((rows * width / L::BITS) as usize * SHORT_ROW));
            }
        }
    }
}
