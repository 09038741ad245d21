#![no_main]

use lanepack::parquet::hybrid::{self, Decoder, Encoder};
use lanepack::{Error, Integer};
use lanepack_fuzz::data::Random;
use lanepack_fuzz::{on_every_isa, with_integer};

/// The type, the width, the length of a batch and the number of batches, and then runs.
fn seeds() -> Vec<Vec<u8>> {
    let seed = |width: u32| {
        let mut values = Random(1).values::<u32>(1000, width);
        values[100..400].fill(0);
        [vec![2, width as u8, 99, 10], hybrid::encode(&values, width).unwrap()].concat()
    };
    [0, 1, 3, 8, 13, 25, 32].map(seed).to_vec()
}

fn check<T: Integer>(bytes: &[u8], width: u32, batch: usize, count: usize) {
    let decoded = on_every_isa(|isa| {
        let mut values = vec![T::default(); count];
        Decoder::new(bytes, width)?.with_isa(isa).decode_into(&mut values).map(|_| values)
    });
    let Ok(values) = decoded else { return };
    let mut decoder = Decoder::new(bytes, width).unwrap();
    for (index, expected) in values.chunks(batch).enumerate() {
        if index % 3 == 1 {
            decoder.skip(batch).unwrap();
        } else {
            let mut found = Vec::<T>::new();
            decoder.decode_append(batch, &mut found).unwrap();
            assert_eq!(found, expected);
        }
    }
    let encoded = on_every_isa(|isa| {
        let mut encoded = Vec::new();
        Encoder::new().with_isa(isa).encode_append(&values, width, &mut encoded).unwrap();
        encoded
    });
    assert_eq!(hybrid::decode(&encoded, width, count), Ok(values));
}

fn check_codes(bytes: &[u8], width: u32, count: usize) {
    let dictionary: Vec<u32> = (0..300).map(|code| !code).collect();
    let gathered = on_every_isa(|isa| {
        let mut values = vec![0; count];
        Decoder::new(bytes, width)?
            .with_isa(isa)
            .gather_into(&dictionary, &mut values)
            .map(|_| values)
    });
    let Ok(codes) = hybrid::decode::<u32>(bytes, width, count) else {
        return assert!(gathered.is_err());
    };
    let entry = |&code: &u32| {
        dictionary
            .get(code as usize)
            .copied()
            .ok_or(Error::IndexOutOfRange { index: code.into(), len: 300 })
    };
    assert_eq!(gathered, codes.iter().map(entry).collect());
    if width == 1 {
        let mut bitmap = vec![0xee; count.div_ceil(8)];
        assert_eq!(
            hybrid::decode_bitmap_into(bytes, count, &mut bitmap),
            Ok(codes.iter().sum::<u32>() as usize)
        );
        assert!(
            codes
                .iter()
                .enumerate()
                .all(|(row, &code)| u32::from(bitmap[row / 8] >> (row % 8) & 1) == code)
        );
    }
}

lanepack_fuzz::target!(seeds(), |input: &[u8]| {
    let Some((&[kind, width, batch, batches], bytes)) = input.split_first_chunk() else { return };
    let batch = 1 + usize::from(batch);
    let count = batch * usize::from(batches % 16);
    with_integer!(kind, check(bytes, width.into(), batch, count));
    check_codes(bytes, width.into(), count);
});
