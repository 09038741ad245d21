use std::ops::Range;

use bytemuck::{NoUninit, Pod};
use lanepack::column::{self, Codec, Column, Encoder, OneOf, Predicate, Value};
use lanepack::{DataType, Error, Integer, Isa};
use proptest::prelude::*;

use super::{
    bitmap, check_each_codec, check_numbers, choices, codecs_for, data_type, encoder, passes,
    predicates,
};
use crate::data::{Random, truncate};
use crate::helpers::{bits, seeded};

pub const SHAPES: usize = 9;

/// Integers of one of the shapes that a codec or a block mode is for.
pub fn shape(shape: usize, len: usize, random: &mut Random) -> Vec<u64> {
    let base = random.next() >> random.below(64);
    let width = random.below(20) as u32;
    let palette = random.values::<u64>(40, 64);
    let mut last = base;
    let mut next = |_| {
        last = match shape {
            0 => random.next(),
            1 => base.wrapping_add(random.bits(width)),
            2 => last.wrapping_add(random.bits(width)),
            3 => base.wrapping_add(1000 * random.bits(width)),
            4 => [base.wrapping_add(random.bits(width % 5)), random.next()]
                [usize::from(random.below(50) == 0)],
            5 => [last, random.next()][usize::from(random.below(2 + 10 * width as usize) == 0)],
            6 => palette[random.skewed(40)],
            7 => last.wrapping_add([60, 60 * random.bits(20)][usize::from(random.below(100) == 0)]),
            _ => random.bits(width).wrapping_sub(1 << width >> 1),
        };
        last
    };
    (0..len).map(&mut next).collect()
}

/// Prices with a few oddities among them.
pub fn decimals(len: usize, random: &mut Random) -> Vec<f64> {
    let integers = shape(random.below(SHAPES), len, random);
    let odd = [f64::NAN, -0.0, f64::INFINITY, std::f64::consts::PI, 1e300, f64::MIN_POSITIVE / 4.0];
    integers
        .iter()
        .map(|&integer| {
            if random.below(70) == 0 {
                odd[random.below(6)]
            } else {
                f64::from(integer as i32 >> 8) / 100.0
            }
        })
        .collect()
}

pub fn nulls(len: usize, random: &mut Random) -> Vec<bool> {
    let flip = [2, 10, 900][random.below(3)];
    let mut valid = true;
    let mut next = |_| {
        valid ^= random.below(flip) == 0;
        valid
    };
    (0..len).map(&mut next).collect()
}

fn every_codec_holds_every_shape<T: Value + Pod>() {
    let mut random = Random(size_of::<T>() as u64);
    for index in 0..SHAPES {
        let len = [2100, 1024, 1025, 1023, 3000][index % 5];
        let values: Vec<T> = shape(index, len, &mut random).into_iter().map(truncate).collect();
        let valid = (index % 2 == 1).then(|| nulls(len, &mut random));
        check_each_codec(|encoder| {
            check_numbers(encoder.with_segment_rows(2048), &values, valid.as_deref())
        });
    }
}
test_each_type!(every_codec_holds_every_shape: u8, u16, u32, u64, i8, i16, i32, i64, f32, f64);

fn sums_are_exact<T: Value + Integer + Pod + Into<i128>>() {
    let mut random = Random(size_of::<T>() as u64);
    let extremes = [u64::MAX, 1 << (bits::<T>() - 1), u64::MAX >> (65 - bits::<T>())];
    let shapes = (0..SHAPES).map(|index| shape(index, 3300, &mut Random(index as u64)));
    for words in shapes.chain(extremes.map(|word| vec![word; 3300])) {
        let values: Vec<T> = words.into_iter().map(truncate).collect();
        let mut valid = nulls(3300, &mut random);
        valid[..random.below(2) * 2500].fill(true);
        for codec in codecs_for(data_type::<T>()).into_iter().map(Some).chain([None]) {
            let encoder = encoder(codec).with_segment_rows(2048);
            let bytes = encoder.encode_nullable(&values, &bitmap(valid.iter().copied())).unwrap();
            for (isa, rows) in
                Isa::supported().flat_map(|isa| [(isa, 0..3300), (isa, 5..2049), (isa, 9..9)])
            {
                let expected =
                    rows.clone().filter(|&row| valid[row]).map(|row| values[row].into()).sum();
                assert_eq!(
                    Column::open(&bytes).unwrap().with_isa(isa).sum::<T>(rows),
                    Ok(expected),
                    "{codec:?}"
                );
            }
        }
    }
}
test_each_type!(sums_are_exact);

