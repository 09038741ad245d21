//! Seekable chunks.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use lanepack::Error;
use lanepack::chunked::{Algorithm, Decoder, Encoder, Info, Reader, Writer};

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::damaged;
use crate::streams::{Fitful, patiently, read_all, read_bytewise, write_patiently};

const ALGORITHMS: [(Algorithm, &str, bool); 5] = [
    (Algorithm::Lz4, "", true),
    (Algorithm::Snappy, "snappy", cfg!(feature = "snappy")),
    (Algorithm::Deflate, "deflate", cfg!(feature = "deflate")),
    (Algorithm::Zstd, "zstd", cfg!(feature = "zstd")),
    (Algorithm::Uncompressed, "", true),
];

fn encoders() -> impl Iterator<Item = Encoder> {
    ALGORITHMS
        .into_iter()
        .filter(|entry| entry.2)
        .map(|entry| Encoder::new().with_algorithm(entry.0))
}

fn mixed(len: usize) -> Vec<u8> {
    [data::logs(len / 2), Random(1).bytes(len - len / 2)].concat()
}

/// `CompressionInfo.db`, built field by field.
pub fn info_bytes(
    name: &str,
    chunk_len: u32,
    max_compressed_len: Option<u32>,
    len: u64,
    count: u32,
    offsets: &[u64],
) -> Vec<u8> {
    let mut bytes = [
        &(name.len() as u16).to_be_bytes()[..],
        name.as_bytes(),
        &[0; 4],
        &chunk_len.to_be_bytes(),
    ]
    .concat();
    bytes.extend(max_compressed_len.iter().flat_map(|len| len.to_be_bytes()));
    bytes.extend([&len.to_be_bytes()[..], &count.to_be_bytes()].concat());
    bytes.extend(offsets.iter().flat_map(|offset| offset.to_be_bytes()));
    bytes
}

fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &crc32fast::hash(body).to_be_bytes()].concat()
}

#[test]
fn the_bytes_follow_the_format() {
    let (data, info) = Encoder::new().with_chunk_len(4).compress(b"abcdef").unwrap();
    assert_eq!(data, [sealed(b"\x04\0\0\0\x40abcd"), sealed(b"\x02\0\0\0\x20ef")].concat());
    assert_eq!(info.to_bytes(), info_bytes("LZ4Compressor", 4, None, 6, 2, &[0, 13]));

    let (data, info) =
        Encoder::new().with_chunk_len(4).with_max_compressed_len(3).compress(b"abcdef").unwrap();
    assert_eq!(data, [sealed(b"abcd"), sealed(b"ef\0")].concat());
    assert_eq!(info.to_bytes(), info_bytes("LZ4Compressor", 4, Some(3), 6, 2, &[0, 8]));
}

/// Each chunk is `abc`, as the format of its algorithm spells it.
#[test]
fn other_writers_chunks_decode_or_name_their_feature() {
    let bodies: [&[u8]; 5] = [
        b"\x03\0\0\0\x30abc",
        b"\x03\x08abc",
        b"x\x9cKLJ\x06\x00\x02M\x01'",
        b"(\xb5/\xfd \x03\x19\x00\x00abc",
        b"abc",
    ];
    for ((algorithm, feature, enabled), body) in ALGORITHMS.into_iter().zip(bodies) {
        let bytes = info_bytes(
            &format!("org.apache.cassandra.io.compress.{algorithm}"),
            65_536,
            Some(i32::MAX as u32),
            3,
            1,
            &[0],
        );
        let info = Info::from_bytes(&bytes).unwrap();
        assert_eq!(info.to_bytes(), bytes);
        let decoded =
            Decoder::new(info).and_then(|mut decoder| decoder.decompress(&sealed(body), 3));
        assert_eq!(
            decoded,
            if enabled { Ok(b"abc".to_vec()) } else { Err(Error::FeatureDisabled { feature }) }
        );
        assert_eq!(Encoder::new().with_algorithm(algorithm).compress(b"").err(), decoded.err());
    }
}

