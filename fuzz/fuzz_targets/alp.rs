#![no_main]

use bytemuck::cast_slice;
use lanepack::alp::{Codec, Exponents, Float};
use lanepack_fuzz::{on_every_isa, values_in};

fn seeds() -> Vec<Vec<u8>> {
    let doubles = (0..300).flat_map(|cents| (f64::from(cents) / 100.0).to_le_bytes());
    let singles = (0..300u16).flat_map(|tenths| (f32::from(tenths) / 10.0).to_le_bytes());
    vec![
        [14, 12].into_iter().chain(doubles).collect(),
        [99, 0].into_iter().chain(singles).collect(),
    ]
}

fn check<F: Float>(bytes: &[u8], e: u8, f: u8) {
    let floats = values_in::<F>(bytes);
    let exponents = Exponents::new(e, f).unwrap_or_else(|_| Exponents::train(&floats));
    let decode = |integers: &[F::Integer], positions: &[u32], exceptions: &[F]| {
        on_every_isa(|isa| {
            let mut decoded = Vec::new();
            let result = Codec::new().with_isa(isa).decode_append(
                integers,
                exponents,
                positions,
                exceptions,
                &mut decoded,
            );
            result.map(|_| cast_slice::<F, u8>(&decoded).to_vec())
        })
    };
    let encoded = on_every_isa(|isa| {
        let mut integers = Vec::new();
        let mut positions = Vec::new();
        let result = Codec::new().with_isa(isa).encode_append(
            &floats,
            exponents,
            &mut integers,
            &mut positions,
        );
        result.map(|_| (integers, positions))
    });
    let Ok((integers, positions)) = encoded else { return assert!(size_of::<F>() == 4 && e > 10) };
    let exceptions: Vec<F> = positions.iter().map(|&position| floats[position as usize]).collect();
    assert_eq!(decode(&integers, &positions, &exceptions).unwrap(), cast_slice::<F, u8>(&floats));

    // The same bytes as another encoder's integers, with a position that may be past them.
    let position = u32::from(f);
    let decoded = decode(&values_in(bytes), &[position], &[F::default()]);
    assert_eq!(decoded.is_ok(), (position as usize) < floats.len());
}

lanepack_fuzz::target!(seeds(), |input: &[u8]| {
    let Some((&[e, f], bytes)) = input.split_first_chunk() else { return };
    check::<f32>(bytes, e, f);
    check::<f64>(bytes, e, f);
});
