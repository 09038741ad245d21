//! The code of each instruction set, and the algorithms that they share.

#[cfg(simd)]
include!(concat!(env!("OUT_DIR"), "/unroll.rs"));

#[cfg(simd)]
#[macro_use]
mod entry_points;
#[cfg(simd)]
pub mod generic;
#[cfg(simd)]
pub mod vector;

#[cfg(x86_simd)]
pub mod avx2;
#[cfg(x86_simd)]
pub mod avx512;
#[cfg(neon_simd)]
pub mod neon;
pub mod scalar;
#[cfg(x86_simd)]
pub mod sse42;
