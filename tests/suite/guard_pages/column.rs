use lanepack::{Isa, column};

use super::{Fenced, SIDES};
use crate::data::Random;

#[test]
fn columns_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(3);
    for (width, isa) in
        (0..=64).step_by(3).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        for side in SIDES {
            let len = 1 + random.below(2100);
            let integers = random.values::<i64>(len, width);
            let values: Vec<f64> =
                integers.iter().flat_map(|&integer| [integer as f64 / 10.0; 2]).take(len).collect();
            for bytes in column::Codec::all()
                .filter_map(|codec| {
                    column::Encoder::new()
                        .with_isa(isa)
                        .with_codec(codec)
                        .encode(input.holding(&values, side))
                        .ok()
                })
                .collect::<Vec<_>>()
            {
                let decoded = output.room::<f64>(len, side);
                column::Column::open(input.holding(&bytes, side))
                    .unwrap()
                    .with_isa(isa)
                    .decode_into(decoded)
                    .unwrap();
                assert_eq!(decoded, values);
            }
        }
    }
}
