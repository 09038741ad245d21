//! The edge of each limit, and what an error says about it. Parquet's are tested with its encodings.

use std::fmt::Debug;

use lanepack::clickhouse::{self, ColumnType, double_delta, gorilla, t64};
use lanepack::column::{self, Column, Predicate};
use lanepack::{
    DEFAULT_VALUE_LIMIT, Error, Result, bitpack, chunked, delta, frame_of_reference, lz4,
};

use crate::allocator::with_memory;
use crate::chunked::info_bytes;
use crate::clickhouse_frames::{block, frame};
use crate::columns::varint;
use crate::data::{self, Random};
use crate::helpers::root_cause;
use crate::streams::read_all;

/// Checks that `call` takes a limit of `needed`, and refuses one less.
#[track_caller]
fn needs_limit<R>(needed: usize, call: impl Fn(usize) -> Result<R>) {
    assert_eq!(call(needed).err(), None);
    let expected = Error::LimitExceeded { claimed: needed as u64, limit: needed as u64 - 1 };
    assert_eq!(call(needed - 1).err().map(root_cause), Some(expected));
}

/// Checks that `call` gets past the limit with a size of `limit`, and not with one more. It has too little
/// memory to go on.
#[track_caller]
fn has_limit<R: Debug>(limit: usize, call: impl Fn(usize) -> Result<R>) {
    let outcome = |size| with_memory(1 << 20, || call(size)).err().map(root_cause);
    assert!(matches!(outcome(limit), None | Some(Error::OutOfMemory)), "{:?}", outcome(limit));
    let expected = Error::LimitExceeded { claimed: limit as u64 + 1, limit: limit as u64 };
    assert_eq!(outcome(limit + 1), Some(expected));
}

/// A T64 block of zeros.
fn zeros(len: usize) -> Vec<u8> {
    block(0x93, len, &[&[1][..], &[0; 16]].concat())
}

#[test]
fn a_limit_of_bytes_counts_the_result_alone() {
    type Codec = (fn(&[u8]) -> Result<Vec<u8>>, fn(&[u8], usize) -> Result<Vec<u8>>);
    let codecs: [Codec; 6] = [
        (lz4::compress, lz4::decompress),
        (lz4::frame::compress, lz4::frame::decompress),
        (lz4::hadoop::compress, lz4::hadoop::decompress),
        (lz4::java::compress, lz4::java::decompress),
        (lz4::parquet_legacy::compress, lz4::parquet_legacy::decompress),
        (lz4::size_prefixed::compress, lz4::size_prefixed::decompress),
    ];
    for text in [data::logs(200_000), Random(1).bytes(200_000)] {
        for (compress, decompress) in codecs {
            let bytes = compress(&text).unwrap();
            needs_limit(text.len(), |limit| decompress(&bytes, limit));
        }
        let (data, info) = chunked::Encoder::new().compress(&text).unwrap();
        needs_limit(text.len(), |limit| {
            chunked::Decoder::new(info.clone())?.decompress(&data, limit)
        });
        let frames = clickhouse::Encoder::default().with_frame_len(70_000).compress(&text).unwrap();
        needs_limit(text.len(), |limit| {
            clickhouse::Decoder::new().with_byte_limit(limit).decompress(&frames)
        });
    }
}

#[test]
fn the_frame_limit_ignores_what_stages_make_on_the_way() {
    let noise = Random(2).bytes(1 << 20);
    for chain in ["DoubleDelta, LZ4", "Gorilla(1), DoubleDelta, NONE"] {
        let encoder = clickhouse::Encoder::for_column(chain.parse().unwrap(), ColumnType::UInt16);
        let frames = encoder.unwrap().compress(&noise).unwrap();
        let decoder = |limit| clickhouse::Decoder::new().with_frame_limit(limit);
        needs_limit(1 << 20, |limit| decoder(limit).decompress(&frames));
        needs_limit(1 << 20, |limit| {
            read_all(clickhouse::Reader::with_decoder(&frames[..], decoder(limit)))
        });
    }
}

