//! zlib streams.

use alloc::boxed::Box;
use alloc::vec::Vec;

use flate2::{Compression, FlushCompress, FlushDecompress, Status};

use super::{Compress, Decompress, failed};
use crate::Result;
use crate::common::checks::{check_format, expect_len};

pub fn compressor(level: Option<i32>) -> Result<Box<dyn Compress>> {
    let level =
        level.map_or(Compression::default(), |level| Compression::new(level.clamp(0, 9) as u32));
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
        check_format(
            status == Status::StreamEnd && self.total_in() == src.len() as u64,
            "a Deflate stream does not end with its data",
        )?;
        expect_len(dst.len(), self.total_out() as usize)
    }
}
