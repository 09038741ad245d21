#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lanepack_fuzz::clickhouse_codec::fuzz(
    &[0x93],
    &["T64", "T64('bit')"],
    input
));
