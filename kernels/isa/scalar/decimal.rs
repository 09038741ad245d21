//! Turns integers into decimal floats, one at a time. A lane of 32 bits is an `f32`, and one of 64 an `f64`.

use crate::kernels::{Lane, Output};

/// 2⁵² + 2⁵¹. Adding an integer below 2⁵¹ to its bits adds the same to its value, which converts
/// without an instruction for 64-bit integers.
pub const MAGIC: f64 = 6_755_399_441_055_744.0;

/// The bits of two floats that an integer is multiplied by, in turn.
#[derive(Clone, Copy)]
pub struct Scale<L> {
    pub up: L,
    pub down: L,
    /// Whether the integer is just divided by `down` instead, which is then a power of ten up to 10¹⁸.
    pub divides: bool,
}

impl<L: Lane> Scale<L> {
    /// The bits of the float for `integer`, which is signed and, in 64 bits, smaller than 2⁵¹.
    #[inline(always)]
    pub fn apply(self, integer: L) -> L {
        let [integer, up, down] = [integer, self.up, self.down].map(L::widen);
        if L::BITS == 64 {
            let value = f64::from_bits(integer.wrapping_add(MAGIC.to_bits())) - MAGIC;
            let down = f64::from_bits(down);
            let float = if self.divides { value / down } else { value * f64::from_bits(up) * down };
            L::truncate(float.to_bits())
        } else {
            let value = integer as i32 as f32;
            let down = f32::from_bits(down as u32);
            let float =
                if self.divides { value / down } else { value * f32::from_bits(up as u32) * down };
            L::truncate(float.to_bits().into())
        }
    }

    /// Like [`apply`](Self::apply), for an integer of any size and a scale that multiplies.
    #[inline]
    pub fn apply_to_any(self, integer: L) -> L {
        if L::BITS < 64 {
            return self.apply(integer);
        }
        let float = integer.sign_extend() as f64 * float_value(self.up) * float_value(self.down);
        L::truncate(float.to_bits())
    }
}

/// The vector code calls this for short slices. Inlined there, its loop would use masked loads past their end, which
/// are slow beside an unmapped page and fault under some emulators.
#[inline(never)]
pub fn to_floats<N: Lane, L: Lane>(
    offsets: &[N],
    reference: L,
    scale: Scale<L>,
    floats: &mut Output<'_, L>,
) {
    floats.extend_map(offsets, |offset| {
        scale.apply(reference.wrapping_add(L::truncate(offset.widen())))
    });
}

/// The value of the `f32` or `f64` that has these bits.
#[inline(always)]
pub fn float_value<L: Lane>(bits: L) -> f64 {
    if L::BITS == 64 {
        f64::from_bits(bits.widen())
    } else {
        f32::from_bits(bits.widen() as u32).into()
    }
}
