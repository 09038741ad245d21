//! The decoders and encoders, with an allocator that fails at each of its requests in turn. One that
//! cannot survive that aborts the tests.

use std::io::{self, Cursor, Read};

use lanepack::clickhouse::{self, ColumnType};
use lanepack::column::{Column, Encoder, Goal, OneOf, Predicate, Strings};
use lanepack::{
    DataType, Error, Result, bitpack, chunked, delta, frame_of_reference, fsst, lz4, snappy,
};

use crate::allocator::{with_grants, with_memory};
use crate::column::codecs_for;
use crate::columns::lines;
use crate::data::{self, Random};
use crate::helpers::root_cause;

/// Requires the right result or `OutOfMemory` of each run, and returns how many were refused memory.
#[track_caller]
fn refusals<R: PartialEq>(decode: impl Fn() -> Result<R>) -> i64 {
    let expected = decode().unwrap();
    for grants in 0.. {
        match with_grants(grants, &decode) {
            (Ok(result), was_refused) => {
                assert!(result == expected, "a wrong result after {grants} grants");
                if !was_refused {
                    return grants;
                }
            }
            (Err(error), was_refused) => {
                assert_eq!((root_cause(error), was_refused), (Error::OutOfMemory, true));
            }
        }
    }
    unreachable!("a decoder makes a finite number of requests")
}

#[track_caller]
fn survives<R: PartialEq>(decode: impl Fn() -> Result<R>) {
    assert!(refusals(decode) > 0, "it never asked for memory");
}

/// A stream's checksum, taken without allocating.
fn checksum(reader: io::Result<impl Read>) -> Result<u32> {
    let read = || {
        let mut reader = reader?;
        let mut hasher = crc32fast::Hasher::new();
        let mut buffer = [0; 1000];
        while let len @ 1.. = reader.read(&mut buffer)? {
            hasher.update(&buffer[..len]);
        }
        Ok(hasher.finalize())
    };
    read().map_err(|error: io::Error| error.downcast().unwrap())
}

#[test]
fn snappy_decoders_and_encoders() {
    let text = data::logs(300_000);
    macro_rules! check {
        ($($module:ident)::*) => {{
            survives(|| $($module)::*::compress(&text));
            let bytes = $($module)::*::compress(&text).unwrap();
            survives(|| $($module)::*::decompress(&bytes, usize::MAX));
            bytes
        }};
    }
    check!(snappy);
    let streams = [check!(snappy::frame), check!(snappy::java), check!(snappy::hadoop)];
    survives(|| checksum(Ok(snappy::frame::Reader::new(&streams[0][..]))));
    survives(|| checksum(Ok(snappy::java::Reader::new(&streams[1][..]))));
    survives(|| checksum(Ok(snappy::hadoop::Reader::new(&streams[2][..]))));
}

#[test]
fn lz4_decoders() {
    let text = data::logs(300_000);
    let block = lz4::compress(&text).unwrap();
    survives(|| lz4::decompress(&block, usize::MAX));
    let prefixed = lz4::size_prefixed::compress(&text).unwrap();
    survives(|| lz4::size_prefixed::decompress(&prefixed, usize::MAX));
    let groups = lz4::hadoop::compress(&text).unwrap();
    survives(|| lz4::hadoop::decompress(&groups, usize::MAX));
    for page in [&groups, &block] {
        survives(|| lz4::parquet_legacy::decompress(page, usize::MAX));
    }
    let stream = lz4::java::compress(&text).unwrap();
    survives(|| lz4::java::decompress(&stream, usize::MAX));
    survives(|| checksum(Ok(lz4::java::Reader::new(&stream[..]))));
    for linked in [false, true] {
        let frame = lz4::frame::Encoder::new().with_linked_blocks(linked).compress(&text).unwrap();
        survives(|| lz4::frame::decompress(&frame, usize::MAX));
        survives(|| checksum(Ok(lz4::frame::Reader::new(&frame[..]))));
    }
}

#[test]
fn integer_decoders() {
    let values = Random(1).ascending::<u32>(3000, 5);
    let encoded =
        [bitpack::encode, frame_of_reference::encode, delta::encode].map(|encode| encode(&values));
    survives(|| bitpack::decode::<u32>(&encoded[0]));
    survives(|| frame_of_reference::decode::<u32>(&encoded[1]));
    survives(|| delta::decode::<u32>(&encoded[2]));
}

