//! Ordinary shapes of data, each with a bound on its size.

use bytemuck::NoUninit;
use lanepack::column::{self, Codec, Column, Encoder, Goal, Value};

use super::{
    bitmap, check_numbers, check_strings, codecs_in, encoder, numbers, small, some, strings,
};
use crate::allocator::allocated;
use crate::data::{self, Random};

const ROWS: usize = column::DEFAULT_SEGMENT_ROWS;

fn rows<T>(value: impl FnMut(usize) -> T) -> Vec<T> {
    (0..ROWS).map(value).collect()
}

/// The size of a column that has been checked to come back.
fn size<T: Value + NoUninit>(goal: Goal, values: &[T]) -> f64 {
    let bytes = Encoder::new().with_goal(goal).encode(values).unwrap();
    let decoded = column::decode::<T>(&bytes).unwrap();
    assert!(bytemuck::cast_slice::<T, u8>(&decoded) == bytemuck::cast_slice::<T, u8>(values));
    bytes.len() as f64
}

#[track_caller]
fn assert_within(factor: f64, size: f64, of: f64) {
    assert!(size <= factor * of, "{size} bytes are {:.3} times {of}", size / of);
}

/// The bytes of rows that each fall on one of these probabilities.
fn entropy(probabilities: &[f64]) -> f64 {
    -probabilities.iter().map(|p| p * p.log2()).sum::<f64>() * ROWS as f64 / 8.0
}

#[test]
fn single_prices_are_as_small_as_double_ones() {
    let mut random = Random(1);
    let cents = rows(|_| random.below(100_000));
    let singles = rows(|row| cents[row] as f32 / 100.0);
    assert_within(
        1.1,
        size(Goal::Speed, &singles),
        size(Goal::Speed, &rows(|row| cents[row] as f64 / 100.0)),
    );
}

#[test]
fn decimals_that_only_division_gives_are_no_exceptions() {
    let mut random = Random(2);
    for (bits, digits) in [(28, 2), (40, 3), (48, 5)] {
        let values = rows(|_| random.bits(bits) as f64 / 10f64.powi(digits));
        let bytes = column::encode(&values);
        let root = Column::open(&bytes).unwrap().storage_info().unwrap().segments.remove(0).values;
        let exceptions: usize = root.detail.split(' ').nth(2).unwrap().parse().unwrap();
        assert!(root.codec == Codec::Alp && exceptions < ROWS / 1000, "{}", root.detail);
    }
}

#[test]
fn nan_costs_what_a_null_does() {
    let mut random = Random(3);
    for percent in [5, 30, 80] {
        let prices = rows(|_| {
            if random.below(100) < percent {
                f64::NAN
            } else {
                random.below(100_000) as f64 / 100.0
            }
        });
        let nullable = Encoder::new()
            .encode_nullable(&prices, &bitmap(prices.iter().map(|price| !price.is_nan())));
        assert_within(1.15, size(Goal::Speed, &prices), nullable.unwrap().len() as f64);
    }
}

#[test]
fn a_few_fractions_and_sentinels_leave_whole_seconds_small() {
    const SECOND: i64 = 1_000_000_000;

    let mut random = Random(4);
    for span in [86_400, 30 * 86_400, 3000 * 86_400] {
        let mut clean = rows(|_| (1_700_000_000 + random.below(span) as i64) * SECOND);
        let mut with_fractions = |clean: &[i64]| {
            rows(|row| {
                clean[row] + if random.below(1000) < 3 { random.below(1 << 29) as i64 } else { 0 }
            })
        };
        assert_within(1.15, size(Goal::Speed, &with_fractions(&clean)), size(Goal::Speed, &clean));

        clean.sort_unstable();
        let sorted = with_fractions(&clean);
        for sentinel in [i64::MIN, i64::MAX] {
            let dirty = rows(|row| if random.below(100) == 0 { sentinel } else { sorted[row] });
            assert_within(1.6, size(Goal::Speed, &dirty), size(Goal::Speed, &clean));
        }
    }
}

#[test]
fn a_repeating_sequence_is_stored_once() {
    let mut random = Random(5);
    for period in [2, 7, 24, 100, 365, 1000, 5000] {
        assert_within(1.0, size(Goal::Size, &rows(|row| (row % period) as i32)), 4000.0);
    }
    for period in [3, 60, 365] {
        let cycle = random.values::<u64>(period, 64);
        assert_within(1.0, size(Goal::Size, &rows(|row| cycle[row % period])), 4000.0);
        // Now and then a row is missing, which shifts the rest.
        assert_within(
            1.0,
            size(Goal::Size, &rows(|row| cycle[(row + row / 10_000) % period] as f32)),
            4000.0,
        );
        let names =
            small().encode_strings(rows(|row| format!("shop {}", cycle[row % period] % 50)));
        assert_within(1.0, names.unwrap().len() as f64, 4000.0);
    }
}

#[test]
fn interleaved_counters_cost_their_steps() {
    let mut random = Random(6);
    for (count, width) in [(16, 4), (16, 8), (3, 2), (100, 10)] {
        let mut counters = random.values::<i64>(count, 40);
        let values = rows(|row| {
            counters[row % count] += random.bits(width) as i64;
            counters[row % count]
        });
        assert_within(1.3, size(Goal::Size, &values), f64::from(width) * ROWS as f64 / 8.0);
    }
}

