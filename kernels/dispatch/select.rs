//! Leads a call to the code of one ISA.
//!
//! Every `match` here names each ISA, so a new one does not compile until it has its arms.

use super::isa::{Isa, Kind};
use crate::kernels::Lane;
use crate::kernels::isa::contract::{
    Block128Kernels, Features, PackKernels, Packing, SliceKernels, Slices,
};
use crate::kernels::isa::{self, scalar::Scalar};
#[cfg(x86_simd)]
use crate::kernels::support::hint::{now, rarely};

/// The static named `$table` in the module of `$isa`.
macro_rules! table_of {
    ($isa:expr, $table:ident) => {
        match $isa.kind() {
            // A lookup would put two more loads before each call, which costs a tenth of the time to
            // unpack a block of bytes. So the likely ISAs are tested first.
            #[cfg(x86_simd)]
            kind if is_likely(kind, Kind::Avx512) => &isa::avx512::$table,
            #[cfg(x86_simd)]
            kind if is_likely(kind, Kind::Avx2) => &isa::avx2::$table,
            Kind::Scalar => &isa::scalar::$table,
            #[cfg(x86_simd)]
            Kind::Sse42 => &isa::sse42::$table,
            #[cfg(x86_simd)]
            Kind::Avx2 => &isa::avx2::$table,
            #[cfg(x86_simd)]
            Kind::Avx512 => &isa::avx512::$table,
            #[cfg(neon_simd)]
            Kind::Neon => &isa::neon::$table,
        }
    };
}

/// Compares in a branch of its own, so that what depends on the result need not wait for it.
#[cfg(x86_simd)]
#[inline(always)]
fn is_likely(kind: Kind, expected: Kind) -> bool {
    !rarely(now(kind as usize) != expected as usize)
}

#[cfg(has_bitpack)]
#[inline(always)]
pub fn pack_kernels<L: Lane>(isa: Isa) -> &'static PackKernels<L> {
    L::own::<Packing>(table_of!(isa, PACKING))
}

#[cfg(has_bitpack)]
#[inline(always)]
pub fn block128_kernels(isa: Isa) -> &'static Block128Kernels {
    // AVX-512 shares AVX2's table. A branch that is taken for either would cost a tenth of the time to unpack.
    #[cfg(x86_simd)]
    if !rarely(!matches!(isa.kind(), Kind::Avx2 | Kind::Avx512)) {
        return &isa::avx2::BLOCK128;
    }
    table_of!(isa, BLOCK128)
}

#[cfg(has_slices)]
#[inline(always)]
pub fn slice_kernels<L: Lane>(isa: Isa) -> &'static SliceKernels<L> {
    L::own::<Slices>(table_of!(isa, SLICES))
}

/// Evaluates `$vector` with `$V` naming the vector type of `$isa` and with `generic` in scope, in a
/// function compiled for that ISA, or else `$scalar`. It serves kernels that are too generic for a
/// table. Vectors have at most 32 bytes, so AVX-512 shares AVX2's code.
macro_rules! with_vector {
    ($isa:expr, |$V:ident| $vector:expr, $scalar:expr) => {{
        use $crate::kernels::dispatch::isa::Kind;
        match $isa.kind() {
            Kind::Scalar => compiled_for!(scalar::Scalar, $scalar),
            #[cfg(x86_simd)]
            Kind::Sse42 => compiled_for!(sse42::Vector128, |$V| $vector),
            #[cfg(x86_simd)]
            Kind::Avx2 | Kind::Avx512 => compiled_for!(avx2::Vector256, |$V| $vector),
            #[cfg(neon_simd)]
            Kind::Neon => compiled_for!(neon::Vector128, |$V| $vector),
        }
    }};
}

/// Like `with_vector!`, for the kernels that gain from 64-byte vectors.
macro_rules! with_widest_vector {
    ($isa:expr, |$V:ident| $vector:expr, $scalar:expr) => {{
        use $crate::kernels::dispatch::isa::Kind;
        match $isa.kind() {
            Kind::Scalar => compiled_for!(scalar::Scalar, $scalar),
            #[cfg(x86_simd)]
            Kind::Sse42 => compiled_for!(sse42::Vector128, |$V| $vector),
            #[cfg(x86_simd)]
            Kind::Avx2 => compiled_for!(avx2::Vector256, |$V| $vector),
            #[cfg(x86_simd)]
            Kind::Avx512 => compiled_for!(avx512::Vector512, |$V| $vector),
            #[cfg(neon_simd)]
            Kind::Neon => compiled_for!(neon::Vector128, |$V| $vector),
        }
    }};
}

/// Evaluates `$work` in a function that has the instructions of a type in `isa/`.
macro_rules! compiled_for {
    ($module:ident::$type:ident, |$V:ident| $work:expr) => {{
        #[allow(unused_imports)]
        use $crate::kernels::isa::generic;
        #[allow(dead_code)]
        type $V = $crate::kernels::isa::$module::$type;
        compiled_for!($module::$type, $work)
    }};
    ($module:ident::$type:ident, $work:expr) => {{
        use $crate::kernels::isa::contract::Features;
        $crate::kernels::isa::$module::$type::enter(
            #[inline(always)]
            || $work,
        )
    }};
}

/// Runs `work`, which must be `#[inline(always)]`, with the instructions of `isa`, so that the compiler may
/// use its vectors, shifts and counts. SSE4.2 and NEON add little to what the target has anyway, so they share
/// the scalar code's copy.
#[inline(always)]
pub fn vectorized<R>(isa: Isa, work: impl FnOnce() -> R) -> R {
    // SAFETY: `isa` is supported, and AVX-512 includes AVX2.
    unsafe {
        match isa.kind() {
            #[cfg(x86_simd)]
            Kind::Avx2 | Kind::Avx512 => isa::avx2::Vector256::enter(work),
            Kind::Scalar => Scalar::enter(work),
            #[cfg(x86_simd)]
            Kind::Sse42 => Scalar::enter(work),
            #[cfg(neon_simd)]
            Kind::Neon => Scalar::enter(work),
        }
    }
}