#[test]
fn the_least_zero_is_the_negative_one() {
    let bytes = column::encode(&[f64::NAN, 0.0, -0.0, 0.0, -f64::NAN]);
    let column = Column::open(&bytes).unwrap();
    let (least, greatest) = column.min_max::<f64>(0..5).unwrap().unwrap();
    assert_eq!([least.to_bits(), greatest.to_bits()], [1 << 63, 0]);
    assert_eq!(column.min_max::<f64>(0..1), Ok(None));
}

#[test]
fn a_crowded_gather_reads_only_the_segments_of_its_rows() {
    let mut random = Random(6);
    let values = random.values::<u32>(3 * 2048, 20);
    let mut bytes = Encoder::new().with_segment_rows(2048).encode(&values).unwrap();
    let mut rows_in = |range: Range<usize>| -> Vec<usize> {
        (0..2000).map(|_| range.start + random.below(range.len())).collect()
    };
    let assert_gathers = |bytes: &[u8], rows: &[usize]| {
        let gathered: Vec<u32> = Column::open(bytes).unwrap().gather(rows).unwrap();
        assert!(gathered.into_iter().eq(rows.iter().map(|&row| values[row])));
    };
    for range in [5..2000, 1500..4000, 0..values.len()] {
        assert_gathers(&bytes, &rows_in(range));
    }

    let mut rows = rows_in(4096..values.len());
    rows[7] = values.len();
    let len = values.len() as u64;
    let outcome = Column::open(&bytes).unwrap().gather::<u32>(&rows);
    assert_eq!(outcome, Err(Error::IndexOutOfRange { index: len, len }));

    // This covers the start of the middle segment.
    let third = bytes.len() / 3;
    bytes[third - 200..third + 200].fill(0xff);
    assert!(Column::open(&bytes).unwrap().get::<u32>(3000).is_err());
    assert_gathers(&bytes, &[rows_in(4096..values.len()), rows_in(0..1024)].concat());
}

#[test]
fn a_gather_may_list_more_rows_than_the_stack_holds() {
    let mut random = Random(5);
    let values = shape(2, 300_000, &mut random);
    let bytes = column::encode(&values);
    let rows: Vec<usize> = (0..30_000).map(|_| random.below(values.len())).collect();
    let mut gathered = vec![0u64; rows.len()];
    Column::open(&bytes).unwrap().gather_into(&rows, &mut gathered).unwrap();
    assert!(gathered.into_iter().eq(rows.iter().map(|&row| values[row])));
}