#[test]
fn regular_times_cost_their_lateness() {
    let mut random = Random(7);
    for step in [10, 1000, 60_000_000] {
        let mut time = |row| {
            1_700_000_000_123
                + step * row as i64
                + if random.below(10) == 0 { 1 + random.below(4) as i64 } else { 0 }
        };
        assert_within(
            1.5,
            size(Goal::Size, &rows(&mut time)),
            entropy(&[0.9, 0.025, 0.025, 0.025, 0.025]),
        );
    }
}

#[test]
fn rare_booleans_come_near_their_entropy() {
    let mut random = Random(8);
    for percent in [3, 10, 25, 90] {
        let p = percent as f64 / 100.0;
        assert_within(
            1.35,
            size(Goal::Size, &rows(|_| random.below(100) < percent)),
            entropy(&[p, 1.0 - p]),
        );
    }
}

#[test]
fn nulls_take_no_room_among_the_values() {
    let mut random = Random(9);
    let valid = rows(|_| random.below(10) == 0);
    let codes = rows(|_| random.below(4));
    let numbers = check_numbers(small(), &rows(|row| codes[row] as i32 + 200), Some(&valid));
    let strings = check_strings(
        small(),
        &rows(|row| valid[row].then_some([&b"N"[..], b"R", b"A", b""][codes[row]])),
    );
    for bytes in [numbers, strings] {
        assert_within(
            1.2,
            bytes.unwrap().len() as f64,
            entropy(&[0.9, 0.025, 0.025, 0.025, 0.025]),
        );
    }
}

#[test]
fn widened_singles_are_as_small_as_the_singles() {
    let mut random = Random(10);
    let palette: Vec<f32> = (0..3000).map(|_| (random.bits(20) as f32).sqrt()).collect();
    for singles in [
        rows(|_| random.below(100_000) as f32 / 100.0),
        rows(|_| (random.bits(24) as f32).sqrt() - 2000.0),
        rows(|_| palette[random.below(3000)]),
    ] {
        assert_within(
            1.05,
            size(Goal::Size, &rows(|row| f64::from(singles[row]))),
            size(Goal::Size, &singles),
        );
    }
}

#[test]
fn every_single_can_be_widened() {
    let special = [0.0, -0.0, f32::MIN_POSITIVE / 8.0, f32::INFINITY, f32::MIN, 0.1].map(f64::from);
    let nans = [0x7ff8 << 48, 0xfff0_0000_2000_0000, 0x7fff_ffff_e000_0000].map(f64::from_bits);
    let widened = encoder(Some(Codec::Widened));
    check_numbers(widened, &[&special[..], &nans].concat().repeat(300), None).unwrap();
    for other in [0.1, 1e300, f64::from_bits(0x7ff0_0000_0000_0001)] {
        assert!(check_numbers(widened, &[1.0, other], None).is_none());
    }
}

/// The goal changes the children of a codec, and how its own parts are stored.
#[test]
fn every_codec_holds_every_shape_under_the_size_goal() {
    let mut random = Random(11);
    for shape in 0..numbers::SHAPES {
        let values = numbers::shape(shape, 3100, &mut random);
        let valid = numbers::nulls(3100, &mut random);
        for codec in
            [Codec::Tiers, Codec::Steps, Codec::Dictionary, Codec::RunLength, Codec::Sparse]
        {
            check_numbers(small().with_codec(codec), &values, (shape % 2 == 0).then_some(&valid))
                .unwrap();
        }
    }
    for shape in 0..strings::SHAPES {
        let strings = strings::shape(shape, 2100, &mut random);
        for codec in [Codec::Tokens, Codec::Dictionary, Codec::Prefix, Codec::Lz4] {
            check_strings(small().with_codec(codec), &some(&strings)).unwrap();
        }
    }
}

#[test]
fn text_gets_tokens_and_a_dictionary_is_sorted() {
    let mut random = Random(12);
    let lines = strings::shape(0, 20_000, &mut random);
    let tokens = column::encode_strings(&lines).unwrap();
    assert_eq!(codecs_in(&tokens)[0], Codec::Tokens);
    assert_within(
        0.8,
        tokens.len() as f64,
        encoder(Some(Codec::Fsst)).encode_strings(&lines).unwrap().len() as f64,
    );

    let bytes =
        small().encode_strings(rows(|_| format!("item/{:06}", random.below(3000) * 7))).unwrap();
    let mut entries = column::Strings::new();
    Column::open(&bytes)
        .unwrap()
        .scan(0..1, 1)
        .unwrap()
        .next_string_codes(&mut Vec::new(), &mut entries)
        .unwrap();
    assert!(entries.len() == 3000 && entries.iter().is_sorted());
}

#[test]
fn one_long_row_costs_about_one_piece() {
    let text = data::logs(300 * 20_000);
    let rows: Vec<&[u8]> = text.chunks(20_000).collect();
    let bytes = encoder(Some(Codec::Lz4)).encode_strings(&rows).unwrap();
    let column = Column::open(&bytes).unwrap();
    for row in [0, 3, 150, 299] {
        assert!(
            allocated(|| assert_eq!(column.get_string(row).unwrap().unwrap(), rows[row])) < 200_000
        );
    }
    assert!(
        allocated(|| assert!(
            column.gather_strings(&[1, 298]).unwrap().iter().eq([rows[1], rows[298]])
        )) < 400_000
    );
    check_strings(encoder(Some(Codec::Lz4)), &some(&rows[..40])).unwrap();
}
