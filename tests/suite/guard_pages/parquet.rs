//! Parquet's encodings.

use lanepack::Isa;
use lanepack::parquet::delta::{self, Element};
use lanepack::parquet::hybrid;

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::parquet::delta::{page_of, random_style, random_values};
use crate::parquet::hybrid::random_runs;

#[test]
fn runs_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(1);
    for width in (0..=32).flat_map(|width| [width; 3]) {
        let (bytes, values) = random_runs(&mut random, width, |random| random.bits(width));
        let values: Vec<u32> = values.into_iter().map(|value| value as u32).collect();
        let ours = hybrid::encode(&values, width).unwrap();
        for (isa, side) in Isa::supported().flat_map(|isa| SIDES.map(|side| (isa, side))) {
            let mut decoder =
                hybrid::Decoder::new(input.holding(&bytes, side), width).unwrap().with_isa(isa);
            let decoded = output.room::<u32>(values.len(), side);
            decoder.decode_into(decoded).unwrap();
            assert_eq!(decoded, values);
            let encoded = input.room(ours.len(), side);
            hybrid::Encoder::new().with_isa(isa).encode_into(decoded, width, encoded).unwrap();
            assert_eq!(encoded, ours);
        }
    }
}

test_each_type!(delta_pages_stay_inside_their_buffers: i32, i64);
fn delta_pages_stay_inside_their_buffers<T: Element>() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(2);
    for _ in 0..100 {
        let values = random_values::<T>(&mut random);
        let page = page_of(&values, random_style::<T>(&mut random));
        let ours = delta::encode(&values).unwrap();
        for (isa, side) in Isa::supported().flat_map(|isa| SIDES.map(|side| (isa, side))) {
            let mut decoder =
                delta::Decoder::<T>::new(input.holding(&page, side)).unwrap().with_isa(isa);
            let decoded = output.room(values.len(), side);
            decoder.decode_into(decoded).unwrap();
            assert_eq!(decoded, values);
            let encoded = input.room(ours.len(), side);
            delta::Encoder::new().with_isa(isa).encode_into(decoded, encoded).unwrap();
            assert_eq!(encoded, ours);
        }
    }
}
