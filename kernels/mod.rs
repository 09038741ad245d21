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
#[cfg(x86_simd)]
mod avx512;
#[cfg(neon_simd)]
mod neon;
mod scalar;
#[cfg(x86_simd)]
mod sse42;

#[cfg(simd)]
mod generic;
#[cfg(simd)]
mod vector;

#[cfg(has_clickhouse)]
pub mod bit_planes;
#[cfg(has_alp)]
pub mod decimal;
#[cfg(any(has_column, has_parquet))]
pub mod dictionary;
#[cfg(has_fsst)]
pub mod fsst;
#[cfg(has_column)]
pub mod gather;
mod hint;
#[cfg(has_slices)]
pub mod integers;
mod isa;
mod lane;
pub mod layout;
#[cfg(has_lz4)]
pub mod lz4;
pub mod memory;
mod output;
#[cfg(has_bitpack)]
pub mod packing;
#[cfg(has_column)]
pub mod runs;
#[cfg(has_sequential)]
pub mod sequential;
#[cfg(has_column)]
pub mod small_set;
#[cfg(has_column)]
pub mod tokens;
#[cfg(has_column)]
pub mod weave;

pub use isa::Isa;
pub use lane::Lane;
pub use layout::BLOCK_LEN;
pub use output::{Output, Scratch, boxed, try_shrink};
pub use table::{vectorized, with_fast_shifts};