#[test]
fn any_range_reads_back() {
    let mut random = Random(2);
    for (encoder, len) in encoders()
        .flat_map(|encoder| [0, 1, 4095, 4096, 4097, 30_000].map(|len| (encoder.clone(), len)))
    {
        for encoder in [
            encoder.clone(),
            encoder.with_chunk_len(1024).with_level(7).with_max_compressed_len(900),
        ] {
            let text = mixed(len);
            let mut writer =
                Writer::with_encoder(Fitful::new(Vec::new()), encoder.clone()).unwrap();
            text.chunks(5000).for_each(|part| {
                write_patiently(&mut writer, part);
                patiently(|| writer.flush());
            });
            patiently(|| writer.try_finish());
            let (data, info) = encoder.compress(&text).unwrap();
            assert!(
                writer.get_ref().inner == data
                    && Info::from_bytes(&info.to_bytes()).as_ref() == Ok(&info)
            );

            assert!(
                read_bytewise(Reader::new(Fitful::new(Cursor::new(&data)), info.clone()).unwrap())
                    == text
            );
            let mut decoder = Decoder::new(info.clone()).unwrap();
            let mut reader = Reader::new(Cursor::new(&data), info).unwrap();
            assert!(
                decoder.decompress(&data, len).unwrap() == text
                    && read_all(&mut reader).unwrap() == text
            );
            for start in
                (0..20).map(|_| random.below(len + 3)).chain([0, 4096, len]).collect::<Vec<_>>()
            {
                let mut dst = vec![0; random.skewed(20_000)];
                let expected = &text[start.min(len)..len.min(start + dst.len())];
                assert_eq!(
                    decoder.read_at(&data, start as u64, &mut dst).map(|len| &dst[..len]),
                    Ok(expected)
                );
                assert_eq!(
                    reader.seek(SeekFrom::End(start as i64 - len as i64)).unwrap(),
                    start as u64
                );
                assert_eq!(read_all((&mut reader).take(dst.len() as u64)).unwrap(), expected);
            }
            assert!(reader.seek(SeekFrom::Current(-99_999)).is_err());
        }
    }
}

#[test]
fn a_read_touches_only_its_chunks() {
    struct Counted<R>(R, usize);
    impl<R: Read> Read for Counted<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer).inspect(|len| self.1 += len)
        }
    }
    impl<R: Seek> Seek for Counted<R> {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }
    let mut writer = Writer::new(Vec::new());
    writer.write_all(&mixed(100_000)).unwrap();
    let (data, info) = writer.finish().unwrap();
    let [second, third] = [2, 3].map(|index| info.chunk_range(index, data.len() as u64).unwrap());
    let mut reader = Reader::new(Counted(Cursor::new(&data), 0), info).unwrap();
    reader.seek(SeekFrom::Start(3 * 4096 - 1)).unwrap();
    (0..100).for_each(|_| reader.read_exact(&mut [0; 2]).unwrap());
    assert_eq!(reader.get_ref().1 as u64, third.end - second.start);
}

#[test]
fn a_damaged_chunk_is_numbered_and_the_others_stay_readable() {
    let text = data::logs(20_000);
    let mut random = Random(3);
    for encoder in encoders().take(encoders().count() - 1) {
        let (good, info) = encoder.compress(&text).unwrap();
        let range = info
            .chunk_range(2, good.len() as u64)
            .map(|range| range.start as usize..range.end as usize)
            .unwrap();
        let mut data = good.clone();
        data[range.start + 9] ^= 1;
        let mut reader = Reader::new(Cursor::new(&data), info.clone()).unwrap();
        assert_eq!(
            read_all(&mut reader),
            Err(Error::Chunk { index: 2, cause: Box::new(Error::ChecksumMismatch) })
        );
        assert_eq!(reader.seek(SeekFrom::Current(4096)).unwrap(), 3 * 4096);
        assert_eq!(read_all(reader).unwrap(), text[3 * 4096..]);

        let mut decoder = Decoder::new(info).unwrap();
        let behind_the_checksum = |_| {
            decoder
                .decompress_chunk_into(
                    2,
                    &sealed(&damaged(&good[range.start..range.end - 4], &mut random)),
                    &mut [0; 4096],
                )
                .err()
        };
        let errors: Vec<_> = (0..200).filter_map(behind_the_checksum).collect();
        assert!(
            errors.len() > 20
                && errors.iter().all(|error| matches!(error, Error::Chunk { index: 2, .. }))
        );
        assert_eq!(decoder.decompress(&good, 20_000).unwrap(), text);
    }
}

#[test]
fn absurd_offset_maps_are_refused_before_allocating() {
    let lz4 = |chunk_len, len, count, offsets: &[u64]| {
        info_bytes("LZ4Compressor", chunk_len, None, len, count, offsets)
    };
    for (bytes, message) in [
        (lz4(4096, 9000, 3, &[0, 50, 40]), "run backwards"),
        (lz4(4096, 1 << 43, 1 << 31, &[0]), "cut short"),
        (lz4(4096, u64::MAX, 1, &[0]), "count disagrees"),
        (lz4(4096, 1, 3, &[0, 9, 18]), "count disagrees"),
        (lz4(0, 0, 0, &[]), "power of two"),
        (lz4(1 << 31, 5, 1, &[0]), "above the limit"),
        (lz4(4096, 5, 1, &[0, 9]), "after its end"),
        (info_bytes("BrotliCompressor", 4096, None, 0, 0, &[]), "`BrotliCompressor`"),
        (b"\0\x0dLZ4Compressor\xff\xff\xff\xff".to_vec(), "cut short"),
    ] {
        assert!(
            allocated(|| assert!(
                Info::from_bytes(&bytes).unwrap_err().to_string().contains(message),
                "{message}"
            )) < 500
        );
    }
    let whole = lz4(4096, 9000, 3, &[0, 50, 1 << 40]);
    assert!((0..whole.len()).all(|cut| Info::from_bytes(&whole[..cut]) == Err(Error::Truncated)));
    let info = Info::from_bytes(&whole).unwrap();
    assert!(
        Reader::new(Cursor::new([0; 99]), info.clone())
            .unwrap_err()
            .to_string()
            .contains("chunk 2: corrupt input: the chunk lies past the end")
    );
    assert!(info.chunk_range(1, u64::MAX).unwrap_err().to_string().contains("longer than any"));
}

