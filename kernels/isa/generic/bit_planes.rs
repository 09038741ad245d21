//! Byte rows and bit planes, in registers.

use super::riffle::riffle;
use crate::kernels::isa::scalar::bit_planes::{BIT_SWAPS, GROUP, Layout, MAX_GROUP, Restore};
use crate::kernels::isa::vector::Vector;
use crate::kernels::{Lane, Output};

/// The vectors of the widest group, and of a row.
const MAX_VECTORS: usize = MAX_GROUP / 16;
const MAX_ROW: usize = GROUP / 16;

/// Swaps the rows and columns of the bits in each eight bytes of a row.
#[inline(always)]
fn transpose_bits<V: Vector>(row: &mut [V; MAX_ROW]) {
    for vector in &mut row[..GROUP / V::BYTES] {
        for (mask, distance) in BIT_SWAPS {
            // SAFETY: owning a vector proves the CPU's support.
            let differing = vector.xor(vector.shr::<u64>(distance)).and(unsafe { V::splat(mask) });
            *vector = vector.xor(differing).xor(differing.shl::<u64>(distance));
        }
    }
}

/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn split<V: Vector, L: Lane>(
    values: &[u8],
    layout: Layout,
    groups: &mut Output<'_, u8>,
) {
    let per_row = GROUP / V::BYTES;
    let mut stored = [0u8; MAX_GROUP];
    for values in values.chunks_exact(GROUP * L::BYTES) {
        // SAFETY: a group is `per_row * L::BYTES` vectors, which both `values` and `stored` hold.
        unsafe {
            let mut group = [V::splat(0u8); MAX_VECTORS];
            for (index, vector) in group[..per_row * L::BYTES].iter_mut().enumerate() {
                *vector = V::load(values.as_ptr().add(index * V::BYTES));
            }
            riffle(&mut group, per_row * L::BYTES, if L::BYTES > 1 { GROUP.ilog2() } else { 0 });
            for byte in (0..L::BYTES).take_while(|&byte| byte < layout.rows()) {
                let mut row = [group[0]; MAX_ROW];
                row[..per_row].copy_from_slice(&group[byte * per_row..][..per_row]);
                if byte >= layout.byte_rows {
                    transpose_bits(&mut row);
                    riffle(&mut row, per_row, 3);
                }
                for (index, vector) in row[..per_row].iter().enumerate() {
                    vector.store(stored.as_mut_ptr().add(byte * GROUP + index * V::BYTES));
                }
            }
        }
        groups.extend(&stored[..layout.group_len()]);
    }
}

/// Appends `count` whole groups of values. Each group is read as whole rows.
///
/// # Safety
/// The CPU supports `V`.
#[inline(always)]
pub unsafe fn join<V: Vector, L: Lane>(
    groups: &[u8],
    count: usize,
    layout: Layout,
    restore: Restore<L>,
    values: &mut Output<'_, u8>,
) {
    let per_row = GROUP / V::BYTES;
    // SAFETY: a row is `per_row` vectors, and slicing checks that it is there. Each group stores all
    // of its `per_row * L::BYTES` vectors.
    unsafe {
        let mask = V::splat(L::mask(layout.bits));
        let flip = V::splat(restore.flip);
        let add = V::splat(restore.add);
        for index in 0..count {
            let rows = &groups[index * layout.group_len()..][..layout.rows() * GROUP];
            let mut group = [V::splat(0u8); MAX_VECTORS];
            for byte in 0..L::BYTES {
                let Some(stored) = rows.get(byte * GROUP..(byte + 1) * GROUP) else { break };
                let mut row = [mask; MAX_ROW];
                for (index, vector) in row[..per_row].iter_mut().enumerate() {
                    *vector = V::load(stored.as_ptr().add(index * V::BYTES));
                }
                if byte >= layout.byte_rows {
                    riffle(&mut row, per_row, 3);
                    transpose_bits(&mut row);
                }
                group[byte * per_row..][..per_row].copy_from_slice(&row[..per_row]);
            }
            riffle(&mut group, per_row * L::BYTES, L::BYTES.ilog2());
            values.write(
                GROUP * L::BYTES,
                #[inline(always)]
                |to| {
                    for (index, vector) in group[..per_row * L::BYTES].iter().enumerate() {
                        vector.and(mask).xor(flip).add::<L>(add).store(to.add(index * V::BYTES));
                    }
                },
            );
        }
    }
}
