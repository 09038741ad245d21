//! Expands a match that overlaps itself closely, and so repeats a short *pattern* of bytes.

use crate::kernels::isa::contract::Features;
use crate::kernels::isa::scalar::Scalar;
#[cfg(simd)]
use crate::kernels::isa::vector::Vector;

/// The most bytes that a wild copy writes, or reads, past its length.
pub const OVERRUN: usize = 64;

/// The longest period that [`Patterns`] handles, and the finished output that it needs.
pub const MAX_PERIOD: usize = 16;

/// An ISA's way to expand a match that overlaps itself closely.
pub trait Patterns: Features {
    /// The size of the ISA's vectors, or 0 if it has none.
    const VECTOR_BYTES: usize;

    /// Repeats the `period` bytes before `end` over `len` bytes at `to`, wildly.
    ///
    /// # Safety
    /// The CPU supports the ISA, `period` is 1 to [`MAX_PERIOD`], the [`MAX_PERIOD`] bytes before
    /// `end` are initialised, and `len + OVERRUN` bytes are writable.
    unsafe fn repeat_pattern(end: *const u8, to: *mut u8, period: usize, len: usize);
}

/// For each period, the shuffle that repeats the last `period` of 16 bytes over 64.
#[cfg(simd)]
pub static PATTERN_MASKS: [[u8; 64]; MAX_PERIOD + 1] =
    include!(concat!(env!("OUT_DIR"), "/pattern_masks.rs"));

/// For each period, its largest multiple that fits `bytes`: how far a stored pattern may advance.
const fn pattern_strides(bytes: usize) -> [u8; MAX_PERIOD + 1] {
    let mut strides = [0; _];
    let mut period = 1;
    while period <= MAX_PERIOD {
        strides[period] = (bytes - bytes % period) as u8;
        period += 1;
    }
    strides
}

/// One shuffle makes a vector of the pattern.
#[cfg(simd)]
impl<V: Vector> Patterns for V {
    const VECTOR_BYTES: usize = V::BYTES;

    #[inline(always)]
    unsafe fn repeat_pattern(end: *const u8, to: *mut u8, period: usize, len: usize) {
        const { assert!(2 * V::BYTES <= OVERRUN && 2 * V::BYTES <= 64) };
        // SAFETY: the caller bounds `period` and provides the 16 bytes before `end`. Masks are read
        // at most one vector in. The first two stores end within two vectors. Each later round starts
        // within `len`, and stores at most two.
        unsafe {
            let mask = PATTERN_MASKS.get_unchecked(period).as_ptr();
            let mut stride =
                usize::from(*const { &pattern_strides(V::BYTES) }.get_unchecked(period));
            let last = V::load_part(end.sub(MAX_PERIOD));
            let mut pattern = last.shuffle(V::load(mask));
            pattern.store(to);
            pattern.store(to.add(stride));
            if len <= stride + V::BYTES {
                return;
            }
            // A period that divides the vector can be stored aligned, which is twice as fast.
            if stride == V::BYTES {
                stride -= to.addr() % V::BYTES;
                pattern = last.shuffle(V::load(mask.add(stride)));
            }
            let mut done = stride;
            stride = usize::from(*const { &pattern_strides(V::BYTES) }.get_unchecked(period));
            done += stride;
            while done < len {
                pattern.store(to.add(done));
                pattern.store(to.add(done + stride));
                done += 2 * stride;
            }
        }
    }
}

/// The pattern is doubled until it fills an integer.
impl Patterns for Scalar {
    const VECTOR_BYTES: usize = 0;

    #[inline(always)]
    unsafe fn repeat_pattern(end: *const u8, to: *mut u8, period: usize, len: usize) {
        // SAFETY: the caller provides the 16 bytes before `end`.
        let last = unsafe { end.sub(MAX_PERIOD).cast::<u128>().read_unaligned() };
        let mut pattern = last >> (8 * (MAX_PERIOD - period));
        let mut filled = period;
        while filled < MAX_PERIOD {
            pattern |= pattern << (8 * filled);
            filled *= 2;
        }
        let stride = usize::from(const { &pattern_strides(16) }[period]);
        let mut done = 0;
        while done < len {
            // SAFETY: the store starts within `len`, and 16 bytes are within the overrun.
            unsafe { to.add(done).cast::<u128>().write_unaligned(pattern) };
            done += stride;
        }
    }
}
