//! The least, the greatest and the sum of decoded numbers.

use crate::Isa;
use crate::column::format::codec::Content;
use crate::kernels::{Lane, integers, vectorized};

/// The least and greatest number so far. Floats are in their total order, but NaN is left out.
pub struct Extremes<L> {
    content: Content,
    /// As keys, whose unsigned order is the numbers' own.
    found: Option<(L, L)>,
}

impl<L: Lane> Extremes<L> {
    pub fn new(content: Content) -> Self {
        Self { content, found: None }
    }

    pub fn get(&self) -> Option<(L, L)> {
        let value = |key: L| match self.content {
            Content::Float if key < L::SIGN => !key,
            Content::Float => key ^ L::SIGN,
            content => key ^ content.flip(),
        };
        self.found.map(|(least, greatest)| (value(least), value(greatest)))
    }

    pub fn add(&mut self, value: L) {
        if self.content == Content::Float && is_nan(value) {
            return;
        }
        let key = self.content.order_key(value);
        let (least, greatest) = self.found.unwrap_or((key, key));
        self.found = Some((least.min(key), greatest.max(key)));
    }

    pub fn add_all(&mut self, isa: Isa, values: &[L]) {
        if values.is_empty() {
            return;
        }
        let (least, greatest) = integers::min_max(isa, values, self.content.flip());
        self.add(least);
        self.add(greatest);
        if self.content == Content::Float {
            // The extremes of the bits as unsigned and as signed numbers are those of each sign.
            let (signed_least, signed_greatest) = integers::min_max(isa, values, L::SIGN);
            self.add(signed_least);
            self.add(signed_greatest);
            // A NaN hides the largest magnitude of its sign.
            if is_nan(greatest) || is_nan(signed_greatest) {
                values.iter().for_each(|&value| self.add(value));
            }
        }
    }

    /// Whether integers from `min` to `span` above it could change nothing.
    pub fn already_span(&self, min: L, span: u64) -> bool {
        let low = min ^ self.content.flip();
        self.content != Content::Float
            && self.found.is_some_and(|(least, greatest)| {
                (least..=greatest).contains(&low) && span <= greatest.wrapping_sub(low).widen()
            })
    }
}

fn is_nan<L: Lane>(bits: L) -> bool {
    crate::column::filters::number::float_value(bits).is_nan()
}

/// The integer that `bits` stand for.
pub fn integer_value<L: Lane>(bits: L, content: Content) -> i128 {
    if content == Content::Signed { bits.sign_extend().into() } else { bits.widen().into() }
}

/// The sum of at most a block of integers.
pub fn block_sum<L: Lane>(isa: Isa, values: &[L], content: Content) -> i128 {
    // Signed values are summed as unsigned ones that are each too large by `flip`.
    let flip: L = content.flip();
    let (high, low) = vectorized(
        isa,
        #[inline(always)]
        || {
            let mut high = 0u64;
            let mut low = 0u64;
            for &value in values {
                high += (value ^ flip).widen() >> 32;
                low += (value ^ flip).widen() & u64::from(u32::MAX);
            }
            (high, low)
        },
    );
    (i128::from(high) << 32) + i128::from(low) - i128::from(flip.widen()) * values.len() as i128
}
