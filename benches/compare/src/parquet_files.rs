//! Whole column chunks, from a file's bytes to Arrow's buffers. The `parquet` crate writes the files, and
//! lanepack's side is the reader of `examples/parquet_pages`.

use std::hint::black_box;

use bytemuck::{cast_slice, pod_collect_to_vec};

use crate::data::{self, Random};
use crate::example::file;
use crate::job::{Job, Run};
use crate::race::{Buffer, race, speedup};
use crate::report::{Ratio, Ratios, Report};
use crate::{Peers, columns};

/// A column as one of Parquet's types. Strings are lines.
pub struct Source {
    pub name: String,
    pub kind: &'static str,
    pub bytes: Vec<u8>,
}

impl Source {
    pub fn all() -> Vec<Self> {
        let convert = |(name, bytes): (String, Vec<u8>)| {
            let (kind, bytes) = match name.rsplit('.').next() {
                Some("i16") => {
                    let wide: Vec<i32> =
                        pod_collect_to_vec::<u8, i16>(&bytes).into_iter().map(i32::from).collect();
                    ("i32", cast_slice(&wide).to_vec())
                }
                Some("i32" | "u32") => ("i32", bytes),
                Some("i64") => ("i64", bytes),
                Some("f32") => ("f32", bytes),
                Some("f64") => ("f64", bytes),
                _ => ("text", String::from_utf8_lossy(&bytes).trim_end_matches('\n').into()),
            };
            Self { name, kind, bytes }
        };
        data::all_columns().into_iter().map(convert).collect()
    }

    /// The bytes of each value.
    pub fn values(&self) -> Vec<&[u8]> {
        match self.kind {
            "text" => columns::lines(&self.bytes),
            "i32" | "f32" => self.bytes.chunks(4).collect(),
            _ => self.bytes.chunks(8).collect(),
        }
    }
}

/// The rows of the only column of `file`.
fn rows_of(file: &[u8]) -> Vec<Option<Vec<u8>>> {
    let column = file::columns(file).unwrap().remove(0);
    let value = |row| column.values.bytes(row).to_vec();
    (0..column.rows)
        .map(|row| (column.validity[row / 8] >> (row % 8) & 1 == 1).then(|| value(row)))
        .collect()
}

/// Races both readers on a file of `source`, in which so many rows of a hundred are null.
fn compare(peers: &Peers, source: &Source, encoding: &str, nulls: usize) -> Ratio {
    let mut random = Random(1);
    let values = source.values();
    let rows: Vec<Option<Vec<u8>>> =
        values.iter().map(|value| (random.below(100) >= nulls).then(|| value.to_vec())).collect();
    let stored: Vec<&[u8]> = rows.iter().flatten().map(Vec::as_slice).collect();
    let data =
        Buffer::holding(&if source.kind == "text" { stored.join(&b'\n') } else { stored.concat() });
    let levels: Vec<i16> = rows.iter().map(|row| row.is_some().into()).collect();
    let job = Job {
        data: data.bytes(),
        kind: source.kind,
        blocks: &[cast_slice(&levels).to_vec()],
        ..Job::default()
    };
    let mut file = vec![0; 3 * source.bytes.len() + (1 << 16)];
    let len = (peers.default)(&format!("file write {encoding}"), job)(&mut file);
    file.truncate(len);
    assert!(rows_of(&file) == rows, "{} was read wrongly", source.name);

    let ours: Run<'_> = Box::new(|_| {
        let columns = black_box(file::columns(&file).unwrap());
        columns[0].rows - columns[0].nulls
    });
    let in_batches = |block_len| Job { data: &file, block_len, ..Job::default() };
    let runs = [
        ours,
        (peers.native)("file read", in_batches(8192)),
        (peers.native)("file read", in_batches(rows.len())),
        (peers.default)("file read", in_batches(8192)),
        (peers.default)("file read", in_batches(rows.len())),
    ];
    let laps = race(runs, &mut [], 150, |_, _| true);
    assert!(laps.iter().all(|lap| lap.bytes == stored.len()));
    speedup(laps[0], &laps[1..], source.bytes.len())
}

pub fn read(peers: &Peers, report: &mut Report) {
    const NUMBERS: &[&str] = &["i32", "i64", "f32", "f64"];
    const FLOATS: &[&str] = &["f32", "f64"];

    report.section("Parquet's column chunks, to Arrow's buffers");
    let sources = Source::all();
    for (work, kinds, encoding, nulls) in [
        ("Strings, with the writer's defaults and Snappy", &["text"][..], "RLE_DICTIONARY", 0),
        ("Numbers with a fifth null, the same", NUMBERS, "RLE_DICTIONARY", 20),
        ("`DELTA_BYTE_ARRAY`, with Snappy", &["text"], "DELTA_BYTE_ARRAY", 0),
        ("`DELTA_LENGTH_BYTE_ARRAY`, with Snappy", &["text"], "DELTA_LENGTH_BYTE_ARRAY", 0),
        ("`DELTA_BINARY_PACKED`, with Snappy", &["i32", "i64"], "DELTA_BINARY_PACKED", 0),
        ("Split floats, with Snappy", FLOATS, "BYTE_STREAM_SPLIT", 0),
        ("ALP, uncompressed", FLOATS, "ALP", 0),
    ] {
        let mut ratios = Ratios::default();
        for source in sources.iter().filter(|source| kinds.contains(&source.kind)) {
            ratios.push(&source.name, compare(peers, source, encoding, nulls));
        }
        report.row(work, "parquet's Arrow reader", &ratios);
    }
}
