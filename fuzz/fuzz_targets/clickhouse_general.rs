#![no_main]

lanepack_fuzz::target!(lanepack_fuzz::seeds::golden("clickhouse"), |input: &[u8]| {
    lanepack_fuzz::clickhouse_codec::fuzz(&[0x02, 0x82, 0x90], &["NONE", "LZ4", "ZSTD"], input)
});
