//! Deflate and Zstandard, from other crates and behind Cargo features.

#[cfg(feature = "deflate")]
pub mod deflate;
#[cfg(feature = "zstd")]
pub mod zstd;

use alloc::vec::Vec;

use crate::{Error, Result};

/// A compressor that keeps its memory from call to call.
pub trait Compress: Send + Sync {
    /// Appends `src`, compressed alone.
    fn append(&mut self, src: &[u8], output: &mut Vec<u8>) -> Result<()>;
}

/// A decompressor that keeps its memory from call to call.
pub trait Decompress: Send + Sync {
    /// Decodes all of `src`, which must fill `dst` exactly.
    fn fill(&mut self, src: &[u8], dst: &mut [u8]) -> Result<()>;
}

#[cfg(any(feature = "deflate", feature = "zstd"))]
fn failed<E: core::fmt::Display>(codec: &'static str) -> impl Fn(E) -> Error {
    move |error| Error::OutsideCodec { codec, message: alloc::format!("{error}") }
}

/// Stands in for a module whose feature is off.
macro_rules! disabled {
    ($module:ident, $feature:literal, ($($compress:ty),*), ($($decompress:ty),*)) => {
        #[cfg(not(feature = $feature))]
        pub mod $module {
            use alloc::boxed::Box;

            use super::*;

            pub fn compressor($(_: $compress),*) -> Result<Box<dyn Compress>> {
                Err(Error::FeatureDisabled { feature: $feature })
            }

            pub fn decompressor($(_: $decompress),*) -> Result<Box<dyn Decompress>> {
                Err(Error::FeatureDisabled { feature: $feature })
            }
        }
    };
}
disabled!(deflate, "deflate", (Option<i32>), ());
disabled!(zstd, "zstd", (i32, Option<u8>, &[u8]), (&[u8]));
