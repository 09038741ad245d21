#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lanepack_fuzz::clickhouse_codec::fuzz(
    &[0x02, 0x82, 0x90],
    &["NONE", "LZ4", "ZSTD"],
    input
));
