use lanepack::column::{self, Codec, Column, DEFAULT_STRING_BYTE_LIMIT, Encoder, Predicate};
use lanepack::{DEFAULT_VALUE_LIMIT, DataType, Error, Isa};

use super::{bitmap, codecs_for, encoder, numbers, small, strings};
use crate::allocator::allocated;
use crate::column_reads::read_in_every_way;
use crate::columns::{forge, forge_version, node, varint};
use crate::data::Random;
use crate::helpers::damaged;

fn cause<T: std::fmt::Debug>(result: lanepack::Result<T>) -> String {
    match result {
        Err(Error::Segment { index: 0, cause }) => cause.to_string(),
        other => panic!("segment 0 is not named in {other:?}"),
    }
}

fn forge_numbers(data_type: DataType, rows: usize, values: &[u8]) -> Vec<u8> {
    forge(data_type as u8, false, rows, &[&[0], values].concat())
}

fn forge_strings(rows: usize, total: u64, values: &[u8]) -> Vec<u8> {
    forge(DataType::Bytes as u8, false, rows, &[&[0][..], &varint(total), values].concat())
}

fn constant(value: u32) -> Vec<u8> {
    node(Codec::Constant, &[&value.to_le_bytes()])
}

#[test]
fn any_changed_or_missing_byte_is_an_error() {
    let values = Random(1).values::<u16>(2100, 2);
    let bytes = Encoder::new().with_segment_rows(1024).encode(&values).unwrap();
    let places: Vec<_> = Column::open(&bytes)
        .unwrap()
        .storage_info()
        .unwrap()
        .segments
        .into_iter()
        .map(|segment| segment.bytes)
        .collect();
    for at in 0..bytes.len() {
        assert_eq!(column::decode::<u16>(&bytes[..at]), Err(Error::Truncated));
        let mut bad = bytes.clone();
        bad[at] ^= 1;
        let error = column::decode::<u16>(&bad).unwrap_err();
        if let Some(index) = places.iter().position(|place| place.contains(&at)) {
            assert_eq!(error, Error::Segment { index, cause: Box::new(Error::ChecksumMismatch) });
            let column = Column::open(&bad).unwrap();
            let other = (index + 1) % 3;
            assert_eq!((column.verify(), column.verify_segment(other)), (Err(error), Ok(())));
            assert_eq!(column.get(other * 1024), Ok(Some(values[other * 1024])));
        }
    }
    assert_eq!(Column::open(&[&bytes[..], &[0]].concat()).unwrap_err(), Error::TrailingBytes);
    let version = crate::columns::newest_version() + 1;
    assert_eq!(
        Column::open(&[b'L', b'P', b'C', version]).unwrap_err(),
        Error::UnknownVersion { version }
    );
}

/// Damages a column's one segment behind a matching checksum. Every ISA must have the same outcome.
fn damage_behind_the_checksum(bytes: &[u8], random: &mut Random) {
    let column = Column::open(bytes).unwrap();
    let segment = &bytes[column.storage_info().unwrap().segments[0].bytes.clone()];
    let intact = read_in_every_way(column, 3);
    assert!(intact.iter().all(Result::is_ok));
    let mut changes = 0;
    for _ in 0..50 {
        let bad = forge(
            column.data_type() as u8,
            column.has_nulls(),
            column.len(),
            &damaged(segment, random),
        );
        let outcomes = |isa| {
            read_in_every_way(Column::open(&bad).unwrap().with_isa(isa).with_byte_limit(1 << 20), 3)
        };
        let expected = outcomes(Isa::SCALAR);
        assert!(Isa::supported().skip(1).all(|isa| outcomes(isa) == expected));
        changes += usize::from(expected != intact);
        expected.into_iter().filter(Result::is_err).map(cause).for_each(drop);
    }
    assert!(changes > 0);
}

#[test]
fn damage_to_numbers_names_the_segment() {
    let mut random = Random(2);
    for shape in [4, 5, 6] {
        let validity = bitmap(numbers::nulls(1100, &mut random));
        let words = numbers::shape(shape, 1100, &mut random);
        let integers: Vec<i16> = words.iter().map(|&word| word as i16).collect();
        for codec in codecs_for(DataType::I16) {
            let bytes = encoder(Some(codec)).encode_nullable(&integers, &validity).unwrap();
            damage_behind_the_checksum(&bytes, &mut random);
        }
        for codec in codecs_for(DataType::F64) {
            let bytes = encoder(Some(codec)).encode(&numbers::decimals(1100, &mut random)).unwrap();
            damage_behind_the_checksum(&bytes, &mut random);
        }
    }
}

