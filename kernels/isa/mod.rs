//! The code of each instruction set, and the algorithms that they share.
//!
//! `scalar` is the reference, and defines the terms that a kernel takes. `generic` has the vector
//! algorithms, which leave their ends to `scalar`. The other folders each supply one `Vector`.

include!(concat!(env!("OUT_DIR"), "/unroll.rs"));

pub mod contract;
#[cfg(simd)]
#[macro_use]
mod fill_tables;
#[cfg(simd)]
pub mod generic;
#[cfg(simd)]
pub mod vector;
#[cfg(x86_simd)]
#[macro_use]
pub mod x86;

#[cfg(x86_simd)]
pub mod avx2;
#[cfg(x86_simd)]
pub mod avx512;
#[cfg(neon_simd)]
pub mod neon;
pub mod scalar;
#[cfg(x86_simd)]
pub mod sse42;
