//! LZ4's high compression, dictionaries and frames, and the table of chunk sizes.

use std::hint::black_box;
use std::io::{self, Read, Write};

use lanepack::chunked::{self, Algorithm};
use lanepack::lz4::{self, Compressor, Decompressor, frame};

use crate::data::{self, Random};
use crate::job::{Job, Run};
use crate::kinds::other_kinds;
use crate::liblz4_frame::{self, Preferences};
use crate::race::{race, speedup};
use crate::report::{Ratios, Report, table};
use crate::scale::measure;
use crate::{Peers, liblz4};

/// The first 4 MiB of each text, as the high levels are slow.
fn short_texts() -> Vec<(String, Vec<u8>)> {
    data::texts()
        .into_iter()
        .map(|(name, text)| (name, text[..text.len().min(4 << 20)].to_vec()))
        .collect()
}

pub fn high(peers: &Peers, report: &mut Report) {
    report.section("LZ4 high compression");
    let texts = short_texts();
    let mut all_sizes = Vec::new();
    for (level, size, block_len) in [
        (9, "64 KiB", 64 << 10),
        (9, "4 MiB", 4 << 20),
        (3, "64 KiB", 64 << 10),
        (12, "64 KiB", 64 << 10),
    ] {
        let mut speeds = Ratios::default();
        let mut sizes = Ratios::default();
        let mut compressor = Compressor::new().with_level(level);
        for (name, data) in &texts {
            let job = Job { data, block_len, widths: &[level.into()], ..Job::default() };
            assert_eq!(
                liblz4::decompress_after(
                    &[],
                    &compressor.compress(&data[..block_len]).unwrap(),
                    block_len
                )
                .unwrap(),
                data[..block_len]
            );
            let ours = job.each_chunk(|chunk, out| compressor.compress_into(chunk, out).unwrap());
            let laps = race(
                [ours, (peers.native)("liblz4 high", job)],
                &mut vec![0; 2 * block_len],
                0,
                |_, out| !out.is_empty(),
            );
            speeds.push(name, speedup(laps[0], &laps[1..], data.len()));
            sizes.push(name, laps[0].bytes as f64 / laps[1].bytes as f64);
        }
        let work = format!("Level {level}, {size} blocks");
        report.row(&work, "liblz4 at that level", &speeds);
        all_sizes.push((work, sizes));
    }
    report.plain_section("LZ4 high compression: size (lower is better)");
    for (work, sizes) in all_sizes {
        report.row(&work, "liblz4 at that level", &sizes);
    }
}

pub fn fast_decoding(_: &Peers, report: &mut Report) {
    report.section("LZ4 at level 9 with fast decoding, 64 KiB blocks");
    let mut speeds = Ratios::default();
    let mut sizes = Ratios::default();
    for (name, data) in &short_texts() {
        let blocks = [true, false].map(|fast| {
            let mut compressor = Compressor::new().with_level(9).with_fast_decoding(fast);
            data.chunks(64 << 10)
                .map(|chunk| compressor.compress(chunk).unwrap())
                .collect::<Vec<_>>()
        });
        let runs = blocks.each_ref().map(|blocks| {
            Job { blocks, block_len: 64 << 10, ..Job::default() }
                .each_block(|block, out| lz4::decompress_into(block, out).unwrap())
        });
        let laps = race(runs, &mut data.clone(), 200, |_, out| out == data);
        speeds.push(name, speedup(laps[0], &laps[1..], data.len()));
        sizes.push(name, blocks[0].concat().len() as f64 / blocks[1].concat().len() as f64);
    }
    report.row("Decode", "level 9 without it", &speeds);
    report.plain_section("Fast decoding: size (lower is better)");
    report.row("Level 9, 64 KiB blocks", "level 9 without it", &sizes);
}

