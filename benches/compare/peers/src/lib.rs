//! The peers, as a shared library. That lets them be built with other flags than lanepack, and still
//! be timed in the same process.

#[macro_use]
#[path = "../../src/job.rs"]
mod job;
#[path = "../../../support/liblz4.rs"]
mod liblz4;

mod packing;

use job::{Job, Run};
use packing::blocks;

#[unsafe(no_mangle)]
pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    match name {
        "liblz4 decode" => job.each_block(|block, out| liblz4::decompress_into(block, out).unwrap()),
        "lz4_flex decode" => job.each_block(|block, out| lz4_flex::block::decompress_into(block, out).unwrap()),
        "liblz4 compress" => job.each_chunk(|chunk, out| liblz4::compress_into(chunk, 0, out)),
        "lz4_flex compress" => job.each_chunk(|chunk, out| lz4_flex::block::compress_into(chunk, out).unwrap()),
        "fastlanes delta" => packing::fastlanes_delta(job),
        "BitPacker8x delta" => packing::bitpacker_delta(job),
        _ => with_lane!(job.kind, blocks(name, job)),
    }
}
