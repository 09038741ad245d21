//! The SSTable versions of Cassandra: their checksums, and attached dictionaries.

use std::io::{Cursor, Read, Seek};

use lanepack::Error;
use lanepack::chunked::{Algorithm, Decoder, Encoder, Info, Reader};

use crate::chunked::info_bytes;
use crate::data;
use crate::helpers::{check_hashes, root_cause, vector};
use crate::streams::read_all;

const OLD_VERSIONS: [&str; 4] = ["jb", "ka", "la", "lb"];

fn decode(info: Info, data: &[u8]) -> lanepack::Result<Vec<u8>> {
    let outcome = Decoder::new(info.clone())?.decompress(data, usize::MAX);
    assert_eq!(read_all(Reader::new(Cursor::new(data), info).unwrap()), outcome);
    outcome.map_err(root_cause)
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn a_real_table_of_each_version_decodes() {
    const FOLDER: &str = "vectors/cassandra";

    let tables = check_hashes(FOLDER, |name| {
        let version = &name[..2];
        let stored = vector(FOLDER, &format!("{version}-CompressionInfo.db"));
        let info = Info::from_bytes(&stored).unwrap();
        assert_eq!(info.to_bytes(), stored);
        let mut data = vector(FOLDER, name);
        let expected = OLD_VERSIONS
            .contains(&version)
            .then_some(Error::WrongChecksumKind { stored: "Adler-32" });
        assert_eq!(decode(info.clone(), &data).err(), expected);
        let info = info.with_version(version).unwrap();
        let decoded = decode(info.clone(), &data).unwrap();
        data[100] ^= 1;
        assert_eq!(decode(info, &data), Err(Error::ChecksumMismatch));
        decoded
    });
    assert_eq!(tables, 13);
}

#[test]
fn old_versions_have_adler_32() {
    let info = Info::from_bytes(&info_bytes("LZ4Compressor", 65_536, None, 3, 1, &[0])).unwrap();
    // zlib gives this checksum.
    let data = b"\x03\0\0\0\x30abc\x03\x2a\x01\x5a";
    for version in OLD_VERSIONS {
        let info = info.clone().with_version(version).unwrap();
        assert_eq!(decode(info.clone(), data).unwrap(), b"abc");
        for bit in 0..8 * data.len() {
            let mut bad = *data;
            bad[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(decode(info.clone(), &bad), Err(Error::ChecksumMismatch));
        }
        let newer = Encoder::new().compress(b"abc").unwrap().0;
        assert_eq!(decode(info, &newer), Err(Error::WrongChecksumKind { stored: "CRC-32" }));
    }
    for version in ["ma", "nb", "da", "ea", "pa"] {
        let error = decode(info.clone().with_version(version).unwrap(), data).unwrap_err();
        assert!(error.to_string().contains("matches as Adler-32"));
    }
    for version in ["", "l", "LA", "la-1", "ja", "ic"] {
        assert!(matches!(info.clone().with_version(version), Err(Error::InvalidArgument { .. })));
    }
}

fn crc32c(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0x82f6_3b78 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

#[test]
fn an_attached_dictionary_is_checked_and_used() {
    assert_eq!(crc32c(b"123456789"), 0xe306_9283);
    let text = data::logs(6003);
    let (dictionary, text) = text.split_at(5003);
    let id = 0x0102_0304_0506_0708u64;
    let checksum = crc32c(&[&[0][..], &id.to_le_bytes(), dictionary].concat());
    let name = "org.apache.cassandra.io.compress.ZstdDictionaryCompressor";
    let plain = info_bytes(name, 4096, Some(i32::MAX as u32), 1000, 1, &[0]);
    let stored = [
        &plain[..],
        &[0],
        &id.to_be_bytes(),
        &5003u32.to_be_bytes(),
        dictionary,
        &checksum.to_be_bytes(),
    ]
    .concat();
    let info = Info::from_bytes(&stored).unwrap();
    assert!(info.algorithm() == Algorithm::Zstd && info.to_bytes() == stored);
    for cut in plain.len() + 1..stored.len() {
        assert_eq!(Info::from_bytes(&stored[..cut]), Err(Error::Truncated));
    }
    assert_eq!(Info::from_bytes(&[&stored[..], &[0]].concat()), Err(Error::TrailingBytes));
    assert!(
        Info::from_bytes(&[&plain[..], &[1]].concat())
            .unwrap_err()
            .to_string()
            .contains("unknown kind")
    );
    if !cfg!(feature = "zstd") {
        return assert_eq!(
            Decoder::new(info).unwrap_err(),
            Error::FeatureDisabled { feature: "zstd" }
        );
    }

    let encoder = Encoder::new().with_algorithm(Algorithm::Zstd);
    let data = encoder.clone().with_dictionary(dictionary).compress(text).unwrap().0;
    assert_eq!(decode(info, &data).unwrap(), text);
    let without = Info::from_bytes(&plain).unwrap();
    assert!(decode(without.clone(), &data).is_err());
    assert_eq!(decode(without, &encoder.compress(text).unwrap().0).unwrap(), text);
    let mut bad = stored;
    bad[plain.len() + 100] ^= 1;
    let error = decode(Info::from_bytes(&bad).unwrap(), &data).unwrap_err();
    assert!(error.to_string().contains("dictionary does not match its checksum"));
}

#[test]
fn moving_the_data_file_does_not_disturb_a_reader() {
    let text = data::logs(20_000);
    let (data, info) = Encoder::new().compress(&text).unwrap();
    let mut reader = Reader::new(Cursor::new(data), info).unwrap();
    reader.read_exact(&mut [0; 5000]).unwrap();
    reader.get_mut().rewind().unwrap();
    assert_eq!(read_all(reader).unwrap(), text[5000..]);
}