#[test]
fn damage_to_nested_codecs_names_the_segment() {
    // Every file holds some part of version 2, and their trees are the deepest that are written.
    let mut random = Random(4);
    let mut files = 0;
    for codec in Codec::all() {
        let folder = format!("{}/tests/golden/column_{codec}", env!("CARGO_MANIFEST_DIR"));
        let mut paths: Vec<_> =
            std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        for path in paths {
            if path.file_name().unwrap().to_str().unwrap().split('.').count() == 3 {
                damage_behind_the_checksum(&std::fs::read(path).unwrap(), &mut random);
                files += 1;
            }
        }
    }
    assert!(files >= 15);
    let runs = numbers::shape(5, 4000, &mut random);
    damage_behind_the_checksum(
        &small().with_codec(Codec::RunLength).encode(&runs).unwrap(),
        &mut random,
    );
}

#[test]
fn each_new_rule_is_named() {
    let refusal =
        |values: &[u8]| cause(column::decode::<u8>(&forge_numbers(DataType::U8, 8, values)));
    let tiers = |tree: &[u8], block: &[u8]| {
        node(Codec::Tiers, &[&[0, 1], tree, &[1, block.len() as u8], block])
    };
    let two = [255, 0, 3, 0, 9];
    let decode = |values: &[u8]| column::decode::<u8>(&forge_numbers(DataType::U8, 8, values));
    assert_eq!(decode(&tiers(&two, &[0, 0b100])), Ok(vec![3, 3, 9, 3, 3, 3, 3, 3]));
    assert_eq!(decode(&tiers(&two, &[1, 2, 2, 1])), Ok(vec![3, 3, 9, 3, 3, 3, 3, 3]));
    let byte = |value: u8| node(Codec::Constant, &[&[value]]);
    let sparse =
        |count: u8, mask: u8| node(Codec::Sparse, &[&[7, 1, count], &byte(mask), &byte(5)]);
    assert_eq!(decode(&sparse(8, 1)), Ok(vec![5; 8]));
    let repeats =
        |start: u32| node(Codec::Repeats, &[&[8, 2, 0, 1, 1, 8], &constant(8), &constant(start)]);
    assert_eq!(decode(&repeats(0)), Ok(vec![1; 8]));
    for (values, rule) in [
        (tiers(&[255; 40], &[]), "there are too many tiers"),
        (tiers(&[9, 0], &[0; 9]), "a tier is wider than its type"),
        (tiers(&two, &[0, 0, 0]), "a block of tiers has the wrong size"),
        (tiers(&two, &[1, 2, 0, 0b100]), "a bitmap lists a bit beyond its end"),
        (tiers(&two, &[1, 10]), "a bitmap lists more than half of its bits"),
        (node(Codec::Steps, &[&[3, 1]]), "steps have an unknown order or lag"),
        (node(Codec::Steps, &[&[1, 0]]), "steps have an unknown order or lag"),
        (sparse(7, 1), "a mask disagrees with its count of rows"),
        (sparse(9, 1), "a mask has no rows, or too many"),
        (repeats(1), "a slice lies outside its pool"),
        (repeats(u32::MAX), "a slice lies outside its pool"),
    ] {
        assert_eq!(refusal(&values), format!("corrupt input: {rule}"));
    }

    let large = node(Codec::Dictionary, &[&varint(4097), &constant(1), &constant(0)]);
    assert!(
        cause(column::decode::<u32>(&forge_numbers(DataType::U32, 5000, &large)))
            .ends_with("compressed entries")
    );
    let unmasked = |version| {
        forge_version(version, DataType::U8 as u8, true, 8, &[&[2][..], &byte(1)].concat())
    };
    assert!(
        cause(Column::open(&unmasked(2)).unwrap().is_valid(0))
            .ends_with("lack the mask of its nulls")
    );
    assert!(cause(Column::open(&unmasked(1)).unwrap().is_valid(0)).ends_with("unknown flags"));

    let tokens = |first_end: u8, len: u8, count: u8, code: u16| {
        let codes = node(Codec::Constant, &[&code.to_le_bytes()]);
        let values = node(
            Codec::Tokens,
            &[&[first_end, 1, len, 1], &vec![b'x'; len.into()], &[count, 1, 3], &codes],
        );
        column::decode_strings(&forge_strings(3, 6, &values))
    };
    assert!(tokens(0, 2, 3, 0).unwrap().iter().eq([b"xx"; 3]));
    for (result, rule) in [
        (tokens(0, 2, 3, 1), "a code has no token"),
        (tokens(0, 2, 2, 0), "tokens end other rows than their directory says"),
        (tokens(1, 2, 3, 0), "tokens end other rows than their directory says"),
        (tokens(1, 0, 3, 0), "an empty token does not end its row"),
        (tokens(0, 65, 3, 0), "a token is too long"),
        (tokens(0, 3, 3, 0), "a segment has more bytes of strings than it claims"),
    ] {
        assert_eq!(cause(result), format!("corrupt input: {rule}"));
    }
}

