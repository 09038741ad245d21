//! Fast codecs for databases, column stores and search engines.
//!
//! The code for AVX-512, AVX2, SSE4.2 or NEON is chosen at run time (see [`Isa`]), so a plain release
//! build gets it. The API is safe, and bad input gives an [`Error`] that names the cause.
//!
//! | Cargo feature | Modules | What it does |
//! |---|---|---|
//! | `lz4` | [`lz4`] | LZ4 blocks and frames, compatible with liblz4 and lz4_flex |
//! | `snappy-codec` | [`snappy`] | Snappy blocks, and the streams of Google, snappy-java and Hadoop |
//! | `bitpack` | [`bitpack`], [`frame_of_reference`], [`delta`] | Stores integers in as few bits as they need |
//! | `parquet` | [`parquet`] | The encodings of Parquet's pages, to Arrow's buffers |
//! | `fsst` | [`fsst`] | Compresses short strings so that each decodes alone |
//! | `alp` | [`alp`] | Turns decimal floats into small integers |
//! | `column` | [`mod@column`] | Columns of numbers, booleans or strings, which are read and filtered in place |
//! | `chunked` | [`chunked`] | The seekable compressed files of ScyllaDB and Cassandra |
//! | `clickhouse` | [`clickhouse`] | ClickHouse's compressed frames and codecs |
//!
//! All of these are default features, and if none is named, all are built. A library should name those
//! that it uses, because another crate's choice would otherwise decide what it gets. Without the
//! feature `std`, the crate needs only `alloc`. `snappy`, `deflate` and `zstd` add those algorithms
//! to `chunked`.
//!
//! # The shape of a call
//!
//! | Name | Where the result goes |
//! |---|---|
//! | `compress`, `decode` and the like | A new `Vec` |
//! | `*_into` | The front of the caller's buffer. It returns the count that it wrote, unless that is fixed or its documentation names another |
//! | `*_append` | The end of the caller's `Vec` |
//!
//! ```
//! use lanepack::{delta, lz4};
//!
//! let text = b"to be or not to be, ".repeat(100);
//! let block = lz4::compress(&text)?;
//! let mut decoded = vec![0; text.len()];
//! lz4::decompress_into(&block, &mut decoded)?;
//! assert_eq!(decoded, text);
//!
//! let times: Vec<i64> = (0..100_000).map(|minute| 1_700_000_000 + 60 * minute).collect();
//! assert_eq!(delta::decode::<i64>(&delta::encode(&times))?, times);
//! # Ok::<(), lanepack::Error>(())
//! ```
//!
//! The package's README and its `docs` folder have the guides, the stored formats and the benchmarks.

#![no_std]
#![deny(unsafe_code)]
// docs.rs marks each item with its feature. The cfgs that stand for those features would only confuse.
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(docsrs, doc(auto_cfg(hide(has_alp, has_bitpack, has_chunked, has_clickhouse))))]
#![cfg_attr(docsrs, doc(auto_cfg(hide(has_column, has_fsst, has_lz4, has_parquet, has_snappy))))]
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

#[cfg(has_alp)]
#[cfg_attr(docsrs, doc(cfg(feature = "alp")))]
pub mod alp;
#[cfg(has_chunked)]
#[cfg_attr(docsrs, doc(cfg(feature = "chunked")))]
pub mod chunked;
#[cfg(has_clickhouse)]
#[cfg_attr(docsrs, doc(cfg(feature = "clickhouse")))]
pub mod clickhouse;
#[cfg(has_column)]
#[cfg_attr(docsrs, doc(cfg(feature = "column")))]
pub mod column;
#[cfg(has_fsst)]
#[cfg_attr(docsrs, doc(cfg(feature = "fsst")))]
pub mod fsst;
#[cfg(has_lz4)]
#[cfg_attr(docsrs, doc(cfg(feature = "lz4")))]
pub mod lz4;
#[cfg(has_parquet)]
#[cfg_attr(docsrs, doc(cfg(feature = "parquet")))]
pub mod parquet;
#[cfg(has_snappy)]
#[cfg_attr(docsrs, doc(cfg(feature = "snappy-codec")))]
pub mod snappy;

mod block;
mod common;
#[cfg(has_decimals)]
mod decimals;
mod error;
#[cfg(any(has_chunked, has_clickhouse))]
mod external;
#[cfg(has_bitpack)]
mod integers;
#[cfg(feature = "std")]
mod io;
mod limits;
mod types;

pub use block::Block;
pub use error::{Error, Result};
#[cfg(has_bitpack)]
#[cfg_attr(docsrs, doc(cfg(feature = "bitpack")))]
pub use integers::{bitpack, delta, frame_of_reference};
pub use kernels::{BLOCK_LEN, Isa};
pub use limits::DEFAULT_VALUE_LIMIT;
pub use types::{DataType, Integer};

/// Runs the examples in the README and in `docs/` as doctests.
#[cfg(all(doctest, feature = "std", has_all_modules))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/chunked.md")]
#[doc = include_str!("../docs/clickhouse.md")]
#[doc = include_str!("../docs/column-format.md")]
#[doc = include_str!("../docs/columns.md")]
#[doc = include_str!("../docs/lz4.md")]
#[doc = include_str!("../docs/parquet.md")]
#[doc = include_str!("../docs/releases.md")]
#[doc = include_str!("../docs/snappy.md")]
struct Docs;
