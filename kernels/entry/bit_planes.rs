//! Transposes groups of 64 values into byte rows and bit planes, and back.
//!
//! Byte row `j` holds byte `j` of each value. Bit plane `p` is a `u64` whose bit `i` is bit `p` of
//! value `i`, so eight planes take the place of one row. Values may sit at any address.

pub use crate::kernels::isa::scalar::bit_planes::{GROUP, Layout, Restore};
use crate::kernels::isa::scalar::{self, bit_planes::MAX_GROUP};
use crate::kernels::{Isa, Lane, Output};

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
                |V| generic::bit_planes::split::<V, L>(values, layout, groups),
                scalar::bit_planes::split::<L>(values, layout, groups)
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
                |V| generic::bit_planes::join::<V, L>(groups, count, layout, restore, values),
                scalar::bit_planes::join(groups, count, layout, restore, values)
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
