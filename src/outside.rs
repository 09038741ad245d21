//! Snappy, Deflate and Zstandard, from other crates and behind Cargo features.

use alloc::boxed::Box;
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

pub use self::deflate::{compressor as deflate_compressor, decompressor as deflate_decompressor};
pub use self::snappy::{compressor as snappy_compressor, decompressor as snappy_decompressor};
pub use self::zstd::{compressor as zstd_compressor, decompressor as zstd_decompressor};

#[cfg(any(feature = "snappy", feature = "deflate", feature = "zstd"))]
fn failed<E: core::fmt::Display>(codec: &'static str) -> impl Fn(E) -> Error {
    move |error| Error::OutsideCodec { codec, message: alloc::format!("{error}") }
}

/// Stands in for a module whose feature is off.
macro_rules! disabled {
    ($module:ident, $feature:literal, ($($compress:ty),*), ($($decompress:ty),*)) => {
        #[cfg(not(feature = $feature))]
        mod $module {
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
disabled!(snappy, "snappy", (), ());
disabled!(deflate, "deflate", (Option<i32>), ());
disabled!(zstd, "zstd", (i32, Option<u8>, &[u8]), (&[u8]));

#[cfg(feature = "snappy")]
mod snappy {
    use snap::raw::{Decoder, Encoder, max_compress_len};

    use super::*;

    pub fn compressor() -> Result<Box<dyn Compress>> {
        Ok(Box::new(Encoder::new()))
    }

    pub fn decompressor() -> Result<Box<dyn Decompress>> {
        Ok(Box::new(Decoder::new()))
    }

    impl Compress for Encoder {
        fn append(&mut self, src: &[u8], output: &mut Vec<u8>) -> Result<()> {
            let start = output.len();
            output.resize(start + max_compress_len(src.len()), 0);
            self.compress(src, &mut output[start..])
                .map(|len| output.truncate(start + len))
                .map_err(failed("Snappy"))
        }
    }

    impl Decompress for Decoder {
        fn fill(&mut self, src: &[u8], dst: &mut [u8]) -> Result<()> {
            crate::error::expect_len(
                dst.len(),
                self.decompress(src, dst).map_err(failed("Snappy"))?,
            )
        }
    }
}

#[cfg(feature = "deflate")]
mod deflate {
    use flate2::{Compression, FlushCompress, FlushDecompress, Status};

    use super::*;
    use crate::error::{ensure, expect_len};

    pub fn compressor(level: Option<i32>) -> Result<Box<dyn Compress>> {
        let level = level
            .map_or(Compression::default(), |level| Compression::new(level.clamp(0, 9) as u32));
        Ok(Box::new(flate2::Compress::new(level, true)))
    }

    pub fn decompressor() -> Result<Box<dyn Decompress>> {
        Ok(Box::new(flate2::Decompress::new(true)))
    }

    impl Compress for flate2::Compress {
        fn append(&mut self, src: &[u8], output: &mut Vec<u8>) -> Result<()> {
            self.reset();
            loop {
                let rest = &src[self.total_in() as usize..];
                let start = output.len();
                let before = self.total_out();
                output.resize(start + rest.len() + 1024, 0);
                let status = self
                    .compress(rest, &mut output[start..], FlushCompress::Finish)
                    .map_err(failed("Deflate"))?;
                output.truncate(start + (self.total_out() - before) as usize);
                if status == Status::StreamEnd {
                    return Ok(());
                }
            }
        }
    }

    impl Decompress for flate2::Decompress {
        fn fill(&mut self, src: &[u8], dst: &mut [u8]) -> Result<()> {
            self.reset(true);
            let status =
                self.decompress(src, dst, FlushDecompress::Finish).map_err(failed("Deflate"))?;
            ensure(
                status == Status::StreamEnd && self.total_in() == src.len() as u64,
                "a Deflate stream does not end with its data",
            )?;
            expect_len(dst.len(), self.total_out() as usize)
        }
    }
}

#[cfg(feature = "zstd")]
mod zstd {
    use ::zstd::bulk::{Compressor, Decompressor};
    use ::zstd::zstd_safe::{CParameter, compress_bound};

    use super::*;

    /// A `window_log` also turns on long-range matching.
    pub fn compressor(
        level: i32,
        window_log: Option<u8>,
        dictionary: &[u8],
    ) -> Result<Box<dyn Compress>> {
        let mut compressor =
            Compressor::with_dictionary(level, dictionary).map_err(failed("Zstandard"))?;
        for parameter in window_log.iter().flat_map(|&log| {
            [CParameter::EnableLongDistanceMatching(true), CParameter::WindowLog(log.into())]
        }) {
            compressor.set_parameter(parameter).map_err(failed("Zstandard"))?;
        }
        Ok(Box::new(compressor))
    }

    pub fn decompressor(dictionary: &[u8]) -> Result<Box<dyn Decompress>> {
        Ok(Box::new(Decompressor::with_dictionary(dictionary).map_err(failed("Zstandard"))?))
    }

    impl Compress for Compressor<'static> {
        fn append(&mut self, src: &[u8], output: &mut Vec<u8>) -> Result<()> {
            let start = output.len();
            output.resize(start + compress_bound(src.len()), 0);
            self.compress_to_buffer(src, &mut output[start..])
                .map(|len| output.truncate(start + len))
                .map_err(failed("Zstandard"))
        }
    }

    impl Decompress for Decompressor<'static> {
        fn fill(&mut self, src: &[u8], dst: &mut [u8]) -> Result<()> {
            crate::error::expect_len(
                dst.len(),
                self.decompress_to_buffer(src, dst).map_err(failed("Zstandard"))?,
            )
        }
    }
}