pub fn frames(peers: &Peers, report: &mut Report) {
    report.section("LZ4 frames and dictionaries");
    let texts = data::texts();
    let others: Vec<_> = other_kinds().into_iter().flat_map(|kind| kind.1).collect();
    for (work, files, block_size, independent, content_checksum, block_checksums) in [
        ("64 KiB blocks, no checksums", &texts, 4, 1, 0, 0),
        ("64 KiB blocks, both checksums", &texts, 4, 1, 1, 1),
        ("the same of columns, code and a program", &others, 4, 1, 1, 1),
        ("64 KiB linked blocks, no checksums", &texts, 4, 0, 0, 0),
        ("4 MiB blocks and a content checksum, as `lz4` writes them", &texts, 7, 1, 1, 0),
        ("the same of columns, code and a program", &others, 7, 1, 1, 0),
    ] {
        let mut pushed = Ratios::default();
        let mut read = Ratios::default();
        for (name, data) in files {
            let preferences = Preferences {
                block_size,
                independent,
                content_checksum,
                block_checksums,
                ..Preferences::default()
            };
            let frames = [liblz4_frame::compress(data, &[], &preferences)];
            let mut decoder = frame::Decoder::new();
            let job = Job { blocks: &frames, block_len: data.len(), ..Job::default() };
            let runs = [
                job.each_block(|frame, out| decoder.decompress_into(frame, out).unwrap()),
                job.each_block(|frame, out| {
                    frame::Reader::new(frame).read_exact(out).map(|()| out.len()).unwrap()
                }),
                (peers.native)("liblz4 frame", job),
                (peers.default)("liblz4 frame", job),
            ];
            let laps =
                race(runs, &mut data.clone(), 1750 / files.len() as u64, |_, out| out == data);
            pushed.push(name, speedup(laps[0], &laps[2..], data.len()));
            read.push(name, speedup(laps[1], &laps[2..], data.len()));
        }
        report.row(&format!("Frame decode, {work}"), "liblz4's frame API", &pushed);
        report.row("The same through a new `Reader`", "the same", &read);
        if independent == 0 {
            report.draw(
                "Stream an LZ4 frame of linked blocks",
                "liblz4 on the frame in memory",
                &read,
            );
        }
    }
    let mut ratios = Ratios::default();
    for (name, text) in &short_texts() {
        let (dictionary, data) = text.split_at(64 << 10);
        let blocks: Vec<_> =
            data.chunks(4096).map(|chunk| liblz4::compress_after(dictionary, chunk)).collect();
        let job = Job { data: dictionary, blocks: &blocks, block_len: 4096, ..Job::default() };
        let decompressor = Decompressor::new().with_dictionary(dictionary);
        let runs = [
            job.each_block(|block, out| decompressor.decompress_into(block, out).unwrap()),
            (peers.native)("liblz4 dictionary", job),
        ];
        let laps = race(runs, &mut data.to_vec(), 100, |_, out| out == data);
        ratios.push(name, speedup(laps[0], &laps[1..], data.len()));
    }
    report.row("Decode with a dictionary, 4 KiB blocks", "liblz4", &ratios);
}

/// One frame of linked blocks, flushed after each message, as on a connection.
pub fn messages(peers: &Peers, report: &mut Report) {
    report.section("Writing a frame of linked blocks");
    let mut all_sizes = Vec::new();
    for (work, block_len) in [("Flushed after each 1 kB", 1000), ("Blocks of 64 KiB", 64 << 10)] {
        let mut speeds = Ratios::default();
        let mut sizes = Ratios::default();
        for (name, data) in &short_texts() {
            let job = Job { data, block_len, ..Job::default() };
            let ours: Run<'_> = Box::new(|out| {
                let encoder =
                    frame::Encoder::new().with_linked_blocks(true).with_content_checksum(false);
                let mut writer = frame::Writer::with_encoder(io::Cursor::new(out), encoder);
                for message in data.chunks(block_len) {
                    writer.write_all(message).and_then(|()| writer.flush()).unwrap();
                }
                writer.finish().unwrap().position() as usize
            });
            let runs = [
                ours,
                (peers.native)("liblz4 messages", job),
                (peers.default)("liblz4 messages", job),
                (peers.native)("liblz4 messages, auto flush", job),
            ];
            let laps = race(runs, &mut vec![0; 2 * data.len()], 200, |_, out| {
                frame::decompress(out, data.len()).as_ref() == Ok(data)
            });
            speeds.push(name, speedup(laps[0], &laps[1..], data.len()));
            sizes.push(name, laps[0].bytes as f64 / laps[1].bytes as f64);
        }
        report.row(work, "liblz4's frame API", &speeds);
        all_sizes.push((work, sizes));
    }
    report.plain_section("Linked blocks: size (lower is better)");
    for (work, sizes) in all_sizes {
        report.row(work, "liblz4's frame API", &sizes);
    }
    table("A frame of 30 bytes, linked to a dictionary of 64 KiB", &["Level", "Microseconds"]);
    let text = data::logs(70_000);
    let (dictionary, rest) = text.split_at(64 << 10);
    for level in [1, 9] {
        let compressor =
            lanepack::lz4::Compressor::new().with_level(level).with_dictionary(dictionary);
        let mut encoder =
            frame::Encoder::new().with_linked_blocks(true).with_compressor(compressor);
        let mut output = [0; 100];
        let times = rest.chunks_exact(30).map(|message| {
            let start = std::time::Instant::now();
            encoder.compress_into(message, &mut output).unwrap();
            start.elapsed()
        });
        let mut times: Vec<_> = times.collect();
        times.sort();
        println!("| {level} | {:.1} |", times[times.len() / 2].as_secs_f64() * 1e6);
    }
}

