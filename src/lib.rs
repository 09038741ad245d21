#![doc = include_str!("../README.md")]
#![no_std]
#![deny(unsafe_code)]
// The modules share small helpers, and a build of some modules leaves some of those unused.
#![cfg_attr(not(has_all_modules), allow(dead_code, unused_imports, unused_macros))]

#[cfg(target_endian = "big")]
compile_error!(
    "lanepack stores little-endian words straight from registers, so it needs a little-endian target"
);

#[cfg(target_pointer_width = "16")]
compile_error!("lanepack needs pointers of at least 32 bits");

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[path = "../kernels/mod.rs"]
mod kernels;

#[cfg(has_bitpack)]
pub mod bitpack;
#[cfg(has_chunked)]
pub mod chunked;
#[cfg(has_clickhouse)]
pub mod clickhouse;
#[cfg(has_column)]
pub mod column;
#[cfg(has_bitpack)]
pub mod delta;
#[cfg(has_bitpack)]
pub mod frame_of_reference;
#[cfg(has_lz4)]
pub mod lz4;

mod bits;
mod block;
mod buffer;
mod cursor;
mod error;
#[cfg(has_column)]
mod fsst;
mod limits;
#[cfg(any(has_chunked, has_clickhouse))]
mod outside;
#[cfg(has_bitpack)]
mod slices;
#[cfg(feature = "std")]
mod stream;
mod types;

pub use block::Block;
pub use error::{Error, Result};
pub use kernels::{BLOCK_LEN, Isa};
pub use limits::DEFAULT_VALUE_LIMIT;
pub use types::{DataType, Integer};

/// Runs the examples in `docs/` as doctests.
#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/chunked.md")]
#[doc = include_str!("../docs/clickhouse.md")]
#[doc = include_str!("../docs/columns.md")]
#[doc = include_str!("../docs/lz4.md")]
struct Docs;
