//! The kernels that every ISA provides, their contracts, and dispatch to them.
//!
//! Tables are statics, so the kernels are compiled once, in this crate, whatever the caller's types.
//! Every kernel requires the CPU to support its table's ISA, and a width of at most the lane's bits.
//! Pointers to bytes may have any alignment; pointers to lanes are aligned unless a field says not.
//! A kernel's input and output never overlap.

use crate::kernels::layout::SHORT_ROW;
#[cfg(has_lz4)]
use crate::kernels::lz4::{Fault, WhenFull};
use crate::kernels::{Isa, Output};

#[cfg(has_lz4)]
pub type Lz4Decode =
    unsafe fn(block: &[u8], dictionary: &[u8], &mut Output<'_, u8>, WhenFull) -> Result<(), Fault>;

/// Gives code an ISA's instructions.
pub trait Features {
    /// Runs `work`, which must be `#[inline(always)]`, in a function of its own that is compiled for
    /// the ISA.
    ///
    /// # Safety
    /// The CPU supports the ISA.
    unsafe fn enter<R>(work: impl FnOnce() -> R) -> R;
}

/// Indexed by whether the reference is zero, and then by the width.
type PerWidth<K> = [[K; 65]; 2];

type Unpack<L> = unsafe fn(packed: *const u8, width: u32, reference: L, values: *mut L);
type Pack<L> = unsafe fn(values: *const L, width: u32, reference: L, packed: *mut u8) -> bool;

/// A table for each lane type, from narrow to wide.
macro_rules! PerLane {
    ($table:ident) => { ($table<u8>, $table<u16>, $table<u32>, $table<u64>) };
}

/// The kernels for packed blocks and tails.
pub struct PackKernels<L> {
    /// Reads `128 * width` bytes and writes a block.
    pub(in crate::kernels) unpack: PerWidth<Unpack<L>>,
    /// Reads a block and writes `128 * width` bytes. Tells whether all values fit.
    pub(in crate::kernels) pack: PerWidth<Pack<L>>,
    /// Reads the words of `rows` short rows and writes those rows.
    pub(in crate::kernels) unpack_tail:
        unsafe fn(packed: *const u8, width: u32, reference: L, rows: u32, values: *mut L),
    /// Reads `rows` short rows and writes their words.
    pub(in crate::kernels) pack_tail:
        unsafe fn(values: *const L, width: u32, reference: L, rows: u32, packed: *mut u8),
    /// Reads a block and writes it dealt into stripes.
    pub(in crate::kernels) stripe: unsafe fn(steps: *const L, striped: *mut L),
    /// Reads a striped block and writes each stripe's running sum, in the original order. It
    /// prefetches a block at `next`, which may be any address.
    pub(in crate::kernels) sum_stripes:
        unsafe fn(striped: *const L, bases: &[u8; SHORT_ROW], values: *mut L, next: *const L),
}

/// The kernels for plain slices of any length.
pub struct SliceKernels<L> {
    /// The least and greatest value, in the unsigned order of `value ^ flip`.
    pub(in crate::kernels) min_max: unsafe fn(values: &[L], flip: L) -> (L, L),
    pub(in crate::kernels) or_all: unsafe fn(values: &[L]) -> L,
    /// Sets a bit, LSB first, for each value that is at most `span` above `low`, wrapping, and clears
    /// the others. `bits` has one byte for each eight values or part of eight.
    pub(in crate::kernels) select: unsafe fn(values: &[L], low: L, span: L, bits: &mut [u8]),
    /// Reads and writes `len` lanes, at any alignment.
    pub(in crate::kernels) differences:
        unsafe fn(values: *const L, len: usize, previous: L, steps: *mut L),
    /// Reads and writes `len` lanes, at any alignment.
    pub(in crate::kernels) running_sum:
        unsafe fn(steps: *const L, len: usize, previous: L, values: *mut L),
}

/// The static named `$table` in the module of `$isa`.
macro_rules! dispatch {
    ($isa:expr, $table:ident) => {{
        use $crate::kernels::{self, dispatch::isa::Kind};
        let isa: kernels::Isa = $isa;
        match isa.kind() {
            // A lookup would put two more loads before each call, which costs a tenth of the time to
            // unpack a block of bytes.
            #[cfg(x86_simd)]
            _ if isa.is_likely(Kind::Avx512) => &kernels::isa::avx512::$table,
            #[cfg(x86_simd)]
            _ if isa.is_likely(Kind::Avx2) => &kernels::isa::avx2::$table,
            Kind::Scalar => &kernels::isa::scalar::$table,
            #[cfg(x86_simd)]
            Kind::Sse42 => &kernels::isa::sse42::$table,
            #[cfg(x86_simd)]
            Kind::Avx2 => &kernels::isa::avx2::$table,
            #[cfg(x86_simd)]
            Kind::Avx512 => &kernels::isa::avx512::$table,
            #[cfg(neon_simd)]
            Kind::Neon => &kernels::isa::neon::$table,
        }
    }};
}

/// Evaluates `$vector` with `$V` naming the vector type of `$isa`, in a function compiled for that
/// ISA, or else `$scalar`. It serves kernels that are too generic for a table. Vectors have at most
/// 32 bytes, so AVX-512 shares AVX2's code.
macro_rules! with_vector {
    ($isa:expr, |$V:ident| $vector:expr, $scalar:expr) => {{
        use $crate::kernels::{self, dispatch::isa::Kind};
        match $isa.kind() {
            Kind::Scalar => <kernels::isa::scalar::Scalar as kernels::dispatch::table::Features>::enter(#[inline(always)] || $scalar),
            #[cfg(x86_simd)]
            Kind::Sse42 => with_vector!(@enter kernels::isa::sse42::Vector128, $V, $vector),
            #[cfg(x86_simd)]
            Kind::Avx2 | Kind::Avx512 => with_vector!(@enter kernels::isa::avx2::Vector256, $V, $vector),
            #[cfg(neon_simd)]
            Kind::Neon => with_vector!(@enter kernels::isa::neon::Vector128, $V, $vector),
        }
    }};
    (@enter $type:ty, $V:ident, $vector:expr) => {{
        type $V = $type;
        <$V as kernels::dispatch::table::Features>::enter(#[inline(always)] || $vector)
    }};
}

/// Like `with_vector!`, for the kernels that gain from 64-byte vectors.
macro_rules! with_widest_vector {
    ($isa:expr, |$V:ident| $vector:expr, $scalar:expr) => {{
        #[cfg(x86_simd)]
        if $isa.kind() == $crate::kernels::dispatch::isa::Kind::Avx512 {
            use $crate::kernels;
            with_vector!(@enter kernels::isa::avx512::Vector512, $V, $vector)
        } else {
            with_vector!($isa, |$V| $vector, $scalar)
        }
        #[cfg(not(x86_simd))]
        with_vector!($isa, |$V| $vector, $scalar)
    }};
}

/// Runs `work`, which must be `#[inline(always)]`, with the instructions of `isa`, so that the
/// compiler may vectorise its loops with them.
#[inline(always)]
pub fn vectorized<R>(isa: Isa, work: impl FnOnce() -> R) -> R {
    // SAFETY: `isa` is supported.
    unsafe { with_vector!(isa, |V| work(), work()) }
}

/// Like [`vectorized`], for work that reads a stream of bits and has no use for vectors. It gains from the
/// shifts and counts that come with AVX2, and all other ISAs share one copy.
#[inline(always)]
pub fn with_fast_shifts<R>(isa: Isa, work: impl FnOnce() -> R) -> R {
    // SAFETY: `isa` is supported, and AVX-512 includes AVX2.
    unsafe {
        match isa.kind() {
            #[cfg(x86_simd)]
            super::isa::Kind::Avx2 | super::isa::Kind::Avx512 => {
                crate::kernels::isa::avx2::Vector256::enter(work)
            }
            _ => crate::kernels::isa::scalar::Scalar::enter(work),
        }
    }
}
