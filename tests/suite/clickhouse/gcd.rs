//! `GCD`.

use bytemuck::cast_slice;

use super::{assert_refused, damage, decode, encode};
use crate::clickhouse_frames::{block, frame};
use crate::data::Random;

fn body(column_type: &str, values: &[u8]) -> Vec<u8> {
    let frames = encode("GCD", column_type, values);
    assert_eq!(decode(&frames).unwrap(), values);
    frames[25..].to_vec()
}

/// ClickHouse 26.11 wrote these bodies.
#[test]
fn signs_and_zeros_are_as_in_clickhouse() {
    assert_eq!(body("Int16", cast_slice(&[-6i16, -12])), b"\x02\0\x06\0\xff\xff\xfe\xff");
    assert_eq!(body("Int8", &[0, 0x80, 0]), b"\x01\0\x80\0\x01\0");
    assert_eq!(body("Int8", &[0x80, 2, 0xfc]), b"\x01\0\x02\x40\x01\xfe");
    assert_eq!(body("Int8", &[0xff, 0x80, 0]), b"\x01\0\x01\xff\x80\0");
    assert_eq!(body("UInt8", &[0, 0, 0]), b"\x01\0\0\0\0\0");
}

#[test]
fn the_divisor_is_the_greatest_at_every_width() {
    fn gcd(a: u128, b: u128) -> u128 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let mut random = Random(1);
    let mut number = |bits: usize| {
        (u128::from(random.next()) << 64 | u128::from(random.next()))
            .unbounded_shr(128 - bits as u32)
    };
    for bits in [8, 16, 32, 64, 128] {
        for factor_bits in 0..=bits {
            let factor = number(factor_bits);
            let values: Vec<u128> = (0..5).map(|_| factor * number(bits - factor_bits)).collect();
            let divisor = values.iter().copied().fold(0, gcd);
            let stored = |value: &u128| value.to_le_bytes()[..bits / 8].to_vec();
            let input: Vec<u8> = values.iter().flat_map(stored).collect();
            assert_eq!(body(&format!("UInt{bits}"), &input)[2..2 + bits / 8], stored(&divisor));
            body(&format!("Int{bits}"), &input[1..]);
        }
    }
}

#[test]
fn values_of_256_bits_carry_between_their_halves() {
    // The multiples of 2¹²⁸ − 1, by 2, 3 and −1.
    let multiples = [[u128::MAX - 1, 1], [u128::MAX - 2, 2], [1, u128::MAX]];
    let expected = [[u128::MAX, 0], [2, 0], [3, 0], [u128::MAX, u128::MAX]];
    assert_eq!(body("Int256", cast_slice(&multiples))[2..], *cast_slice::<_, u8>(&expected));
    let mut random = Random(2);
    for shift in 0..32 {
        let value = |_| [vec![0; shift], random.bytes(32 - shift)].concat();
        let values: Vec<u8> = (0..3).flat_map(value).collect();
        assert!(body("UInt256", &values)[2..2 + shift].iter().all(|&byte| byte == 0));
        damage(&encode("GCD", "Int256", &values), &mut random);
    }
}

#[test]
fn bad_blocks_are_named() {
    assert_refused(&block(0x9a, 3, b"\x03\0abcdef"), "width is not 1, 2, 4, 8, 16 or 32");
    assert_refused(&block(0x9a, 4, b"\x02\0\x02\0ab"), "expected a length of 4, found 2");
    assert_refused(&block(0x9a, 32, b"\x20\0\x02"), "cut short");
    // A product wraps.
    assert_eq!(decode(&frame(&block(0x9a, 1, b"\x01\0\x06\xff"))).unwrap(), [0xfa]);
}