#[test]
fn parquet_decoders_and_encoders() {
    use lanepack::parquet::{
        StringDictionary, alp, byte_stream_split, delta, delta_lengths, delta_strings, hybrid,
        plain,
    };

    let numbers = Random(1).ascending::<i64>(3000, 5);
    let floats: Vec<f64> = numbers.iter().map(|&number| number as f64 / 10.0).collect();
    macro_rules! both_ways {
        ($($codec:ident: $values:ident as $type:ty),*) => {$(
            survives(|| $codec::encode(&$values));
            let page = $codec::encode(&$values).unwrap();
            survives(|| $codec::decode::<$type>(&page));
        )*};
    }
    both_ways!(delta: numbers as i64, byte_stream_split: floats as f64, alp: floats as f64);

    type Read<'a> = &'a dyn Fn(&mut Vec<i32>, &mut Vec<u8>) -> Result<usize>;
    let strings_survive = |read: Read<'_>| {
        survives(|| {
            let (mut offsets, mut data) = (Vec::new(), Vec::new());
            let result = read(&mut offsets, &mut data);
            assert!(result.is_ok() || offsets.is_empty() && data.is_empty());
            result.map(|_| (offsets, data))
        });
    };
    let text = data::logs(400_000);
    let strings = || text.chunks(150);
    let count = strings().len();
    survives(|| plain::encode_strings(strings()));
    survives(|| delta_lengths::encode(strings()));
    survives(|| delta_strings::encode(strings()));
    let page = delta_lengths::encode(strings()).unwrap();
    strings_survive(&|offsets, data| delta_lengths::decode_append(&page, 1 << 20, offsets, data));
    let page = delta_strings::encode(strings()).unwrap();
    strings_survive(&|offsets, data| delta_strings::decode_append(&page, 1 << 20, offsets, data));
    survives(|| delta_strings::Decoder::new(&page)?.skip(count));
    let page = plain::encode_strings(strings()).unwrap();
    strings_survive(&|offsets, data| plain::decode_strings_append(&page, count, offsets, data));

    let codes = Random(2).values::<u32>(3000, 11);
    survives(|| hybrid::encode(&codes, 11));
    let runs = hybrid::encode(&codes, 11).unwrap();
    survives(|| hybrid::decode::<u32>(&runs, 11, 3000));
    strings_survive(&|offsets, data| {
        let dictionary = StringDictionary::from_plain(&page, count)?;
        hybrid::gather_strings_append(&runs, 11, &dictionary, 3000, 1 << 20, offsets, data)
    });
    survives(|| {
        let mut read = (Vec::new(), Vec::new(), [0; 375]);
        let mut decoder = hybrid::Decoder::new(&runs, 11)?;
        decoder.gather_fixed_append(&text, 5, 1000, &mut read.0)?;
        decoder.select(&text, 0..1000).gather_append(&numbers, &mut read.1)?;
        decoder.filter_into(&hybrid::CodeSet::new(&text, 3000)?, 0..1000, &mut read.2)?;
        Ok(read)
    });
}

#[test]
fn clickhouse_decoders() {
    let values = Random(2).ascending::<u32>(3000, 5);
    let mut chains =
        vec!["LZ4", "NONE", "Delta, LZ4", "T64, DoubleDelta, Gorilla", "GCD", "FPC", "FPC(28)"];
    chains.extend(cfg!(feature = "zstd").then_some("Delta, ZSTD"));
    for chain in chains {
        let column_type =
            if chain.starts_with("FPC") { ColumnType::Float32 } else { ColumnType::UInt32 };
        let mut encoder =
            clickhouse::Encoder::for_column(chain.parse().unwrap(), column_type).unwrap();
        let frames = encoder.compress(bytemuck::cast_slice(&values)).unwrap();
        survives(|| clickhouse::decompress(&frames));
        survives(|| checksum(Ok(clickhouse::Reader::new(&frames[..]))));
    }
    macro_rules! typed {
        ($($codec:ident),*) => {$(
            let bytes = clickhouse::$codec::encode(&values).unwrap();
            survives(|| clickhouse::$codec::decode::<u32>(&bytes));
        )*};
    }
    typed!(delta, double_delta, gorilla, t64);
}

