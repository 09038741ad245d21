//! How the values of a block follow from the small numbers that are stored for them.

use crate::Isa;
use crate::kernels::{Lane, Output, vectorized};

/// A value is `min + factor * quotient`.
#[derive(Clone, Copy)]
pub struct Frame<L> {
    pub min: L,
    pub factor: u64,
}

impl<L: Lane> Frame<L> {
    #[inline(always)]
    pub fn value<N: Lane>(self, quotient: N) -> L {
        self.min.wrapping_add(L::truncate(quotient.widen().wrapping_mul(self.factor)))
    }

    /// The quotient of `value`, if it has one that fits `N`. The factor is not 0.
    #[inline(always)]
    pub fn quotient<N: Lane>(self, value: L) -> Option<N> {
        let distance = value.wrapping_sub(self.min).widen();
        let quotient = match self.factor {
            1 => distance,
            factor if distance.is_multiple_of(factor) => distance / factor,
            _ => return None,
        };
        (quotient <= (!N::ZERO).widen()).then(|| N::truncate(quotient))
    }

    /// Appends the value of each of `quotients`.
    #[inline(never)]
    pub fn append_values<N: Lane>(self, isa: Isa, quotients: &[N], output: &mut Output<'_, L>) {
        vectorized(
            isa,
            #[inline(always)]
            || match self.factor {
                // Lanes of the same size are decoded in place instead.
                1 if const { N::BITS != L::BITS } => output
                    .extend_map(quotients, move |quotient| {
                        Self { factor: 1, ..self }.value(quotient)
                    }),
                _ => output.extend_map(quotients, move |quotient| self.value(quotient)),
            },
        );
    }
}
