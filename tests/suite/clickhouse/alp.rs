//! `ALP`, on blocks that are built bit by bit from its layout.

use bytemuck::cast_slice;

use super::{assert_refused, damage, decode};
use crate::clickhouse_frames::{block, frame};
use crate::data::Random;

/// 1024 slots of `bits` each, in lanes of words of `word` bytes.
fn packed(slots: &[u64], bits: usize, word: usize) -> Vec<u8> {
    let lanes = 128 / word;
    let mut bytes = vec![0; 128 * bits];
    for (index, slot) in slots.iter().enumerate() {
        for bit in 0..bits {
            let in_lane = index / lanes * bits + bit;
            let byte = (in_lane / (8 * word) * lanes + index % lanes) * word + in_lane / 8 % word;
            bytes[byte] |= ((slot >> bit & 1) as u8) << (in_lane % 8);
        }
    }
    bytes
}

fn decimal_group(e: u8, f: u8, bits: u8, base: i64, slots: &[u64], exception: &[u8]) -> Vec<u8> {
    let count = u8::from(!exception.is_empty());
    [&[e, f, count, 0, bits][..], &base.to_le_bytes(), &packed(slots, bits.into(), 8), exception]
        .concat()
}

#[test]
fn decimals_decode_at_every_width() {
    let mut random = Random(1);
    for bits in 0..=64 {
        let slots = random.values::<u64>(1000, bits.into());
        let mut doubles: Vec<f64> =
            slots.iter().map(|slot| (slot.wrapping_sub(77) as i64) as f64 * 1e2 * 1e-5).collect();
        doubles[999] = -0.0;
        let singles: Vec<f32> = doubles.iter().map(|&double| double as f32).collect();
        for (width, values) in [(8, cast_slice(&doubles)), (4, cast_slice(&singles))] {
            let exception = [&999u16.to_le_bytes()[..], &values[999 * width..]].concat();
            let plain = random.bytes(1024 * width);
            let group = decimal_group(5, 2, bits, -77, &slots, &exception);
            let body = [&[0x01, width as u8, 0, 4, 0xff][..], &plain, &group].concat();
            let frames = frame(&block(0x9c, 2024 * width, &body));
            assert!(decode(&frames).unwrap() == [&plain, values].concat(), "{bits} bits");
        }
    }
}

#[test]
fn split_floats_decode_with_every_dictionary() {
    let mut random = Random(2);
    for (high_bits, width) in (1..=16usize).flat_map(|bits| [(bits, 4), (bits, 8)]) {
        let entries = random.values::<u16>(1 + high_bits % 8, high_bits as u32);
        let low_bits = 8 * width - high_bits;
        let codes: Vec<u64> = (0..1024).map(|_| random.below(entries.len()) as u64).collect();
        let lows = random.values::<u64>(1024, low_bits as u32);
        let code_bits = entries.len().next_power_of_two().ilog2() as usize;
        let last = random.bytes(width);
        let body = [
            &[0x11, width as u8, 0, 4, high_bits as u8, entries.len() as u8][..],
            cast_slice(&entries),
            &[0, 0],
            &packed(&codes, code_bits, 2),
            &packed(&lows, low_bits, width),
            &[0xff, 0xff],
            &last,
        ];
        let value = |row: usize| u64::from(entries[codes[row] as usize]) << low_bits | lows[row];
        let values = (0..1024).flat_map(|row| value(row).to_le_bytes().into_iter().take(width));
        let frames = frame(&block(0x9c, 1025 * width, &body.concat()));
        assert!(decode(&frames).unwrap().into_iter().eq(values.chain(last)));
        if high_bits % 5 == 0 {
            damage(&frames, &mut random);
        }
    }
}

#[test]
fn bad_blocks_are_named() {
    let decimals = |group: &[u8]| block(0x9c, 8, &[b"\x01\x08\0\x04", group].concat());
    let one = decimal_group(0, 0, 0, 1, &[], &[]);
    assert_eq!(decode(&frame(&decimals(&one))).unwrap(), 1f64.to_le_bytes());
    damage(&frame(&decimals(&one)), &mut Random(3));
    assert_refused(&decimals(&[&one[..], &[0]].concat()), "after its end");
    assert_refused(&decimals(&one[..12]), "cut short");
    assert_refused(&decimals(&decimal_group(19, 0, 0, 1, &[], &[])), "exponent is above 18");
    assert_refused(&decimals(&decimal_group(0, 0, 65, 1, &[], &[])), "width 65");
    assert_refused(&decimals(&decimal_group(0, 0, 0, 1, &[], &[1; 10])), "outside its group");
    assert_refused(&block(0x9c, 8, b"\x02\x08\0\x04"), "format version 2");
    assert_refused(&block(0x9c, 8, b"\x21\x08\0\x04"), "unknown variant");
    assert_refused(&block(0x9c, 8, b"\x01\x02\0\x04"), "width is not 4 or 8");
    assert_refused(&block(0x9c, 8, b"\x01\x08\0\x08"), "not of 1024 values");
    assert_refused(&block(0x9c, 9, b"\x01\x08\0\x04"), "whole values");
    assert_refused(&block(0x9c, 4, b"\x11\x04\0\x04\x11\x01"), "impossible size");
    let three_entries = b"\x11\x04\0\x04\x10\x03aabbcc\0\0";
    let body = [&three_entries[..], &packed(&[3], 2, 2), &packed(&[], 16, 4)].concat();
    assert_refused(&block(0x9c, 4, &body), "has no entry");
}