#[test]
fn chunked_decoders() {
    let text = data::logs(100_000);
    let (data, info) = chunked::Encoder::new().with_chunk_len(1024).compress(&text).unwrap();
    let stored = info.to_bytes();
    let info = || chunked::Info::from_bytes(&stored);
    survives(|| chunked::Decoder::new(info()?)?.decompress(&data, usize::MAX));
    survives(|| checksum(chunked::Reader::new(Cursor::new(&data), info()?)));
    survives(|| {
        let mut part = [0; 50];
        chunked::Decoder::new(info()?)?.read_at(&data, 1000, &mut part).map(|_| part)
    });
}

#[test]
fn compressors_that_make_their_own_tables() {
    let text = data::logs(20_000);
    for level in [1, 9] {
        let encoder = chunked::Encoder::new().with_level(level).with_dictionary(&text[..5000]);
        survives(|| encoder.compress(&text).map(|(data, _)| data));
    }
    for chain in ["LZ4", "Delta, LZ4HC", "FPC", "T64, GCD"] {
        let column_type = if chain == "FPC" { ColumnType::Float32 } else { ColumnType::UInt32 };
        survives(|| clickhouse::Encoder::for_column(chain.parse()?, column_type)?.compress(&text));
    }
    survives(|| lz4::frame::compress(&text));
    survives(|| lz4::java::compress(&text));
    let lines = lines(&text);
    let encoder = fsst::Encoder::new(&fsst::Table::train(&lines));
    survives(|| encoder.encode(&text));
    survives(|| encoder.encode_all_append(&lines, &mut Vec::new(), &mut Vec::new()));
}

/// Requires `OutOfMemory` wherever the memory ends, from 1 MB on. That much may be needed for tables of a fixed size.
#[track_caller]
fn runs_out<R>(mut compress: impl FnMut() -> Result<R>) {
    for bytes in (1_000_000..2_000_000).step_by(99_991) {
        assert_eq!(with_memory(bytes, &mut compress).err(), Some(Error::OutOfMemory));
    }
}

#[test]
fn compressors_whose_output_does_not_fit() {
    use chunked::Algorithm;

    let noise = Random(3).bytes(2_000_000);
    runs_out(|| lz4::compress(&noise));
    runs_out(|| lz4::size_prefixed::compress(&noise));
    runs_out(|| lz4::frame::compress(&noise));
    runs_out(|| lz4::frame::Encoder::new().with_linked_blocks(true).compress(&noise));
    runs_out(|| lz4::java::compress(&noise));
    runs_out(|| lz4::hadoop::compress(&noise));
    runs_out(|| lz4::parquet_legacy::compress(&noise));

    let mut algorithms = vec![Algorithm::Lz4, Algorithm::Uncompressed];
    algorithms.extend(cfg!(feature = "snappy").then_some(Algorithm::Snappy));
    algorithms.extend(cfg!(feature = "deflate").then_some(Algorithm::Deflate));
    algorithms.extend(cfg!(feature = "zstd").then_some(Algorithm::Zstd));
    for algorithm in algorithms {
        let encoder = chunked::Encoder::new().with_algorithm(algorithm).with_level(1);
        runs_out(|| encoder.compress(&noise));
        runs_out(|| encoder.clone().with_max_compressed_len(4000).compress(&noise));
    }
    // The offsets take the most.
    runs_out(|| {
        chunked::Encoder::new()
            .with_algorithm(Algorithm::Uncompressed)
            .with_chunk_len(1)
            .compress(&noise)
    });

    let mut chains = vec!["NONE", "LZ4", "Delta, LZ4", "T64", "DoubleDelta", "Gorilla", "GCD"];
    chains.extend(cfg!(feature = "zstd").then_some("ZSTD"));
    for chain in chains {
        for frame_len in [1 << 10, 1 << 20] {
            let encoder =
                clickhouse::Encoder::for_column(chain.parse().unwrap(), ColumnType::UInt32);
            let mut encoder = encoder.unwrap().with_frame_len(frame_len);
            runs_out(|| encoder.compress(&noise));
        }
    }
}

const ROWS: usize = 3000;

fn shuffled_rows() -> Vec<usize> {
    (0..1500).map(|index| index * 1237 % ROWS).collect()
}

/// One that analyses under `Goal::Size`, which includes the search for speed, and one for each codec.
fn encoders(data_type: DataType) -> impl Iterator<Item = Encoder> {
    let forced = codecs_for(data_type).into_iter().map(|codec| Encoder::new().with_codec(codec));
    forced.chain([Encoder::new()]).map(|encoder| encoder.with_goal(Goal::Size))
}

