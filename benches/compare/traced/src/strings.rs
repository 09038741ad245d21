//! FSST, to bytes and offsets.

use std::hint::black_box;
use std::mem::MaybeUninit;

use lanepack::column::{Codec, Column, Encoder, Strings};

use crate::{Stand, data};

/// The most bytes that are taken of a column. They are too many for the predictor to learn, so all pieces are the same.
const MOST_BYTES: usize = 192 << 10;

pub fn cases(stand: &mut Stand) {
    for (name, text) in data::columns().iter().filter(|column| column.0.ends_with(".txt")) {
        let lines: Vec<&[u8]> =
            text[..text.len().min(MOST_BYTES)].split(|&byte| byte == b'\n').collect();
        let expected = lines.concat();

        let stored = Encoder::new().with_codec(Codec::Fsst).encode_strings(&lines).unwrap();
        let column = Column::open(&stored).unwrap();
        assert!(column.decode_strings().unwrap().bytes() == expected);
        let mut strings = Strings::new();
        let mut ours = |_, _: &mut [u8]| {
            strings.clear();
            column.decode_string_range_append(0..column.len(), &mut strings).unwrap();
            0usize
        };

        // Its fastest way is all codes as one stream. The offsets come from lengths that are not compressed.
        let compressor = fsst::Compressor::train(&lines);
        let codes = compressor.compress_bulk(&lines).concat();
        let lengths: Vec<u32> = lines.iter().map(|line| line.len() as u32).collect();
        let mut offsets = vec![0i64; lines.len()];
        let mut bytes = vec![MaybeUninit::uninit(); expected.len() + 64];
        let mut theirs = |_, _: &mut [u8]| {
            let mut end = 0;
            for (offset, &len) in offsets.iter_mut().zip(&lengths) {
                end += i64::from(len);
                *offset = end;
            }
            black_box(&offsets);
            assert_eq!(
                compressor.decompressor().decompress_into(&codes, &mut bytes),
                expected.len()
            );
            0usize
        };
        // Both fill buffers of their own.
        let contenders = &mut [("lanepack", &mut ours as _), ("fsst-rs", &mut theirs as _)];
        stand.compare("FSST decode, bytes and offsets", name, expected.len(), &[], contenders);
    }
}
