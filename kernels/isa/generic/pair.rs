//! Two vectors used as one of twice the size, which unrolls any loop over vectors.

use crate::kernels::Lane;
use crate::kernels::isa::vector::Arithmetic;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pair<V>(pub V, pub V);

impl<V: Arithmetic> Arithmetic for Pair<V> {
    const BYTES: usize = 2 * V::BYTES;
    const SHIFTS_AND_INSERTS: bool = V::SHIFTS_AND_INSERTS;

    #[inline(always)]
    unsafe fn load<T>(from: *const T) -> Self {
        // SAFETY: the caller provides the bytes of both.
        unsafe { Self(V::load(from), V::load(from.byte_add(V::BYTES))) }
    }

    #[inline(always)]
    unsafe fn splat<L: Lane>(value: L) -> Self {
        // SAFETY: the contract is the same.
        let vector = unsafe { V::splat(value) };
        Self(vector, vector)
    }

    #[inline(always)]
    unsafe fn store<T>(self, to: *mut T) {
        // SAFETY: the caller provides the bytes of both.
        unsafe {
            self.0.store(to);
            self.1.store(to.byte_add(V::BYTES));
        }
    }

    #[inline(always)]
    fn opaque(self) -> Self {
        Self(self.0.opaque(), self.1.opaque())
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.0.or(self.1).is_zero()
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0.and(other.0), self.1.and(other.1))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(self.0.or(other.0), self.1.or(other.1))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(self.0.xor(other.0), self.1.xor(other.1))
    }

    #[inline(always)]
    fn add<L: Lane>(self, other: Self) -> Self {
        Self(self.0.add::<L>(other.0), self.1.add::<L>(other.1))
    }

    #[inline(always)]
    fn sub<L: Lane>(self, other: Self) -> Self {
        Self(self.0.sub::<L>(other.0), self.1.sub::<L>(other.1))
    }

    #[inline(always)]
    fn shl<L: Lane>(self, bits: u32) -> Self {
        Self(self.0.shl::<L>(bits), self.1.shl::<L>(bits))
    }

    #[inline(always)]
    fn shr<L: Lane>(self, bits: u32) -> Self {
        Self(self.0.shr::<L>(bits), self.1.shr::<L>(bits))
    }

    #[inline(always)]
    fn insert<L: Lane>(self, value: Self, bits: u32) -> Self {
        Self(self.0.insert::<L>(value.0, bits), self.1.insert::<L>(value.1, bits))
    }
}
