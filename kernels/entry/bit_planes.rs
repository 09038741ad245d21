//! Transposes groups of 64 values into byte rows and bit planes, and back.
//!
//! Byte row `j` holds byte `j` of each value. Bit plane `p` is a `u64` whose bit `i` is bit `p` of
//! value `i`, so eight planes take the place of one row. Values may sit at any address.

use crate::kernels::{Isa, Lane, Output};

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
    pub(in crate::kernels) fn rows(self) -> usize {
        self.bits.div_ceil(8) as usize
    }
}

/// A value is its kept bits, XOR `flip`, plus `add`.
#[derive(Clone, Copy)]
pub struct Restore<L> {
    pub flip: L,
    pub add: L,
}

/// Appends the groups for the bytes of `values`. A last, partial group is padded with zeros.
pub fn split<L: Lane>(isa: Isa, values: &[u8], layout: Layout, groups: &mut Output<'_, u8>) {
    assert!(layout.bits <= L::BITS);
    let (whole, rest) = values.split_at(values.len() - values.len() % (GROUP * L::BYTES));
    let mut padded = [0; MAX_GROUP];
    padded[..rest.len()].copy_from_slice(rest);
    for values in [whole, &padded[..if rest.is_empty() { 0 } else { GROUP * L::BYTES }]] {
        // SAFETY: `isa` is supported.
        unsafe {
            with_widest_vector!(
                isa,
                |V| kernels::isa::generic::bit_planes::split::<V, L>(values, layout, groups),
                kernels::isa::scalar::bit_planes::split::<L>(values, layout, groups)
            );
        }
    }
}

/// Appends the bytes of the `count` values that `groups` hold.
pub fn join<L: Lane>(
    isa: Isa,
    groups: &[u8],
    count: usize,
    layout: Layout,
    restore: Restore<L>,
    values: &mut Output<'_, u8>,
) {
    assert!(
        (1..=L::BITS).contains(&layout.bits)
            && groups.len() == count.div_ceil(GROUP) * layout.group_len()
    );
    let run = |groups: &[u8], count: usize, values: &mut Output<'_, u8>| {
        // SAFETY: `isa` is supported.
        unsafe {
            with_widest_vector!(
                isa,
                |V| kernels::isa::generic::bit_planes::join::<V, L>(
                    groups, count, layout, restore, values
                ),
                kernels::isa::scalar::bit_planes::join(groups, count, layout, restore, values)
            );
        }
    };
    // Kernels read whole rows, and so into the groups that follow. The last few go through scratch.
    let in_place = (count / GROUP).min((groups.len().saturating_sub(GROUP)) / layout.group_len());
    run(groups, in_place, values);
    for (group, first) in
        groups.chunks(layout.group_len()).zip((0..count).step_by(GROUP)).skip(in_place)
    {
        let mut padded = [0; MAX_GROUP];
        let mut last = [0; MAX_GROUP];
        padded[..group.len()].copy_from_slice(group);
        run(&padded, 1, &mut Output::new(&mut last));
        values.extend(&last[..(count - first).min(GROUP) * L::BYTES]);
    }
}

/// The masks and distances of the three swaps that transpose the 8 × 8 bits of a `u64`.
pub(in crate::kernels) const BIT_SWAPS: [(u64, u32); 3] =
    [(0x00aa_00aa_00aa_00aa, 7), (0x0000_cccc_0000_cccc, 14), (0x0000_0000_f0f0_f0f0, 28)];
