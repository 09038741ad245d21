//! Chunks of Snappy, which need the feature `snappy` even where its module is built.

use alloc::boxed::Box;

use crate::external::Compress;
use crate::{Error, Isa, Result};

const DISABLED: Error = Error::FeatureDisabled { feature: "snappy" };

pub fn check_enabled() -> Result<()> {
    if cfg!(feature = "snappy") { Ok(()) } else { Err(DISABLED) }
}

#[cfg(feature = "snappy")]
pub fn compressor() -> Result<Box<dyn Compress>> {
    struct Snappy;

    impl Compress for Snappy {
        fn append(&mut self, src: &[u8], output: &mut alloc::vec::Vec<u8>) -> Result<()> {
            crate::snappy::compress_append(src, output).map(drop)
        }
    }
    Ok(Box::new(Snappy))
}

/// Decodes a chunk that must fill `dst`.
#[cfg(feature = "snappy")]
pub fn fill(isa: Isa, src: &[u8], dst: &mut [u8]) -> Result<()> {
    crate::common::checks::expect_len(dst.len(), crate::snappy::decompressed_len(src)?)?;
    crate::snappy::Decompressor::new().with_isa(isa).decompress_exact(src, dst)
}

#[cfg(not(feature = "snappy"))]
pub fn compressor() -> Result<Box<dyn Compress>> {
    Err(DISABLED)
}

#[cfg(not(feature = "snappy"))]
pub fn fill(_isa: Isa, _src: &[u8], _dst: &mut [u8]) -> Result<()> {
    Err(DISABLED)
}
