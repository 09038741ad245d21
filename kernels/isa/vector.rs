//! What the algorithms in `generic/` need from an instruction set.
//!
//! Invariant: only the `unsafe` constructors make a vector, and they require the CPU's support.
//! Owning one therefore proves that support, and its other methods are safe.

use crate::kernels::Lane;
use crate::kernels::isa::contract::Features;

/// Loads, stores and lane-wise operations. In memory, a vector is its `BYTES` bytes in order, and any
/// bytes make one.
pub trait Arithmetic: Copy {
    /// 16, 32 or 64.
    const BYTES: usize;

    /// Whether [`insert`](Self::insert) drops the bits that it replaces. Packing then masks at no cost.
    const SHIFTS_AND_INSERTS: bool = false;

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

    /// Puts `value` above the low `bits` of each lane, a constant that is below the lane's size. The lane's other
    /// bits must be zero, unless the ISA shifts and inserts.
    #[inline(always)]
    fn insert<L: Lane>(self, value: Self, bits: u32) -> Self {
        self.or(value.shl::<L>(bits))
    }
}

/// Stops the build where a provided method, which is right for one part, would serve a wider vector.
#[inline(always)]
pub fn assert_one_part<V: Arithmetic>() {
    const { assert!(V::BYTES == 16, "a vector of more than 16 bytes must override this method") }
}

/// Comparisons and shuffles. A *part* is 16 bytes, so a vector has one, two or four.
pub trait Vector: Arithmetic + Floats + Features {
    /// Loads 16 bytes into every part.
    ///
    /// # Safety
    /// The CPU supports this vector, and 16 initialised bytes are readable.
    #[inline(always)]
    unsafe fn load_part(from: *const u8) -> Self {
        assert_one_part::<Self>();
        // SAFETY: a vector of one part is 16 bytes.
        unsafe { Self::load(from) }
    }

    /// Loads each part from its own offset.
    ///
    /// # Safety
    /// The CPU supports this vector, and there is an offset for each part, at which 16 initialised
    /// bytes are readable.
    #[inline(always)]
    unsafe fn load_parts(from: *const u8, offsets: &[usize]) -> Self {
        assert_one_part::<Self>();
        // SAFETY: a vector of one part is 16 bytes.
        unsafe { Self::load(from.add(offsets[0])) }
    }

    /// Stores each part at its own offset, first to last.
    ///
    /// # Safety
    /// There is an offset for each part, at which 16 bytes are writable.
    #[inline(always)]
    unsafe fn store_parts(self, to: *mut u8, offsets: &[usize]) {
        assert_one_part::<Self>();
        // SAFETY: a vector of one part is 16 bytes.
        unsafe { self.store(to.add(offsets[0])) }
    }

    /// Shifts each lane left by its own number of bits, which is at most 8. `L` has at least 16 bits.
    /// Each ISA takes the form that it has an instruction for: `counts`, or their powers of two.
    fn shl_each<L: Lane>(self, counts: Self, factors: Self) -> Self;

    /// Whether [`shr_each`](Self::shr_each) is one shift, which loses none of a lane's top byte.
    const SHIFTS_EACH_RIGHT: bool = false;

    /// Shifts each lane right by 8 bits less than [`shl_each`](Self::shl_each) shifts it left.
    #[inline(always)]
    fn shr_each<L: Lane>(self, counts: Self, factors: Self) -> Self {
        self.shl_each::<L>(counts, factors).shr::<L>(8)
    }

    /// Loads a vector's worth of `N` values, each widened to `L`.
    ///
    /// # Safety
    /// The CPU supports this vector, `N` is no wider than `L`, and `BYTES / L::BYTES` values are readable.
    #[inline(always)]
    unsafe fn load_widened<N: Lane, L: Lane>(from: *const N) -> Self {
        assert_one_part::<Self>();
        let mut bytes = [0u8; 16];
        // SAFETY: the caller provides the values, which fill at most a part.
        let (mut vector, zero) = unsafe {
            bytes.as_mut_ptr().copy_from_nonoverlapping(from.cast(), 16 / L::BYTES * N::BYTES);
            (Self::load(bytes.as_ptr()), Self::splat(0u8))
        };
        if N::BITS <= 8 && L::BITS > 8 {
            vector = vector.zip::<u8>(zero).0;
        }
        if N::BITS <= 16 && L::BITS > 16 {
            vector = vector.zip::<u16>(zero).0;
        }
        if N::BITS <= 32 && L::BITS > 32 {
            vector = vector.zip::<u32>(zero).0;
        }
        vector
    }

