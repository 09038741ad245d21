#![doc = include_str!("../README.md")]
#![no_std]
#![deny(unsafe_code)]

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

pub mod bitpack;
pub mod chunked;
pub mod clickhouse;
pub mod column;
pub mod delta;
pub mod frame_of_reference;
pub mod lz4;

mod bits;
mod block;
mod buffer;
mod cursor;
mod error;
mod fsst;
mod outside;
mod slices;
#[cfg(feature = "std")]
mod stream;
mod types;

pub use block::Block;
pub use error::{Error, Result};
pub use kernels::{BLOCK_LEN, Isa};
pub use slices::DEFAULT_VALUE_LIMIT;
pub use types::{DataType, Integer};

/// Runs the examples in `docs/` as doctests.
#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/chunked.md")]
#[doc = include_str!("../docs/clickhouse.md")]
#[doc = include_str!("../docs/columns.md")]
#[doc = include_str!("../docs/lz4.md")]
struct Docs;
