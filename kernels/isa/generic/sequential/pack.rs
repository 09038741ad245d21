//! Neighbouring values are joined into 64-bit words. Each word is then shifted to its place within a
//! byte and given the last bits of the word before it, so that it can be stored over what follows that.

use super::{PARTS, STEP, tables};
use crate::kernels::isa::vector::Vector;
use crate::kernels::{Lane, Output, Scratch};

/// The steps whose words are joined before any is stored.
const BATCH: usize = 32;
const WORDS: usize = STEP / 8;

/// Joins the two halves of each lane, which have `bits` each.
#[inline(always)]
fn join_halves<V: Vector, L: Lane>(vector: V, bits: u32) -> V {
    // SAFETY: owning a vector proves the CPU's support.
    let low = vector.and(unsafe { V::splat(L::mask(L::BITS / 2)) });
    low.or(vector.shr::<L>(L::BITS / 2).shl::<L>(bits))
}

/// Appends the first of `values`, which must fit `width`, and returns how many: a multiple of 8. It
/// takes none if a word would be less than a byte, and stops at a step that would leave either buffer.
/// Room past the result may be overwritten.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn pack<V: Vector, L: Lane>(
    values: &[L],
    width: u32,
    packed: &mut Output<'_, u8>,
) -> usize {
    let lanes = STEP / L::BYTES;
    // A step has eight words, so this is also its number of bytes.
    let word_bits = width as usize * lanes / WORDS;
    if word_bits < 8 {
        return 0;
    }
    let moves = tables::for_packing(word_bits);
    let offsets = tables::part_offsets(2 * word_bits);
    let Some(last_start) = packed.room().checked_sub(offsets[PARTS - 1] + 16) else { return 0 };
    let steps = (values.len() / lanes).min(last_start / word_bits + 1);
    // A step of zeros comes first, for the word before the first.
    let mut scratch = Scratch::<u64, { (1 + BATCH) * WORDS }>::new();
    let mut words = scratch.output();
    words.repeat(0, WORDS);
    let len = packed.len();
    // SAFETY: the values hold `steps` steps, and the scratch a batch of them. Each step starts at
    // `last_start` at the latest, which leaves room for its stores. Those cover its own bytes.
    unsafe {
        let words = words.start().add(WORDS);
        let to = packed.start().add(len);
        let moves = moves.load::<V>();
        for first in (0..steps).step_by(BATCH) {
            let batch = BATCH.min(steps - first);
            for at in (0..batch * STEP).step_by(V::BYTES) {
                let mut vector = V::load(values.as_ptr().byte_add(first * STEP + at));
                if L::BITS <= 8 {
                    vector = join_halves::<V, u16>(vector, width);
                }
                if L::BITS <= 16 {
                    vector = join_halves::<V, u32>(vector, width * (16 / L::BITS));
                }
                if L::BITS <= 32 {
                    vector = join_halves::<V, u64>(vector, width * (32 / L::BITS));
                }
                vector.store(words.byte_add(at));
            }
            for step in 0..batch {
                for (index, moves) in moves[..STEP / V::BYTES].iter().enumerate() {
                    let here = words.byte_add(step * STEP + index * V::BYTES);
                    let byte_before = V::load(here.sub(1)).shr::<u64>(word_bits as u32 - 8);
                    let bits_before = moves.shift::<u64>(byte_before).shr::<u64>(8);
                    let placed = moves.shift::<u64>(V::load(here)).or(bits_before);
                    placed.shuffle(moves.shuffle).store_parts(
                        to.add((first + step) * word_bits),
                        &offsets[index * V::BYTES / 16..],
                    );
                }
            }
        }
        packed.set_len(len + steps * word_bits);
    }
    steps * lanes
}
