//! Snappy, against `snap`, `snipsnap` and Google's library. `snap` writes the blocks that are decoded.

use std::io::Read;

use lanepack::Isa;
use lanepack::snappy::{self, Decompressor, frame};

use crate::job::{Job, Run};
use crate::race::{Buffer, Lap, race, speedup};
use crate::report::{Ratios, Report};
use crate::{Peers, data};

const KIB: usize = 1024;
const FASTEST: &str = "the fastest of the three on each file";

/// A name, and pieces that are each compressed alone.
type File = (String, Vec<Vec<u8>>);

fn in_pieces(files: &[(String, Vec<u8>)], len: usize) -> Vec<File> {
    files
        .iter()
        .map(|(name, data)| (name.clone(), data.chunks(len).map(Vec::from).collect()))
        .collect()
}

/// The pages that the `parquet` crate makes of each column, with its default settings.
fn parquet_pages(peers: &Peers, columns: &[(String, Vec<u8>)]) -> Vec<File> {
    let pages_of = |(name, data): &(String, Vec<u8>)| {
        let data = Buffer::holding(data);
        let mut listed = vec![0; 6 * data.bytes().len() + KIB];
        let len = (peers.native)("column parquet pages", crate::column::job(name, data.bytes()))(
            &mut listed,
        );
        let mut rest = &listed[..len];
        let mut pages = Vec::new();
        while let Some((&size, after)) = rest.split_first_chunk() {
            let (page, after) = after.split_at(u32::from_le_bytes(size) as usize);
            pages.push(page.to_vec());
            rest = after;
        }
        (name.clone(), pages)
    };
    columns.iter().map(pages_of).collect()
}

/// The ratios to `snap`, and to the fastest peer.
fn decoding(peers: &Peers, files: &[File], isa: Isa, millis: u64) -> [Ratios; 2] {
    let mut ratios = [Ratios::default(), Ratios::default()];
    for (name, pieces) in files {
        let data = pieces.concat();
        let compress = |piece: &Vec<u8>| snap::raw::Encoder::new().compress_vec(piece).unwrap();
        let blocks: Vec<_> = pieces.iter().map(compress).collect();
        let job = Job { data: &data, blocks: &blocks, ..Job::default() };
        let decompressor = Decompressor::new().with_isa(isa);
        let runs = [
            job.each_sized_block(move |block, out| {
                decompressor.decompress_into(block, out).unwrap()
            }),
            (peers.native)("snappy snap decode", job),
            (peers.native)("snappy snipsnap decode", job),
            (peers.native)("snappy google decode", job),
        ];
        let laps = race(runs, &mut data.clone(), millis, |_, out| out == data);
        ratios[0].push(name, speedup(laps[0], &laps[1..2], data.len()));
        ratios[1].push(name, speedup(laps[0], &laps[1..], data.len()));
    }
    ratios
}

pub fn decode(peers: &Peers, report: &mut Report) {
    report.section("Snappy decoding");
    let texts = data::texts();
    let columns = data::columns();
    let large = in_pieces(&texts, 1024 * KIB);
    for (work, files, millis) in [
        ("1 MiB pieces", &large, 1000),
        ("4 KiB pieces", &in_pieces(&texts, 4 * KIB), 1000),
        ("Columns, in 1 MiB pieces", &in_pieces(&columns, 1024 * KIB), 300),
        ("Parquet's pages of those columns", &parquet_pages(peers, &columns), 300),
    ] {
        let [to_snap, to_fastest] = decoding(peers, files, Isa::detect(), millis);
        report.row(work, "snap", &to_snap);
        report.row("The same", FASTEST, &to_fastest);
        if std::ptr::eq(files, &large) {
            report.draw("Decompress Snappy", "snap", &to_snap);
            report.draw(
                "Decompress Snappy",
                "the fastest of Google's, snap and snipsnap",
                &to_fastest,
            );
        }
    }
    // AVX-512 runs the code of AVX2.
    for isa in Isa::supported().filter(|isa| ["scalar", "sse4.2"].contains(&isa.name())) {
        report.row(&format!("{isa}, 1 MiB pieces"), "snap", &decoding(peers, &large, isa, 500)[0]);
    }
    frames(peers, &texts, report);
}

fn frames(peers: &Peers, texts: &[(String, Vec<u8>)], report: &mut Report) {
    let mut in_one_call = Ratios::default();
    let mut by_reader = Ratios::default();
    for (name, data) in texts {
        let mut framed = Vec::new();
        snap::read::FrameEncoder::new(&data[..]).read_to_end(&mut framed).unwrap();
        let job = Job { data, blocks: std::slice::from_ref(&framed), ..Job::default() };
        let runs: [Run<'_>; 3] = [
            Box::new(|out| frame::decompress_into(&framed, out).unwrap()),
            Box::new(|out| {
                frame::Reader::new(&framed[..]).read_exact(out).map(|()| out.len()).unwrap()
            }),
            (peers.native)("snappy snap frame", job),
        ];
        let laps = race(runs, &mut data.clone(), 700, |_, out| out == data);
        in_one_call.push(name, speedup(laps[0], &laps[2..], data.len()));
        by_reader.push(name, speedup(laps[1], &laps[2..], data.len()));
    }
    report.row("The framing format, with checksums", "snap's reader", &in_one_call);
    report.row("The same through a new `Reader`", "the same", &by_reader);
}

pub fn compress(peers: &Peers, report: &mut Report) {
    report.section("Snappy compression");
    let (texts, columns) = (data::texts(), data::columns());
    let mut sizes = Vec::new();
    for (work, files, block_len, millis) in [
        ("1 MiB pieces", &texts, 1024 * KIB, 500),
        ("64 KiB pieces", &texts, 64 * KIB, 500),
        ("4 KiB pieces", &texts, 4 * KIB, 500),
        ("Columns, in 1 MiB pieces", &columns, 1024 * KIB, 150),
    ] {
        let [mut to_snap, mut to_google, mut to_snipsnap] = [(); 3].map(|()| Ratios::default());
        let mut totals = [0; 4];
        for (name, data) in files {
            let job = Job { data, block_len, ..Job::default() };
            let runs = [
                job.each_chunk(|chunk, out| snappy::compress_into(chunk, out).unwrap()),
                (peers.native)("snappy snap compress", job),
                (peers.native)("snappy google compress", job),
                (peers.native)("snappy snipsnap compress", job),
            ];
            let laps: [Lap; 4] =
                race(runs, &mut vec![0; 2 * block_len], millis, |_, out| !out.is_empty());
            for (ratios, lap) in
                [&mut to_snap, &mut to_google, &mut to_snipsnap].into_iter().zip(&laps[1..])
            {
                ratios.push(name, speedup(laps[0], &[*lap], data.len()));
            }
            totals.iter_mut().zip(laps).for_each(|(total, lap)| *total += lap.bytes);
        }
        report.row(work, "snap", &to_snap);
        report.row("The same", "Google's", &to_google);
        report.row("The same", "snipsnap", &to_snipsnap);
        sizes.push((work, totals));
    }
    crate::report::table(
        "Snappy compression: total size, as a multiple of snap's",
        &["Work", "lanepack", "Google's", "snipsnap"],
    );
    for (work, [ours, snap, google, snipsnap]) in sizes {
        let [ours, google, snipsnap] =
            [ours, google, snipsnap].map(|size| size as f64 / snap as f64);
        println!("| {work} | {ours:.3} | {google:.3} | {snipsnap:.3} |");
    }
}
