//! Parquet's encodings.

use std::mem::{ManuallyDrop, take};

use lanepack::Isa;
use lanepack::parquet::delta::{self, Element};
use lanepack::parquet::{Validity, alp, byte_stream_split, hybrid};

use super::{Fenced, SIDES, Side};
use crate::data::Random;
use crate::parquet::alp::{bits_of, random_page};
use crate::parquet::delta::{page_of, random_style, random_values};
use crate::parquet::hybrid::random_runs;
use crate::parquet::strings::{Buffers, ENCODINGS, random_strings};
use crate::parquet::validity::{bitmap_of, random_bits, spread_by_hand};
use crate::parquet_model::split_page;

fn each_isa_and_side() -> impl Iterator<Item = (Isa, Side)> {
    Isa::supported().flat_map(|isa| SIDES.map(|side| (isa, side)))
}

#[test]
fn runs_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(1);
    for width in (0..=32).flat_map(|width| [width; 3]) {
        let (bytes, values) = random_runs(&mut random, width, |random| random.bits(width));
        let values: Vec<u32> = values.into_iter().map(|value| value as u32).collect();
        let ours = hybrid::encode(&values, width).unwrap();
        for (isa, side) in each_isa_and_side() {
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
        for (isa, side) in each_isa_and_side() {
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

#[test]
fn strings_stay_inside_their_buffers() {
    let [mut input, mut for_offsets, mut for_data] = [(); 3].map(|()| Fenced::new());
    let mut random = Random(3);
    for encoding in ENCODINGS.repeat(25) {
        let strings = random_strings(&mut random);
        let page = encoding.page(&strings, &mut random);
        let all = strings.concat();
        for (isa, side) in each_isa_and_side() {
            let mut decoder = encoding.decoder(input.holding(&page, side), &strings, isa).unwrap();
            for_offsets.lend_vec::<i32, _>(strings.len(), side, |offsets| {
                for_data.lend_vec(all.len(), side, |data| {
                    let mut buffers =
                        ManuallyDrop::new(Buffers { offsets: take(offsets), data: take(data) });
                    assert_eq!(
                        decoder.read(strings.len(), usize::MAX, &mut buffers),
                        Ok(strings.len())
                    );
                    assert!(buffers.data == all);
                })
            });
        }
    }
}

#[test]
fn byte_streams_stay_inside_their_buffers() {
    let [mut input, mut output] = [(); 2].map(|()| Fenced::new());
    let mut random = Random(4);
    for (value_len, count) in
        (1..=17).flat_map(|len| [1, 16, 31, 33, 290].map(|count| (len, count)))
    {
        let values = random.bytes(count * value_len);
        for (isa, side) in each_isa_and_side() {
            let page = output.room(values.len(), side);
            let encoder = byte_stream_split::Encoder::new().with_isa(isa);
            encoder.encode_into(input.holding(&values, side), value_len, page).unwrap();
            assert_eq!(page, split_page(&values, value_len));
            let decoded = input.room::<u8>(values.len(), side);
            byte_stream_split::Decoder::new(page, value_len)
                .unwrap()
                .with_isa(isa)
                .decode_into(decoded)
                .unwrap();
            assert_eq!(decoded, values);
        }
    }
}

test_each_type!(alp_pages_stay_inside_their_buffers: f32, f64);
fn alp_pages_stay_inside_their_buffers<F: alp::Float>() {
    let [mut input, mut output] = [(); 2].map(|()| Fenced::new());
    let mut random = Random(5);
    for vector_bits in [3, 6, 10].repeat(15) {
        let (page, expected) = random_page::<F>(&mut random, vector_bits);
        for (isa, side) in each_isa_and_side() {
            let floats = output.room::<F>(expected.len(), side);
            alp::Decoder::new(input.holding(&page, side))
                .unwrap()
                .with_isa(isa)
                .decode_into(floats)
                .unwrap();
            assert!(bits_of(floats) == expected);
            let ours = alp::encode(floats).unwrap();
            let encoded = input.room(ours.len(), side);
            alp::Encoder::new().with_isa(isa).encode_into(floats, encoded).unwrap();
            assert!(encoded == ours);
        }
    }
}

#[test]
fn spreading_stays_inside_its_buffers() {
    let [mut for_bits, mut for_values] = [(); 2].map(|()| Fenced::new());
    let mut random = Random(6);
    for len in [1, 63, 64, 65, 128, 300].repeat(8) {
        let valid = random_bits(&mut random, len);
        let first = random.below(8);
        let bitmap = bitmap_of(&valid, first, true);
        for (isa, side) in each_isa_and_side() {
            let validity = Validity::new(for_bits.holding(&bitmap, side), first..first + len)
                .unwrap()
                .with_isa(isa);
            for value_len in [1, 2, 3, 4, 8, 12, 16] {
                let values = for_values.room(len * value_len, side);
                values.copy_from_slice(&random.bytes(len * value_len));
                let expected = spread_by_hand(values, value_len, &valid);
                validity.spread_fixed(values, value_len).unwrap();
                assert_eq!(values, expected);
            }
            assert_eq!(
                validity.spread_offsets::<i32>(for_values.room(len + 1, side)),
                Ok(validity.count())
            );
            assert_eq!(
                validity.spread_offsets::<i64>(for_values.room(len + 1, side)),
                Ok(validity.count())
            );
        }
    }
}

#[test]
fn filters_and_selections_stay_inside_their_buffers() {
    let [mut input, mut for_bits, mut for_entries, mut output] = [(); 4].map(|()| Fenced::new());
    let mut random = Random(7);
    for width in [1, 7, 10, 12, 17].repeat(4) {
        let (bytes, codes) = random_runs(&mut random, width, |random| random.bits(width));
        let members = random_bits(&mut random, 1 << width);
        let set = hybrid::CodeSet::new(&bitmap_of(&members, 0, false), 1 << width).unwrap();
        let entries = random.bytes(3 << width);
        let passing = codes.iter().map(|&code| code as usize).filter(|&code| members[code]);
        let expected: Vec<u8> =
            passing.flat_map(|code| &entries[3 * code..][..3]).copied().collect();
        for (isa, side) in each_isa_and_side() {
            let mut decoder =
                hybrid::Decoder::new(input.holding(&bytes, side), width).unwrap().with_isa(isa);
            let bitmap = for_bits.room(codes.len().div_ceil(8), side);
            decoder.clone().filter_into(&set, 0..codes.len(), bitmap).unwrap();
            output.lend_vec(expected.len(), side, |values| {
                let entries = for_entries.holding(&entries, side);
                decoder
                    .select(bitmap, 0..codes.len())
                    .gather_fixed_append(entries, 3, values)
                    .unwrap();
                assert!(*values == expected);
            });
        }
    }
}
