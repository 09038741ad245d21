//! Bit packing with a frame of reference.
//!
//! Lanes are independent, so a block is handled as columns one vector wide, each from top to
//! bottom. Blocks are unrolled for a constant width; tails run the same steps in a loop.
//!
//! The compiler copies a row's step some 40,000 times, so its form decides the build time. Any `&mut`
//! or vector that passes through an inlined call leaves notes on aliasing in each copy. That is why the
//! state is in `Cell`s, and why the steps read and write memory themselves.

use core::cell::Cell;

use crate::kernels::Lane;
use crate::kernels::isa::vector::{Arithmetic, Vector};
use crate::kernels::layout::{BLOCK_ROW, SHORT_ROW, row_start};
use crate::kernels::support::hint::{opaque, opaque_pointer, within_reach};

/// An ISA's row steps for blocks, compiled with its features.
///
/// They only find the row from the top of its `column`, and forward to [`Unpacker`] and [`Packer`]. But this way the intrinsics are inlined once,
/// and not again in each row of each width, which would triple the build time.
///
/// Each has the contract of the step that it forwards to, for the vector at `row_start(row)` lanes
/// past `column`.
pub trait Rows {
    /// The part of a row that one step unpacks.
    type Unpacked: Arithmetic;
    /// The part of a row that one step packs.
    type Packed: Arithmetic;

    unsafe fn unpack_row<L: Lane>(
        unpacker: &Unpacker<Self::Unpacked, BLOCK_ROW>,
        words: *const u8,
        width: u32,
        row: u32,
        column: *mut L,
    );
    unsafe fn pack_row<L: Lane>(
        packer: &Packer<Self::Packed, BLOCK_ROW>,
        words: *mut u8,
        width: u32,
        row: u32,
        column: *const L,
    );
}

/// Reads a column of packed words, row after row. The words lie `STRIDE` bytes apart.
pub struct Unpacker<V, const STRIDE: usize> {
    /// The word that holds the next row's first bit, unless that row starts a word.
    word: Cell<V>,
    mask: V,
    reference: V,
}

impl<V: Arithmetic, const STRIDE: usize> Unpacker<V, STRIDE> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    pub unsafe fn new<L: Lane>(width: u32, reference: L) -> Self {
        const { assert!(size_of::<V>() == V::BYTES) };
        // SAFETY: passed on to the caller.
        let [word, mask, reference] =
            unsafe { [V::splat(L::ZERO), V::splat(L::mask(width)), V::splat(reference)] };
        Self { word: Cell::new(word), mask, reference }
    }

    /// # Safety
    /// From `words` on, those that hold rows `0..=row` are readable, and a vector is writable at `to`.
    #[inline(always)]
    pub unsafe fn unpack_row<L: Lane>(&self, words: *const u8, width: u32, row: u32, to: *mut L) {
        let index = (row * width / L::BITS) as usize;
        let shift = row * width % L::BITS;
        // SAFETY: a vector is just its bytes, and a word is loaded only if it holds bits of this row.
        unsafe {
            if shift == 0 && width != 0 {
                self.word.set(words.add(index * STRIDE).cast::<V>().read_unaligned());
            }
            let mut value = self.word.get().shr::<L>(shift);
            if shift + width > L::BITS {
                let next = words.add((index + 1) * STRIDE).cast::<V>().read_unaligned();
                value = value.or(next.shl::<L>(rest_of_word::<L>(shift)));
                self.word.set(next);
            }
            if shift + width != L::BITS {
                value = value.and(self.mask);
            }
            to.cast::<V>().write_unaligned(value.add::<L>(self.reference));
        }
    }
}

/// The OR of the even rows and of the odd ones. A single chain would limit the speed.
pub struct Seen<V>([Cell<V>; 2]);

impl<V: Arithmetic> Seen<V> {
    #[inline(always)]
    pub fn new(zero: V) -> Self {
        Self([Cell::new(zero), Cell::new(zero)])
    }

    #[inline(always)]
    pub fn add(&self, value: V, row: u32) {
        let chain = &self.0[row as usize % 2];
        let seen = chain.get().or(value);
        // Left alone, the compiler keeps all rows for one tree of ORs, and spills them. On x86 the registers hold a pair
        // of rows, and each hint that is left out shortens the build.
        chain.set(if V::SHIFTS_AND_INSERTS || row % 4 >= 2 { seen.opaque() } else { seen });
    }

    /// Whether all the rows so far fit `width`.
    #[inline(always)]
    pub fn all_fit<L: Lane>(&self, width: u32) -> bool {
        let seen = self.0[0].get().or(self.0[1].get());
        // SAFETY: owning a vector proves the CPU's support.
        seen.and(unsafe { V::splat(!L::mask(width)) }).is_zero()
    }
}

/// Writes a column of packed words, row after row. A value that is too wide shows in `seen`.
/// Unless the ISA shifts and inserts, it also spoils its neighbours.
pub struct Packer<V, const STRIDE: usize> {
    word: Cell<V>,
    reference: V,
    pub seen: Seen<V>,
}

impl<V: Arithmetic, const STRIDE: usize> Packer<V, STRIDE> {
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    pub unsafe fn new<L: Lane>(reference: L) -> Self {
        const { assert!(size_of::<V>() == V::BYTES) };
        // SAFETY: passed on to the caller.
        let [zero, reference] = unsafe { [V::splat(L::ZERO), V::splat(reference)] };
        Self { word: Cell::new(zero), reference, seen: Seen::new(zero) }
    }

