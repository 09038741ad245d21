//! How a block's values lie, and which members of a set can be among them.

use crate::kernels::Lane;

/// Members in ascending order. Those after a wrap past the greatest number are apart.
pub type Members<'a, L> = [&'a [L]; 2];

/// A block's values are `min + factor * quotient`, and no quotient is above `top`.
#[derive(Clone, Copy)]
pub struct Frame<L> {
    pub min: L,
    pub factor: u64,
    pub top: u64,
}

impl<L: Lane> Frame<L> {
    #[inline(always)]
    pub fn value<N: Lane>(self, quotient: N) -> L {
        self.min.wrapping_add(L::truncate(quotient.widen().wrapping_mul(self.factor)))
    }

    /// Calls `visit` with the quotient of each of `members` that has one.
    #[inline(always)]
    pub fn each_quotient<N: Lane>(self, members: Members<'_, L>, mut visit: impl FnMut(N)) {
        for part in members {
            for member in part {
                let distance = member.wrapping_sub(self.min).widen();
                let quotient = match self.factor {
                    1 => distance,
                    factor if distance.is_multiple_of(factor) => distance / factor,
                    _ => continue,
                };
                if quotient <= (!N::ZERO).widen() {
                    visit(N::truncate(quotient));
                }
            }
        }
    }
}
