#![no_main]

lanepack_fuzz::target!(lanepack_fuzz::seeds::golden("clickhouse"), |input: &[u8]| {
    lanepack_fuzz::clickhouse_codec::fuzz(&[0x9c], &["NONE"], input)
});
