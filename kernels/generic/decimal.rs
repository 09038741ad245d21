//! Widens, offsets, converts and scales integers in one pass.

use crate::kernels::decimal::{MAGIC, Scale, to_floats_singly};
use crate::kernels::vector::Vector;
use crate::kernels::{Lane, Output};

/// # Safety
/// The CPU supports `V`, and `N` is no wider than `L`.
#[inline(always)]
pub unsafe fn to_floats<V: Vector, N: Lane, L: Lane>(
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    const GROUP: usize = 16;
    let (groups, rest) = offsets.as_chunks::<GROUP>();
    let bias = L::truncate(if L::BITS == 64 { MAGIC.to_bits() } else { 0 });
    // SAFETY: a vector's lanes divide a group, so the loops read the groups and fill as many slots.
    unsafe {
        let (biased, magic) = (V::splat(reference.wrapping_add(bias)), V::splat(bias));
        let (up, down) = (V::splat(scale.0), V::splat(scale.1));
        floats.write(
            GROUP * groups.len(),
            #[inline(always)]
            |to| {
                for (index, group) in groups.iter().enumerate() {
                    for first in (0..GROUP).step_by(V::BYTES / L::BYTES) {
                        let integers =
                            V::load_widened::<N, L>(group.as_ptr().add(first)).add::<L>(biased);
                        let scaled = match L::BITS {
                            64 => integers.f64_sub(magic).f64_mul(up).f64_mul(down),
                            _ => integers.f32_from_i32().f32_mul(up).f32_mul(down),
                        };
                        scaled.store(to.add(GROUP * index + first));
                    }
                }
            },
        );
    }
    to_floats_singly(rest, reference, scale, floats);
}
