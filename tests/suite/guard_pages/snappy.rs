use lanepack::snappy::{self, frame};

use super::{Fenced, SIDES};
use crate::data::Random;
use crate::helpers::damaged;
use crate::snappy::block::decompressors;
use crate::support::snappy_elements::{Builder, inputs};

#[test]
fn snappy_decoding_stays_inside_its_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    let mut random = Random(1);
    for round in 0..2000 {
        let built =
            Builder::random(&mut random, if round % 4 == 0 { round % 900 } else { round % 90 });
        let block = built.block();
        let cut = block[..random.below(block.len())].to_vec();
        // The buffer is as long as the header says, so a false header puts its end anywhere.
        let short = built.block_claiming(random.below(built.decoded.len() + 1) as u64);
        for block in [damaged(&block, &mut random), cut, short, block] {
            let len = snappy::decompressed_len(&block).unwrap_or(0).min(1 << 20);
            let mut plain = vec![0; len];
            let expected = snappy::decompress_into(&block, &mut plain);
            for decompressor in decompressors() {
                for side in SIDES {
                    let dst = output.room(len, side);
                    assert_eq!(
                        decompressor.decompress_into(input.holding(&block, side), dst),
                        expected
                    );
                    assert!(expected.is_err() || *dst == plain);
                }
            }
        }
    }
}

#[test]
fn snappy_compression_and_checksums_stay_inside_their_buffers() {
    let mut input = Fenced::new();
    let mut output = Fenced::new();
    for (bytes, side) in inputs().iter().flat_map(|bytes| SIDES.map(|side| (bytes, side))) {
        let src = input.holding(bytes, side);
        let len = snappy::compress(bytes).unwrap().len();
        for room in (len.saturating_sub(20)..=len).chain([len / 2]) {
            assert_eq!(
                snappy::compress_into(src, output.room(room, side)).ok(),
                (room == len).then_some(len)
            );
        }
        let framed = frame::compress(src).unwrap();
        let dst = output.room(bytes.len(), side);
        assert_eq!(frame::decompress_into(input.holding(&framed, side), dst), Ok(bytes.len()));
    }
}
