#![no_main]

use lanepack::parquet::delta::{self, Decoder, Element, Encoder};
use lanepack_fuzz::data::Random;
use lanepack_fuzz::parquet_model::{DeltaStyle, delta_page};
use lanepack_fuzz::{on_every_isa, values_in};

/// A page may claim far more, at no cost in bytes.
const MOST: usize = 5000;

fn seeds() -> Vec<Vec<u8>> {
    let seed = |(block_len, miniblocks, width)| {
        let style =
            DeltaStyle { bits: 64, block_len, miniblocks, junk: 0xff, pads_last_miniblock: true };
        delta_page(&Random(1).ascending(300, width), style)
    };
    [(128, 4, 0), (128, 4, 5), (256, 8, 27), (384, 1, 60), (2048, 8, 9)].map(seed).to_vec()
}

fn check<T: Element>(bytes: &[u8]) {
    let decoded = on_every_isa(|isa| {
        let mut values = Vec::<T>::new();
        Decoder::new(bytes)?.with_isa(isa).decode_append(MOST, &mut values).map(|_| values)
    });
    if let Ok(values) = decoded {
        let mut decoder = Decoder::<T>::new(bytes).unwrap();
        let page_len = decoder.encoded_len();
        for (index, expected) in values.chunks(1 + bytes.len() % 300).enumerate() {
            if index % 3 == 1 {
                assert_eq!(decoder.skip(expected.len()), Ok(expected.len()));
            } else {
                let mut found = vec![T::default(); expected.len()];
                assert_eq!(decoder.decode_into(&mut found), Ok(expected.len()));
                assert_eq!(found, expected);
            }
        }
        assert_eq!(decoder.encoded_len(), page_len);
        if decoder.remaining() == 0 {
            assert_eq!(delta::decode(&bytes[..page_len.unwrap()]), Ok(values));
        }
    }

    let values = values_in::<T>(bytes);
    let encoded = on_every_isa(|isa| {
        let mut encoded = Vec::new();
        Encoder::new().with_isa(isa).encode_append(&values, &mut encoded).unwrap();
        encoded
    });
    assert_eq!(delta::encoded_len(&encoded), Ok(encoded.len()));
    assert_eq!(delta::decode(&encoded), Ok(values));
}

lanepack_fuzz::target!(seeds(), |bytes: &[u8]| {
    check::<i32>(bytes);
    check::<i64>(bytes);
});
