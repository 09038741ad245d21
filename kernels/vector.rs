//! What the algorithms in `generic/` need from an instruction set.
//!
//! Invariant: only the `unsafe` constructors make a vector, and they require the CPU's support.
//! Owning one therefore proves that support, and its other methods are safe.

use super::Lane;
use super::table::Features;

/// Loads, stores and lane-wise operations.
pub trait Arithmetic: Copy {
    /// 16 or 32.
    const BYTES: usize;

    /// # Safety
    /// The CPU supports this vector, and `BYTES` initialised bytes are readable, at any alignment.
    unsafe fn load<T>(from: *const T) -> Self;

    /// # Safety
    /// The CPU supports this vector.
    unsafe fn splat<L: Lane>(value: L) -> Self;

    /// # Safety
    /// `BYTES` bytes are writable, at any alignment.
    unsafe fn store<T>(self, to: *mut T);

    /// The same value, hidden from the optimiser so that it does not regroup the work around it.
    #[inline(always)]
    fn opaque(self) -> Self {
        self
    }

    fn is_zero(self) -> bool;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn add<L: Lane>(self, other: Self) -> Self;
    fn sub<L: Lane>(self, other: Self) -> Self;
    /// `bits` is below the lane's size.
    fn shl<L: Lane>(self, bits: u32) -> Self;
    /// `bits` is below the lane's size.
    fn shr<L: Lane>(self, bits: u32) -> Self;
}

/// Comparisons and shuffles. A "half" is 16 bytes: all of a 128-bit vector, half of a 256-bit one.
pub trait Vector: Arithmetic + Features {
    /// Loads 16 bytes into every half.
    ///
    /// # Safety
    /// The CPU supports this vector, and 16 initialised bytes are readable.
    #[inline(always)]
    unsafe fn load_half(from: *const u8) -> Self {
        // SAFETY: a vector of one half is 16 bytes; wider ones override this.
        unsafe { Self::load(from) }
    }

    fn signed_min<L: Lane>(self, other: Self) -> Self;
    fn signed_max<L: Lane>(self, other: Self) -> Self;

    /// Picks bytes within each half. An index of 0x80 gives zero; others are below 16.
    fn shuffle(self, indices: Self) -> Self;

    /// Interleaves the lanes of two vectors within each half: first the low lanes, then the high.
    fn zip<L: Lane>(self, other: Self) -> (Self, Self);

    /// Both low halves, then both high halves. Vectors of one half stay as they are.
    #[inline(always)]
    fn zip_halves(self, other: Self) -> (Self, Self) {
        (self, other)
    }
}

/// The most lanes in any vector.
pub const MAX_LANES: usize = 32;

/// The lanes of `vector`, followed by zeros.
#[inline(always)]
pub fn to_lanes<V: Vector, L: Lane>(vector: V) -> [L; MAX_LANES] {
    let mut lanes = [L::ZERO; MAX_LANES];
    const { assert!(V::BYTES <= MAX_LANES) };
    // SAFETY: the array has at least `MAX_LANES` bytes.
    unsafe { vector.store(lanes.as_mut_ptr()) };
    lanes
}