fn check_any<T: Value + NoUninit>(values: &[T], random: &mut Random) {
    let valid = (random.below(2) == 0).then(|| nulls(values.len(), random));
    for codec in [None, choices().nth(random.below(14)).flatten()] {
        check_numbers(encoder(codec), values, valid.as_deref());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn mixed_shapes_round_trip(seed: u64, lens in prop::collection::vec(0..1500usize, 1..4)) {
        let mut random = Random(seed);
        let words: Vec<u64> = lens.iter().flat_map(|&len| shape(random.below(SHAPES), len, &mut random)).collect();
        check_any(&words.iter().map(|&word| word as i64).collect::<Vec<_>>(), &mut random);
        check_any(&words.iter().map(|&word| word as u16).collect::<Vec<_>>(), &mut random);
        check_any(&words.iter().map(|&word| word % 3 == 0).collect::<Vec<_>>(), &mut random);
        let floats: Vec<f64> = lens.iter().flat_map(|&len| decimals(len, &mut random)).collect();
        check_any(&floats, &mut random);
        check_any(&floats.iter().map(|&float| float as f32).collect::<Vec<_>>(), &mut random);
    }
}

fn check_filters<T: Value>(edges: &[T]) {
    let values = [edges, &edges[..3].repeat(400)].concat();
    for codec in codecs_for(data_type::<T>()).into_iter().map(Some).chain([None]) {
        let bytes = encoder(codec).encode(&values).unwrap();
        let column = Column::open(&bytes).unwrap();
        for set in edges.windows(2).chain([edges]) {
            let expected = bitmap(values.iter().map(|value| set.contains(value)));
            assert!(
                column.filter_range(0..values.len(), OneOf(set)).unwrap() == expected,
                "{set:?}"
            );
        }
        for predicate in
            edges.iter().flat_map(|&a| edges.iter().flat_map(move |&b| predicates(a, b)))
        {
            assert!(
                column.filter(predicate).unwrap()
                    == bitmap(values.iter().map(|&value| passes(&predicate, value))),
                "{predicate:?}"
            );
        }
    }
}

#[test]
fn filters_hold_at_the_edges_of_each_type() {
    check_filters(&[0, -1, 1, i64::MIN, i64::MAX]);
    check_filters(&[0, 127, 128, u8::MAX]);
    check_filters(&[true, false, true]);
    check_filters(&[
        0.0,
        0.1,
        -0.3,
        -0.0,
        f64::NAN,
        -f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        5e-324,
        0.1f64.next_up(),
    ]);
    check_filters(&[
        0.0,
        0.1,
        -0.3,
        -0.0,
        f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        f32::MIN,
        -1e-45,
    ]);
}

fn check_set<T: Value + core::hash::Hash + Eq>(values: &[T], set: &[T]) {
    let members: std::collections::HashSet<_> = set.iter().collect();
    let expected = bitmap(values.iter().map(|value| members.contains(value)));
    for codec in [Codec::FrameOfReference, Codec::Packed, Codec::Uncompressed] {
        let bytes = encoder(Some(codec)).encode(values).unwrap();
        for isa in Isa::supported() {
            let column = Column::open(&bytes).unwrap().with_isa(isa);
            let bits = column.filter_range(0..values.len(), OneOf(set)).unwrap();
            assert!(bits == expected, "{codec} on {isa}: {set:?}");
        }
    }
}

/// The sizes, spreads and factors lie on both sides of each choice between the ways to test a block.
#[test]
fn sets_of_any_size_and_spread_are_found_exactly() {
    let mut random = Random(7);
    for spread in [100, 300, 1022, 1024, 3000, 20_000, 0xfbff, 0x1_0000, 1 << 30] {
        for (size, factor) in [(3, 1), (9, 7), (17, 1), (100, 1), (100, 1 << 16), (600, 1)] {
            let mut values: Vec<i64> = (0..1100).map(|_| random.skewed(spread) as i64).collect();
            values.extend((0..1100).map(|_| random.below(spread) as i64));
            values.iter_mut().for_each(|value| *value = *value * factor - 200);
            let mut set: Vec<i64> = (0..size).map(|_| values[random.below(values.len())]).collect();
            // These are absent, but alias present values in narrow lanes.
            set.extend([-456, 65_336, set[0] + (1 << 32)]);
            check_set(&values, &set);
            macro_rules! narrowed {
                ($($type:ty),*) => {$(
                    let narrow = |wide: &[i64]| Vec::from_iter(wide.iter().map(|&one| one as $type));
                    check_set(&narrow(&values), &narrow(&set));
                )*};
            }
            narrowed!(i32, u16, i8);
        }
    }
}

#[test]
fn filters_on_runs_hold_for_any_range() {
    let mut random = Random(8);
    // The shortest runs fill more than one batch of blocks, and only some blocks have a run that passes.
    for longest in [2, 9, 300] {
        let mut values = Vec::new();
        while values.len() < 120_000 {
            let value = random.below(4) as u32 + 4 * (values.len() as u32 / 9000 % 2);
            values.resize(
                values.len() + 1 + random.below(longest),
                value ^ (values.len() as u32 % 2),
            );
        }
        let bytes = encoder(Some(Codec::RunLength)).encode(&values).unwrap();
        let column = Column::open(&bytes).unwrap();
        for rows in [0..values.len(), 1024..3072, 8999..100_001, 77..78] {
            for limit in [0, 1, 2, 4, 8] {
                let expected = bitmap(values[rows.clone()].iter().map(|&value| value < limit));
                let bits = column.filter_range(rows.clone(), Predicate::Less(limit)).unwrap();
                assert!(bits == expected, "{longest}: {rows:?} below {limit}");
            }
        }
    }
}

#[test]
fn a_long_column_has_default_segments() {
    let mut random = Random(1);
    let values = [shape(2, 122_880, &mut random), shape(5, 130_000, &mut random)].concat();
    let bytes =
        check_numbers(Encoder::new(), &values, Some(&nulls(values.len(), &mut random))).unwrap();
    assert!(Column::open(&bytes).unwrap().segments().eq([
        0..122_880,
        122_880..245_760,
        245_760..252_880
    ]));
    let flags: Vec<bool> = values.iter().map(|value| value % 2 == 0).collect();
    check_numbers(Encoder::new(), &flags, None).unwrap();
}

#[test]
fn bad_calls_are_named() {
    let bytes = column::encode(&[1i32, 2, 3]);
    let column = Column::open(&bytes).unwrap();
    assert_eq!(
        column.decode::<f32>(),
        Err(Error::WrongType { stored: DataType::I32, requested: DataType::F32 })
    );
    assert_eq!(
        column.decode_strings(),
        Err(Error::WrongType { stored: DataType::I32, requested: DataType::Bytes })
    );
    assert_eq!(column.decode_into(&mut [0i32; 2]), Err(Error::OutputTooSmall { capacity: 2 }));
    assert_eq!(
        column.filter_into(Predicate::Less(1), &mut []),
        Err(Error::OutputTooSmall { capacity: 0 })
    );
    assert!(matches!(column.filter(Predicate::StartsWith(1)), Err(Error::InvalidArgument { .. })));
    let out_of_range = Error::IndexOutOfRange { index: 3, len: 3 };
    assert_eq!(column.get::<i32>(3), Err(out_of_range.clone()));
    assert_eq!(column.gather::<i32>(&[0, 3, 1, 1, 1]), Err(out_of_range.clone()));
    assert_eq!(column.decode_range_into(1..4, &mut [0i32; 9]), Err(out_of_range));
    assert!(matches!(
        column.validity(std::ops::Range { start: 2, end: 1 }),
        Err(Error::InvalidArgument { .. })
    ));
    assert!(matches!(
        Encoder::new().encode_nullable(&[0u8; 9], &[0]),
        Err(Error::InvalidArgument { .. })
    ));
    assert_eq!(
        column::decode::<u8>(&Encoder::new().encode_nullable(&[0u8], &[0]).unwrap()),
        Err(Error::UnexpectedNulls)
    );
    assert_eq!(
        encoder(Some(Codec::Alp)).encode(&[1i64]),
        Err(Error::CodecNotApplicable { codec: "alp" })
    );
    assert_eq!("zip".parse::<Codec>(), Err(Error::UnknownCodec { name: "zip".into() }));
}

#[test]
fn the_report_prints_the_codec_tree() {
    let values: Vec<i64> = (0..4000).map(|row| row / 100 * 1000).collect();
    let bytes = encoder(Some(Codec::RunLength)).encode(&values).unwrap();
    let expected = "\
4000 rows of i64 in 50 bytes
segment      rows      bytes  codec
      0      4000         23  values: run_length
      0        40          5    lengths: constant
      0        40         11    values: packed (width 0, 1 delta blocks, 1 blocks with a factor)";
    assert_eq!(Column::open(&bytes).unwrap().storage_info().unwrap().to_string(), expected);
}

#[test]
fn the_types_are_send_and_sync() {
    fn read_in_parallel<T: Send + Sync>(_: &T, column: Column<'_>) -> u64 {
        let sum = |rows: std::ops::Range<usize>| {
            let mut values = vec![0u64; rows.len()];
            column.decode_range_into(rows, &mut values).unwrap();
            values.iter().sum::<u64>()
        };
        std::thread::scope(|scope| {
            column
                .segments()
                .map(|rows| scope.spawn(move || sum(rows)))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .sum()
        })
    }
    let bytes = Encoder::new().with_segment_rows(1).encode(&[3u64; 4000]).unwrap();
    let column = Column::open(&bytes).unwrap();
    let all = (
        Encoder::new(),
        column.blocks::<u64>(),
        column.string_blocks(),
        column.scan(0..1, 1),
        Encoder::new().builder(DataType::U8),
        column.storage_info(),
        column::Strings::new(),
    );
    assert_eq!(read_in_parallel(&all, column), 12_000);
}

/// A segment converts only the members within its bounds, and none if those are many.
#[test]
fn a_large_set_of_floats_costs_each_segment_only_its_own_members() {
    let values: Vec<f64> = (-40_000..40_000).map(|step| f64::from(7 * step) / 100.0).collect();
    let shuffled: Vec<f64> =
        (0..values.len()).map(|row| values[row * 7919 % values.len()]).collect();
    let set: Vec<f64> = values.iter().copied().step_by(20).collect();
    for values in [&values, &shuffled] {
        let bytes = encoder(Some(Codec::Alp)).with_segment_rows(1024).encode(values).unwrap();
        let expected = bitmap(
            values
                .iter()
                .map(|value| set.binary_search_by(|member| member.total_cmp(value)).is_ok()),
        );
        let filter =
            || assert!(Column::open(&bytes).unwrap().filter(OneOf(&set)).unwrap() == expected);
        assert!(crate::allocator::allocated(filter) < 2 << 20);
    }
}

#[test]
fn a_set_may_have_more_members_within_a_block_than_that_has_quotients() {
    let values: Vec<i64> = (0..2000).map(|row| row * 37 % 200 * 1000).collect();
    let set: Vec<i64> = (0..200_000).step_by(300).collect();
    let bytes = encoder(Some(Codec::Packed)).encode(&values).unwrap();
    let expected = bitmap(values.iter().map(|value| value % 300 == 0));
    assert_eq!(Column::open(&bytes).unwrap().filter(OneOf(&set)), Ok(expected));
}
