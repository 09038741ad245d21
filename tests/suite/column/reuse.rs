//! A reader that keeps its buffers allocates nothing, and a writer next to nothing.

use std::panic::{RefUnwindSafe, UnwindSafe};

use lanepack::column::{Bitmap, Builder, Strings};

use super::*;
use crate::allocator::{allocated, held, peak, with_memory};
use crate::columns::lines;
use crate::data;

const ROWS: usize = 6000;

fn shareable(_: &(impl Send + Sync + UnwindSafe + RefUnwindSafe)) {}

#[test]
fn reading_strings_again_allocates_nothing() {
    let text = data::logs(300_000);
    let lines = lines(&text);
    let shuffled: Vec<usize> = (0..2000).map(|index| index * 1237 % ROWS).collect();
    let sorted: Vec<usize> = (0..ROWS).step_by(7).collect();
    // Few short entries, and many long ones.
    for (entries, most_bytes) in [(50, 20), (2500, 200)] {
        let string = |row: usize| {
            let line = lines[row / 2 * 7 % entries];
            (!row.is_multiple_of(11)).then(|| &line[line.len().saturating_sub(most_bytes)..])
        };
        for codec in codecs_for(DataType::Bytes) {
            let encoder = small().with_codec(codec).with_segment_rows(4096);
            let bytes = encoder.encode_nullable_strings((0..ROWS).map(string)).unwrap();
            let column = Column::open(&bytes).unwrap();
            let check = |rows: &[usize], read: &dyn Fn(&mut Strings)| {
                let mut strings = Strings::new();
                read(&mut strings);
                read(&mut strings);
                let expected = rows.iter().chain(rows).map(|&row| string(row).unwrap_or_default());
                assert!(strings.iter().eq(expected), "{codec}");
                strings.clear();
                assert_eq!(allocated(|| read(&mut strings)), 0, "{codec}, {} rows", rows.len());
            };
            for row in [11, 13, 4097] {
                check(&[row], &|strings| {
                    assert_eq!(column.get_string_append(row, strings), Ok(string(row).is_some()))
                });
            }
            for rows in [5..20, 1000..2100, 0..ROWS] {
                check(&Vec::from_iter(rows.clone()), &|strings| {
                    assert_eq!(
                        column.decode_string_range_append(rows.clone(), strings),
                        Ok(rows.len())
                    )
                });
            }
            for rows in [&shuffled[..], &shuffled[..3], &shuffled[1..4], &sorted, &sorted[..300]] {
                check(rows, &|strings| {
                    assert_eq!(column.gather_strings_append(rows, strings), Ok(rows.len()))
                });
            }
        }
    }
}

#[test]
fn a_scanner_allocates_nothing_for_a_segment_like_the_one_before() {
    let text = data::logs(300_000);
    let lines = lines(&text);
    for codec in codecs_for(DataType::Bytes) {
        let encoder = Encoder::new().with_codec(codec).with_segment_rows(2048);
        let bytes = encoder.encode_strings((0..4096).map(|row| lines[row % 2048 / 2])).unwrap();
        let mut scanner = Column::open(&bytes).unwrap().scan(0..4096, 256).unwrap();
        let mut strings = Strings::new();
        let mut read_segment =
            || (0..8).for_each(|_| assert!(scanner.next_strings(&mut strings).unwrap().is_some()));
        read_segment();
        assert_eq!(allocated(read_segment), 0, "{codec}");
    }
}

#[test]
fn kept_buffers_are_no_part_of_the_value() {
    let bytes = Encoder::new().with_codec(Codec::Prefix).encode_strings(["ab", "abc"]).unwrap();
    let column = Column::open(&bytes).unwrap();
    let mut strings = Strings::new();
    column.gather_strings_append(&[1, 0], &mut strings).unwrap();
    assert!(column.gather_strings_append(&[0, 2], &mut strings).is_err());
    assert!(column.get_string_append(2, &mut strings).is_err());
    assert_eq!(strings, column.gather_strings(&[1, 0]).unwrap());
    shareable(&strings);
}

/// What a builder that is kept may still ask for at once: the boxes of the codecs' plans.
const FEW_BYTES: usize = 8 << 10;

