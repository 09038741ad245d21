use bytemuck::Pod;
use lanepack::column::{self, Codec, Column, Encoder, Value};

use super::{bitmap, check_numbers, check_strings, encoder, numbers, small, some, strings};
use crate::data::Random;
use crate::helpers::{corpus, vector};

const ROWS: usize = column::DEFAULT_SEGMENT_ROWS;

fn chosen(bytes: &[u8]) -> Codec {
    Column::open(bytes).unwrap().storage_info().unwrap().segments[0].values.codec
}

#[test]
fn sixteen_values_take_four_bits() {
    let values: Vec<i32> =
        Random(1).values::<i32>(ROWS, 4).iter().map(|value| 1000 + value).collect();
    assert!(column::encode(&values).len() <= 62_700);
}

#[test]
fn noise_grows_only_by_its_headers() {
    let mut random = Random(2);
    for len in [1, 5, 1000, 5000] {
        assert!(column::encode(&random.values::<f64>(len, 64)).len() <= 8 * len + 32);
        assert!(column::encode(&random.bytes(len)).len() <= len + 32);
        assert!(
            column::encode_strings(random.bytes(20 * len).chunks(20)).unwrap().len()
                <= 20 * len + 64
        );
    }
}

#[test]
fn outliers_and_factors_do_not_widen_a_block() {
    let plain = Random(3).values::<i64>(10_240, 9);
    let size = |change: fn(usize, i64) -> i64| {
        let values: Vec<_> =
            plain.iter().enumerate().map(|(row, &value)| change(row, value)).collect();
        encoder(Some(Codec::Packed)).encode(&values).unwrap().len()
    };
    let base = size(|_, value| value);
    assert!(size(|_, value| 1_700_000_000_000_000 + value * 1_000_000) <= base + 120);
    assert!(
        size(|row, value| [value, -(value << 40), value << 45]
            [if row % 512 < 2 { 1 + row % 2 } else { 0 }])
            <= base + 800
    );
}

#[test]
fn what_lies_under_a_null_costs_nothing() {
    let mut random = Random(4);
    let valid: Vec<bool> = (0..10_240).map(|_| random.below(4) != 0).collect();
    // Each block has a range of its own, so a neighbour from the block before would widen it.
    let ranged: Vec<i64> =
        (0..10_240).map(|row| (row / 1024 * (1 << 40) + random.bits(4)) as i64).collect();
    let strided: Vec<i64> = (0..10_240).map(|row| 77 * row).collect();
    for clean in [ranged, strided] {
        let dirty: Vec<i64> = clean
            .iter()
            .zip(&valid)
            .map(|(&value, &valid)| if valid { value } else { random.next() as i64 })
            .collect();
        let bytes = Encoder::new().encode_nullable(&dirty, &bitmap(valid.iter().copied())).unwrap();
        let values =
            Column::open(&bytes).unwrap().storage_info().unwrap().segments.remove(0).values;
        assert!(values.bytes <= column::encode(&clean).len() + 60, "{values:?}");
    }
}

#[test]
fn each_kind_of_data_gets_its_codec() {
    let mut random = Random(5);
    assert_eq!(chosen(&column::encode(&numbers::shape(6, 9000, &mut random))), Codec::Dictionary);
    assert_eq!(chosen(&column::encode(&numbers::shape(5, 9000, &mut random))), Codec::RunLength);
    assert_eq!(
        chosen(&column::encode(
            &(0..9000).map(|_| random.bits(20) as f64 / 1000.0).collect::<Vec<_>>()
        )),
        Codec::Alp
    );
    assert_eq!(
        chosen(&column::encode(
            &(0..9000).map(|_| (random.bits(50) as f64).sqrt()).collect::<Vec<_>>()
        )),
        Codec::AlpRd
    );
    for (shape, codec) in [(0, Codec::Tokens), (1, Codec::Dictionary), (3, Codec::Prefix)] {
        assert_eq!(
            chosen(&column::encode_strings(strings::shape(shape, 9000, &mut random)).unwrap()),
            codec
        );
    }
    let quoting: Vec<Vec<u8>> =
        (0..3000).map(|row| [random.bytes(2), Random(row / 20).bytes(100)].concat()).collect();
    assert_eq!(chosen(&column::encode_strings(quoting).unwrap()), Codec::Lz4);
}

/// The size that analysis gives, and the sum of each segment's smallest size under any codec.
fn analysed_and_best(
    bytes: Vec<u8>,
    encode: impl Fn(Encoder) -> lanepack::Result<Vec<u8>>,
) -> (usize, usize) {
    let sizes = |bytes: &[u8]| {
        Column::open(bytes)
            .unwrap()
            .storage_info()
            .unwrap()
            .segments
            .iter()
            .map(|segment| segment.bytes.len())
            .collect::<Vec<_>>()
    };
    let analysed = sizes(&bytes);
    let forced = Codec::all().filter_map(|codec| encode(encoder(Some(codec))).ok());
    let best = forced.fold(analysed.clone(), |best, bytes| {
        best.iter().zip(sizes(&bytes)).map(|(&a, b)| a.min(b)).collect()
    });
    (bytes.len(), bytes.len() - analysed.iter().sum::<usize>() + best.iter().sum::<usize>())
}

