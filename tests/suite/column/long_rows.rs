//! Long strings that share a template, and short ones beside a huge one.

use lanepack::column::{self, Codec, Column, Predicate, Strings};
use lanepack::{DataType, Error};

use super::{check_strings, codecs_for, codecs_in, encoder, small, some};
use crate::allocator::peak;
use crate::columns::{forge, node, varint};
use crate::data::Random;
use crate::helpers::root_cause;

fn letters(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| b'a' + random.below(26) as u8).collect()
}

/// Lines of 12 words from 800. Each row has 3% of the template's lines replaced.
pub fn pages(rows: usize, lines: usize, line_end: u8) -> Vec<Vec<u8>> {
    let mut random = Random(1);
    let words: Vec<_> = (0..800).map(|word| letters(&mut random, 3 + word % 7)).collect();
    let line = |random: &mut Random| {
        let mut line = [(); 12].map(|()| &words[random.below(800)][..]).join(&b' ');
        line.push(line_end);
        line
    };
    let template: Vec<_> = (0..lines).map(|_| line(&mut random)).collect();
    let mut line_for =
        |own: &Vec<u8>| if random.below(100) < 3 { line(&mut random) } else { own.clone() };
    (0..rows).map(|_| template.iter().flat_map(&mut line_for).collect()).collect()
}

/// For the first two, Parquet with Zstandard takes 230 kB and 109 kB at its default level 1, and 115 kB and 81 kB at level 3.
#[test]
fn a_common_template_is_stored_once() {
    for (rows, lines, line_end, most) in
        [(60, 900, b'\n', 155_000), (240, 220, b'\n', 100_000), (240, 220, b'.', 220_000)]
    {
        let pages = pages(rows, lines, line_end);
        let bytes = small().encode_strings(&pages).unwrap();
        assert!(bytes.len() < most, "{} bytes", bytes.len());
        assert_eq!((bytes[3], codecs_in(&bytes)[0]), (3, Codec::Template));
        let column = Column::open(&bytes).unwrap();
        assert!(column.decode_strings().unwrap().iter().eq(pages.iter().map(Vec::as_slice)));

        let (last, page) = (rows - 1, &pages[rows - 1]);
        let column = column.with_byte_limit(page.len());
        assert!(
            peak(|| assert!(column.get_string(last).unwrap().as_ref() == Some(page))) < 400_000
        );
    }
    check_strings(small(), &some(&pages(40, 30, b'\n'))).unwrap();
}

/// Each row changes the one before it, so a late row's pieces lie all over the node. Some rows repeat a line.
#[test]
fn rows_that_drift_read_alone_and_together() {
    let mut random = Random(4);
    let line = |random: &mut Random| [letters(random, 30), vec![b'\n']].concat();
    let mut lines: Vec<_> = (0..60).map(|_| line(&mut random)).collect();
    let mut next_row = |_| {
        for _ in 0..8 {
            lines[1 + random.below(59)] = line(&mut random);
        }
        [lines.concat(), lines[5].repeat(random.below(3))].concat()
    };
    let rows: Vec<_> = (0..300).map(&mut next_row).collect();
    let bytes = small().encode_strings(&rows).unwrap();
    assert_eq!(codecs_in(&bytes)[0], Codec::Template);
    let column = Column::open(&bytes).unwrap();
    assert!(
        (0..rows.len()).all(|row| column.get_string(row).unwrap().as_ref() == Some(&rows[row]))
    );
    check_strings(small(), &some(&rows)).unwrap();
}

#[test]
fn a_run_stays_within_the_common_bytes_or_the_pieces() {
    let constant = |value: u32| node(Codec::Constant, &[&value.to_le_bytes()]);
    let row = |start: u32, count: u32, len: u8| {
        let runs = [&[1, 1][..], &constant(1)].concat();
        let children =
            [runs, constant(start), constant(count), node(Codec::Constant, &[b"ab"])].concat();
        let values = node(Codec::Template, &[&varint(2), &varint(1), &children, b"xyz"]);
        let bytes = forge(DataType::Bytes as u8, false, 1, &[&[0, len], &values[..]].concat());
        Column::open(&bytes).unwrap().get_string(0).map_err(root_cause)
    };
    assert_eq!(row(1, 2, 2), Ok(Some(b"yz".to_vec())));
    assert_eq!(row(3, 2, 4), Ok(Some(b"abab".to_vec())));
    for (start, count) in [(2, 2), (4, 2), (5, 1), (0, 0)] {
        assert!(matches!(row(start, count, 4), Err(Error::Corrupt { .. })), "{start} {count}");
    }
}

#[test]
fn common_bytes_do_not_make_up_for_empty_pieces() {
    let plain = |values: [u32; 2]| node(Codec::Uncompressed, &[bytemuck::cast_slice(&values)]);
    let runs = [&[1, 2][..], &node(Codec::Constant, &[&2u32.to_le_bytes()])].concat();
    let row = |piece: &[u8]| {
        let children =
            [&runs[..], &plain([0, 3]), &plain([3, 2]), &node(Codec::Constant, &[piece])].concat();
        let values = node(Codec::Template, &[&varint(2), &varint(2), &children, b"xyz"]);
        let bytes = forge(DataType::Bytes as u8, false, 1, &[&[0, 5], &values[..]].concat());
        Column::open(&bytes).unwrap().get_string(0).map_err(root_cause)
    };
    assert_eq!(row(b"a"), Ok(Some(b"xyzaa".to_vec())));
    assert!(matches!(row(b""), Err(Error::Corrupt { .. })));
}