#[test]
fn a_dictionary_helps_small_chunks() {
    let text = data::logs(100_000);
    let (dictionary, text) = text.split_at(70_000);
    for (algorithm, ..) in ALGORITHMS.into_iter().filter(|entry| entry.2) {
        let encoder = Encoder::new().with_algorithm(algorithm).with_chunk_len(1024);
        let Ok((data, info)) = encoder.clone().with_dictionary(dictionary).compress(text) else {
            assert!(matches!(
                algorithm,
                Algorithm::Snappy | Algorithm::Deflate | Algorithm::Uncompressed
            ));
            continue;
        };
        assert!(data.len() < encoder.compress(text).unwrap().0.len() * 9 / 10);
        assert!(
            info.options()
                .map(|option| option.0)
                .take(2)
                .eq([".dictionary.00000000", ".dictionary.00000001"])
        );
        let stored = info.to_bytes();
        assert!(stored.windows(19).any(|name| name == b"WithDictsCompressor"));
        assert_eq!(
            Decoder::new(Info::from_bytes(&stored).unwrap())
                .unwrap()
                .decompress(&data, 30_000)
                .unwrap(),
            text
        );
    }
}

#[test]
fn bad_settings_are_refused() {
    for encoder in [0, 3000, 1 << 27]
        .map(|len| Encoder::new().with_chunk_len(len))
        .into_iter()
        .chain([Encoder::new().with_max_compressed_len(4097)])
    {
        assert!(matches!(encoder.compress(b"abc"), Err(Error::InvalidArgument { .. })));
    }
}

#[test]
fn empty_input_is_one_empty_chunk() {
    for encoder in [
        Encoder::new(),
        Encoder::new().with_max_compressed_len(4096),
        Encoder::new().with_max_compressed_len(1),
    ] {
        let (data, info) = encoder.compress(b"").unwrap();
        assert_eq!((info.chunk_count(), info.decompressed_len()), (1, 0));
        let writer = lanepack::chunked::Writer::with_encoder(Vec::new(), encoder).unwrap();
        assert_eq!(writer.finish().unwrap(), (data.clone(), info.clone()));
        let mut decoder = Decoder::new(Info::from_bytes(&info.to_bytes()).unwrap()).unwrap();
        assert_eq!(decoder.decompress(&data, 0), Ok(Vec::new()));
    }
}

#[cfg(feature = "deflate")]
#[test]
fn deflate_stays_within_zlibs_bound_at_every_level() {
    for len in [1, 64, 4096, 65_535, 65_536, 1 << 18] {
        // The second chunk shows that the compressor is fit for use again.
        let chunk_len = usize::next_power_of_two(len);
        let noise = crate::data::Random(1).bytes(chunk_len + len);
        let bound = |len: usize| len + (len >> 12) + (len >> 14) + 13 + size_of::<u32>();
        for level in 0..=9 {
            let encoder = Encoder::new().with_algorithm(Algorithm::Deflate).with_level(level);
            let (data, info) = encoder.with_chunk_len(chunk_len).compress(&noise).unwrap();
            assert!(data.len() <= bound(chunk_len) + bound(len), "{len} bytes at level {level}");
            assert!(Decoder::new(info).unwrap().decompress(&data, usize::MAX).unwrap() == noise);
        }
    }
}

#[test]
fn each_database_refuses_the_others_settings() {
    use lanepack::chunked::Database::{Cassandra, ScyllaDb};

    let readers = |encoder: Encoder| {
        [ScyllaDb, Cassandra].map(|database| encoder.check_readable_by(database).is_ok())
    };
    let with_dictionary = || Encoder::new().with_dictionary(b"words");
    assert_eq!(readers(Encoder::new()), [true, true]);
    assert_eq!(readers(with_dictionary()), [true, false]);
    assert_eq!(readers(Encoder::new().with_max_compressed_len(4096)), [false, true]);
    assert_eq!(readers(Encoder::new().with_algorithm(Algorithm::Uncompressed)), [false, true]);
    assert_eq!(readers(with_dictionary().with_max_compressed_len(4096)), [false, false]);
    assert_eq!(readers(Encoder::new().with_chunk_len(1000)), [false, false]);
}
