//! ClickHouse's codecs.

mod alp;
mod fpc;
mod gcd;
mod marks;
mod spelling;

use std::fs;
use std::io::{Read, Write};
use std::path::Path;

use bytemuck::cast_slice;
use lanepack::clickhouse::{
    self, DEFAULT_FRAME_LIMIT, Decoder, Element, Encoder, Reader, Writer, delta, double_delta,
    gorilla, t64,
};
use lanepack::{Error, Integer, Isa};
use proptest::prelude::*;

use crate::allocator::allocated;
use crate::clickhouse_frames::{block, frame};
use crate::data::{self, Random, truncate};
use crate::helpers::{bits, damaged, seeded};
use crate::streams::{Fitful, patiently, read_all, read_bytewise, write_patiently};

const STAGES: [&str; 11] = [
    "GCD",
    "NONE",
    "LZ4",
    "LZ4HC(4)",
    "Delta",
    "DoubleDelta",
    "Gorilla",
    "T64",
    "T64('bit')",
    "Delta(2)",
    "Gorilla(1)",
];
const INTEGER_TYPES: [&str; 8] =
    ["UInt8", "Int8", "Date", "Int16", "IPv4", "Decimal32", "UInt64", "DateTime64"];

fn encoder(chain: &str, column_type: &str) -> Encoder {
    Encoder::for_column(chain.parse().unwrap(), column_type.parse().unwrap()).unwrap()
}

/// The outcome that every ISA, and every way of decoding, must have.
fn decode(frames: &[u8]) -> lanepack::Result<Vec<u8>> {
    let outcome = clickhouse::decompress(frames);
    for mut decoder in Isa::supported().map(|isa| Decoder::new().with_isa(isa)) {
        let mut dst = vec![0xee; decoder.decompressed_len(frames).unwrap_or(0) + 70];
        let len = decoder.decompress_into(frames, &mut dst);
        assert!(
            len.clone().map(|len| dst[..len].to_vec()) == outcome && dst.ends_with(&[0xee; 70]),
            "{decoder:?}"
        );
    }
    assert!(read_all(Reader::new(frames)).ok() == outcome.clone().ok());
    outcome
}

fn encode(chain: &str, column_type: &str, input: &[u8]) -> Vec<u8> {
    let frames = encoder(chain, column_type).with_isa(Isa::SCALAR).compress(input).unwrap();
    assert!(
        Isa::supported().all(|isa| encoder(chain, column_type)
            .with_isa(isa)
            .compress(input)
            .unwrap()
            == frames),
        "{chain} for {column_type}"
    );
    frames
}

/// Checks a file that ClickHouse wrote, named for its codecs.
fn check_file(path: &Path, codecs: &str, column_type: &str, values: &[u8]) {
    let frames = fs::read(path).unwrap();
    if codecs.contains("zstd") && !cfg!(feature = "zstd") {
        return assert_eq!(decode(&frames), Err(Error::FeatureDisabled { feature: "zstd" }));
    }
    assert!(decode(&frames).unwrap() == values, "{}", path.display());
    if codecs.contains("alp") {
        // It can only be read.
        return;
    }
    let exact = !codecs.contains("lz4") && !codecs.contains("zstd");
    if exact || !codecs.ends_with(['1', '2', '3', '9']) {
        let spelled =
            [("+", ","), ("t64bit", "t64('bit')"), ("fpc5", "fpc(5)"), ("fpc24", "fpc(24)")];
        let chain =
            spelled.iter().fold(codecs.to_owned(), |text, (from, to)| text.replace(from, to));
        let ours = encode(&chain, column_type, values);
        assert!(
            if exact { ours == frames } else { decode(&ours).unwrap() == values },
            "{}",
            path.display()
        );
    }
}

#[test]
fn golden_files_from_clickhouse_decode_and_encode() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/clickhouse");
    let mut count = 0;
    for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        if let [stem, codecs, "bin"] =
            path.file_name().unwrap().to_str().unwrap().split('.').collect::<Vec<_>>()[..]
        {
            check_file(
                &path,
                codecs,
                stem.split('-').next().unwrap(),
                &fs::read(folder.join(format!("{stem}.values.raw"))).unwrap(),
            );
            count += 1;
        }
    }
    assert_eq!(count, 56);
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn every_vector_decodes_and_encodes() {
    assert_eq!(check_vectors("vectors/clickhouse"), 416);
    assert_eq!(check_vectors("vectors/clickhouse-more"), 144);
}

