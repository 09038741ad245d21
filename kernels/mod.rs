//! All of the crate's `unsafe`: detection, dispatch, and the kernels of each ISA.
//!
//! What this module exports is safe to call with any arguments. It knows no container format and
//! imports nothing from `src/`. docs/architecture.md has the safety argument.

#![allow(unsafe_code)]

#[cfg(simd)]
include!(concat!(env!("OUT_DIR"), "/unroll.rs"));

#[macro_use]
mod table;
#[cfg(simd)]
#[macro_use]
mod entry_points;

#[cfg(x86_simd)]
mod avx2;
#[cfg(neon_simd)]
mod neon;
mod scalar;
#[cfg(x86_simd)]
mod sse42;

#[cfg(simd)]
mod generic;
#[cfg(simd)]
mod vector;

pub mod decimal;
pub mod expand;
pub mod fsst;
mod hint;
pub mod integers;
mod isa;
mod lane;
pub mod layout;
pub mod lz4;
pub mod memory;
mod output;
pub mod planes;

pub use isa::Isa;
pub use lane::Lane;
pub use layout::BLOCK_LEN;
pub use output::{Output, Scratch, boxed};
pub use table::vectorized;