/// Writes the rows that `append` adds three times with one builder, and holds that against a new builder.
fn check_kept_builder(data_type: DataType, append: &dyn Fn(&mut Builder)) {
    let forced = codecs_for(data_type).into_iter().map(|codec| small().with_codec(codec));
    for encoder in [Encoder::new(), small()].into_iter().chain(forced) {
        let mut fresh = encoder.builder(data_type);
        append(&mut fresh);
        let expected = fresh.finish().unwrap();

        let mut builder = encoder.builder(data_type);
        let mut file = Vec::with_capacity(3 * expected.len());
        let mut write = || {
            append(&mut builder);
            builder.finish_append(&mut file).unwrap();
        };
        let peaks = [(); 3].map(|()| peak(&mut write));
        assert_eq!(file, expected.repeat(3), "{encoder:?}");
        assert!(peaks[2] < FEW_BYTES && peaks[0] > 4 * FEW_BYTES, "{encoder:?}: {peaks:?}");
    }
}

#[test]
fn a_builder_that_is_kept_reuses_the_scratch_space_for_numbers() {
    let values: Vec<f64> = (0..ROWS).map(|row| (row / 3 * 37 % 1000) as f64 / 10.0).collect();
    let validity = Random(3).bytes(ROWS / 8);
    let validity = Bitmap::new(&validity, 0, ROWS).unwrap();
    check_kept_builder(DataType::F64, &|builder| builder.append(&values, Some(validity)).unwrap());
    let wide: Vec<i128> = (0..ROWS as i128).map(|row| (row % 90) << 60).collect();
    check_kept_builder(DataType::I128, &|builder| builder.append(&wide, None).unwrap());
}

#[test]
fn a_builder_that_is_kept_reuses_the_scratch_space_for_strings() {
    let text = data::logs(40_000);
    let lines = lines(&text);
    let rows = (0..1000).map(|row| (row % 11 > 0).then(|| lines[row / 2 * 7 % lines.len()]));
    check_kept_builder(DataType::Bytes, &|builder| {
        builder.append_nullable_strings(rows.clone()).unwrap()
    });
}

#[test]
fn kept_scratch_space_is_bounded_and_goes_with_its_builder() {
    const LIMIT: isize = 8 << 20;

    let before = held();
    {
        let values: Vec<u64> = Random(5).values(120_000, 16);
        let encoder = small().with_codec(Codec::Dictionary);
        let mut builder = encoder.builder(DataType::U64);
        // Each length asks for pieces of other sizes.
        for len in [120_000, 60_000, 30_000, 15_000, 7000, 100] {
            builder.append(&values[..len], None).unwrap();
            let mut bytes = Vec::new();
            builder.finish_append(&mut bytes).unwrap();
            assert_eq!(column::decode::<u64>(&bytes).unwrap(), values[..len]);
        }
        let with_builder = held();
        drop(builder);
        // It also has the longest column's rows, and room for its bytes under both goals.
        let own = 4 * size_of_val(&values[..]) as isize;
        let kept = with_builder - held();
        assert!((LIMIT / 2..LIMIT + own).contains(&kept), "{kept}");
    }
    assert_eq!(held(), before);
}

#[test]
fn kept_scratch_space_gives_way_when_memory_is_short() {
    let values: Vec<u64> = Random(5).values(100_000, 16);
    let mut builder = small().with_codec(Codec::Dictionary).builder(DataType::U64);
    let mut bytes = Vec::with_capacity(size_of_val(&values[..]));
    let mut write = |len| {
        bytes.clear();
        builder.append(&values[..len], None)?;
        builder.finish_append(&mut bytes)
    };
    write(values.len()).unwrap();
    // This length needs pieces of other sizes, and they take more than is left.
    with_memory(16 << 10, || write(10_000)).unwrap();
    assert_eq!(column::decode::<u64>(&bytes).unwrap(), values[..10_000]);
}

#[test]
fn a_builder_that_is_kept_can_be_cloned_and_change_threads() {
    let text = data::logs(20_000);
    let lines = lines(&text);
    let expected = column::encode_strings(&lines).unwrap();
    let write = |builder: &mut Builder| {
        let mut bytes = Vec::new();
        builder.append_strings(&lines).unwrap();
        builder.finish_append(&mut bytes).unwrap();
        assert_eq!(bytes, expected);
    };
    let mut builder = Encoder::new().builder(DataType::Bytes);
    shareable(&builder);
    write(&mut builder);
    let mut clone = builder.clone();
    std::thread::scope(|scope| {
        scope.spawn(|| write(&mut builder));
        write(&mut clone);
    });
    write(&mut builder);
}