/// Returns the number of files.
fn check_vectors(name: &str) -> usize {
    let mut count = 0;
    for folder in fs::read_dir(data::data_folder(name).expect("LANEPACK_DATA"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let column_type = folder.file_name().unwrap().to_str().unwrap().split('-').next().unwrap();
        for path in fs::read_dir(&folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| !path.ends_with("values.raw"))
        {
            check_file(
                &path,
                path.file_stem().unwrap().to_str().unwrap(),
                column_type,
                &fs::read(folder.join("values.raw")).unwrap(),
            );
            count += 1;
        }
    }
    count
}

#[test]
fn every_stage_takes_any_byte_length() {
    let bytes = Random(1).bytes(1100);
    for (stage, column_type) in
        STAGES.iter().flat_map(|stage| INTEGER_TYPES.map(|column_type| (stage, column_type)))
    {
        for len in (0..26).chain([63, 64, 65, 511, 512, 513, 1100]) {
            assert_eq!(
                decode(&encode(stage, column_type, &bytes[..len])).unwrap(),
                bytes[..len],
                "{stage} for {column_type}"
            );
        }
    }
    assert_eq!(
        encode("DoubleDelta", "UInt32", b"\xaa\xbb")[16..],
        *b"\x94\x11\0\0\0\x02\0\0\0\x04\x02\xaa\xbb\0\0\0\0"
    );
    assert_eq!(clickhouse::compress(b"").unwrap(), b"");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_chain_round_trips(stages in prop::collection::vec(prop::sample::select(&STAGES[..]), 1..5), column_type in prop::sample::select(&INTEGER_TYPES[..]), seed: u64) {
        let mut random = Random(seed);
        let len = random.skewed(3000);
        let width = random.skewed(65) as u32;
        let input = [cast_slice(&random.ascending::<u32>(len, width)), &random.bytes(len % 9)[..], &vec![0; len]].concat();
        let frames = encode(&stages.join(","), column_type, &input);
        prop_assert_eq!(decode(&frames).unwrap(), input);
        for _ in 0..frames.len().min(8) {
            let bad = frame(&damaged(&frames[16..], &mut random));
            if clickhouse::decompressed_len(&bad).is_ok_and(|len| len < 1 << 16) {
                drop(decode(&bad));
            }
        }
    }
}

macro_rules! typed_round_trip {
    ($codec:expr, $module:ident, $values:expr) => {
        for codec in Isa::supported().map(|isa| $codec.with_isa(isa)) {
            let values = $values;
            let bytes = codec.encode(values).unwrap();
            assert!(bytes.len() <= $module::max_encoded_len::<T>(values.len()));
            assert!(bytes == $codec.encode(values).unwrap());
            assert_eq!(
                cast_slice::<T, u8>(&codec.decode(&bytes).unwrap()),
                cast_slice::<T, u8>(values),
                "{}",
                stringify!($module)
            );
            let mut written = vec![0xee; bytes.len()];
            assert_eq!(codec.encode_into(values, &mut written), Ok(bytes.len()));
            assert!(written == bytes);
            assert_eq!(
                codec.encode_into(values, &mut vec![0; bytes.len() - 1]),
                Err(Error::OutputTooSmall { capacity: bytes.len() - 1 })
            );
            let mut decoded = Random(1).values::<T>(values.len(), 64);
            assert_eq!(codec.decode_into(&bytes, &mut decoded), Ok(values.len()));
            assert_eq!(cast_slice::<T, u8>(&decoded), cast_slice::<T, u8>(values));
        }
    };
}

fn assert_streams_round_trip<T: Element>(values: &[T]) {
    typed_round_trip!(delta::Codec::new(), delta, values);
    typed_round_trip!(double_delta::Codec::new(), double_delta, values);
    typed_round_trip!(gorilla::Codec::new(), gorilla, values);
}

fn extreme_changes_and_runs_round_trip<T: Element>() {
    let edges = [
        0,
        1,
        62,
        63,
        64,
        65,
        254,
        255,
        256,
        2046,
        2047,
        2048,
        (1 << 31) - 2,
        (1 << 31) - 1,
        1 << 31,
        (1 << (bits::<T>() - 1)) - 1,
        1 << (bits::<T>() - 1),
    ];
    let changes = edges.into_iter().flat_map(|edge: u64| [edge, edge.wrapping_neg()]);
    let runs =
        (0..70).chain([511, 512, 513, 1500]).flat_map(|run| std::iter::repeat_n(0, run).chain([3]));
    let mut step = 0u64;
    let mut value = 0u64;
    let values: Vec<T> = changes
        .chain(runs)
        .chain([0; 5])
        .map(|change| {
            step = step.wrapping_add(change);
            value = value.wrapping_add(step);
            truncate(value)
        })
        .collect();
    [0, 1, 2, 3, values.len()]
        .into_iter()
        .for_each(|len| assert_streams_round_trip(&values[..len]));
    let nans = [0x7ff8_0000_7fc0_0001, 0x7ff0_0000_7f80_0001, u64::MAX, 0, 1 << 63 | 1 << 31, 1];
    assert_streams_round_trip(
        &nans
            .iter()
            .zip([1, 2, 55, 56, 57, 600])
            .flat_map(|(&nan, run)| vec![truncate::<T>(nan); run])
            .collect::<Vec<_>>(),
    );
}
test_each_type!(extreme_changes_and_runs_round_trip: u8, i16, u32, i64, f32, f64);

fn t64_round_trips_every_range<T: Element + Integer>() {
    let mut random = Random(2);
    for (width, variant) in (0..=bits::<T>())
        .flat_map(|width| [t64::Variant::Byte, t64::Variant::Bit].map(|variant| (width, variant)))
    {
        // Above zero, across it, and anywhere.
        for start in [0, (1u64.unbounded_shl(width) / 2).wrapping_neg(), random.next()] {
            let values: Vec<T> = (0..[1, 64, 200, 700][random.below(4)])
                .map(|_| truncate(start.wrapping_add(random.bits(width))))
                .collect();
            typed_round_trip!(t64::Codec::new().with_variant(variant), t64, &values[..]);
        }
    }
    typed_round_trip!(t64::Codec::new(), t64, &Vec::<T>::new()[..]);
}
test_each_type!(t64_round_trips_every_range);

#[test]
fn a_typed_block_is_a_frame_without_its_checksum() {
    let values = [1000u16, 1003, 1001];
    let bytes = delta::encode(&values).unwrap();
    assert_eq!(frame(&bytes), encode("Delta", "UInt16", cast_slice(&values)));
    assert_eq!(
        delta::decode::<u32>(&bytes),
        Err(Error::WrongElementSize { stored: 2, requested: 4 })
    );
    assert_eq!(
        delta::decode_into(&bytes, &mut [0u16; 2]),
        Err(Error::OutputTooSmall { capacity: 2 })
    );
    assert!(matches!(gorilla::decode::<u16>(&bytes), Err(Error::WrongFormat { .. })));
    assert!(
        (0..bytes.len()).all(|cut| delta::decode::<u16>(&bytes[..cut]) == Err(Error::Truncated))
    );
}

/// Checks that a block is refused, with an error that says `message`.
#[track_caller]
fn assert_refused(block: &[u8], message: &str) {
    let error = decode(&frame(block)).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

/// Changes some bytes of a frame behind its checksum. Every ISA must then have the same outcome.
fn damage(frames: &[u8], random: &mut Random) {
    for _ in 0..40 {
        let bad = frame(&damaged(&frames[16..], random));
        if clickhouse::decompressed_len(&bad).is_ok_and(|len| len < 1 << 16) {
            drop(decode(&bad));
        }
    }
}

#[test]
fn streams_carry_many_frames_and_lose_nothing() {
    let text = data::logs(30_000);
    let new = || encoder("Delta, LZ4", "UInt32").with_frame_len(4096);
    let mut writer = Writer::with_encoder(Fitful::new(Vec::new()), new());
    write_patiently(&mut writer, &text);
    patiently(|| writer.try_finish());
    let frames = new().compress(&text).unwrap();
    assert_eq!(writer.get_ref().inner, frames);
    assert_eq!(read_bytewise(Reader::new(Fitful::new(&frames[..]))), text);

    let mut writer = Writer::new(Vec::new());
    writer
        .write_all(b"packet")
        .and_then(|()| writer.flush())
        .and_then(|()| writer.get_mut().write_all(b"not a frame"))
        .unwrap();
    let connection = writer.finish().unwrap();
    let mut reader = Reader::new(&connection[..]);
    reader.read_exact(&mut [0; 6]).unwrap();
    assert_eq!(reader.into_inner(), b"not a frame");
}

#[test]
fn a_cut_or_changed_frame_is_an_error() {
    let frames = encode("Delta, LZ4", "UInt16", &data::logs(200));
    for at in 1..frames.len() {
        assert_eq!(
            (decode(&frames[..at]), read_all(Reader::new(&frames[..at]))),
            (Err(Error::Truncated), Err(Error::Truncated))
        );
        let mut bad = frames.clone();
        bad[at] ^= 4;
        assert!(
            decode(&bad)
                .is_err_and(|error| error == Error::ChecksumMismatch || (17..25).contains(&at))
        );
    }
}

#[test]
fn bad_blocks_get_a_quick_clear_error() {
    let none = block(0x02, 1, b"a");
    let chain = |methods: &[u8], inner: &[u8]| {
        block(0x91, 1, &[&[methods.len() as u8], methods, inner].concat())
    };
    let constant = |len| block(0x93, len, &[&[1][..], &[0; 16]].concat());
    for (block, message) in [
        (block(0x96, 8, b""), "codec `AES_128_GCM_SIV`"),
        (block(0x9b, 8, b""), "codec `ZSTD_QPL`"),
        (block(0x9d, 8, b""), "codec `SZ3`"),
        (block(0x9e, 8, b""), "codec `Quantized`"),
        (block(0x9f, 8, b""), "codec `ZXC`"),
        (block(0xa0, 8, b""), "codec `PCO`"),
        (chain(&[0x77], &block(0x77, 1, b"")), "codec `0x77`"),
        (block(0x02, 0, b""), "a frame is empty"),
        (block(0x02, 2, b"a"), "expected a length of 2, found 1"),
        (block(0x82, 1, b"\x20ab"), "more than its stated size"),
        (block(0x92, 3, b"\x03\0abc"), "width is not 1, 2, 4 or 8"),
        (block(0x94, 2, b"\x01\0\x03\0\0\0ab\0"), "expected a length of 2, found 3"),
        (block(0x94, 3, b"\x01\0\x03\0\0\0ab\xf8"), "cut short"),
        (block(0x94, 3, b"\x01\0\x03\0\0\0ab\0\0"), "after its end"),
        (block(0x95, 2, b"\x01\0\x02\0\0\0a\x80"), "not yet set"),
        (block(0x95, 2, b"\x01\0\x02\0\0\0a\xff\xff\xff"), "wider than its values"),
        (block(0x95, 99, b"\x01\0\x63\0\0\0a\0"), "too short for its count"),
        (block(0x93, 1, &[&[1, 9][..], &[0; 15]].concat()), "bounds are impossible"),
        (block(0x93, 1, &[5; 17]), "unknown type"),
        (chain(&[], &none), "no codecs"),
        (chain(&[0x91], &chain(&[0x02], &none)), "nested in a chain"),
        (chain(&[0x82], &none), "not of the codec that it lists"),
        (chain(&[0x02, 0x93], &constant(1 << 30)), "above the limit"),
        (
            block(0x91, DEFAULT_FRAME_LIMIT, &[&[2, 0x02, 0x93][..], &constant(1 << 30)].concat()),
            "larger than any codec makes it",
        ),
        (constant(u32::MAX as usize), "above the limit of 134217728"),
    ] {
        let frame = frame(&block);
        let claimed = clickhouse::decompressed_len(&frame).unwrap_or(0);
        assert!(
            allocated(|| assert!(
                clickhouse::decompress(&frame).unwrap_err().to_string().contains(message),
                "{message}"
            )) < claimed + 1000
        );
        assert!(claimed > 1000 || decode(&frame).is_err());
    }
    let huge = constant((1 << 30) + 1);
    assert_eq!(allocated(|| assert!(t64::decode::<u8>(&huge).is_err())), 0);
    let short = block(0x95, 1 << 30, b"\x01\0\0\0\0\x40a\0");
    assert_eq!(allocated(|| assert!(gorilla::decode::<u8>(&short).is_err())), 0);
    let unsealed = [&[0; 16][..], &constant(DEFAULT_FRAME_LIMIT)].concat();
    assert_eq!(
        allocated(|| assert_eq!(clickhouse::decompress(&unsealed), Err(Error::ChecksumMismatch))),
        0
    );
    let many = frame(&constant(DEFAULT_FRAME_LIMIT)).repeat(100);
    assert_eq!(
        allocated(|| assert!(matches!(
            clickhouse::decompress(&many),
            Err(Error::LimitExceeded { .. })
        ))),
        0
    );
    assert_eq!(
        Decoder::new().with_frame_limit(1 << 30).decompressed_len(&frame(&constant(1 << 30))),
        Ok(1 << 30)
    );
    assert_eq!(
        Decoder::new().with_byte_limit(9).decompress(&frame(&constant(10))),
        Err(Error::LimitExceeded { claimed: 10, limit: 9 })
    );
}

#[test]
fn a_chain_reuses_its_scratch() {
    let text = data::logs(50_000);
    for (chain, column_type) in
        [("Delta, T64, Gorilla, GCD, LZ4HC", "Int32"), ("FPC(20)", "Float32")]
    {
        let mut encoder = encoder(chain, column_type);
        let mut decoder = Decoder::new();
        let mut frames = Vec::new();
        let mut dst = text.clone();
        let mut round = || {
            frames.clear();
            encoder
                .compress_append(&text, &mut frames)
                .and_then(|_| decoder.decompress_into(&frames, &mut dst))
                .unwrap();
        };
        (0..2).for_each(|_| round());
        assert_eq!(allocated(round), 0);
    }
}
