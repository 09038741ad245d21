//! FSST's decoder.

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::fsst::{decoders, random_codes, random_table};

#[test]
fn fsst_stays_inside_its_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(1);
    for _ in 0..300 {
        let table = random_table(&mut random);
        let count = random.below(400);
        let (codes, bytes) = random_codes(&mut random, &table, count);
        for decoder in decoders(&table) {
            for side in SIDES {
                let codes = input.holding(&codes, side);
                let too_small = output.room(random.below(bytes.len().max(1)), side);
                assert!(decoder.decode_into(codes, too_small).is_err() || bytes.is_empty());
                let decoded = output.room(bytes.len(), side);
                decoder.decode_into(codes, decoded).unwrap();
                assert_eq!(decoded, bytes);
            }
        }
    }
}
