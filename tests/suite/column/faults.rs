//! Faults that column codecs are known to have shipped with.

use lanepack::column::{self, Codec, Column, Encoder};

use super::{check_each_codec, check_numbers, check_strings, encoder, some};
use crate::data::{self, Random};

fn check_floats(bits: &[u64]) {
    let doubles: Vec<f64> = bits.iter().map(|&bits| f64::from_bits(bits)).collect();
    assert!(
        !check_each_codec(|encoder| check_numbers(encoder, &doubles, None))
            .contains(&Codec::Constant)
    );
    let singles: Vec<f32> = bits
        .iter()
        .map(|&bits| f32::from_bits((bits >> 32) as u32 & !0xffff | bits as u32 & 0xffff))
        .collect();
    assert!(
        !check_each_codec(|encoder| check_numbers(encoder, &singles, None))
            .contains(&Codec::Constant)
    );
}

#[test]
fn negative_zero_stays_apart_from_zero() {
    check_floats(&[0, 1 << 63]);
    check_floats(&[vec![0; 1500], vec![1 << 63; 700], vec![0; 3]].concat());
}

#[test]
fn nan_payloads_survive() {
    check_floats(
        &[
            0x7ff8 << 48,
            (0x7ff8 << 48) + 1,
            (0x7ff0 << 48) + 1,
            (0xfff8 << 48) + 0xbeef,
            (0x7f80 << 48) + 1,
            u64::MAX,
        ]
        .repeat(200),
    );
}

