//! Columns under `Goal::Size`, against pcodec and against Parquet with Zstandard.

use bytemuck::{Pod, cast_slice_mut};
use lanepack::column::{self, Column, Encoder, Goal, Strings, Value};

use crate::column::job;
use crate::job::{Job, Run};
use crate::race::{Buffer, Lap, race, speedup};
use crate::report::{Ratios, Report, table};
use crate::{Peers, data};

/// What has been measured on the columns of one kind.
#[derive(Default)]
struct Tally {
    decoding: Ratios,
    encoding: Ratios,
    for_speed: usize,
    for_size: usize,
    peer_size: usize,
}

struct Outcome {
    decoding: [Lap; 2],
    encoding: [Lap; 2],
    for_speed: usize,
}

fn small() -> Encoder {
    Encoder::new().with_goal(Goal::Size)
}

fn numbers<T: Value + Pod>(values: &[T], peers: &Peers, job: Job<'_>) -> Outcome {
    let bytes = small().encode(values).unwrap();
    let decode =
        job.repeated(|out| _ = column::decode_into::<T>(&bytes, cast_slice_mut(out)).unwrap());
    let encode: Run<'_> = Box::new(|_| small().encode(values).unwrap().len());
    let mut out = Buffer::new(job.data.len(), 16);
    let decoders = [decode, (peers.native)("column pco", job)];
    let encoders = [encode, (peers.native)("column pco encode", job)];
    Outcome {
        decoding: race(decoders, out.bytes_mut(), 100, |_, out| out == job.data),
        encoding: race(encoders, &mut [], 100, |_, _| true),
        for_speed: column::encode(values).len(),
    }
}

fn strings(lines: &[&[u8]], peers: &Peers, job: Job<'_>) -> Outcome {
    let bytes = small().encode_strings(lines).unwrap();
    assert!(column::decode_strings(&bytes).unwrap().iter().eq(lines.iter().copied()));
    let mut strings = Strings::new();
    let decode: Run<'_> = Box::new(|_| {
        let column = Column::open(&bytes).unwrap();
        column.verify().unwrap();
        strings.clear();
        column.decode_string_range_append(0..column.len(), &mut strings).unwrap()
    });
    let encode: Run<'_> = Box::new(|_| small().encode_strings(lines).unwrap().len());
    let decoders = [decode, (peers.native)("column parquet decode zstd", job)];
    let encoders = [encode, (peers.native)("column parquet encode", job)];
    Outcome {
        decoding: race(decoders, &mut [], 100, |_, _| true),
        encoding: race(encoders, &mut [], 100, |_, _| true),
        for_speed: column::encode_strings(lines).unwrap().len(),
    }
}

pub fn size_goal(peers: &Peers, report: &mut Report) {
    let mut of_numbers = Tally::default();
    let mut of_strings = Tally::default();
    let mut strings_at_level_3 = 0;
    for (name, data) in data::all_columns() {
        let data = Buffer::holding(&data);
        let job = job(&name, data.bytes());
        let Outcome { decoding, encoding, for_speed } =
            with_column!(name, job.data, numbers, strings, peers, job);
        let tally = if job.kind == "txt" { &mut of_strings } else { &mut of_numbers };
        tally.decoding.push(&name, speedup(decoding[0], &decoding[1..], job.data.len()));
        tally.encoding.push(&name, speedup(encoding[0], &encoding[1..], job.data.len()));
        tally.for_speed += for_speed;
        tally.for_size += encoding[0].bytes;
        tally.peer_size += encoding[1].bytes;
        if job.kind == "txt" {
            strings_at_level_3 += (peers.native)("column parquet encode 3", job)(&mut []);
        }
    }
    report.section("Columns under `Goal::Size`");
    report.row("Numbers, decode with checksums", "pco, native", &of_numbers.decoding);
    report.row("Numbers, encode", "pco, native", &of_numbers.encoding);
    let parquet = "parquet with Zstandard, native";
    report.row("Strings, decode with checksums", parquet, &of_strings.decoding);
    report.row("Strings, encode", parquet, &of_strings.encoding);

    table("Size of the columns, in MB", &["Columns", "`Speed`", "`Size`", "Peer", "Its size"]);
    for (kind, tally, peer, peer_size) in [
        ("Numbers", &of_numbers, "pco", of_numbers.peer_size),
        (
            "Strings",
            &of_strings,
            "parquet with Zstandard at level 1, its default",
            of_strings.peer_size,
        ),
        ("Strings", &of_strings, "the same at level 3", strings_at_level_3),
    ] {
        let [speed, size, theirs] =
            [tally.for_speed, tally.for_size, peer_size].map(|bytes| bytes as f64 / 1e6);
        println!("| {kind} | {speed:.2} | {size:.2} | {peer} | {theirs:.2} |");
    }
}