#[test]
fn damage_to_strings_names_the_segment() {
    let mut random = Random(3);
    for shape in [2, 3, 4] {
        let valid = numbers::nulls(1100, &mut random);
        let texts = strings::shape(shape, 1100, &mut random);
        for codec in codecs_for(DataType::Bytes) {
            let bytes =
                encoder(Some(codec)).encode_nullable_strings(strings::with_nulls(&texts, &valid));
            damage_behind_the_checksum(&bytes.unwrap(), &mut random);
        }
    }
}

#[test]
fn a_code_without_an_entry_is_named() {
    let numbers = forge_numbers(
        DataType::U8,
        9,
        &node(Codec::Dictionary, &[&[2], &node(Codec::Uncompressed, &[&[10, 20]]), &constant(2)]),
    );
    let strings = forge_strings(
        9,
        9,
        &node(Codec::Dictionary, &[&[1], &node(Codec::Constant, &[b"a"]), &constant(1)]),
    );
    let no_entry = "corrupt input: a dictionary code has no entry";
    assert_eq!(cause(column::decode::<u8>(&numbers)), no_entry);
    assert_eq!(cause(Column::open(&numbers).unwrap().get::<u8>(0)), no_entry);
    assert_eq!(cause(column::decode_strings(&strings)), no_entry);
    assert_eq!(cause(Column::open(&strings).unwrap().get_string(0)), no_entry);

    let fsst = |codes: [u8; 2]| {
        column::decode_strings(&forge_strings(
            1,
            2,
            &node(
                Codec::Fsst,
                &[
                    &[1, 0, 0, 0, 0, 0, 0, 0],
                    b"a",
                    &[1, 2],
                    &constant(2),
                    &[1, 2],
                    &constant(2),
                    &codes,
                ],
            ),
        ))
    };
    assert_eq!(fsst([0, 0]).unwrap().bytes(), b"aa");
    assert_eq!(cause(fsst([0, 1])), "corrupt input: an FSST code has no symbol");
    assert_eq!(cause(fsst([0, 255])), "corrupt input: an FSST string ends in an escape");
}

/// A node of `rows` runs of one row each, whose lengths and values are given.
fn runs(rows: u8, lengths: &[u8], values: &[u8]) -> Vec<u8> {
    node(Codec::RunLength, &[&[rows, 1, rows], lengths, values])
}

fn number_dictionary(codes: &[u8]) -> Vec<u8> {
    node(Codec::Dictionary, &[&[1], &constant(0), codes])
}

const NESTED: &str = "corrupt input: a codec is nested in one that cannot hold it";

#[test]
fn numbers_nest_only_as_they_are_written() {
    let decode = |values: &[u8]| column::decode::<u32>(&forge_numbers(DataType::U32, 2, values));
    let zero = constant(0);
    let one = constant(1);
    assert_eq!(decode(&runs(2, &one, &number_dictionary(&zero))), Ok(vec![0; 2]));

    let varints = node(Codec::DeltaVarint, &[&[1, 2, 0, 0]]);
    assert_eq!(decode(&varints), Ok(vec![0; 2]));
    for values in [
        // Each level of this one multiplies the time by the number of runs.
        runs(2, &runs(2, &one, &one), &zero),
        runs(2, &one, &runs(2, &one, &zero)),
        runs(2, &number_dictionary(&zero), &zero),
        runs(2, &one, &varints),
        number_dictionary(&runs(2, &one, &zero)),
        number_dictionary(&varints),
        (0..600).fold(zero.clone(), |codes, _| number_dictionary(&codes)),
    ] {
        assert_eq!(cause(decode(&values)), NESTED);
    }

    // Validity may have runs, but their values may be only what validity itself may be.
    let byte = node(Codec::Constant, &[&[1]]);
    let dictionary = node(Codec::Dictionary, &[&[1], &byte, &zero]);
    let validity = |node: &[u8]| {
        let bytes = forge(DataType::U32 as u8, true, 2, &[&[1], node, &zero].concat());
        Column::open(&bytes).unwrap().validity(0..2)
    };
    assert_eq!(validity(&runs(2, &one, &byte)), Ok(vec![0b11]));
    assert_eq!(cause(validity(&dictionary)), NESTED);
    assert_eq!(cause(validity(&runs(2, &one, &dictionary))), NESTED);

    let alp = node(Codec::Alp, &[&[0, 0], &zero, &[1, 0]]);
    assert_eq!(column::decode(&forge_numbers(DataType::F32, 2, &alp)), Ok(vec![0f32; 2]));
    assert_eq!(cause(decode(&alp)), "corrupt input: a codec does not fit its element type");
}