#[test]
fn xors_of_one_bit_and_of_all_bits_fit_their_length_fields() {
    let one = 1.1f64.to_bits();
    check_floats(&[one, one + 1, one, !one, one, one ^ 1 << 63, one ^ (1 << 63 | 1), 0, u64::MAX]);
    check_floats(
        &(0..64)
            .flat_map(|low| (low..64).flat_map(move |high| [one, one ^ (1 << low | 1 << high)]))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn runs_of_65535_and_65536_keep_their_lengths() {
    for run in [65_535, 65_536] {
        let values = [vec![7u16; run], vec![9; run], vec![7]].concat();
        let strings: Vec<_> = values.iter().map(|value| value.to_string()).collect();
        let encoder = encoder(Some(Codec::RunLength)).with_segment_rows(1 << 18);
        assert!(check_numbers(encoder, &values, None).unwrap().len() < 100);
        assert!(check_strings(encoder, &some(&strings)).unwrap().len() < 100);
    }
}

#[test]
fn patches_apply_at_width_zero() {
    let mut flat = vec![5i32; 1030];
    (flat[0], flat[1023], flat[1027]) = (-70_001, 1 << 30, 6_000_003);
    let climbing: Vec<i32> =
        (0..1024).map(|row| 3 * row + if row > 500 { 1 << 20 } else { 0 }).collect();
    for (codec, values) in [(Codec::FrameOfReference, flat), (Codec::Delta, climbing)] {
        let bytes = check_numbers(encoder(Some(codec)), &values, None).unwrap();
        let detail =
            Column::open(&bytes).unwrap().storage_info().unwrap().segments.remove(0).values.detail;
        assert!(detail.starts_with("width 0") && detail.ends_with("patches"), "{detail}");
    }
}

#[test]
fn max_minus_min_may_overflow() {
    check_each_codec(|encoder| {
        check_numbers(encoder, &[i64::MIN, i64::MAX, 0, -1].repeat(300), None)
    });
    check_each_codec(|encoder| check_numbers(encoder, &[u64::MAX, 0].repeat(600), None));
    check_each_codec(|encoder| check_numbers(encoder, &[i8::MAX, i8::MIN].repeat(600), None));
    check_each_codec(|encoder| {
        check_numbers(encoder, &[2.25e15, -2.25e15, 9e18, -9e18].repeat(300), None)
    });
}

#[test]
fn a_seek_may_land_on_a_block_of_runs() {
    // Run 1024 starts at row 2048, so both kinds of block change there.
    let values: Vec<u32> = (0..5000).map(|row| row / 2).collect();
    check_each_codec(|encoder| check_numbers(encoder, &values, None));
    let strings: Vec<_> = values.iter().map(u32::to_string).collect();
    check_each_codec(|encoder| check_strings(encoder, &some(&strings)));
}

#[test]
fn columns_may_be_all_null_all_empty_or_without_rows() {
    for len in [0, 1, 1024, 1500] {
        check_each_codec(|encoder| {
            check_numbers(encoder, &Random(1).values::<f64>(len, 64), Some(&vec![false; len]))
        });
        check_each_codec(|encoder| check_numbers(encoder, &vec![true; len], None));
        for string in [None, Some(&b""[..])] {
            assert!(
                check_each_codec(|encoder| check_strings(encoder, &vec![string; len]))
                    .contains(&Codec::Fsst)
            );
        }
    }
}

#[test]
fn one_string_may_be_very_long() {
    let text = data::prose(1 << 20);
    let noise = Random(2).bytes(70_000);
    check_each_codec(|encoder| {
        check_strings(encoder, &[Some(b"a"), Some(&text), None, Some(b""), Some(&noise)])
    });
    assert!(column::encode_strings([&text]).unwrap().len() < text.len() * 3 / 4);
}

#[test]
fn a_long_string_is_not_repeated_under_nulls() {
    let long = vec![b'x'; 1 << 20];
    let strings = (0..5000).map(|row| (row == 0).then_some(&long));
    for codec in [Codec::Constant, Codec::RunLength, Codec::Dictionary] {
        let bytes = encoder(Some(codec)).encode_nullable_strings(strings.clone()).unwrap();
        assert_eq!(
            Column::open(&bytes)
                .unwrap()
                .with_byte_limit(1 << 20)
                .decode_strings()
                .unwrap()
                .bytes(),
            long
        );
    }
}

#[test]
fn every_byte_value_survives() {
    let strings: Vec<Vec<u8>> = (0..=255u8)
        .flat_map(|byte| [vec![byte], vec![0xff, byte, 0xff, 0xff], vec![byte, 0, 0]])
        .collect();
    check_each_codec(|encoder| check_strings(encoder, &some(&strings)));
    // The table has no room for 0xff here, so runs of it are escapes of escapes, across batches.
    let rare =
        [data::prose(300_000), Random(3).bytes(9).repeat(2), vec![0xff; 5], data::prose(5000)]
            .concat();
    check_strings(encoder(Some(Codec::Fsst)), &[Some(&rare), Some(&[0xff; 3])]).unwrap();
}

#[test]
fn an_escaped_byte_does_not_end_its_neighbour() {
    // Rare bytes at both ends of short strings, which a reader finds among their neighbours' codes.
    let mut random = Random(4);
    let words = ["north", "east", "south", "west"];
    let mut next = |row: usize| {
        let rare =
            [vec![0xff; 1 + row % 3], random.bytes(1), vec![]][random.below(40).min(2)].clone();
        [&rare[..], words[row % 4].as_bytes(), row.to_string().as_bytes(), &rare].concat()
    };
    let strings: Vec<_> = (0..6000).map(&mut next).collect();
    check_strings(encoder(Some(Codec::Fsst)), &some(&strings)).unwrap();
}

#[test]
fn fsst_takes_strings_of_any_mix_of_lengths() {
    // The encoder works in batches, and takes strings above 2 KiB alone.
    let text = data::prose(20_000);
    let mut random = Random(5);
    for longest in [1, 3, 9, 2048, 2049, 17_000] {
        let mut next = |_| match random.below(8) {
            0 => &text[random.below(3000)..][..longest],
            1..=3 => &[],
            _ => &text[random.below(3000)..][..random.below(12)],
        };
        let strings: Vec<_> = (0..300).map(&mut next).collect();
        check_strings(encoder(Some(Codec::Fsst)), &some(&strings)).unwrap();
    }
}

#[test]
fn values_crafted_against_the_hash_stay_correct() {
    // The multiplier's inverse sends them all to one slot.
    let colliding = |index: u64| {
        let hash = (index % 3000).wrapping_mul(0xF1DE_83E1_9937_733D);
        hash ^ hash >> 32
    };
    check_numbers(
        Encoder::new().with_codec(Codec::Dictionary),
        &(0..6000).map(colliding).collect::<Vec<_>>(),
        None,
    )
    .unwrap();
}

#[test]
fn every_filter_takes_a_set() {
    use lanepack::column::OneOf;

    let mut bits = [0];
    let bytes = lanepack::column::encode(&[5, -3, 12, 7]);
    let numbers = Column::open(&bytes).unwrap();
    assert_eq!(numbers.filter::<i32>(OneOf(&[7, -3])), Ok(vec![0b1010]));
    assert_eq!((numbers.filter_into(OneOf(&[5]), &mut bits), bits), (Ok(1), [0b0001]));
    let bytes = lanepack::column::encode_strings(["air", "rail", "sea"]).unwrap();
    let strings = Column::open(&bytes).unwrap();
    assert_eq!(strings.filter_strings(OneOf(&["sea", "air"])), Ok(vec![0b101]));
    assert_eq!((strings.filter_strings_into(OneOf(&["rail"]), &mut bits), bits), (Ok(1), [0b010]));
}
