//! All of the crate's `unsafe`: detection, dispatch, and the kernels of each ISA.
//!
//! What this module exports is safe to call with any arguments. It knows no container format and
//! imports nothing from `src/`. docs/architecture.md has the safety argument.

#![allow(unsafe_code)]

// Each of these imports only from those before it.
mod support;

mod isa;

#[macro_use]
mod dispatch;

#[cfg(any(has_lz4, has_snappy, has_rows))]
mod bytes;

mod entry;
#[cfg(has_lz4)]
pub mod lz4;
#[cfg(has_snappy)]
pub mod snappy;

#[cfg(any(has_snappy, has_chunked))]
pub use bytes::crc32c;
#[cfg(has_lz4)]
pub use bytes::xxh32::Xxh32;
pub use dispatch::isa::Isa;
pub use dispatch::select::vectorized;
pub use entry::*;
pub use support::bits::{first_word, word_at};
pub use support::lane::Lane;
pub use support::layout::{self, BLOCK_LEN};
pub use support::memory;
pub use support::output::{Output, Scratch, try_box, try_shrink};
pub use support::work_buffers::{WorkArray, WorkVec, try_reserve};
pub use support::workspace::Workspace;
