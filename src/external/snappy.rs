//! Raw Snappy.

use alloc::boxed::Box;
use alloc::vec::Vec;

use snap::raw::{Decoder, Encoder, max_compress_len};

use super::{Compress, Decompress, failed};
use crate::Result;
use crate::common::checks::expect_len;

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
        expect_len(dst.len(), self.decompress(src, dst).map_err(failed("Snappy"))?)
    }
}