fn assert_near_the_best_codec(name: &str, encode: impl Fn(Encoder) -> lanepack::Result<Vec<u8>>) {
    let (analysed, best) = analysed_and_best(encode(Encoder::new()).unwrap(), encode);
    assert!(analysed * 100 <= best * 105, "{name}: {analysed} bytes, where {best} can be had");
}

#[test]
fn no_choice_rests_on_one_part_of_a_string() {
    let mut random = Random(6);
    for (before, after) in
        [("user-", "@mail.example"), ("https://example.com/users/", "/profile/settings")]
    {
        let distinct: Vec<_> =
            (0..3000).map(|_| format!("{before}{:08}{after}", random.below(100_000))).collect();
        let strings: Vec<_> = (0..ROWS).map(|_| &distinct[random.below(3000)]).collect();
        assert_near_the_best_codec(before, |encoder| encoder.encode_strings(&strings));
    }
}

#[test]
fn no_choice_rests_on_one_place_in_a_segment() {
    const ROWS: usize = 36 * 1024;
    let mut random = Random(7);
    let tokens: Vec<String> = (0..ROWS).map(|_| format!("{:x}", random.bits(48))).collect();
    let json = |row: usize| {
        let note: String =
            (0..12).map(|word| format!("{:x} ", Random((row / 40 + word) as u64).next())).collect();
        format!(r#"{{"id":{row},"status":"delivered","note":"{note}"}}"#)
    };
    let palette = random.values::<u64>(3000, 64);
    let noise = random.values::<u64>(ROWS, 64);
    for third in 0..3 {
        let is_odd = |row: usize| row * 3 / ROWS == third;
        let strings: Vec<_> = (0..ROWS)
            .map(|row| if is_odd(row) { json(row) } else { tokens[row].clone() })
            .collect();
        assert_near_the_best_codec("JSON", |encoder| encoder.encode_strings(&strings));

        // A stretch of distinct numbers must not hide that the others repeat.
        let is_new = |row: usize| row * 9 / ROWS == 4 * third;
        let numbers: Vec<_> = (0..ROWS)
            .map(|row| if is_new(row) { noise[row] } else { palette[random.below(3000)] })
            .collect();
        assert_near_the_best_codec("numbers", |encoder| encoder.encode(&numbers));
    }
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn real_columns_are_at_most_5_percent_larger_than_their_peers() {
    /// The size under each goal, and the least that any one codec gives.
    fn numbers<T: Value + Pod>(values: &[T]) -> [usize; 3] {
        let checked = |encoder| check_numbers(encoder, values, None).unwrap();
        let (for_size, best) =
            analysed_and_best(checked(small()), |encoder| encoder.encode(values));
        [checked(Encoder::new()).len(), for_size, best]
    }
    fn strings(lines: &[&[u8]]) -> [usize; 3] {
        let checked = |encoder| check_strings(encoder, &some(lines)).unwrap();
        let (for_size, best) =
            analysed_and_best(checked(small()), |encoder| encoder.encode_strings(lines));
        [checked(Encoder::new()).len(), for_size, best]
    }
    let mut total = 0;
    for (name, bytes) in corpus("corpus/columns") {
        let [parquet, vortex] =
            ["parquet_snappy", "vortex"].map(|peer| peer_size("peer-sizes.tsv", &name, peer));
        let [for_speed, for_size, best] = with_column!(name, &bytes, numbers, strings);
        assert!(for_speed * 100 <= parquet.min(vortex) * 105, "{name}: {for_speed} bytes");
        assert!(for_size * 100 <= best * 105, "{name}: {for_size} bytes against {best}");
        total += for_speed;
    }
    assert!(total <= 5_600_000, "{total} bytes");
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn more_real_columns_are_as_small_as_the_smallest_formats() {
    fn numbers<T: Value>(values: &[T]) -> [usize; 2] {
        [Encoder::new(), small()].map(|encoder| encoder.encode(values).unwrap().len())
    }
    fn strings(lines: &[&[u8]]) -> [usize; 2] {
        [Encoder::new(), small()].map(|encoder| encoder.encode_strings(lines).unwrap().len())
    }
    // Each has the percentage that we may take of a peer's total, our total, and the peer's.
    let mut against_version_1 = [93, 0, 0];
    let mut against_pco = [100, 0, 0];
    let mut against_vortex = [92, 0, 0];
    for (name, bytes) in corpus("corpus/more-columns") {
        let [for_speed, for_size] = with_column!(name, &bytes, numbers, strings);
        let add = |totals: &mut [usize; 3], ours, peer| {
            totals[1] += ours;
            totals[2] += peer_size("more-sizes.tsv", &name, peer);
        };
        add(&mut against_version_1, for_speed, "lanepack_3a3d923");
        if name.ends_with(".txt") {
            add(&mut against_vortex, for_size, "vortex_compact");
        } else {
            add(&mut against_pco, for_size, "pco");
        }
    }
    for [percent, ours, theirs] in [against_version_1, against_pco, against_vortex] {
        assert!(100 * ours <= percent * theirs, "{ours} bytes against {theirs}");
    }
}

/// What a table of the data folder gives as a column's size in another format.
fn peer_size(table: &str, column: &str, peer: &str) -> usize {
    let table = String::from_utf8(vector("corpus", table)).unwrap();
    let cells =
        |first: &str| table.lines().find(|line| line.starts_with(first)).unwrap().split('\t');
    cells(column)
        .nth(cells("column").position(|name| name == peer).unwrap())
        .unwrap()
        .parse()
        .unwrap()
}