/// Streams 5 GB through a writer and a reader, a block at a time.
pub fn stream(_: &Peers, _: &mut Report) {
    /// Compresses the text over and over, as the reader asks for more.
    struct Source<'a> {
        text: std::iter::Take<std::iter::Cycle<std::slice::Chunks<'a, u8>>>,
        writer: frame::Writer<std::collections::VecDeque<u8>>,
    }
    impl Read for Source<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.writer.get_ref().is_empty() {
                match self.text.next() {
                    Some(block) => {
                        self.writer.write_all(block).and_then(|()| self.writer.flush())?
                    }
                    None => self.writer.try_finish()?,
                }
            }
            self.writer.get_mut().read(buffer)
        }
    }
    let text = data::logs(4 << 20);
    table("Memory of a streamed frame", &["Frame, MB", "Writer and reader together, KiB"]);
    for blocks in [160, 80_000] {
        let source = Source {
            text: text.chunks(64 << 10).cycle().take(blocks),
            writer: frame::Writer::new(Default::default()),
        };
        let (len, _, peak) =
            measure(|| io::copy(&mut frame::Reader::new(source), &mut io::sink()).unwrap());
        assert_eq!(len, blocks as u64 * (64 << 10));
        println!("| {} | {} |", len / 1_000_000, peak >> 10);
    }
}

pub fn chunks(_: &Peers, _: &mut Report) {
    const READS: usize = 200;
    let algorithms = [Algorithm::Lz4, Algorithm::Snappy, Algorithm::Deflate, Algorithm::Zstd];
    let text: Vec<u8> = short_texts().iter().flat_map(|file| &file.1[..2 << 20]).copied().collect();
    let mut rows = Vec::new();
    for kib in [1, 4, 16, 64, 256, 1024] {
        let files = algorithms.map(|algorithm| {
            chunked::Encoder::new()
                .with_algorithm(algorithm)
                .with_chunk_len(kib << 10)
                .compress(&text)
                .unwrap()
        });
        let each = |work: fn(&mut chunked::Decoder, &[u8], &mut [u8]) -> usize| {
            files.each_ref().map(|(data, info)| -> Run<'_> {
                let mut decoder = chunked::Decoder::new(info.clone()).unwrap();
                Box::new(move |out| work(&mut decoder, data, out))
            })
        };
        let scans = race(
            each(|decoder, data, out| decoder.read_at(data, 0, out).unwrap()),
            &mut text.clone(),
            200,
            |_, out| out == text,
        );
        let small_reads = each(|decoder, data, out| {
            let mut random = Random(1);
            let len = decoder.info().decompressed_len() as usize;
            (0..READS)
                .map(|_| {
                    decoder
                        .read_at(data, random.below(len - 100) as u64, black_box(&mut *out))
                        .unwrap()
                })
                .sum()
        });
        let reads = race(small_reads, &mut [0; 100], 50, |_, out| out.len() == 100);
        let ratios = files.each_ref().map(|(data, _)| text.len() as f64 / data.len() as f64);
        let scans = scans.map(|lap| text.len() as f64 / lap.seconds / 1e9);
        let reads = reads.map(|lap| lap.seconds * 1e6 / READS as f64);
        rows.push((kib, [ratios, scans, reads]));
    }
    let titles =
        ["Chunks: compression ratio", "Chunks: scan, GB/s", "Chunks: a read of 100 bytes, µs"];
    for (index, (title, decimals)) in titles.into_iter().zip([2, 2, 1]).enumerate() {
        table(title, &["Chunk", "LZ4", "Snappy", "Deflate", "Zstandard"]);
        for (kib, figures) in &rows {
            let cells = figures[index].map(|figure| format!("{figure:.decimals$}"));
            println!("| {kib} KiB | {} |", cells.join(" | "));
        }
    }
}
