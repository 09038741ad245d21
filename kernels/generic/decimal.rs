//! Widens, offsets, converts and scales integers in one pass.

use crate::kernels::decimal::{MAGIC, Scale, to_floats_singly};
use crate::kernels::vector::Vector;
use crate::kernels::{Lane, Output};

/// # Safety
/// The CPU supports `V`, `L` has 32 or 64 bits, and `N` is no wider than `L`.
#[inline(always)]
pub unsafe fn to_floats<V: Vector, N: Lane, L: Lane>(
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    const GROUP: usize = 16;
    // A group of the narrowest floats holds whole vectors, and covers a cache line.
    const { assert!((4 * GROUP).is_multiple_of(V::BYTES) && 4 * GROUP >= 64) };
    let len = offsets.len();
    let lanes = V::BYTES / L::BYTES;
    if len < GROUP {
        return to_floats_singly(offsets, reference, scale, floats);
    }
    let bias = L::truncate(if L::BITS == 64 { MAGIC.to_bits() } else { 0 });
    // SAFETY: a vector's lanes divide a group. Every group starts from 0 to `len - GROUP`, and
    // together they cover all `len` slots.
    unsafe {
        let biased = V::splat(reference.wrapping_add(bias));
        let magic = V::splat(bias);
        let up = V::splat(scale.up);
        let down = V::splat(scale.down);
        floats.write(
            len,
            #[inline(always)]
            |to| {
                // The first and last group overlap the others, whose stores are then aligned.
                let mut start = 0;
                let mut next = GROUP - to.addr() % 64 / L::BYTES;
                loop {
                    for at in (0..GROUP).step_by(lanes).map(|first| start + first) {
                        let integers =
                            V::load_widened::<N, L>(offsets.as_ptr().add(at)).add::<L>(biased);
                        let scaled = match L::BITS {
                            64 if scale.divides => integers.f64_sub(magic).f64_div(down),
                            _ if scale.divides => integers.f32_from_i32().f32_div(down),
                            64 => integers.f64_sub(magic).f64_mul(up).f64_mul(down),
                            _ => integers.f32_from_i32().f32_mul(up).f32_mul(down),
                        };
                        scaled.store(to.add(at));
                    }
                    if start == len - GROUP {
                        break;
                    }
                    start = next.min(len - GROUP);
                    next += GROUP;
                }
            },
        );
    }
}
