use lanepack::Error;
use lanepack::column::{self, Codec, Column, Encoder};
use proptest::prelude::*;

use super::numbers::nulls;
use super::{bitmap, check_each_codec, check_strings, encoder};
use crate::columns::lines;
use crate::data::{self, Random};
use crate::helpers::seeded;

pub const SHAPES: usize = 7;

pub fn shape(shape: usize, len: usize, random: &mut Random) -> Vec<Vec<u8>> {
    let prose = data::prose(60 * len + 2000);
    let lines = lines(&prose);
    let mut next = |row: usize| match shape {
        0 => lines[row % lines.len()].to_vec(),
        1 => lines[random.skewed(20)].to_vec(),
        2 => lines[row / 100 % 20].to_vec(),
        3 => format!("https://example.com/catalogue/{:07}", row * 13).into_bytes(),
        4 => (0..random.skewed(40))
            .map(|_| [0, 0xff, 0xff, random.next() as u8][random.below(4)])
            .collect(),
        5 => vec![b'x'; random.skewed(4)],
        _ => lines[random.below(lines.len().min(len / 3 + 1))].to_vec(),
    };
    (0..len).map(&mut next).collect()
}

pub fn with_nulls<'a>(strings: &'a [Vec<u8>], valid: &[bool]) -> Vec<Option<&'a [u8]>> {
    strings.iter().zip(valid).map(|(string, valid)| valid.then_some(&string[..])).collect()
}

#[test]
fn every_codec_holds_every_shape() {
    let mut random = Random(1);
    for index in 0..SHAPES {
        let strings = shape(index, [2100, 3000, 1025][index % 3], &mut random);
        for valid in [vec![true; strings.len()], nulls(strings.len(), &mut random)] {
            check_each_codec(|encoder| {
                check_strings(encoder.with_segment_rows(2048), &with_nulls(&strings, &valid))
            });
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn mixed_shapes_round_trip(seed: u64, lens in prop::collection::vec(0..1200usize, 1..4)) {
        let mut random = Random(seed);
        let strings: Vec<_> = lens.iter().flat_map(|&len| shape(random.below(SHAPES), len, &mut random)).collect();
        let strings = with_nulls(&strings, &nulls(strings.len(), &mut random));
        prop_assert!(check_strings(Encoder::new(), &strings).is_some());
        check_strings(encoder([Codec::Fsst, Codec::Prefix, Codec::Dictionary, Codec::RunLength].get(random.below(4)).copied()), &strings).unwrap();
    }
}

#[test]
fn arrow_buffers_give_the_same_bytes() {
    let mut random = Random(2);
    let strings = shape(0, 2500, &mut random);
    let valid = nulls(2500, &mut random);
    let ends = strings
        .iter()
        .scan(3, |end, string| Some(*end + string.len() as i32).inspect(|&next| *end = next));
    let offsets: Vec<i32> = [3].into_iter().chain(ends).collect();
    let bytes = [b"pad".to_vec(), strings.concat()].concat();
    let encoder = Encoder::new().with_segment_rows(1024);
    let from_buffers =
        encoder.encode_string_buffers(&offsets, &bytes, Some(&bitmap(valid.iter().copied())));
    assert_eq!(from_buffers, encoder.encode_nullable_strings(with_nulls(&strings, &valid)));
    for offsets in [[0i64, 2, 1], [-1, 0, 1], [0, 1, 4]] {
        assert!(matches!(
            encoder.encode_string_buffers(&offsets, b"abc", None),
            Err(Error::InvalidArgument { .. })
        ));
    }
}

#[test]
fn a_dictionary_compresses_its_own_strings() {
    let bytes = column::encode_strings(shape(6, 9000, &mut Random(3))).unwrap();
    let tree = Column::open(&bytes).unwrap().storage_info().unwrap().segments.remove(0).values;
    assert_eq!((tree.codec, tree.children[0].codec), (Codec::Dictionary, Codec::Prefix));
}

#[test]
fn unsorted_rows_with_few_entries_keep_their_order() {
    let mut random = Random(11);
    let names = ["air", "rail", "", "road"];
    let strings: Vec<_> =
        (0..5000).map(|row| (random.below(5) > 0).then_some(names[row / 70 % 4])).collect();
    for (codec, segment_rows) in
        [(Codec::Dictionary, 8192), (Codec::RunLength, 8192), (Codec::Dictionary, 2048)]
    {
        let encoder = Encoder::new().with_codec(codec).with_segment_rows(segment_rows);
        let bytes = encoder.encode_nullable_strings(strings.iter().copied()).unwrap();
        let rows: Vec<usize> = (0..2500).map(|_| random.below(strings.len())).collect();
        let gathered = Column::open(&bytes).unwrap().gather_strings(&rows).unwrap();
        let expected = rows.iter().map(|&row| strings[row].unwrap_or_default().as_bytes());
        assert!(gathered.iter().eq(expected), "{codec}");
    }
}
