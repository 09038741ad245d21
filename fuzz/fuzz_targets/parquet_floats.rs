#![no_main]

use bytemuck::cast_slice;
use lanepack::parquet::alp::{self, Float};
use lanepack::parquet::byte_stream_split;
use lanepack_fuzz::data::Random;
use lanepack_fuzz::parquet_model::split_page;
use lanepack_fuzz::{on_every_isa, values_in};

/// A page may claim far more, at little cost in bytes.
const MOST: usize = 5000;

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for width in [0, 7, 20, 60] {
        let cents = Random(1).values::<i64>(1100, width);
        let mut wide: Vec<f64> = cents.iter().map(|&cents| cents as f64 / 100.0).collect();
        wide[5] = f64::NAN;
        let narrow: Vec<f32> = wide.iter().map(|&price| price as f32).collect();
        seeds.extend([alp::encode(&wide[..500]).unwrap(), alp::encode(&narrow).unwrap()]);
        seeds.push(cast_slice(&wide[..100]).to_vec());
    }
    seeds
}

fn check_alp<F: Float>(bytes: &[u8]) {
    let read = |isa, first| {
        let mut decoder = alp::Decoder::<F, _>::new(bytes)?.with_isa(isa);
        let mut values = Vec::new();
        decoder.skip(first)?;
        decoder
            .decode_append(MOST - first, &mut values)
            .map(|_| cast_slice::<F, u8>(&values).to_vec())
    };
    let first = bytes.len() % 1500;
    let rest = on_every_isa(|isa| read(isa, first));
    if let Ok(all) = on_every_isa(|isa| read(isa, 0)) {
        assert_eq!(rest.unwrap(), all.get(first * size_of::<F>()..).unwrap_or_default());
    }

    let values = values_in::<F>(bytes);
    let page = on_every_isa(|isa| {
        let mut page = Vec::new();
        alp::Encoder::new().with_isa(isa).encode_append(&values, &mut page).unwrap();
        page
    });
    assert_eq!(cast_slice::<F, u8>(&alp::decode(&page).unwrap()), cast_slice::<F, u8>(&values));
}

fn check_split(values: &[u8], value_len: usize) {
    let values = &values[..values.len() / value_len * value_len];
    let count = values.len() / value_len;
    let page = on_every_isa(|isa| {
        let mut page = Vec::new();
        let encoder = byte_stream_split::Encoder::new().with_isa(isa);
        encoder.encode_append(values, value_len, &mut page).unwrap();
        page
    });
    assert_eq!(page, split_page(values, value_len));
    let rest = on_every_isa(|isa| {
        let mut decoder = byte_stream_split::Decoder::new(&page, value_len).unwrap().with_isa(isa);
        let mut rest = Vec::<u8>::new();
        decoder.skip(count / 3).unwrap();
        decoder.decode_append(count, &mut rest).unwrap();
        rest
    });
    assert_eq!(rest, values[count / 3 * value_len..]);
}

lanepack_fuzz::target!(seeds(), |bytes: &[u8]| {
    check_alp::<f32>(bytes);
    check_alp::<f64>(bytes);
    check_split(bytes, 1 + usize::from(bytes.last().unwrap_or(&0) % 40));
});
