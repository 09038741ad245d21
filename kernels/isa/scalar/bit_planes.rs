//! Byte rows and bit planes, through bytes and 64-bit words.

use crate::kernels::{Lane, Output};

pub const GROUP: usize = 64;

/// The bytes of the widest group.
pub const MAX_GROUP: usize = 8 * GROUP;

/// How a group is stored.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The low bits of each value that are kept, at least 1.
    pub bits: u32,
    /// The rows that stay bytes. The bits above them are planes.
    pub byte_rows: usize,
}

impl Layout {
    #[inline(always)]
    pub fn group_len(self) -> usize {
        8 * self.bits as usize
    }

    /// The rows that hold any kept bit.
    #[inline(always)]
    pub fn rows(self) -> usize {
        self.bits.div_ceil(8) as usize
    }
}

/// A value is its kept bits, XOR `flip`, plus `add`.
#[derive(Clone, Copy)]
pub struct Restore<L> {
    pub flip: L,
    pub add: L,
}

/// The masks and distances of the three swaps that transpose the 8 × 8 bits of a `u64`.
pub const BIT_SWAPS: [(u64, u32); 3] =
    [(0x00aa_00aa_00aa_00aa, 7), (0x0000_cccc_0000_cccc, 14), (0x0000_0000_f0f0_f0f0, 28)];

type Row = [u8; GROUP];

/// Swaps the rows and columns of 8 × 8 bytes.
#[inline(never)]
fn transpose_bytes(row: Row) -> Row {
    core::array::from_fn(|index| row[index % 8 * 8 + index / 8])
}

/// Swaps the rows and columns of the bits in each eight bytes.
#[inline(never)]
fn transpose_bits(mut row: Row) -> Row {
    for eight in row.as_chunks_mut().0 {
        let swap = |word: u64, (mask, distance): (u64, u32)| {
            let differing = (word ^ word >> distance) & mask;
            word ^ differing ^ differing << distance
        };
        *eight = BIT_SWAPS.into_iter().fold(u64::from_le_bytes(*eight), swap).to_le_bytes();
    }
    row
}

#[inline(always)]
pub fn split<L: Lane>(values: &[u8], layout: Layout, groups: &mut Output<'_, u8>) {
    let mut rows = [[0; GROUP]; MAX_GROUP / GROUP];
    for values in values.chunks_exact(GROUP * L::BYTES) {
        for (byte, row) in rows[..layout.rows()].iter_mut().enumerate() {
            *row = core::array::from_fn(|index| values[index * L::BYTES + byte]);
            if byte >= layout.byte_rows {
                *row = transpose_bytes(transpose_bits(*row));
            }
        }
        groups.extend(&rows.as_flattened()[..layout.group_len()]);
    }
}

#[inline(always)]
pub fn join<L: Lane>(
    groups: &[u8],
    count: usize,
    layout: Layout,
    restore: Restore<L>,
    values: &mut Output<'_, u8>,
) {
    for group in 0..count {
        let mut kept = [L::ZERO; GROUP];
        for (byte, &row) in
            groups[group * layout.group_len()..].as_chunks().0[..layout.rows()].iter().enumerate()
        {
            let row =
                if byte < layout.byte_rows { row } else { transpose_bits(transpose_bytes(row)) };
            kept.iter_mut().zip(row).for_each(|(value, part)| {
                *value = *value | L::truncate(part.into()) << (8 * byte as u32)
            });
        }
        values.extend(bytemuck::cast_slice(&kept.map(|value| {
            ((value & L::mask(layout.bits)) ^ restore.flip).wrapping_add(restore.add)
        })));
    }
}
