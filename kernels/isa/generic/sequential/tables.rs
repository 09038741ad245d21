//! The shuffles and shifts for each width, worked out at compile time.

use super::{PARTS, STEP};
use crate::kernels::Lane;
use crate::kernels::isa::vector::Vector;

/// A shuffle, and a left shift for each lane, over one step.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Moves {
    shuffle: [u8; STEP],
    counts: [u8; STEP],
    factors: [u8; STEP],
}

/// One vector's share of [`Moves`].
#[derive(Clone, Copy)]
pub struct VectorMoves<V> {
    pub shuffle: V,
    counts: V,
    factors: V,
}

impl<V: Vector> VectorMoves<V> {
    #[inline(always)]
    pub fn shift<L: Lane>(self, vector: V) -> V {
        vector.shl_each::<L>(self.counts, self.factors)
    }

    /// Takes what `shift` would put at bit 8 to bit 0.
    #[inline(always)]
    pub fn shift_down<L: Lane>(self, vector: V) -> V {
        vector.shr_each::<L>(self.counts, self.factors)
    }
}

impl Moves {
    const NONE: Self = Self { shuffle: [0x80; STEP], counts: [0; STEP], factors: [0; STEP] };

    /// The share of each vector of a step. Entries past the step repeat the first.
    ///
    /// # Safety
    /// The CPU supports `V`.
    #[inline(always)]
    pub unsafe fn load<V: Vector>(&self) -> [VectorMoves<V>; PARTS] {
        // SAFETY: the caller guarantees `V`, and each vector lies within the step.
        unsafe {
            let mut vectors = [self.load_at(0); PARTS];
            for (index, vector) in vectors[..STEP / V::BYTES].iter_mut().enumerate() {
                *vector = self.load_at(index * V::BYTES);
            }
            vectors
        }
    }

    /// # Safety
    /// The CPU supports `V`, and a vector fits from byte `at` of a step.
    #[inline(always)]
    unsafe fn load_at<V: Vector>(&self, at: usize) -> VectorMoves<V> {
        // SAFETY: passed on to the caller.
        unsafe {
            VectorMoves {
                shuffle: V::load(self.shuffle.as_ptr().add(at)),
                counts: V::load(self.counts.as_ptr().add(at)),
                factors: V::load(self.factors.as_ptr().add(at)),
            }
        }
    }

    /// Sets the shift, of at most 8 bits, of the lane that starts at byte `at`.
    const fn set_shift(&mut self, at: usize, bits: usize) {
        self.counts[at] = bits as u8;
        self.factors[at + bits / 8] = 1 << (bits % 8);
    }

    /// Moves the bytes from a value's first into its lane, and shifts it to the lane's bit 8. The
    /// lanes have `lane_bytes`, and take every `stride`-th value from `first` on.
    const fn unpacking(lane_bytes: usize, width: usize, first: usize, stride: usize) -> Self {
        let mut moves = Self::NONE;
        let mut at = 0;
        while at < STEP {
            let part_start = at / 16 * 16 / lane_bytes * stride * width / 8;
            let bit = (at / lane_bytes * stride + first) * width;
            let index = bit / 8 - part_start + at % lane_bytes;
            if index < 16 {
                moves.shuffle[at] = index as u8;
            }
            if at % lane_bytes == 0 {
                moves.set_shift(at, 8 - bit % 8);
            }
            at += 1;
        }
        moves
    }

    /// Shifts each 64-bit word of `bits` to its place within a byte. The shuffle then keeps the bytes
    /// of a part's first word up to where the second starts, and all of the second.
    const fn packing(bits: usize) -> Self {
        let mut moves = Self::NONE;
        let mut at = 0;
        while at < STEP {
            let first_word = at / 16 * 2;
            let kept = (first_word + 1) * bits / 8 - first_word * bits / 8;
            let byte = at % 16;
            if byte < kept + 8 {
                moves.shuffle[at] = if byte < kept { byte } else { 8 + byte - kept } as u8;
            }
            if at % 8 == 0 {
                moves.set_shift(at, at / 8 * bits % 8);
            }
            at += 1;
        }
        moves
    }
}

/// An array of `$moves` for each `$width` from 0 to `$most`.
macro_rules! by_width {
    ($most:literal, |$width:ident| $moves:expr) => {{
        let mut table = [Moves::NONE; $most + 1];
        let mut $width = 0;
        while $width <= $most {
            table[$width] = $moves;
            $width += 1;
        }
        table
    }};
}

/// Bytes are unpacked in lanes of 16 bits, the even values apart from the odd ones.
static EVEN_BYTES: [Moves; 9] = by_width!(8, |width| Moves::unpacking(2, width, 0, 2));
static ODD_BYTES: [Moves; 9] = by_width!(8, |width| Moves::unpacking(2, width, 1, 2));
static LANES_16: [Moves; 17] = by_width!(16, |width| Moves::unpacking(2, width, 0, 1));
static LANES_32: [Moves; 33] = by_width!(32, |width| Moves::unpacking(4, width, 0, 1));
static LANES_64: [Moves; 65] = by_width!(64, |width| Moves::unpacking(8, width, 0, 1));
static WORDS: [Moves; 65] = by_width!(64, |bits| Moves::packing(bits));

/// The moves for the low bytes of the lanes, and for their high bytes.
#[inline(always)]
pub fn for_unpacking<L: Lane>(width: usize) -> [&'static Moves; 2] {
    match L::BITS {
        8 => [&EVEN_BYTES[width], &ODD_BYTES[width]],
        16 => [&LANES_16[width]; 2],
        32 => [&LANES_32[width]; 2],
        _ => [&LANES_64[width]; 2],
    }
}

#[inline(always)]
pub fn for_packing(word_bits: usize) -> &'static Moves {
    &WORDS[word_bits]
}

/// The packed byte in which each part of a step starts, if a part has `part_bits`.
#[inline(always)]
pub fn part_offsets(part_bits: usize) -> [usize; PARTS] {
    [0, part_bits / 8, 2 * part_bits / 8, 3 * part_bits / 8]
}
