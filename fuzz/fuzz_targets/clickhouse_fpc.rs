#![no_main]

lanepack_fuzz::target!(lanepack_fuzz::seeds::golden("clickhouse"), |input: &[u8]| {
    lanepack_fuzz::clickhouse_codec::fuzz(&[0x98], &["FPC", "FPC(3)", "FPC(28)"], input)
});
