use bytemuck::cast_slice;
use lanepack::{Integer, Isa, bitpack, delta, frame_of_reference};

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::helpers::{bits, damaged};

fn integer_kernels_stay_inside_their_buffers<T: Integer>() {
    let mut input = Fenced::new();
    let mut packed = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(2);
    for (width, isa) in
        (0..=bits::<T>()).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        for side in SIDES {
            let values = input.holding(&random.values::<T>(1024, width), side);
            let codec = bitpack::Codec::new().with_isa(isa);
            let bytes = packed.room(bitpack::packed_len(width), side);
            codec.pack::<T>(values.try_into().unwrap(), width, bytes).unwrap();
            let unpacked = output.room::<T>(1024, side);
            codec.unpack::<T>(bytes, width, unpacked.try_into().unwrap()).unwrap();
            assert_eq!(cast_slice::<T, u8>(unpacked), cast_slice::<T, u8>(values));

            macro_rules! check {
                ($($module:ident),*) => {$(
                    let len = [1024, 1 + random.skewed(2100)][random.below(4).min(1)];
                    let values = input.holding(&random.values::<T>(len, width), side);
                    let codec = $module::Codec::new().with_isa(isa);
                    let expected = $module::encode(values);
                    let bytes = packed.room(expected.len(), side);
                    assert_eq!(codec.encode_into(values, bytes), Ok(expected.len()));
                    assert_eq!(bytes, expected);
                    let decoded = output.room::<T>(len, side);
                    assert_eq!(codec.decode_into(bytes, decoded), Ok(len));
                    assert_eq!(decoded, values);
                    let bad = damaged(&expected, &mut random);
                    let outcome = codec.decode_into(packed.holding(&bad, side), decoded);
                    let mut plain = vec![T::default(); len];
                    let expected = $module::decode_into(&bad, &mut plain);
                    assert_eq!(outcome.map(|len| &decoded[..len]), expected.map(|len| &plain[..len]));
                )*};
            }
            check!(bitpack, frame_of_reference, delta);
        }
    }
}
test_each_type!(integer_kernels_stay_inside_their_buffers: u8, i16, u32, i64);
