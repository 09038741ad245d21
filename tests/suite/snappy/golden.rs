//! Files that other implementations wrote. `scripts/check-snappy` writes all but the one from `snap`.

use std::io::Write;

use super::block::decompressors;
use super::envelopes::{of_frames, of_hadoop, of_java};
use crate::helpers::{check_hashes, golden, vector};

/// What each file holds. It is long enough for several of snappy-java's blocks.
fn text() -> Vec<u8> {
    (0..4000)
        .flat_map(|row| format!("row {} has {}\n", row / 500, row % 50 / 10).into_bytes())
        .collect()
}

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/golden/snappy/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn files_from_pyarrow_snappy_java_hadoop_and_snap_decode() {
    for decompressor in decompressors() {
        assert!(decompressor.decompress(&stored("pyarrow.block"), 1 << 20).unwrap() == text());
    }
    assert!(of_java::decode(&stored("snappy-java.xerial")).unwrap() == text());
    assert!(of_frames::decode(&stored("snappy-java.sz")).unwrap() == text());
    assert!(of_hadoop::decode(&stored("hadoop.snappy")).unwrap() == text());

    let mut encoder = snap::write::FrameEncoder::new(Vec::new());
    encoder.write_all(&text()).unwrap();
    assert!(
        of_frames::decode(&golden("snappy/snap.sz", &encoder.into_inner().unwrap())).unwrap()
            == text()
    );
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn larger_streams_from_snappy_java_and_hadoop_decode() {
    let decode = |name: &str| {
        let decode = match name.rsplit('.').next() {
            Some("sz") => of_frames::decode,
            Some("xerial") => of_java::decode,
            _ => of_hadoop::decode,
        };
        decode(&vector("vectors/snappy", name)).unwrap()
    };
    assert_eq!(check_hashes("vectors/snappy", decode), 10);
}