    /// All ones in each lane that is equal.
    fn equal<L: Lane>(self, other: Self) -> Self;

    /// All ones in each lane where `self` is greater as a signed number.
    fn greater<L: Lane>(self, other: Self) -> Self;

    /// One bit for each lane, set where `self` is greater as a signed number.
    fn greater_bits<L: Lane>(self, other: Self) -> u64;

    /// Whether [`above_bits`](Self::above_bits) is as fast as `greater_bits`.
    const COMPARES_UNSIGNED: bool = false;

    /// One bit for each lane, set where `self` is greater as an unsigned number.
    #[inline(always)]
    fn above_bits<L: Lane>(self, other: Self) -> u64 {
        // SAFETY: owning a vector proves the CPU's support.
        let sign = unsafe { Self::splat(L::SIGN) };
        self.xor(sign).greater_bits::<L>(other.xor(sign))
    }

    fn signed_min<L: Lane>(self, other: Self) -> Self;
    fn signed_max<L: Lane>(self, other: Self) -> Self;

    /// Whether [`shuffle`](Self::shuffle) takes an index from 16 to 0x7f modulo 16. If not, that gives zero.
    const SHUFFLE_WRAPS: bool;

    /// Picks bytes within each part. An index from 0x80 up gives zero.
    fn shuffle(self, indices: Self) -> Self;

    /// Takes each byte as an index into the `parts` parts that start where its own part would be loaded from `table`.
    /// One past those gives any value.
    ///
    /// # Safety
    /// `parts` is from 1 to 8, and a vector is readable at the start of each.
    #[inline(always)]
    unsafe fn look_up(mut self, table: *const u8, parts: usize) -> Self {
        // SAFETY: passed on to the caller.
        unsafe {
            let mut found = Self::splat(0u8);
            let mut before = found;
            // An index below 0 gives zero. Where one above 15 wraps, the XOR with the part before cancels
            // what it gave there.
            for part in 0..parts {
                let bytes = Self::load(table.add(16 * part));
                found = found
                    .xor(if Self::SHUFFLE_WRAPS { bytes.xor(before) } else { bytes }.shuffle(self));
                self = self.sub::<u8>(Self::splat(16u8));
                before = bytes;
            }
            found
        }
    }

    /// Interleaves the lanes of two vectors within each part: first the low lanes, then the high.
    fn zip<L: Lane>(self, other: Self) -> (Self, Self);

    /// Interleaves the parts of two vectors. Vectors of one part stay as they are.
    #[inline(always)]
    fn zip_parts(self, other: Self) -> (Self, Self) {
        assert_one_part::<Self>();
        (self, other)
    }

    /// Drops the first `parts` of `self`, and fills up from the front of `next`. At least one part
    /// stays.
    #[inline(always)]
    fn slide(self, _next: Self, _parts: usize) -> Self {
        assert_one_part::<Self>();
        self
    }
}

/// Lane-wise floating point. Each step rounds once, as IEEE 754 says.
pub trait Floats: Copy {
    fn f32_from_i32(self) -> Self;
    fn f32_mul(self, other: Self) -> Self;
    fn f32_div(self, other: Self) -> Self;
    fn f64_mul(self, other: Self) -> Self;
    fn f64_div(self, other: Self) -> Self;
    fn f64_sub(self, other: Self) -> Self;

    /// `self * factor + addend`, where the ISA has that as one step.
    #[inline(always)]
    fn f64_mul_add(self, _factor: Self, _addend: Self) -> Option<Self> {
        None
    }
}

/// The most lanes in any vector.
pub const MAX_LANES: usize = 64;

/// The lanes of `vector`, followed by zeros.
#[inline(always)]
pub fn to_lanes<V: Vector, L: Lane>(vector: V) -> [L; MAX_LANES] {
    let mut lanes = [L::ZERO; MAX_LANES];
    const { assert!(V::BYTES <= MAX_LANES) };
    // SAFETY: the array has at least `MAX_LANES` bytes.
    unsafe { vector.store(lanes.as_mut_ptr()) };
    lanes
}