#[test]
fn column_encoders() {
    let values: Vec<f64> = (0..1100).map(|row| (row / 3 * 37 % 100) as f64 / 8.0).collect();
    let validity = Random(3).bytes(values.len());
    for encoder in encoders(DataType::F64) {
        survives(|| encoder.encode_nullable(&values[..200], &validity));
    }
    survives(|| Encoder::new().with_segment_rows(1024).encode(&values));
    survives(|| Encoder::new().encode(&[1i128 << 70; 100]));
    survives(|| {
        let mut bytes = vec![1, 2];
        let result = Encoder::new().encode_append(&values, &mut bytes);
        assert!(result.is_ok() || bytes == [1, 2]);
        result.map(|_| bytes)
    });

    let prose = data::prose(5000);
    let lines = lines(&prose);
    let strings = (0..2 * lines.len()).map(|row| (row % 11 > 0).then(|| lines[row % lines.len()]));
    for encoder in encoders(DataType::Bytes) {
        survives(|| encoder.encode_nullable_strings(strings.clone()));
    }
    let offsets: Vec<i32> = (0..100).map(|row| row * 50).collect();
    survives(|| Encoder::new().encode_string_buffers(&offsets, &prose, Some(&validity)));
    survives(|| {
        let mut builder = Encoder::new().builder(DataType::Bytes);
        let mut bytes = Vec::new();
        for rows in [&lines[..20], &lines[..]] {
            builder.append_strings(rows)?;
            builder.finish_append(&mut bytes)?;
        }
        Ok(bytes)
    });
}

#[test]
fn number_column_readers() {
    let values: Vec<f64> = (0..ROWS).map(|row| (row / 3 * 37 % 1000) as f64 / 10.0).collect();
    let validity = Random(3).bytes(ROWS / 8);
    let rows = shuffled_rows();
    for codec in codecs_for(DataType::F64) {
        let bytes = Encoder::new().with_codec(codec).encode_nullable(&values, &validity).unwrap();
        let column = Column::open(&bytes).unwrap();
        survives(|| column.decode::<f64>());
        survives(|| column.gather::<f64>(&rows));
        survives(|| column.validity(3..ROWS));
        survives(|| column.gather_validity(&rows));
        survives(|| column.filter(Predicate::Less(3.0)));
        survives(|| column.filter_range(3..ROWS, OneOf(&values[..600])));
        refusals(|| column.min_max::<f64>(3..ROWS));
        refusals(|| Ok(column.blocks::<f64>()?.next_block()?.map(|(_, values)| values[5])));
        survives(|| {
            let mut scanner = column.scan(3..ROWS, 1100)?;
            let mut read = (Vec::<f64>::new(), Vec::new(), Vec::<f64>::new());
            scanner.next_values(&mut read.0)?;
            scanner.next_codes(&mut read.1, &mut read.2)?;
            Ok(read)
        });
    }
}

#[test]
fn string_column_readers() {
    let prose = data::prose(200_000);
    let lines = lines(&prose);
    let long = data::logs(1000);
    let string = |row: usize| match row {
        7 => Some(&long[..]),
        _ => (!row.is_multiple_of(11)).then(|| lines[row / 2 * 7 % 900]),
    };
    let rows = shuffled_rows();
    for codec in codecs_for(DataType::Bytes) {
        let encoder = Encoder::new().with_codec(codec);
        let bytes = encoder.encode_nullable_strings((0..ROWS).map(string)).unwrap();
        let column = Column::open(&bytes).unwrap();
        survives(|| column.decode_strings());
        survives(|| column.get_string(7));
        survives(|| column.gather_strings(&rows));
        survives(|| column.gather_strings(&rows[..50]));
        for predicate in [Predicate::Less(&long), Predicate::Equal(&long)] {
            survives(|| column.filter_strings(predicate));
        }
        survives(|| column.filter_string_range(3..ROWS, OneOf(&lines[..100])));
        survives(|| column.min_max_strings(7..8));
        survives(|| column.min_max_strings(3..ROWS));
        survives(|| {
            Ok(column.string_blocks()?.next_block()?.map(|(_, strings)| strings.bytes().len()))
        });
        survives(|| {
            let mut scanner = column.scan(3..ROWS, 1100)?;
            let mut read = (Strings::new(), Vec::new(), Strings::new());
            scanner.next_strings(&mut read.0)?;
            scanner.next_string_codes(&mut read.1, &mut read.2)?;
            Ok(read)
        });
    }
}
