//! Parquet's pages, which the `parquet` crate has written, and sequential bits.

use bytemuck::{cast_slice, cast_slice_mut, pod_collect_to_vec};
use lanepack::bitpack::sequential;
use lanepack::parquet::delta::{self, Element};
use lanepack::parquet::hybrid;

use crate::Peers;
use crate::data::Random;
use crate::job::{Job, Run};
use crate::parquet_files::Source;
use crate::race::{Buffer, race, speedup};
use crate::report::{Ratios, Report};

/// Each page's count of values, and its bytes.
type Pages = Vec<(usize, Vec<u8>)>;

fn pages_of(peers: &Peers, encoding: &str, job: Job<'_>) -> Pages {
    let mut bytes = vec![0; 2 * job.data.len() + 4096];
    let len = (peers.default)(&format!("pages {encoding} bytes"), job)(&mut bytes);
    let mut rest = &bytes[..len];
    let mut pages = Vec::new();
    while let Some(header) = rest.split_off(..8) {
        let [count, len]: [u32; 2] = bytemuck::pod_read_unaligned(header);
        pages.push((count as usize, rest.split_off(..len as usize).unwrap().to_vec()));
    }
    pages
}

fn ours<'a, T: Element>(encoding: &str, pages: Pages, job: Job<'a>) -> Run<'a> {
    if encoding == "delta" {
        return job.repeated(move |out| {
            let mut rest = cast_slice_mut::<u8, T>(out);
            for (count, page) in &pages {
                delta::decode_into(page, rest.split_off_mut(..*count).unwrap()).unwrap();
            }
        });
    }
    job.repeated(move |out| {
        // The peer also copies its dictionary out of the page.
        let dictionary: Vec<T> = pod_collect_to_vec(&pages[0].1);
        let mut rest = cast_slice_mut::<u8, T>(out);
        for (count, page) in &pages[1..] {
            let values = rest.split_off_mut(..*count).unwrap();
            hybrid::gather_into(&page[1..], page[0].into(), &dictionary, values).unwrap();
        }
    })
}

pub fn decode(peers: &Peers, report: &mut Report) {
    report.section("Parquet's pages, and sequential bits");
    let integers = Source::all().into_iter().filter(|source| source.kind.starts_with('i'));
    let columns: Vec<_> =
        integers.map(|source| (source.name, source.kind, Buffer::holding(&source.bytes))).collect();
    for (encoding, work) in
        [("delta", "Delta pages"), ("dictionary", "Dictionary pages, to values")]
    {
        let mut default = Ratios::default();
        let mut native = Ratios::default();
        for (name, kind, data) in &columns {
            let job = Job { data: data.bytes(), kind, widths: &[0], ..Job::default() };
            let pages = pages_of(peers, encoding, job);
            let ours = if *kind == "i64" {
                ours::<i64>(encoding, pages, job)
            } else {
                ours::<i32>(encoding, pages, job)
            };
            let peer = format!("pages {encoding}");
            let runs = [ours, (peers.default)(&peer, job), (peers.native)(&peer, job)];
            let laps = race(runs, Buffer::new(job.data.len(), 16).bytes_mut(), 60, |index, out| {
                index > 0 || out == job.data
            });
            default.push(name, speedup(laps[0], &laps[1..2], job.data.len()));
            native.push(name, speedup(laps[0], &laps[2..], job.data.len()));
        }
        report.row(work, "parquet's column reader, default build", &default);
        report.row(work, "the same, native", &native);
        let words = if encoding == "delta" {
            "Decode Parquet's delta pages"
        } else {
            "Decode Parquet's dictionary pages"
        };
        report.draw(words, "the parquet crate", &native);
    }

    const LEN: usize = 2048;
    let mut default = Ratios::default();
    let mut native = Ratios::default();
    for width in 1..=32 {
        let values = Random(1).values::<u32>(LEN, width);
        let mut packed = vec![0; sequential::packed_len(LEN, width)];
        sequential::pack(&values, width, &mut packed).unwrap();
        let job = Job { data: &packed, widths: &[width; 32], ..Job::default() };
        let runs = [
            job.repeated(|out| {
                _ = sequential::unpack::<u32>(&packed, width, cast_slice_mut(out)).unwrap()
            }),
            (peers.default)("pages parquet unpack", job),
            (peers.default)("pages tantivy unpack", job),
            (peers.native)("pages parquet unpack", job),
            (peers.native)("pages tantivy unpack", job),
        ];
        // `repeated` counts the packed bytes, but all of the values are to be checked.
        let runs = runs.map(|mut run| -> Run<'_> { Box::new(move |out| run(out).max(4 * LEN)) });
        let laps = race(runs, Buffer::new(4 * LEN, 0).bytes_mut(), 30, |_, out| {
            out == cast_slice::<u32, u8>(&values)
        });
        default.push(format!("width {width}"), speedup(laps[0], &laps[1..3], 32 * 4 * LEN));
        native.push(format!("width {width}"), speedup(laps[0], &laps[3..], 32 * 4 * LEN));
    }
    report.row(
        "Sequential unpack, u32",
        "the faster of parquet and tantivy-bitpacker, default build",
        &default,
    );
    report.row("Sequential unpack, u32", "the same, native", &native);
}
