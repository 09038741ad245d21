//! The inputs that a target starts from. They are made at its start, so they never go stale.

use std::fs;
use std::path::Path;

use crate::data::{self, Random};

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

/// Puts `seeds` into the folder that `cargo fuzz run` gives `target` as its corpus.
pub fn plant(target: &str, seeds: Vec<Vec<u8>>) {
    assert!(!seeds.is_empty(), "{target} has no seeds");
    let corpus = Path::new(PACKAGE).join("corpus").join(target);
    fs::create_dir_all(&corpus).expect("the corpus folder can be made");
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).expect("the corpus is writable");
    }
}

/// The golden files of the formats whose folders start with `prefix`.
pub fn golden(prefix: &str) -> Vec<Vec<u8>> {
    let entries = |folder: &Path| {
        let mut paths: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    };
    let mut folders = entries(&Path::new(PACKAGE).join("../tests/golden"));
    folders.retain(|folder| folder.file_name().unwrap().to_string_lossy().starts_with(prefix));
    let files = folders.iter().flat_map(|folder| entries(folder));
    files.map(|file| fs::read(file).unwrap()).collect()
}

/// Short and long matches, near ones, a run, noise and nothing.
fn texts() -> Vec<Vec<u8>> {
    let counter = (0..500u64).flat_map(|count| (count * 1000).to_le_bytes()).collect();
    let noise = Random(1).bytes(300);
    vec![
        data::prose(3000),
        data::logs(3000),
        counter,
        data::runs(3000, 3),
        vec![0; 1000],
        noise,
        vec![],
    ]
}

/// Texts behind the two bytes that choose a target's settings.
pub fn texts_with_settings() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for settings in [0, 1, 2, 3, 9, 12] {
        seeds.extend(texts().iter().map(|text| [&[settings, 0], &text[..]].concat()));
    }
    seeds
}

/// Stored columns, and values of each type to encode.
pub fn columns(prefix: &str) -> Vec<Vec<u8>> {
    let prices = (0..300).flat_map(|row| (f64::from(row * row % 97) / 10.0).to_le_bytes());
    let words = data::prose(1500).into_iter().map(|byte| if byte == b' ' { b',' } else { byte });
    let mut seeds = golden(prefix);
    for values in [prices.collect(), words.collect(), data::runs(1200, 8)] {
        seeds.extend(
            (0..7)
                .chain(200..207)
                .chain(208..215)
                .chain([38])
                .map(|tag| [&[tag, 100], &values[..]].concat()),
        );
    }
    seeds
}

#[cfg(feature = "lz4")]
pub fn lz4_blocks() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for level in [0, 9] {
        for text in texts() {
            seeds.push([vec![20, 0], crate::liblz4::compress(&text, level)].concat());
        }
    }
    seeds
}

#[cfg(feature = "lz4")]
pub fn lz4_envelopes() -> Vec<Vec<u8>> {
    use lanepack::lz4::{self, frame, hadoop, size_prefixed};

    let mut seeds = Vec::new();
    for compress in [lz4::compress, frame::compress, hadoop::compress, size_prefixed::compress] {
        seeds.extend(texts().iter().map(|text| compress(text).unwrap()));
    }
    seeds
}

#[cfg(feature = "lz4")]
pub fn lz4_java_streams() -> Vec<Vec<u8>> {
    let mut encoder = lanepack::lz4::java::Encoder::new().with_block_len(2000);
    texts().iter().map(|text| encoder.compress(text).unwrap().repeat(2)).collect()
}

/// Frames of several blocks, before the byte that chooses the target's settings.
#[cfg(feature = "lz4")]
pub fn lz4_frames() -> Vec<Vec<u8>> {
    use std::io::Write;

    use lanepack::lz4::frame::{Encoder, Writer};

    let mut seeds = Vec::new();
    for text in texts() {
        for (linked, checksums) in [(false, false), (true, false), (true, true)] {
            let encoder = Encoder::new()
                .with_linked_blocks(linked)
                .with_block_checksums(checksums)
                .with_content_checksum(checksums);
            let mut writer = Writer::with_encoder(Vec::new(), encoder);
            for block in text.chunks(1000) {
                writer.write_all(block).and_then(|()| writer.flush()).unwrap();
            }
            seeds.push([writer.finish().unwrap(), vec![0]].concat());
        }
        let block = lanepack::lz4::compress(&text).unwrap();
        let size = (block.len() as u32).to_le_bytes();
        let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x";
        seeds.push([&skippable[..], b"\x02\x21\x4c\x18", &size, &block, &[1]].concat());
        let total = (text.len() as u32).to_le_bytes();
        seeds.push([&b"\x02\x21\x4c\x18"[..], &size, &block, &total, &[0; 5], &[1]].concat());
    }
    seeds
}

#[cfg(feature = "snappy")]
pub fn snappy_blocks() -> Vec<Vec<u8>> {
    let odd = (0..12).map(|seed| {
        crate::snappy_elements::Builder::random(&mut Random(seed), 40 * seed as usize).block()
    });
    texts().iter().map(|text| lanepack::snappy::compress(text).unwrap()).chain(odd).collect()
}

#[cfg(feature = "snappy")]
pub fn snappy_streams() -> Vec<Vec<u8>> {
    use lanepack::snappy::{frame, hadoop, java};

    let joined = |text: &Vec<u8>| {
        [frame::compress, java::compress, hadoop::compress]
            .map(|compress| compress(text).unwrap().repeat(2))
    };
    texts().iter().flat_map(joined).collect()
}
