#![no_main]

use lanepack::clickhouse::{Chain, ColumnType};

lanepack_fuzz::target!(lanepack_fuzz::seeds::golden("clickhouse"), |input: &[u8]| {
    lanepack_fuzz::clickhouse_codec::fuzz(
        &[0x91],
        &["Delta, LZ4", "T64, DoubleDelta, Gorilla(2)", "LZ4, NONE, T64('bit')"],
        input,
    );
    if let Ok(Ok(chain)) = str::from_utf8(input).map(str::parse::<Chain>) {
        assert_eq!(chain.to_string().parse(), Ok(chain));
    }
    if let Ok(Ok(column_type)) = str::from_utf8(input).map(str::parse::<ColumnType>) {
        assert_eq!(column_type.to_string().parse(), Ok(column_type));
    }
});
