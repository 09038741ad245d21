#![no_main]

use lanepack::column::Codec;

// These four share a decoder, and differ only in what the encoder may choose.
const CODECS: [Codec; 4] =
    [Codec::Packed, Codec::BitPacking, Codec::FrameOfReference, Codec::Delta];

lanepack_fuzz::target!(lanepack_fuzz::seeds::columns("column_packed"), |input: &[u8]| {
    lanepack_fuzz::column_codec::fuzz(CODECS[input.len() % 4], input)
});
