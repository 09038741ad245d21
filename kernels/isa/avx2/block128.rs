//! Packs and unpacks blocks of 128 values two rows at a time, one in each half of a vector.
//!
//! The rows start at different bits, so each half is shifted by a count of its own. A count of 32 clears a half.

use core::cell::Cell;

use super::Vector256;
use crate::kernels::Lane;
use crate::kernels::isa::contract::Steps;
use crate::kernels::isa::generic::bitpack::Seen;
use crate::kernels::isa::generic::block128::values_before;
use crate::kernels::isa::vector::Arithmetic;
use crate::kernels::isa::x86::*;

const CLEAR: u32 = 32;

#[inline(always)]
pub unsafe fn unpack(packed: *const u8, width: u32, values: *mut u32) {
    // SAFETY: 16 pairs of rows are the 128 values, and take exactly `width` words.
    unsafe {
        let word = Cell::new(_mm256_setzero_si256());
        each_row!(16, |pair| unpack_pair(&word, packed.cast(), width, pair, values.cast()));
    }
}

#[inline(always)]
pub unsafe fn pack(values: &[u32; 128], width: u32, packed: *mut u8) -> bool {
    let values = values.as_ptr();
    // SAFETY: as in `unpack`.
    unsafe {
        let packer = Packer::new();
        each_row!(16, |pair| packer.pack_pair(
            values.add(8 * pair as usize).cast(),
            width,
            pair,
            packed.cast()
        ));
        packer.seen.all_fit::<u32>(width)
    }
}

#[inline(always)]
pub unsafe fn pack_steps(values: &[u32; 128], steps: Steps, width: u32, packed: *mut u8) -> bool {
    // SAFETY: as in `unpack`. The values before those of any pair but the first lie within the block.
    unsafe {
        let before_first = values_before::<Vector256>(values, steps.base, 0);
        let least = Vector256::splat(u32::from(steps.strict));
        let values = values.as_ptr();
        let packer = Packer::new();
        each_row!(16, |pair| {
            let from = values.add(8 * pair as usize);
            let before = if pair == 0 { before_first } else { Vector256::load(from.sub(1)) };
            let steps = Vector256::load(from).sub::<u32>(before).sub::<u32>(least);
            packer.pack_pair(&raw const steps.0, width, pair, packed.cast())
        });
        packer.seen.all_fit::<u32>(width)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn halves(low: u32, high: u32) -> __m256i {
    _mm256_set_m128i(_mm_set1_epi32(high as i32), _mm_set1_epi32(low as i32))
}

/// # Safety
/// That word is readable.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn load_twice(words: *const __m128i, index: u32) -> __m256i {
    // SAFETY: passed on to the caller.
    let word = unsafe { words.add(index as usize).read_unaligned() };
    Vector256(_mm256_broadcastsi128_si256(word)).opaque().0
}

/// `word` holds, in both halves, the word with the pair's first bit, unless the pair starts a word. Loads limit the
/// speed here, so each word is loaded once, and halves are blended from two.
///
/// # Safety
/// The words that hold rows `2 * pair` and the next are readable, and vector number `pair` of `values` is writable.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn unpack_pair(
    word: &Cell<__m256i>,
    words: *const __m128i,
    width: u32,
    pair: u32,
    values: *mut __m256i,
) {
    const HIGH_HALF: i32 = 0xf0;

    let (low, high) = (2 * pair * width, (2 * pair + 1) * width);
    let (low_goes_on, high_goes_on) = (low % 32 + width > 32, high % 32 + width > 32);
    let mut counts = halves(low % 32, high % 32);
    // SAFETY: a word is loaded only if it holds bits of one of the rows.
    unsafe {
        let first =
            if low % 32 == 0 && width != 0 { load_twice(words, low / 32) } else { word.get() };
        let second = if high / 32 > low / 32 { load_twice(words, high / 32) } else { first };
        let third = if high_goes_on { load_twice(words, high / 32 + 1) } else { second };
        word.set(third);
        let rest = if low_goes_on && high_goes_on {
            counts = Vector256(counts).opaque().0;
            let next = _mm256_blend_epi32::<HIGH_HALF>(second, third);
            _mm256_sllv_epi32(next, _mm256_sub_epi32(_mm256_set1_epi32(32), counts))
        } else if low_goes_on {
            let count = _mm_cvtsi32_si128(32 - low as i32 % 32);
            _mm256_zextsi128_si256(_mm_sll_epi32(_mm256_castsi256_si128(second), count))
        } else if high_goes_on {
            _mm256_sllv_epi32(third, halves(CLEAR, 32 - high % 32))
        } else {
            _mm256_setzero_si256()
        };
        let rows = _mm256_srlv_epi32(_mm256_blend_epi32::<HIGH_HALF>(first, second), counts);
        let rows = _mm256_and_si256(
            _mm256_or_si256(rows, rest),
            _mm256_set1_epi32(u32::mask(width) as i32),
        );
        values.add(pair as usize).write_unaligned(rows);
    }
}

/// Its state is in `Cell`s for the reason that `generic/bitpack.rs` gives.
struct Packer {
    /// The bits of the word in progress: those of even rows in the low half, and those of odd rows in the high one.
    word: Cell<__m256i>,
    seen: Seen<Vector256>,
}

impl Packer {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new() -> Self {
        let zero = _mm256_setzero_si256();
        Self { word: Cell::new(zero), seen: Seen::new(Vector256(zero)) }
    }

    /// # Safety
    /// A vector is readable at `from`, and the words that hold rows `2 * pair` and the next are writable.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn pack_pair(&self, from: *const __m256i, width: u32, pair: u32, words: *mut __m128i) {
        // SAFETY: passed on to the caller.
        let rows = unsafe { from.read_unaligned() };
        self.seen.add(Vector256(rows), pair);

        let (start, end) = (2 * pair * width, 2 * (pair + 1) * width);
        // Two rows reach into three words at most.
        for nth in 0..3 {
            let word_start = start - start % 32 + 32 * nth;
            if word_start >= end {
                break;
            }
            // A row that starts in this word moves up, and one that started before it moves down.
            let up = |row: u32| row.wrapping_sub(word_start).min(CLEAR);
            let down = |row: u32| {
                if row < word_start && word_start < row + width { word_start - row } else { CLEAR }
            };
            let raised = _mm256_sllv_epi32(rows, halves(up(start), up(start + width)));
            let lowered = _mm256_srlv_epi32(rows, halves(down(start), down(start + width)));
            let mut word = _mm256_or_si256(self.word.get(), _mm256_or_si256(raised, lowered));
            if word_start + 32 <= end {
                let whole =
                    _mm_or_si128(_mm256_castsi256_si128(word), _mm256_extracti128_si256::<1>(word));
                // SAFETY: these rows complete the word.
                unsafe { words.add(word_start as usize / 32).write_unaligned(whole) };
                word = _mm256_setzero_si256();
            }
            self.word.set(word);
        }
    }
}
