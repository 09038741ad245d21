//! Values that lie one after another. `unpack` and `pack` take one at a time, and are the reference.

use core::mem::MaybeUninit;

use crate::kernels::{BLOCK_LEN, Lane, Output, Scratch, first_word};

/// So many values take as many bytes as they have bits each.
const GROUP: usize = 8;

/// The value of `width` that starts at `bit` of the first byte. Missing bytes count as zeros.
#[inline(always)]
fn value_at(bytes: &[u8], bit: usize, width: u32) -> u64 {
    let low = first_word(bytes);
    let high = match bytes.get(8) {
        Some(&byte) if width > 56 => u64::from(byte).unbounded_shl(64 - bit as u32),
        _ => 0,
    };
    (low >> bit | high) & u64::mask(width)
}

/// Appends `count` values from number `first` on, each plus `reference`.
#[inline(never)]
pub fn unpack<L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    first: usize,
    count: usize,
    values: &mut Output<'_, L>,
) {
    let mut bit = first as u64 * u64::from(width);
    for _ in 0..count {
        let value = value_at(&packed[(bit / 8) as usize..], (bit % 8) as usize, width);
        values.extend(&[L::truncate(value).wrapping_add(reference)]);
        bit += u64::from(width);
    }
}

/// Appends the whole groups among the first `count` values, each plus `reference`, and returns their number of
/// values. It leaves a width of 0, or above 32, to [`unpack`].
///
/// Only `u32` has code for each width. The other lanes pass through that.
#[inline(always)]
pub fn unpack_groups<L: Lane>(
    packed: &[u8],
    width: u32,
    reference: L,
    count: usize,
    values: &mut Output<'_, L>,
) -> usize {
    if !(1..=32).contains(&width) {
        return 0;
    }
    let count = count - count % GROUP;
    if L::BITS == 32 {
        values
            .as_lanes(|values| unpack_u32(packed, width, reference.widen() as u32, count, values));
        return count;
    }
    let mut scratch = Scratch::<u32>::new();
    for done in (0..count).step_by(BLOCK_LEN) {
        let rest = &packed[done / GROUP * width as usize..];
        let batch =
            scratch.fill(|batch| unpack_u32(rest, width, 0, BLOCK_LEN.min(count - done), batch));
        values.extend_map(batch, |value| L::truncate(value.into()).wrapping_add(reference));
    }
    count
}

/// `count` is a whole number of groups, and `width` is from 1 to 32.
fn unpack_u32(
    packed: &[u8],
    width: u32,
    reference: u32,
    count: usize,
    values: &mut Output<'_, u32>,
) {
    type Kernel = fn(&[u8], u32, u32, &mut [[MaybeUninit<u32>; GROUP]]);
    static BY_WIDTH: [Kernel; 65] = per_width!(fill_groups, u32, false);

    let packed = &packed[..count / GROUP * width as usize];
    let len = values.len() + count;
    BY_WIDTH[width as usize](packed, width, reference, values.spare()[..count].as_chunks_mut().0);
    // SAFETY: the kernel has filled a group for each `width` bytes, and so `count` values.
    unsafe { values.set_len(len) };
}

/// It loads each byte once, which matters on CPUs that have no unaligned loads.
fn fill_groups<L: Lane, const ZERO: bool, const WIDTH: u32>(
    packed: &[u8],
    width: u32,
    reference: L,
    groups: &mut [[MaybeUninit<L>; GROUP]],
) {
    let width = if cfg!(unrolled) { WIDTH.max(1) } else { width } as usize;
    let reference = if ZERO { L::ZERO } else { reference };
    for (bytes, group) in packed.chunks_exact(width).zip(groups) {
        let mut words = [0u64; 4];
        bytemuck::bytes_of_mut(&mut words)[..width].copy_from_slice(bytes);
        for (index, slot) in group.iter_mut().enumerate() {
            let (word, shift) = (index * width / 64, index * width % 64);
            let mut value = words[word] >> shift;
            if shift + width > 64 {
                value |= words[word + 1] << (64 - shift);
            }
            slot.write((L::truncate(value) & L::mask(width as u32)).wrapping_add(reference));
        }
    }
}

/// Appends `values`, which must fit `width`. The last byte is padded with zeros.
#[inline(never)]
pub fn pack<L: Lane>(values: &[L], width: u32, packed: &mut Output<'_, u8>) {
    let mut word = 0u64;
    let mut filled = 0;
    for value in values {
        word |= value.widen() << filled;
        filled += width;
        if filled >= 64 {
            packed.extend(&word.to_le_bytes());
            filled -= 64;
            word = value.widen().unbounded_shr(width - filled);
        }
    }
    packed.extend(&word.to_le_bytes()[..filled.div_ceil(8) as usize]);
}