#[test]
fn an_empty_run_is_refused() {
    let lengths = |lengths: [u32; 2]| node(Codec::Uncompressed, &[bytemuck::bytes_of(&lengths)]);
    let numbers = |of| forge_numbers(DataType::U32, 2, &runs(2, &lengths(of), &constant(7)));
    let strings = |of| forge_strings(2, 2, &runs(2, &lengths(of), &node(Codec::Constant, &[b"a"])));
    assert_eq!(column::decode(&numbers([1, 1])), Ok(vec![7u32; 2]));
    assert_eq!(column::decode_strings(&strings([1, 1])).unwrap().bytes(), b"aa");
    for of in [[0, 2], [2, 0]] {
        assert_eq!(cause(column::decode::<u32>(&numbers(of))), "corrupt input: a run is empty");
        assert_eq!(cause(column::decode_strings(&strings(of))), "corrupt input: a run is empty");
    }
}

#[test]
fn billions_of_rows_are_refused_before_allocating() {
    let segment = [&[0][..], &constant(7)].concat();
    let few_bytes = forge(DataType::U32 as u8, false, isize::MAX as usize, &segment);
    assert_eq!(
        allocated(|| assert_eq!(column::decode::<u32>(&few_bytes), Err(Error::Truncated))),
        0
    );

    // A well-formed column of constant segments, one more than the limit holds.
    let segments = 1025;
    let rows = 1025 << 20;
    let directory = (1..=segments)
        .flat_map(|index| [index * segment.len() as u64, 0].map(u64::to_le_bytes))
        .flatten();
    let bytes = [
        b"LPC\x01\x02\x00".to_vec(),
        varint(rows),
        varint(1024),
        directory.collect(),
        segment.repeat(segments as usize),
    ]
    .concat();
    let column = Column::open(&bytes).unwrap();
    let refusal = Err(Error::LimitExceeded { claimed: rows, limit: DEFAULT_VALUE_LIMIT as u64 });
    assert_eq!(allocated(|| assert_eq!(column.decode::<u32>(), refusal)), 0);
    assert_eq!(column.get(rows as usize - 1), Ok(Some(7u32)));

    let small = column::encode(&[1u8; 10]);
    assert!(Column::open(&small).unwrap().with_limit(9).decode::<u8>().is_err());
    assert!(Column::open(&small).unwrap().with_limit(10).decode::<u8>().is_ok());
}

#[test]
fn strings_cannot_outgrow_their_claim() {
    let values = node(Codec::Constant, &[&[b'x'; 60_000]]);
    let honest = forge_strings(1 << 20, 60_000 << 20, &values);
    let refusal =
        Error::LimitExceeded { claimed: 60_000 << 20, limit: DEFAULT_STRING_BYTE_LIMIT as u64 };
    let refusal = Err(Error::Segment { index: 0, cause: Box::new(refusal) });
    assert!(allocated(|| assert_eq!(column::decode_strings(&honest), refusal)) < 1000);
    let lying = forge_strings(1 << 10, 100, &values);
    assert!(
        allocated(|| assert!(
            cause(column::decode_strings(&lying)).contains("more bytes of strings than it claims")
        )) < 200_000
    );
}

#[test]
fn reading_numbers_into_a_buffer_allocates_nothing() {
    let values = numbers::decimals(5000, &mut Random(3));
    let mut decoded = values.clone();
    let mut bits = [0; 625];
    for encoder in codecs_for(DataType::F64)
        .into_iter()
        .flat_map(|codec| [encoder(Some(codec)), small().with_codec(codec)])
    {
        let bytes = encoder.encode(&values).unwrap();
        let total = allocated(|| {
            let column = Column::open(&bytes).unwrap();
            column.decode_into(&mut decoded).unwrap();
            column.decode_range_into(1000..3000, &mut decoded).unwrap();
            column.gather_into(&[4000, 2], &mut decoded).unwrap();
            column.filter_into(Predicate::Less(3.0), &mut bits).unwrap();
            column.filter_range_into(5..4000, Predicate::NotEqual(3.0), &mut bits).unwrap();
            column.min_max::<f64>(5..4000).unwrap();
        });
        assert_eq!(total, 0);
    }
}

#[test]
fn strings_nest_only_as_they_are_written() {
    let empty = node(Codec::Constant, &[]);
    let dictionary = |entries: &[u8]| node(Codec::Dictionary, &[&[1], entries, &constant(0)]);
    let prefix = |suffixes: &[u8]| node(Codec::Prefix, &[&constant(0), suffixes]);
    let decode = |values: Vec<u8>| column::decode_strings(&forge_strings(2, 0, &values));
    assert_eq!(decode(dictionary(&prefix(&empty))).unwrap().len(), 2);
    // These could decode the same bytes again for every row.
    for values in
        [prefix(&dictionary(&empty)), dictionary(&node(Codec::Lz4, &[])), prefix(&prefix(&empty))]
    {
        assert_eq!(cause(decode(values)), NESTED);
    }
}
