//! What the vectors of x86 have in common: the same operations, under a name for each size.

#[cfg(target_arch = "x86")]
pub use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
pub use core::arch::x86_64::*;

/// Defines methods that apply one intrinsic to two vectors. Given four, listed from narrow to wide, a method
/// takes the one for its lane `L`.
macro_rules! binary_methods {
    ($($name:ident: $intrinsic:ident,)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: owning a vector proves the CPU's support.
            Self(cast(unsafe { $intrinsic(cast(self.0), cast(other.0)) }))
        }
    )*};
    ($($name:ident: $intrinsics:tt,)*) => {$(
        #[inline(always)]
        fn $name<L: Lane>(self, other: Self) -> Self {
            Self(by_lane!($intrinsics, self.0, other.0))
        }
    )*};
}

/// Applies the intrinsic for `L`, of four listed from narrow to wide. It serves the methods of a vector.
macro_rules! by_lane {
    ([$f8:ident, $f16:ident, $f32:ident, $f64:ident], $($argument:expr),*) => {
        // SAFETY: owning a vector proves the CPU's support.
        unsafe {
            match L::BITS {
                8 => $f8($($argument),*),
                16 => $f16($($argument),*),
                32 => $f32($($argument),*),
                _ => $f64($($argument),*),
            }
        }
    };
}

/// Defines the methods of `Arithmetic` that differ between sizes only in their intrinsics. The shifts are
/// listed for 16 bits and more.
macro_rules! arithmetic_methods {
    (splat: $splat:tt, shl: $shl:tt, shr: $shr:tt,) => {
        const BYTES: usize = size_of::<Self>();

        #[inline(always)]
        unsafe fn load<T>(from: *const T) -> Self {
            // SAFETY: the caller provides a vector's worth of initialised bytes.
            unsafe { from.cast::<Self>().read_unaligned() }
        }

        #[inline(always)]
        unsafe fn store<T>(self, to: *mut T) {
            // SAFETY: the caller provides a vector's worth of writable bytes.
            unsafe { to.cast::<Self>().write_unaligned(self) }
        }

        /// The caller vouches for the CPU here, in place of a vector.
        #[inline(always)]
        unsafe fn splat<L: Lane>(value: L) -> Self {
            Self(by_lane!($splat, value.widen() as _))
        }

        arithmetic_methods!(@shift shl, <<, $shl);
        arithmetic_methods!(@shift shr, >>, $shr);
    };
    (@shift $name:ident, $operator:tt, [$f16:ident, $f32:ident, $f64:ident]) => {
        #[inline(always)]
        fn $name<L: Lane>(self, bits: u32) -> Self {
            let shifted = Self(by_lane!([$f16, $f16, $f32, $f64], self.0, _mm_cvtsi32_si128(bits as i32)));
            if L::BITS > 8 {
                return shifted;
            }
            // There is no byte shift. Pairs of bytes were shifted, and this clears what crossed over.
            // SAFETY: owning a vector proves the CPU's support.
            shifted.and(unsafe { Self::splat(u8::MAX $operator bits) })
        }
    };
}