#[test]
fn only_a_column_with_a_template_has_version_3() {
    let pages = pages(40, 100, b'\n');
    assert_eq!(small().with_format_version(2).encode_strings(&pages).unwrap()[3], 2);
    assert_eq!(column::encode_strings(&pages).unwrap()[3], 2);
    assert_eq!(small().with_format_version(3).encode_strings(["short"]).unwrap()[3], 2);

    // One segment is enough.
    let rows = pages.iter().map(Vec::as_slice).chain([&b""[..]; 3000]);
    let bytes = small().with_segment_rows(1024).encode_strings(rows).unwrap();
    assert_eq!((bytes[3], Column::open(&bytes).unwrap().verify()), (3, Ok(())));
}

#[test]
fn a_billion_empty_pieces_are_refused_at_once() {
    let constant = |value: u32| node(Codec::Constant, &[&value.to_le_bytes()]);
    let runs = [&[1, 1][..], &constant(1)].concat();
    let children = [runs, constant(0), constant(1 << 30), node(Codec::Constant, &[])].concat();
    let values = node(Codec::Template, &[&varint(1 << 30), &varint(1), &children]);
    let bytes = forge(DataType::Bytes as u8, false, 1, &[&[0, 0], &values[..]].concat());
    let error = Column::open(&bytes).unwrap().get_string(0).map_err(root_cause);
    assert!(matches!(error, Err(Error::Corrupt { .. })), "{error:?}");
}

/// Their size in bytes is 0 in 32 bits.
#[test]
fn a_billion_uncompressed_runs_need_their_bytes() {
    let constant = |value: u32| node(Codec::Constant, &[&value.to_le_bytes()]);
    let runs = [&[1, 1][..], &constant(1)].concat();
    let starts = node(Codec::Uncompressed, &[]);
    let children = [runs, starts, constant(1), node(Codec::Constant, &[b"a"])].concat();
    let values = node(Codec::Template, &[&varint(1), &varint(1 << 30), &children]);
    let bytes = forge(DataType::Bytes as u8, false, 1, &[&[0, 1], &values[..]].concat());
    let error = Column::open(&bytes).unwrap().get_string(0).map_err(root_cause);
    assert!(matches!(error, Err(Error::LengthMismatch { actual: 0, .. })), "{error:?}");
}

#[test]
fn short_rows_do_not_pay_for_a_huge_neighbour() {
    let url = |row: usize| format!("https://www.example.com/some/path/item{row:05}").into_bytes();
    let mut rows: Vec<_> = (0..3000).map(url).collect();
    // The second has a start that the next row would share, and others lie on both sides of a short row.
    rows[770] = letters(&mut Random(1), 600_000);
    rows[1770] = [url(1771), letters(&mut Random(2), 600_000)].concat();
    rows[1773] = letters(&mut Random(3), 600_000);
    let forced = codecs_for(DataType::Bytes).into_iter().map(Some).chain([None]);
    for encoder in forced.map(encoder).chain([small()]) {
        let bytes = encoder.encode_strings(&rows).unwrap();
        let column = Column::open(&bytes).unwrap().with_byte_limit(200_000);
        let reads = || {
            for row in [769, 771, 783, 1771, 1772, 1774] {
                assert_eq!(column.get_string(row), Ok(Some(url(row))), "{encoder:?}");
            }
            let listed = [772, 769, 1771, 771];
            assert!(
                column.gather_strings(&listed).unwrap().iter().eq(listed.map(url)),
                "{encoder:?}"
            );
            let mut strings = Strings::new();
            column.decode_string_range_append(771..900, &mut strings).unwrap();
            assert!(strings.iter().eq((771..900).map(url)));
            let passing = column.filter_string_range(800..810, Predicate::Less(url(803)));
            assert_eq!(passing, Ok(vec![0b111, 0]), "{encoder:?}");
            assert_eq!(
                column.min_max_strings(800..810),
                Ok(Some((url(800), url(809)))),
                "{encoder:?}"
            );
        };
        let bytes = peak(reads);
        assert!(bytes < 500_000, "{bytes} bytes with {encoder:?}");
    }
}

#[test]
fn a_string_after_a_long_one_is_found_from_the_end_of_its_group() {
    let mut random = Random(4);
    // Bytes that no symbol has are escaped, and 255 is the escape's own code.
    let mut rows: Vec<_> = (0..40)
        .map(|row| [vec![255; row % 4], random.bytes(row % 5), b"text".to_vec()].concat())
        .collect();
    rows[17] = b"some text ".repeat(10_000);
    check_strings(encoder(Some(Codec::Fsst)), &some(&rows)).unwrap();
    let bytes = encoder(Some(Codec::Fsst)).encode_strings(&rows).unwrap();
    let column = Column::open(&bytes).unwrap();
    assert!((0..40).all(|row| column.get_string(row).unwrap().as_ref() == Some(&rows[row])));
}
