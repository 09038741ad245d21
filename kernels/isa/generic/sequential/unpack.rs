//! Each part loads the 16 bytes that hold its values, and a shuffle deals them to the lanes.

use super::{PARTS, STEP, tables};
use crate::kernels::isa::vector::Vector;
use crate::kernels::{Lane, Output};

/// The bytes that a step reads from the start of its last part.
const LAST_LOAD: usize = 17;

/// Appends up to `count` values, each plus `reference`, and returns how many. It stops at a step that
/// would leave either buffer, and may overwrite room past the values. Unless it has done them all,
/// their number is a multiple of 8.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn unpack<V: Vector, L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    count: usize,
    values: &mut Output<'_, L>,
) -> usize {
    // SAFETY: passed on to the caller.
    unsafe {
        // Arm's narrower cores gain a sixth if they need not add the zero.
        if cfg!(neon_simd) && reference == L::ZERO {
            unpack_steps::<V, L>(packed, width, L::ZERO, count, values)
        } else {
            unpack_steps::<V, L>(packed, width, reference, count, values)
        }
    }
}

#[inline(always)]
unsafe fn unpack_steps<V: Vector, L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    count: usize,
    values: &mut Output<'_, L>,
) -> usize {
    let lanes = STEP / L::BYTES;
    let [low_moves, high_moves] = tables::for_unpacking::<L>(width as usize);
    let offsets = tables::part_offsets(lanes / PARTS * width as usize);
    let step_bytes = lanes / 8 * width as usize;
    let Some(last_start) = packed.len().checked_sub(offsets[PARTS - 1] + LAST_LOAD) else {
        return 0;
    };
    let most = count.min(values.room() / lanes * lanes);
    let len = values.len();
    let mut start = 0;
    let mut done = 0;
    // SAFETY: a step starts at `last_start` at the latest, which leaves all its loads. It stores `lanes`
    // values from a multiple of that below `most`, and so within the room.
    unsafe {
        let to = values.start().add(len);
        let low_moves = low_moves.load::<V>();
        let high_moves = high_moves.load::<V>();
        let mask = V::splat(L::mask(width));
        let reference = V::splat(reference);
        // A value that reaches into the bits that the shift loses, or past its lane, takes a second load.
        let latest_start = 8 - (1 << width.trailing_zeros().min(3));
        let is_wide = width + if V::SHIFTS_EACH_RIGHT { latest_start } else { 8 } > L::BITS;
        while done < most && start <= last_start {
            let from = packed.as_ptr().add(start);
            for index in 0..STEP / V::BYTES {
                let offsets = &offsets[index * V::BYTES / 16..];
                let (low, high) = (low_moves[index], high_moves[index]);
                let bytes = V::load_parts(from, offsets);
                let vector = if L::BITS == 8 {
                    let even = low.shift::<u16>(bytes.shuffle(low.shuffle)).shr::<u16>(8);
                    let odd = high.shift::<u16>(bytes.shuffle(high.shuffle));
                    even.or(odd.and(V::splat(0xff00u16)))
                } else if is_wide {
                    let later = V::load_parts(from.add(1), offsets).shuffle(low.shuffle);
                    low.shift_down::<L>(bytes.shuffle(low.shuffle)).or(low.shift::<L>(later))
                } else {
                    low.shift_down::<L>(bytes.shuffle(low.shuffle))
                };
                vector.and(mask).add::<L>(reference).store(to.add(done).byte_add(index * V::BYTES));
            }
            start += step_bytes;
            done += lanes;
        }
        done = done.min(count);
        values.set_len(len + done);
    }
    done
}
