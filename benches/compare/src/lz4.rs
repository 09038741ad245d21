//! LZ4 blocks. liblz4 is timed in both of its builds, and the faster one counts.

use lanepack::Isa;
use lanepack::lz4::{self, Decompressor};

use crate::data::{self, Random};
use crate::job::{Job, Prepare, Run};
use crate::kinds::other_kinds;
use crate::race::{race, speedup};
use crate::report::{Ratio, Ratios, Report};
use crate::sequences::Builder;
use crate::{Peers, liblz4};

const KIB: usize = 1024;

fn ours(job: Job<'_>, isa: Isa) -> Run<'_> {
    let decompressor = Decompressor::new().with_isa(isa);
    job.each_block(move |block, out| decompressor.decompress_into(block, out).unwrap())
}

fn against_liblz4(peers: &Peers, job: Job<'_>, isa: Isa, millis: u64) -> Ratio {
    let runs = [
        ours(job, isa),
        (peers.native)("liblz4 decode", job),
        (peers.default)("liblz4 decode", job),
    ];
    let laps = race(runs, &mut job.data.to_vec(), millis, |_, out| out == job.data);
    speedup(laps[0], &laps[1..], job.data.len())
}

/// One ratio for each file, compressed by liblz4 at `level`.
fn each_file(
    files: &[(String, Vec<u8>)],
    block_len: usize,
    level: u8,
    ratio: impl Fn(Job<'_>) -> Ratio,
) -> Ratios {
    let mut ratios = Ratios::default();
    for (name, data) in files {
        let blocks: Vec<_> =
            data.chunks(block_len).map(|chunk| liblz4::compress(chunk, level)).collect();
        ratios.push(name, ratio(Job { data, blocks: &blocks, block_len, ..Job::default() }));
    }
    ratios
}

pub fn decode(peers: &Peers, report: &mut Report) {
    report.section("LZ4 decoding");
    let texts = data::texts();
    let on = |isa, millis| move |job: Job<'_>| against_liblz4(peers, job, isa, millis);
    let best = on(Isa::detect(), 300);
    let ratios = each_file(&texts, 64 * KIB, 0, best);
    report.row("64 KiB blocks", "liblz4", &ratios);
    report.draw("Decompress LZ4", "liblz4", &ratios);
    let against_flex = |isa, build: Prepare| {
        each_file(&texts, 64 * KIB, 0, |job| {
            let runs = [ours(job, isa), build("lz4_flex decode", job)];
            let laps = race(runs, &mut job.data.to_vec(), 300, |_, out| out == job.data);
            speedup(laps[0], &laps[1..], job.data.len())
        })
    };
    let ratios = against_flex(Isa::detect(), peers.native);
    report.row("64 KiB blocks", "lz4_flex, with its unsafe code", &ratios);
    report.draw("Decompress LZ4", "lz4_flex", &ratios);
    report.row("4 MiB blocks", "liblz4", &each_file(&texts, 4096 * KIB, 0, best));
    report.row("64 KiB blocks from LZ4HC level 9", "liblz4", &each_file(&texts, 64 * KIB, 9, best));
    report.row("4 KiB blocks", "liblz4", &each_file(&texts, 4 * KIB, 0, best));
    for (kind, files) in other_kinds() {
        report.row(kind, "liblz4", &each_file(&files, 64 * KIB, 0, on(Isa::detect(), 100)));
    }
    let runs: Vec<_> =
        (1..=32).map(|period| (format!("period {period}"), data::runs(8 << 20, period))).collect();
    report.row(
        "Runs with periods 1 to 32",
        "liblz4",
        &each_file(&runs, 64 * KIB, 0, on(Isa::detect(), 40)),
    );
    for isa in Isa::supported().filter(|&isa| isa != Isa::SCALAR && isa != Isa::detect()) {
        report.row(
            &format!("{isa}, 64 KiB blocks"),
            "liblz4",
            &each_file(&texts, 64 * KIB, 0, on(isa, 300)),
        );
    }
    report.row(
        "scalar, 64 KiB blocks",
        "lz4_flex, safe mode",
        &against_flex(Isa::SCALAR, peers.narrow),
    );
}

/// Searches blocks that repeat one shape of sequence, and tiny blocks, for the worst ratio.
pub fn worst_case(peers: &Peers, report: &mut Report) {
    report.section("LZ4 decoding, worst valid input");
    let bytes = Random(1).bytes(4096);
    let ratio = |built: Builder, copies: usize| {
        let data = built.decoded.repeat(copies);
        let blocks = vec![built.block; copies];
        against_liblz4(
            peers,
            Job { data: &data, blocks: &blocks, block_len: built.decoded.len(), ..Job::default() },
            Isa::detect(),
            3,
        )
    };
    let mut shapes = Ratios::default();
    let mut tiny = Ratios::default();
    for literals in [0, 1, 8, 14, 15, 33, 100, 270, 525] {
        for offset in [1, 2, 3, 4, 8, 15, 16, 17, 24, 32, 33, 48, 64, 100, 300, 600, 4000] {
            for len in [4, 8, 16, 18, 19, 32, 33, 64, 65, 130, 274, 529, 5000] {
                let mut builder = Builder::default();
                builder.sequence(&bytes, 4000, 4);
                while builder.decoded.len() < 64 * KIB {
                    builder.sequence(&bytes[..literals], offset, len);
                }
                shapes.push(
                    format!("{literals} literals, offset {offset}, length {len}"),
                    ratio(builder.finish(&bytes[..12]), 2),
                );
            }
        }
    }
    for len in [1, 8, 16, 32, 64, 100, 200, 500] {
        for (kind, data) in
            [("zeros", vec![0; len]), ("runs", data::runs(len, 3)), ("logs", data::logs(len))]
        {
            tiny.push(
                format!("{len} bytes of {kind}"),
                ratio(Builder { block: liblz4::compress(&data, 0), decoded: data }, 500),
            );
        }
    }
    report.row("One shape of sequence, repeated", "liblz4", &shapes);
    report.row("Blocks of 1 to 500 bytes", "liblz4", &tiny);
}

pub fn compress(peers: &Peers, report: &mut Report) {
    report.section("LZ4 compression");
    let texts = data::texts();
    let mut all_sizes = Vec::new();
    let kinds = other_kinds();
    let silesia =
        [("4 KiB blocks", 4 * KIB), ("64 KiB blocks", 64 * KIB), ("4 MiB blocks", 4096 * KIB)];
    let rows = silesia.map(|(work, block_len)| (work, &texts, block_len, 500));
    let more_rows = kinds.iter().map(|(kind, files)| (*kind, files, 64 * KIB, 100));
    for (work, files, block_len, millis) in rows.into_iter().chain(more_rows) {
        let mut speeds = Ratios::default();
        let mut sizes = Ratios::default();
        for (name, data) in files {
            let job = Job { data, block_len, ..Job::default() };
            assert!(data.chunks(block_len).all(|chunk| {
                liblz4::decompress_after(&[], &lz4::compress(chunk).unwrap(), chunk.len()).unwrap()
                    == chunk
            }));
            let runs = [
                job.each_chunk(|chunk, out| lz4::compress_into(chunk, out).unwrap()),
                (peers.native)("liblz4 compress", job),
                (peers.default)("liblz4 compress", job),
                (peers.native)("lz4_flex compress", job),
            ];
            let laps = race(runs, &mut vec![0; 2 * block_len], millis, |_, out| !out.is_empty());
            speeds.push(name, speedup(laps[0], &laps[1..], job.data.len()));
            sizes.push(name, laps[0].bytes as f64 / laps[1].bytes as f64);
        }
        let against = "the faster of liblz4 and lz4_flex";
        report.row(work, against, &speeds);
        if work == "64 KiB blocks" {
            report.draw("Compress LZ4", against, &speeds);
        }
        all_sizes.push((work, sizes));
    }
    report.plain_section("LZ4 compression: size (lower is better)");
    for (work, sizes) in all_sizes {
        report.row(work, "liblz4", &sizes);
    }
}
