//! `BYTE_STREAM_SPLIT`.

use lanepack::parquet::byte_stream_split::{self, Decoder, Encoder};
use lanepack::{Error, Isa};

use crate::data::Random;
use crate::parquet_model::split_page;

#[test]
fn every_length_and_count_matches_the_model() {
    let mut random = Random(1);
    for value_len in (1..=17).chain([24, 32, 37]) {
        for count in [0, 1, 15, 16, 17, 31, 32, 33, 100, 256, 257, 700] {
            let values = random.bytes(count * value_len);
            let expected = split_page(&values, value_len);
            for isa in Isa::supported() {
                let mut page = vec![0xee];
                assert_eq!(
                    Encoder::new().with_isa(isa).encode_append(&values, value_len, &mut page),
                    Ok(values.len())
                );
                assert_eq!(page[1..], expected);

                let mut decoder = Decoder::new(&page[1..], value_len).unwrap().with_isa(isa);
                let mut rest = &values[..];
                while decoder.remaining() > 0 {
                    let wanted = random.below(2 * count + 1);
                    let batch = rest.split_off(..rest.len().min(wanted * value_len)).unwrap();
                    if random.below(4) == 0 {
                        assert_eq!(decoder.skip(wanted), Ok(batch.len() / value_len));
                        continue;
                    }
                    // One byte short of another value.
                    let mut bytes = vec![0xeeu8; (wanted + 1) * value_len - 1];
                    assert_eq!(decoder.decode_into(&mut bytes), Ok(batch.len() / value_len));
                    assert_eq!(bytes[..batch.len()], *batch);
                    assert!(bytes[batch.len()..].iter().all(|&byte| byte == 0xee));
                }
            }
        }
    }
}

#[test]
fn floats_keep_their_bits() {
    let bits: Vec<u64> = Random(2).values(300, 64);
    let page = byte_stream_split::encode::<f64>(bytemuck::cast_slice(&bits)).unwrap();
    let decoded = byte_stream_split::decode::<f64>(&page).unwrap();
    assert_eq!(bytemuck::cast_slice::<f64, u64>(&decoded), bits);
}

#[test]
fn the_stride_follows_from_the_page_and_not_from_the_rows() {
    let page = byte_stream_split::encode(&[1.5f32, 2.5]).unwrap();
    let mut rows = [9.0f32; 5];
    assert_eq!(byte_stream_split::decode_into(&page, &mut rows), Ok(2));
    assert_eq!(rows, [1.5, 2.5, 9.0, 9.0, 9.0]);
    assert_eq!(byte_stream_split::decode_into(&[], &mut rows), Ok(0));
}

#[test]
fn wrong_sizes_are_named() {
    assert!(matches!(byte_stream_split::decode::<f32>(&[0; 7]), Err(Error::Corrupt { .. })));
    assert_eq!(
        byte_stream_split::decode_into(&[0; 8], &mut [0u32]),
        Err(Error::OutputTooSmall { capacity: 1 })
    );
    assert_eq!(
        byte_stream_split::encode_into(&[0u32], &mut [0; 3]),
        Err(Error::OutputTooSmall { capacity: 3 })
    );
    let error = Decoder::new([0; 8], 4).unwrap().decode_into(&mut [0u64]);
    assert_eq!(error, Err(Error::WrongElementSize { stored: 4, requested: 8 }));
    assert!(matches!(Decoder::new([0; 8], 0), Err(Error::InvalidArgument { .. })));
    assert!(matches!(byte_stream_split::encode(&[(); 3]), Err(Error::InvalidArgument { .. })));
    assert!(matches!(
        Encoder::new().encode_into(&[0; 7], 2, &mut [0; 8]),
        Err(Error::InvalidArgument { .. })
    ));
}