    /// # Safety
    /// From `words` on, those that hold rows `0..=row` are writable, and a vector is readable at `from`.
    #[inline(always)]
    pub unsafe fn pack_row<L: Lane>(&self, words: *mut u8, width: u32, row: u32, from: *const L) {
        let index = (row * width / L::BITS) as usize;
        let shift = row * width % L::BITS;
        // SAFETY: a vector is just its bytes, and the caller provides them.
        let value = unsafe { from.cast::<V>().read_unaligned() }.sub::<L>(self.reference);
        self.seen.add(value, row);

        let mut word = match shift {
            0 => value,
            // A tail's shifts are not constants.
            _ if V::SHIFTS_AND_INSERTS && STRIDE != SHORT_ROW => {
                let word = self.word.get().insert::<L>(value, shift);
                // Where a word takes many rows, the compiler puts some inserts off, and spills their values.
                if width < 4 && row % 4 == 3 { word.opaque() } else { word }
            }
            // x86 has no byte shift, but a value that fits has no bits to cross into the next lane.
            _ if L::BITS == 8 && shift + width <= 8 => self.word.get().or(value.shl::<u16>(shift)),
            _ => self.word.get().or(value.shl::<L>(shift)),
        };
        if shift + width >= L::BITS {
            // SAFETY: this row completes the word.
            unsafe { within_reach(words, index * STRIDE).cast::<V>().write_unaligned(word) };
        }
        if shift + width > L::BITS {
            word = value.shr::<L>(rest_of_word::<L>(shift));
        }
        self.word.set(word);
    }
}

/// The bits of a word from `shift` on, which is not 0. The remainder shows the compiler that they
/// are fewer than a lane's.
#[inline(always)]
fn rest_of_word<L: Lane>(shift: u32) -> u32 {
    (L::BITS - shift) % L::BITS
}

/// Moves a pointer into a block's row on to the next column of `bytes`.
#[inline(always)]
fn next_column<L: Lane, T>(pointer: *const T, bytes: usize) -> *const T {
    let next = pointer.wrapping_byte_add(bytes);
    // Addresses without an index are shorter, and on Intel's cores their stores are cheaper.
    // The few rows of a narrow lane are better unrolled.
    if L::BITS > 8 { opaque_pointer(next) } else { next }
}

/// The rows in a *part* of a block. At an even width, half or a quarter of the rows end with a whole
/// word, so the next part takes the same steps. A loop over parts saves a third of the code for
/// 64-bit lanes. Narrower lanes have too few rows to pay for it.
#[inline(always)]
fn part_rows<L: Lane>(width: u32) -> u32 {
    // It calls nothing, so the compiler knows the rows before it inlines their steps.
    match width % 4 {
        0 if L::BITS == 64 => 16,
        2 if L::BITS == 64 => 32,
        _ => L::BITS,
    }
}

/// Evaluates `$step` for each row of each column of each part of a block. `$words` and `$column` point
/// to the top of that column in `$packed` and `$values`, and `$row` counts from there.
///
/// It is a macro because a closure would bring notes on aliasing.
macro_rules! each_step {
    ($vector:ty, $packed:ident, $width:ident, $values:ident, |$words:ident, $row:ident, $column:ident| $step:expr) => {
        let rows = part_rows::<L>($width);
        let mut first_row = 0;
        loop {
            let mut $words = $packed.add((first_row * $width / L::BITS) as usize * BLOCK_ROW);
            let mut $column = $values.add(row_start(first_row));
            let end = $column.byte_add(BLOCK_ROW);
            loop {
                each_row!(L::BITS, |$row| if $row < rows {
                    $step
                });
                $words = next_column::<L, _>($words, <$vector>::BYTES) as _;
                $column = next_column::<L, _>($column, <$vector>::BYTES) as _;
                if $column == end {
                    break;
                }
            }
            first_row += rows;
            if rows == L::BITS || first_row == L::BITS {
                break;
            }
            // Keeps the compiler from unrolling the parts again.
            first_row = opaque(first_row as usize) as u32;
        }
    };
}

#[inline(always)]
pub unsafe fn unpack<R: Rows, L: Lane>(
    packed: *const u8,
    width: u32,
    reference: L,
    values: *mut L,
) {
    // SAFETY: a column lies within a row, and `L::BITS` rows take exactly `width` words. `row_start` maps
    // them onto the block, and for a row in a part it is the sum of the part's start and the row's.
    unsafe {
        let unpacker = Unpacker::new(width, reference);
        each_step!(R::Unpacked, packed, width, values, |words, row, column| {
            R::unpack_row(&unpacker, words, width, row, column)
        });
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
        let packer = Packer::new(reference);
        each_step!(R::Packed, packed, width, values, |words, row, column| {
            R::pack_row(&packer, words, width, row, column)
        });
        packer.seen.all_fit::<L>(width)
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
            let unpacker = Unpacker::<V, SHORT_ROW>::new(width, reference);
            let words = packed.wrapping_add(column);
            for row in 0..rows {
                unpacker.unpack_row(
                    words,
                    width,
                    row,
                    values.byte_add(row as usize * SHORT_ROW + column),
                );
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
            let packer = Packer::<V, SHORT_ROW>::new(reference);
            let words = packed.wrapping_add(column);
            for row in 0..rows {
                packer.pack_row(
                    words,
                    width,
                    row,
                    values.byte_add(row as usize * SHORT_ROW + column),
                );
            }
            if !(rows * width).is_multiple_of(L::BITS) {
                packer.word.get().store(words.add((rows * width / L::BITS) as usize * SHORT_ROW));
            }
        }
    }
}
