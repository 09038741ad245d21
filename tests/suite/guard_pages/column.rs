use lanepack::column::{Codec, Column, Encoder, Value};
use lanepack::{DataType, Isa};

use super::{Fenced, SIDES};
use crate::column::codecs_for;
use crate::column_reads::read_in_every_way;
use crate::columns::lines;
use crate::data::{self, Random};

#[test]
fn number_columns_stay_inside_their_buffers() {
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
            for codec in codecs_for(DataType::F64) {
                let encoder = Encoder::new().with_isa(isa).with_codec(codec);
                let bytes = encoder.encode(input.holding(&values, side)).unwrap();
                let column = Column::open(input.holding(&bytes, side)).unwrap().with_isa(isa);
                let decoded = output.room::<f64>(len, side);
                column.decode_into(decoded).unwrap();
                assert_eq!(decoded, values);
            }
        }
    }
}

#[test]
fn runs_of_every_length_and_lane_stay_inside_their_buffers() {
    fn check<T: Value + bytemuck::Pod + From<u8> + std::fmt::Debug>() {
        let mut output = Fenced::new();
        let mut random = Random(5);
        for longest in [1, 2, 3, 7, 15, 31, 70, 400] {
            let mut values = Vec::new();
            for run in 0..1 + random.below(2200) {
                values.resize(values.len() + 1 + random.below(longest), T::from(run as u8));
            }
            values.truncate(20_000);
            let bytes = Encoder::new().with_codec(Codec::RunLength).encode(&values).unwrap();
            for (isa, side) in Isa::supported().flat_map(|isa| SIDES.map(|side| (isa, side))) {
                let rows = random.below(values.len().min(40))..values.len();
                let decoded = output.room::<T>(rows.len(), side);
                let column = Column::open(&bytes).unwrap().with_isa(isa);
                column.decode_range_into(rows.clone(), decoded).unwrap();
                assert!(*decoded == values[rows], "{isa}: runs of up to {longest}");
            }
        }
    }
    check::<u8>();
    check::<u16>();
    check::<u32>();
    check::<u64>();
}

#[test]
fn string_columns_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut random = Random(4);
    for isa in Isa::supported() {
        for side in [SIDES, SIDES].concat() {
            // The noise ends the last string in escapes.
            let text = [data::prose(100 + random.below(90_000)), random.bytes(3)].concat();
            for codec in codecs_for(DataType::Bytes) {
                let encoder = Encoder::new().with_isa(isa).with_codec(codec);
                let bytes = encoder.encode_strings(lines(input.holding(&text, side))).unwrap();
                let fenced = Column::open(input.holding(&bytes, side)).unwrap().with_isa(isa);
                assert!(fenced.decode_strings().unwrap().iter().eq(lines(&text)));
                assert!(read_in_every_way(fenced, fenced.len() - 1).iter().all(Result::is_ok));
            }
        }
    }
}
