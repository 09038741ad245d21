//! What the tests share.

use std::path::Path;
use std::{env, fs};

use lanepack::Error;
use proptest::test_runner::{Config, RngSeed};
use sha2::{Digest, Sha256};

use crate::data::{self, Random};

/// Defines a test that calls `$check::<T>()` for each integer type, or for the listed types.
macro_rules! test_each_type {
    ($check:ident) => {
        test_each_type!($check: u8, u16, u32, u64, i8, i16, i32, i64);
    };
    ($check:ident: $($type:ident),*) => {
        mod $check {$(
            #[test]
            fn $type() {
                super::$check::<$type>();
            }
        )*}
    };
}

pub fn bits<T>() -> u32 {
    8 * size_of::<T>() as u32
}

pub fn widen<T: bytemuck::Pod>(value: T) -> u64 {
    let mut bytes = [0; 8];
    bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&value));
    u64::from_le_bytes(bytes)
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x1024),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The files of a corpus folder, for tests that are ignored without one.
pub fn corpus(folder: &str) -> Vec<(String, Vec<u8>)> {
    let files = data::data_files(folder).expect("LANEPACK_DATA must name the data folder");
    assert!(!files.is_empty());
    files
}

/// The error without the segment or chunk that it names.
pub fn root_cause(error: Error) -> Error {
    error.root_cause().clone()
}

/// A copy of `bytes` with one to three of them changed.
pub fn damaged(bytes: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..=random.below(3) {
        let at = if random.below(2) == 0 {
            random.skewed(bytes.len())
        } else {
            random.below(bytes.len())
        };
        bytes[at] =
            [0, 0xff, bytes[at] ^ 1 << random.below(8), random.next() as u8][random.below(4)];
    }
    bytes
}

/// The stored bytes of `tests/golden/{name}`. `LANEPACK_ADD_GOLDEN=1` writes a missing file from
/// `fresh`; an existing one is never replaced, as it stands for data that users have stored.
pub fn golden(name: &str, fresh: &[u8]) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name);
    if env::var_os("LANEPACK_ADD_GOLDEN").is_some() && !path.exists() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, fresh).unwrap();
    }
    fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Checks each line of a folder's `decoded.sha256`, which starts with a hash and ends with a file's name,
/// against what `decode` makes of that name. Returns the number of lines.
pub fn check_hashes(folder: &str, decode: impl Fn(&str) -> Vec<u8>) -> usize {
    let listing = String::from_utf8(vector(folder, "decoded.sha256")).unwrap();
    for line in listing.lines() {
        let name = line.split_whitespace().last().unwrap();
        let digest: String =
            Sha256::digest(decode(name)).iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(line.starts_with(&digest), "{name}");
    }
    listing.lines().count()
}

/// A file of the data folder, for tests that are ignored without one.
pub fn vector(folder: &str, name: &str) -> Vec<u8> {
    let folder = data::data_folder(folder).expect("LANEPACK_DATA must name the data folder");
    fs::read(folder.join(name)).unwrap()
}
