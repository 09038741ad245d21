//! Blocks of 128 values: 32 rows of four. They are one column of `bitpack.rs`, 16 bytes wide.
//!
//! Steps are summed in a pass of its own. That is as fast as doing so row by row, and needs no more code for each width.

use super::bitpack::{Packer, Unpacker};
use crate::kernels::isa::contract::Steps;
use crate::kernels::isa::vector::{Vector, assert_one_part, to_lanes};

pub const ROW: usize = 16;

/// An ISA's row steps, compiled with its features for the reason that [`Rows`](super::bitpack::Rows) gives. Each has the
/// contract of the step that it forwards to.
pub trait Rows: Vector {
    unsafe fn unpack_row(
        unpacker: &Unpacker<Self, ROW>,
        words: *const u8,
        width: u32,
        row: u32,
        to: *mut u32,
    );
    unsafe fn pack_row(
        packer: &Packer<Self, ROW>,
        words: *mut u8,
        width: u32,
        row: u32,
        from: *const u32,
    );
    /// Packs the vector at `from` minus that at `before`.
    unsafe fn pack_steps_row(
        packer: &Packer<Self, ROW>,
        words: *mut u8,
        width: u32,
        row: u32,
        from: *const u32,
        before: *const u32,
    );
}

#[inline(always)]
pub unsafe fn unpack<V: Rows>(packed: *const u8, width: u32, values: *mut u32) {
    assert_one_part::<V>();
    // SAFETY: 32 rows are the 128 values, and take exactly `width` words.
    unsafe {
        let unpacker = Unpacker::new(width, 0u32);
        each_row!(32, |row| V::unpack_row(
            &unpacker,
            packed,
            width,
            row,
            values.add(4 * row as usize)
        ));
    }
}

#[inline(always)]
pub unsafe fn pack<V: Rows>(values: &[u32; 128], width: u32, packed: *mut u8) -> bool {
    assert_one_part::<V>();
    let values = values.as_ptr();
    // SAFETY: as in `unpack`.
    unsafe {
        let packer = Packer::new(0u32);
        each_row!(32, |row| V::pack_row(&packer, packed, width, row, values.add(4 * row as usize)));
        packer.seen.all_fit::<u32>(width)
    }
}

#[inline(always)]
pub unsafe fn pack_steps<V: Rows>(
    values: &[u32; 128],
    steps: Steps,
    width: u32,
    packed: *mut u8,
) -> bool {
    assert_one_part::<V>();
    // SAFETY: as in `unpack`. The values before those of any row but the first lie within the block.
    unsafe {
        let before_first = values_before::<V>(values, steps.base, 0);
        let values = values.as_ptr();
        let packer = Packer::new(u32::from(steps.strict));
        each_row!(32, |row| {
            let from = values.add(4 * row as usize);
            let before = if row == 0 { (&raw const before_first).cast() } else { from.sub(1) };
            V::pack_steps_row(&packer, packed, width, row, from, before)
        });
        packer.seen.all_fit::<u32>(width)
    }
}

/// The OR of the values, or else of their `steps`.
#[inline(always)]
pub unsafe fn or_all<V: Vector>(values: &[u32; 128], steps: Option<Steps>) -> u32 {
    let lanes = V::BYTES / 4;
    // SAFETY: each vector lies within the block.
    unsafe {
        let mut all = stored_at::<V>(values, steps, 0);
        for index in 1..128 / lanes {
            all = all.or(stored_at(values, steps, index * lanes));
        }
        to_lanes::<V, u32>(all)[..lanes].iter().fold(0, |all, lane| all | lane)
    }
}

/// The vector of values from `at` on, or else their `steps`.
///
/// # Safety
/// The CPU supports `V`, and that vector lies within the block.
#[inline(always)]
unsafe fn stored_at<V: Vector>(values: &[u32; 128], steps: Option<Steps>, at: usize) -> V {
    // SAFETY: passed on to the caller.
    unsafe {
        let current = V::load(values.as_ptr().add(at));
        let Some(Steps { base, strict }) = steps else { return current };
        current.sub::<u32>(values_before(values, base, at)).sub::<u32>(V::splat(u32::from(strict)))
    }
}

/// The value before each of the vector from `at` on. `base` lies before the block.
///
/// # Safety
/// As for [`stored_at`].
#[inline(always)]
pub unsafe fn values_before<V: Vector>(values: &[u32; 128], base: u32, at: usize) -> V {
    // SAFETY: passed on to the caller. The values before those of any vector but the first lie within the block too.
    unsafe {
        if at > 0 {
            return V::load(values.as_ptr().add(at - 1));
        }
        // Each part moves up a lane, and takes in the last lane of the part before.
        let first = V::load(values.as_ptr());
        let parts_before = V::splat(base).slide(first, V::BYTES / 16 - 1);
        pick(first, [ZERO, LANES[0], LANES[1], LANES[2]])
            .or(pick(parts_before, [LANES[3], ZERO, ZERO, ZERO]))
    }
}

#[inline(always)]
pub unsafe fn sum<V: Vector>(steps: &mut [u32; 128], base: u32, least_step: u32) {
    const { assert!(V::BYTES <= 32) };
    // SAFETY: each chunk is a vector.
    unsafe {
        let mut carry = V::splat(base);
        let mut total_before = V::splat(0u32);
        for chunk in steps.chunks_exact_mut(V::BYTES / 4) {
            let steps = V::load(chunk.as_ptr()).add::<u32>(V::splat(least_step));
            let pairs = steps.add::<u32>(steps.shl::<u64>(32));
            let sums = pairs.add::<u32>(pick(pairs, [ZERO, ZERO, LANES[1], LANES[1]]));
            let total = pick(sums, [LANES[3]; 4]);
            // Each part gains the totals of the vector's worth of steps before it.
            let mut gain = total_before;
            if V::BYTES == 32 {
                gain = gain.add::<u32>(total_before.slide(total, 1));
            }
            carry = carry.add::<u32>(gain);
            total_before = total;
            sums.add::<u32>(carry).store(chunk.as_mut_ptr());
        }
    }
}

/// A shuffle's indices for each lane of a part, and for zero.
const LANES: [u32; 4] = [0x0302_0100, 0x0706_0504, 0x0b0a_0908, 0x0f0e_0d0c];
const ZERO: u32 = 0x8080_8080;

/// Fills the lanes of each part as `from` says.
#[inline(always)]
fn pick<V: Vector>(vector: V, from: [u32; 4]) -> V {
    // SAFETY: owning a vector proves the CPU's support, and the indices are 16 bytes.
    vector.shuffle(unsafe { V::load_part(from.as_ptr().cast()) })
}
