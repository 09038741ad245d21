//! The four unsigned types that integer kernels work on. Signed values travel as their bits.

use core::fmt::Debug;
use core::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

mod sealed {
    pub trait Sealed {}
}

/// Names a type that exists for each lane.
pub trait ByLane {
    type For<L>;
}

/// One for each lane, from narrow to wide.
pub type PerLane<T> = (For<T, u8>, For<T, u16>, For<T, u32>, For<T, u64>);
type For<T, L> = <T as ByLane>::For<L>;

/// `u8`, `u16`, `u32` or `u64`. Unsafe code trusts its constants, so it is sealed.
pub trait Lane:
    sealed::Sealed
    + bytemuck::Pod
    + Debug
    + Default
    + Ord
    + Send
    + Sync
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BYTES: usize = size_of::<Self>();
    const BITS: u32 = 8 * Self::BYTES as u32;
    const ZERO: Self;
    /// XOR with this turns signed order into unsigned order, and back.
    const SIGN: Self;

    fn truncate(value: u64) -> Self;
    fn widen(self) -> u64;
    /// The one of `all` that is for this lane.
    fn own<T: ByLane>(all: &PerLane<T>) -> &T::For<Self>;

    #[inline(always)]
    fn wrapping_add(self, other: Self) -> Self {
        Self::truncate(self.widen().wrapping_add(other.widen()))
    }

    #[inline(always)]
    fn wrapping_sub(self, other: Self) -> Self {
        Self::truncate(self.widen().wrapping_sub(other.widen()))
    }

    /// These bits as a signed number.
    #[inline(always)]
    fn sign_extend(self) -> i64 {
        (self.widen() << (64 - Self::BITS)) as i64 >> (64 - Self::BITS)
    }

    /// The bits needed to hold this value: 0 for 0, 6 for 32.
    #[inline(always)]
    fn width(self) -> u32 {
        u64::BITS - self.widen().leading_zeros()
    }

    /// The lowest `width` bits set, for any width up to 64.
    #[inline(always)]
    fn mask(width: u32) -> Self {
        Self::truncate(!u64::MAX.unbounded_shl(width))
    }

    /// Element `index` of little-endian `bytes`, which may sit at any address.
    #[inline(always)]
    fn read(bytes: &[u8], index: usize) -> Self {
        bytemuck::pod_read_unaligned(&bytes[index * Self::BYTES..][..Self::BYTES])
    }
}

macro_rules! lanes {
    ($($lane:ident => $position:tt),*) => {$(
        impl sealed::Sealed for $lane {}

        impl Lane for $lane {
            const ZERO: Self = 0;
            const SIGN: Self = 1 << (Self::BITS - 1);

            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                self.into()
            }

            #[inline(always)]
            fn own<T: ByLane>(all: &PerLane<T>) -> &T::For<Self> {
                &all.$position
            }
        }
    )*};
}
lanes!(u8 => 0, u16 => 1, u32 => 2, u64 => 3);
