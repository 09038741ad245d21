use bytemuck::cast_slice;
use lanepack::{Isa, clickhouse};

use super::{Fenced, SIDES};
use crate::data::Random;

#[test]
fn clickhouse_blocks_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(3);
    for (width, isa) in
        (0..=64).step_by(3).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        for side in SIDES {
            let len = 1 + random.below(2100);
            let integers = random.values::<i64>(len, width);
            for chain in ["Delta", "T64", "T64('bit')", "DoubleDelta", "Gorilla", "GCD"] {
                let mut encoder = clickhouse::Encoder::for_column(
                    chain.parse().unwrap(),
                    clickhouse::ColumnType::Int64,
                )
                .unwrap()
                .with_isa(isa);
                let plain = &cast_slice::<i64, u8>(&integers)[len % 8..];
                let frames = encoder.compress(input.holding(plain, side)).unwrap();
                let decoded = output.room(plain.len(), side);
                clickhouse::Decoder::new()
                    .with_isa(isa)
                    .decompress_into(input.holding(&frames, side), decoded)
                    .unwrap();
                assert_eq!(decoded, plain);
            }
        }
    }
}
