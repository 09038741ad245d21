//! Works out with vectors, for every byte of a *stretch* of input, the size that an element would have if one
//! started there, and the size of that one and the next together.

use core::mem::MaybeUninit;

use super::cursor::LONG_MOVE;
use super::element::KIND;
use crate::kernels::isa::vector::Vector;

pub const STRETCH: usize = 1024;

/// The bytes that a shuffle looks within.
const PART: usize = 16;

/// The positions that one pass of a loop takes.
const STEP: usize = 32;

/// A pair starts only this far from the end of the input. Its first element takes up to a move's bytes, and its
/// second is a tag and a move.
pub const fn input_margin(moved: usize) -> usize {
    2 * moved + 1
}

/// The sizes for each position of a stretch. They are right wherever one move does for each element.
#[repr(C)]
pub struct Sizes {
    pub of_one: [MaybeUninit<u8>; STRETCH + LONG_MOVE],
    pub of_pair: [MaybeUninit<u8>; STRETCH],
}

impl Sizes {
    #[inline(always)]
    pub fn new() -> Self {
        Self { of_one: [MaybeUninit::uninit(); _], of_pair: [MaybeUninit::uninit(); _] }
    }

    /// Works out those for the first `len` positions of `input`.
    ///
    /// # Safety
    /// The CPU supports `V`, `len` is at most `STRETCH`, and `len + input_margin(MOVE)` bytes are readable.
    #[inline(always)]
    pub unsafe fn fill<V: Vector, const MOVE: usize>(&mut self, input: *const u8, len: usize) {
        /// By kind, the bytes of an element. A literal has its length less one in addition.
        static BY_KIND: [u8; PART] = [2, 2, 3, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        static POSITIONS: [u8; PART] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        const {
            assert!(
                MOVE.is_multiple_of(STEP)
                    && STRETCH.is_multiple_of(STEP)
                    && STEP.is_multiple_of(V::BYTES)
            )
        };

        // SAFETY: the first loop starts its last step before `len + MOVE`, so that ends within the margin. Both
        // arrays are a whole number of steps. The second loop loads only what the first has stored.
        unsafe {
            let of_one = self.of_one.as_mut_ptr().cast::<u8>();
            let mut step = 0;
            while step < len + MOVE {
                let mut sizes = [V::splat(0u8); STEP / PART];
                for (index, sizes) in sizes[..STEP / V::BYTES].iter_mut().enumerate() {
                    let tags = V::load(input.add(step + index * V::BYTES));
                    let kinds = tags.and(V::splat(KIND));
                    let literal_lens = tags.shr::<u8>(2).and(kinds.equal::<u8>(V::splat(0u8)));
                    *sizes = V::load_part(BY_KIND.as_ptr()).shuffle(kinds).add::<u8>(literal_lens);
                }
                store_step(sizes, of_one.add(step));
                step += STEP;
            }
            let mut step = 0;
            while step < len {
                let mut sizes = [V::splat(0u8); STEP / PART];
                for (index, sizes) in sizes[..STEP / V::BYTES].iter_mut().enumerate() {
                    let here = of_one.add(step + index * V::BYTES);
                    let own = V::load(here);
                    let next = own.add::<u8>(V::load_part(POSITIONS.as_ptr()));
                    *sizes = own.add::<u8>(next.look_up(here, 1 + MOVE / PART));
                }
                store_step(sizes, self.of_pair.as_mut_ptr().add(step).cast());
                step += STEP;
            }
        }
    }
}

/// # Safety
/// `STEP` bytes are writable.
#[inline(always)]
unsafe fn store_step<V: Vector>(vectors: [V; STEP / PART], to: *mut u8) {
    for (index, vector) in vectors[..STEP / V::BYTES].iter().enumerate() {
        // SAFETY: passed on to the caller.
        unsafe { vector.store(to.add(index * V::BYTES)) };
    }
}
