#![no_main]

use lanepack::column::Codec;

libfuzzer_sys::fuzz_target!(|input: &[u8]| lanepack_fuzz::column_codec::fuzz(
    Codec::Chimp128,
    input
));
