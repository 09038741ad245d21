//! `snap`, `snipsnap` and Google's Snappy.

#[path = "../../../../tests/support/google_snappy.rs"]
mod google;

use std::io::Read;

use crate::job::{Job, Run};

pub fn prepare<'a>(name: &str, job: Job<'a>) -> Run<'a> {
    match name {
        "snappy snap decode" => {
            let mut decoder = snap::raw::Decoder::new();
            job.each_sized_block(move |block, out| decoder.decompress(block, out).unwrap())
        }
        "snappy snipsnap decode" => {
            job.each_sized_block(|block, out| snipsnap::decompress_into(block, out).unwrap().len())
        }
        "snappy google decode" => {
            job.each_sized_block(|block, out| google::decompress_into(block, out).unwrap())
        }
        "snappy snap frame" => Box::new(move |out| {
            snap::read::FrameDecoder::new(&job.blocks[0][..]).read_exact(out).unwrap();
            out.len()
        }),
        "snappy snap compress" => {
            let mut encoder = snap::raw::Encoder::new();
            job.each_chunk(move |chunk, out| encoder.compress(chunk, out).unwrap())
        }
        "snappy snipsnap compress" => {
            let mut encoder = snipsnap::raw::Encoder::new();
            job.each_chunk(move |chunk, out| encoder.compress(chunk, out).unwrap())
        }
        "snappy google compress" => job.each_chunk(google::compress_into),
        _ => panic!("no peer for {name}"),
    }
}