#[test]
fn a_limit_of_values_counts_values_of_any_size() {
    let values = Random(3).values::<u64>(3000, 9);
    macro_rules! check {
        ($($codec:path: $bytes:expr),*) => {$({
            use $codec as Codec;
            let bytes = $bytes;
            needs_limit(3000, |limit| Codec::new().with_limit(limit).decode::<u64>(&bytes));
        })*};
    }
    check!(
        bitpack::Codec: bitpack::encode(&values),
        frame_of_reference::Codec: frame_of_reference::encode(&values),
        delta::Codec: delta::encode(&values),
        clickhouse::delta::Codec: clickhouse::delta::encode(&values).unwrap(),
        double_delta::Codec: double_delta::encode(&values).unwrap(),
        gorilla::Codec: gorilla::encode(&values).unwrap(),
        t64::Codec: t64::encode(&values).unwrap()
    );
    let bytes = column::Encoder::new().with_segment_rows(1024).encode(&values).unwrap();
    let column = |limit| Column::open(&bytes).unwrap().with_limit(limit);
    needs_limit(3000, |limit| column(limit).decode::<u64>());
    needs_limit(3000, |limit| column(limit).filter(Predicate::Less(5u64)));
    needs_limit(2000, |limit| column(limit).validity(1000..3000));
}

#[test]
fn seventeen_million_doubles_come_back_from_gorilla() {
    let bytes = gorilla::encode(&vec![0f64; 17_000_000]).unwrap();
    assert_eq!(gorilla::decode::<f64>(&bytes).map(|values| values.len()), Ok(17_000_000));
}

#[test]
fn each_built_in_limit_is_as_stated() {
    assert_eq!(DEFAULT_VALUE_LIMIT, 1 << 30);
    has_limit(1 << 30, |len| t64::decode::<u8>(&zeros(len)));
    has_limit(1 << 30, |len| gorilla::decoded_len::<u16>(&block(0x95, 2 * len, &[2])));
    let slice = |len| [&bitpack::encode::<u8>(&[])[..5], &varint(len as u64)].concat();
    let is_limited =
        |len| matches!(bitpack::decode::<u8>(&slice(len)), Err(Error::LimitExceeded { .. }));
    assert!(!is_limited(1 << 30) && is_limited((1 << 30) + 1));

    has_limit(128 << 20, |len| clickhouse::decompress(&frame(&zeros(len))));
    let frames = |last| [frame(&zeros(128 << 20)).repeat(31), frame(&zeros(last))].concat();
    assert_eq!(clickhouse::decompressed_len(&frames((128 << 20) - 1)), Ok(u32::MAX as usize));
    assert_eq!(
        clickhouse::decompressed_len(&frames(128 << 20)),
        Err(Error::LimitExceeded { claimed: 1 << 32, limit: u32::MAX.into() })
    );

    has_limit(64 << 20, |len| {
        chunked::Info::from_bytes(&info_bytes("LZ4Compressor", len as u32, None, 0, 0, &[]))
    });
    assert!(chunked::Encoder::new().with_chunk_len(64 << 20).compress(b"abc").is_ok());

    // These pages are never touched.
    #[cfg(target_pointer_width = "64")]
    {
        let input = vec![0; 0x7e00_0001];
        has_limit(0x7e00_0000, |len| lz4::compress(&input[..len]));
        has_limit(0x7e00_0000, |len| lz4::size_prefixed::compress(&input[..len]));
    }
}

#[test]
fn a_built_in_limit_is_named_with_its_remedy() {
    for (limit, name, remedy) in [
        (DEFAULT_VALUE_LIMIT, "DEFAULT_VALUE_LIMIT", "`with_limit`"),
        (column::DEFAULT_STRING_BYTE_LIMIT, "DEFAULT_STRING_BYTE_LIMIT", "`with_byte_limit`"),
        (clickhouse::DEFAULT_FRAME_LIMIT, "DEFAULT_FRAME_LIMIT", "`with_frame_limit`"),
        (clickhouse::DEFAULT_BYTE_LIMIT, "DEFAULT_BYTE_LIMIT", "`with_byte_limit`"),
        (lz4::MAX_INPUT_LEN, "MAX_INPUT_LEN", "use a frame"),
        (chunked::MAX_CHUNK_LEN, "MAX_CHUNK_LEN", "fixed"),
    ] {
        let message = Error::LimitExceeded { claimed: u64::MAX, limit: limit as u64 }.to_string();
        assert!(message.contains(name) && message.contains(remedy), "{message}");
    }
}

#[test]
fn the_callers_own_limit_is_called_that() {
    let message = lz4::decompress(b"\x30abc", 2).unwrap_err().to_string();
    assert!(message.starts_with("a size of 3 is above the limit of 2: "), "{message}");
    assert!(message.contains("the `limit` argument") && !message.contains("DEFAULT"), "{message}");
}
