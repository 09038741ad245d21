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

#[cfg(has_chunked)]
pub mod chunked;
#[cfg(has_clickhouse)]
pub mod clickhouse;
#[cfg(has_column)]
pub mod column;
#[cfg(has_lz4)]
pub mod lz4;

mod block;
mod common;
mod error;
#[cfg(any(has_chunked, has_clickhouse))]
mod external;
#[cfg(has_column)]
mod fsst;
#[cfg(has_bitpack)]
mod integers;
#[cfg(feature = "std")]
mod io;
mod limits;
mod types;

pub use block::Block;
pub use error::{Error, Result};
#[cfg(has_bitpack)]
pub use integers::{bitpack, delta, frame_of_reference};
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
