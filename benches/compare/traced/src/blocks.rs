//! Blocks of LZ4 and Snappy, which the peers have compressed.

use crate::{PIECES, Stand, data};

#[cfg(feature = "lz4")]
#[allow(dead_code, reason = "the benchmark needs only a part")]
#[path = "../../../../tests/support/liblz4.rs"]
mod liblz4;

const BLOCK: usize = 64 << 10;

/// Calls `visit` with each file's name, some blocks from its middle, and the bytes of the last of those.
fn each_file(compress: fn(&[u8]) -> Vec<u8>, mut visit: impl FnMut(&str, &[Vec<u8>], &[u8])) {
    for (name, text) in data::texts() {
        let text = &text[text.len() / 2..][..PIECES * BLOCK];
        let blocks: Vec<_> = text.chunks(BLOCK).map(compress).collect();
        visit(&name, &blocks, &text[text.len() - BLOCK..]);
    }
}

#[cfg(feature = "lz4")]
pub fn lz4(stand: &mut Stand) {
    use lanepack::{Isa, lz4::Decompressor};

    let compress = |block: &[u8]| liblz4::compress(block, 0);
    each_file(compress, |name, blocks, expected| {
        let [mut ours, mut scalar] = [Isa::detect(), Isa::SCALAR].map(|isa| {
            let decompressor = Decompressor::new().with_isa(isa);
            move |piece: usize, out: &mut [u8]| {
                decompressor.decompress_into(&blocks[piece], &mut out[..BLOCK]).unwrap()
            }
        });
        let mut theirs = |piece: usize, out: &mut [u8]| {
            liblz4::decompress_into(&blocks[piece], &mut out[..BLOCK]).unwrap()
        };
        let contenders = &mut [
            ("lanepack", &mut ours as _),
            ("liblz4", &mut theirs as _),
            ("our scalar code", &mut scalar as _),
        ];
        stand.compare("LZ4 decode", name, BLOCK, expected, contenders);
    });
}

#[cfg(feature = "snappy")]
pub fn snappy(stand: &mut Stand) {
    let compress = |block: &[u8]| snap::raw::Encoder::new().compress_vec(block).unwrap();
    each_file(compress, |name, blocks, expected| {
        let mut ours = |piece: usize, out: &mut [u8]| {
            lanepack::snappy::decompress_into(&blocks[piece], out).unwrap()
        };
        let mut theirs = |piece: usize, out: &mut [u8]| {
            snap::raw::Decoder::new().decompress(&blocks[piece], out).unwrap()
        };
        let contenders = &mut [("lanepack", &mut ours as _), ("snap", &mut theirs as _)];
        stand.compare("Snappy decode", name, BLOCK, expected, contenders);
    });
}
