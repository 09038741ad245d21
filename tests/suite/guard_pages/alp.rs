//! ALP's conversions.

use lanepack::Isa;
use lanepack::alp::{Codec, Exponents, Float};

use super::{Fenced, SIDES};

test_each_type!(alp_stays_inside_its_buffers: f32, f64);
fn alp_stays_inside_its_buffers<F: Float + From<u8> + PartialEq>() {
    let mut first = Fenced::new();
    let mut second = Fenced::new();
    let exponents = Exponents::new(0, 0).unwrap();
    for len in (0..100).chain(1020..1060) {
        let floats: Vec<F> = (0..len).map(|index| F::from(index as u8)).collect();
        for (isa, side) in Isa::supported().flat_map(|isa| SIDES.map(|side| (isa, side))) {
            let codec = Codec::new().with_isa(isa);
            let integers = second.room(len, side);
            codec.encode_into(first.holding(&floats, side), exponents, integers, &mut []).unwrap();
            let decoded = first.room(len, side);
            decoded.fill(F::from(1));
            codec.decode_into(integers, exponents, &[], &[], decoded).unwrap();
            assert_eq!(decoded, floats);
        }
    }
}
