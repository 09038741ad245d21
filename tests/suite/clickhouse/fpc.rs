//! `FPC`.

use bytemuck::cast_slice;
use lanepack::clickhouse::{self, Encoder};

use super::{assert_refused, damage, decode, encode};
use crate::allocator::allocated;
use crate::clickhouse_frames::{block, frame};
use crate::data::Random;

/// ClickHouse 26.11 wrote these bodies.
#[test]
fn the_bytes_are_those_of_clickhouse() {
    let values = cast_slice(&[12f32, 18.0, 24.0]);
    assert_eq!(
        encode("FPC", "Float32", values)[25..],
        *b"\x04\x0c\x09\0\0\x40\x41\0\0\xd0\x94\0\0\x50"
    );
    assert_eq!(
        encode("FPC(1)", "Float32", values)[25..],
        *b"\x04\x01\0\0\0\x40\x41\0\0\x90\x41\x90\0\0\x20\0\0\x90\x41"
    );
    let mut untyped = Encoder::new("FPC(12, 4)".parse().unwrap()).unwrap();
    assert_eq!(untyped.compress(values).unwrap(), encode("FPC", "Float32", values));
}

#[test]
fn any_bytes_come_back_at_any_level() {
    let mut random = Random(1);
    let cycle = random.bytes(200);
    for (level, column_type) in (1..=28).zip(["Float32", "Float64"].into_iter().cycle()) {
        for len in [1, 3, 4, 8, 9, 15, 16, 17, 3000] {
            let input = [random.bytes(len), cycle.repeat(len / 300), vec![0; len / 10]].concat();
            let frames = encode(&format!("FPC({level})"), column_type, &input);
            assert!(decode(&frames).unwrap() == input);
            if len == 17 {
                damage(&frames, &mut random);
            }
        }
    }
}

/// A short block has tables of only the positions that it touches, and a long one has whole tables.
#[test]
fn a_block_starts_as_a_longer_one_does() {
    let mut random = Random(2);
    let palette = random.values::<u64>(30, 64);
    let values: Vec<u64> = (0..5000).map(|_| palette[random.skewed(30)]).collect();
    for column_type in ["Float32", "Float64"] {
        let long = encode("FPC(14)", column_type, cast_slice(&values));
        let short = encode("FPC(14)", column_type, cast_slice(&values[..2000]));
        assert!(long[25..].starts_with(&short[25..]));
    }
}

#[test]
fn memory_follows_the_block_and_not_the_level() {
    for (column_type, len) in [("Float32", 16), ("Float32", 1 << 16), ("Float64", 1 << 16)] {
        let input = Random(3).bytes(len);
        for level in [16, 17, 28] {
            let frames = encode(&format!("FPC({level})"), column_type, &input);
            let mut dst = vec![0; len];
            let decoding =
                allocated(|| assert_eq!(clickhouse::decompress_into(&frames, &mut dst), Ok(len)));
            assert!(decoding <= 10 * len + 200, "{decoding} bytes for {len}");
        }
    }
    let false_size = frame(&block(0x98, 1 << 16, b"\x08\x1c\x77"));
    let mut dst = vec![0; 1 << 16];
    assert_eq!(
        allocated(|| assert!(clickhouse::decompress_into(&false_size, &mut dst).is_err())),
        0
    );
}

#[test]
fn bad_blocks_are_named() {
    assert_eq!(decode(&frame(&block(0x98, 16, b"\x08\x1c\x77"))).unwrap(), [0; 16]);
    assert_refused(&block(0x98, 8, b"\0\x0c\x77"), "width is not 4 or 8");
    assert_refused(&block(0x98, 8, b"\x08\x1d\x77"), "level is not from 1 to 28");
    assert_refused(&block(0x98, 8, b"\x08\0\x77"), "level is not from 1 to 28");
    assert_refused(&block(0x98, 8, b"\x04\x0c\x54"), "more zero bytes than its value");
    assert_refused(&block(0x98, 8, b"\x04\x0c\x43"), "cut short");
    assert_refused(&block(0x98, 8, b"\x04\x0c\x44\0"), "after its end");
}
