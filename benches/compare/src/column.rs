//! Columns against Parquet, pcodec, ALP and FSST.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use lanepack::column::{self, Codec, Column, Encoder, Predicate, Strings, Value};
use lanepack::{BLOCK_LEN, alp, bitpack, frame_of_reference};

use crate::data::{self, Random};
use crate::job::{Job, Run};
use crate::race::{Buffer, race, speedup};
use crate::report::{Ratio, Ratios, Report};
use crate::{Peers, columns};

pub fn job<'a>(name: &'a str, data: &'a [u8]) -> Job<'a> {
    Job { data, kind: name.rsplit('.').next().unwrap_or(name), widths: &[0], ..Job::default() }
}

fn full_decode<'a, T: Value + Pod>(values: &[T], job: Job<'a>) -> Option<Run<'a>> {
    let bytes = column::encode(values);
    Some(
        job.repeated(move |out| _ = column::decode_into::<T>(&bytes, cast_slice_mut(out)).unwrap()),
    )
}

fn not_numbers<'a>(_: &[&[u8]], _: Job<'a>) -> Option<Run<'a>> {
    None
}

/// Decodes what the peer stores: for each block, ALP's integers above their minimum.
fn alp_in_frames(job: Job<'_>) -> Run<'_> {
    let floats: &[f64] = cast_slice(job.data);
    let exponents = alp::Exponents::train(floats);
    let mut packed = Vec::new();
    let mut blocks = Vec::new();
    for floats in floats.chunks(BLOCK_LEN) {
        let mut integers = Vec::new();
        let mut positions = Vec::new();
        alp::encode_append(floats, exponents, &mut integers, &mut positions).unwrap();
        let exceptions: Vec<f64> = positions.iter().map(|&at| floats[at as usize]).collect();
        let (width, reference) = frame_of_reference::width_and_reference(&integers);
        let start = packed.len();
        packed.resize(start + bitpack::packed_len(width), 0);
        frame_of_reference::pack(
            integers.first_chunk().unwrap(),
            width,
            reference,
            &mut packed[start..],
        )
        .unwrap();
        blocks.push((start..packed.len(), width, reference, positions, exceptions));
    }
    let mut scratch = Buffer::holding(&[0; 8 * BLOCK_LEN]);
    job.repeated(move |out| {
        let integers = cast_slice_mut::<u8, i64>(scratch.bytes_mut()).first_chunk_mut().unwrap();
        for (block, floats) in blocks.iter().zip(cast_slice_mut(out).chunks_mut(BLOCK_LEN)) {
            let (bytes, width, reference, positions, exceptions) = block;
            frame_of_reference::unpack(&packed[bytes.clone()], *width, *reference, integers)
                .unwrap();
            alp::decode_into::<f64>(integers, exponents, positions, exceptions, floats).unwrap();
        }
    })
}

/// The speedups of a column and of [`alp_in_frames`]. These peers have no checksum, so the codecs are
/// timed through the calls that skip ours.
fn alp_ratios(peers: &Peers, data: &[u8]) -> [Ratio; 2] {
    let job = job("f64", &data[..data.len() / 8192 * 8192]);
    let bytes = Encoder::new().with_codec(Codec::Alp).encode::<f64>(cast_slice(job.data)).unwrap();
    let column = Column::open(&bytes).unwrap();
    let ours = job.repeated(|out| {
        _ = column.decode_range_into::<f64>(0..column.len(), cast_slice_mut(out)).unwrap()
    });
    let laps = race(
        [ours, alp_in_frames(job), (peers.native)("column alp", job)],
        Buffer::new(job.data.len(), 16).bytes_mut(),
        100,
        |_, out| out == job.data,
    );
    [0, 1].map(|index| speedup(laps[index], &laps[2..], job.data.len()))
}

/// The speedups with and without the peer's offsets, and the size of our codes and symbols over theirs.
fn fsst_ratios(peers: &Peers, job: Job<'_>) -> [Ratio; 3] {
    let lines = columns::lines(job.data);
    let bytes = Encoder::new().with_codec(Codec::Fsst).encode_strings(&lines).unwrap();
    let column = Column::open(&bytes).unwrap();
    let mut strings = Strings::new();
    let joined = lines.concat();
    assert!(column.decode_strings().unwrap().iter().eq(lines.iter().copied()));
    let ours: Run<'_> = Box::new(|_| {
        strings.clear();
        column.decode_string_range_append(0..column.len(), &mut strings).unwrap()
    });
    let laps = race(
        [
            ours,
            (peers.native)("column fsst strings", job),
            (peers.native)("column fsst bytes", job),
        ],
        &mut vec![0; joined.len() + 64],
        100,
        |index, out| index == 0 || out == joined,
    );
    let size: usize = column
        .storage_info()
        .unwrap()
        .segments
        .iter()
        .map(|segment| {
            segment.values.bytes
                - segment.values.children.iter().map(|lengths| lengths.bytes).sum::<usize>()
        })
        .sum();
    [
        speedup(laps[0], &laps[1..2], joined.len()),
        speedup(laps[0], &laps[2..], joined.len()),
        (size as f64 / (peers.native)("column fsst size", job)(&mut []) as f64).into(),
    ]
}

pub fn decode(peers: &Peers, report: &mut Report) {
    report.section("Column decoding");
    let [mut parquet, mut pco, mut alp, mut framed, mut fsst, mut fsst_bytes, mut fsst_size] =
        std::array::from_fn(|_| Ratios::default());
    for (name, data) in data::columns() {
        let data = Buffer::holding(&data);
        let job = job(&name, data.bytes());
        let Some(ours) = with_column!(name, job.data, full_decode, not_numbers, job) else {
            let [speed, bytes_only, size] = fsst_ratios(peers, job);
            fsst_bytes.push(&name, bytes_only);
            fsst.push(&name, speed);
            fsst_size.push(&name, size);
            continue;
        };
        let runs =
            [ours, (peers.native)("column parquet decode", job), (peers.native)("column pco", job)];
        let laps = race(runs, Buffer::new(job.data.len(), 16).bytes_mut(), 100, |index, out| {
            index == 1 || out == job.data
        });
        parquet.push(&name, speedup(laps[0], &laps[1..2], job.data.len()));
        pco.push(&name, speedup(laps[0], &laps[2..], job.data.len()));
        if job.kind == "f64" {
            let [in_column, in_frames] = alp_ratios(peers, job.data);
            alp.push(&name, in_column);
            framed.push(&name, in_frames);
        }
    }
    report.row(
        "Numeric columns, decode with checksums",
        "parquet reading Snappy, native",
        &parquet,
    );
    report.row("The same", "pco, native", &pco);
    report.row("ALP decode, in a column", "alp with fastlanes, native", &alp);
    report.row("ALP decode, from the peer's layout", "the same", &framed);
    report.row("FSST decode, bytes and offsets", "fsst-rs, native", &fsst);
    report.row("The same", "fsst-rs giving bytes only", &fsst_bytes);
    report.plain_section("FSST: size (lower is better)");
    report.row("Symbols and codes", "fsst-rs", &fsst_size);
    report.draw("Decode a column of numbers", "the parquet crate with Snappy", &parquet);
    report.draw("Decode a column of decimal floats (ALP)", "the alp crate", &alp);
    report.draw("Decode short strings (FSST)", "fsst-rs", &fsst);
}

pub fn encode(peers: &Peers, report: &mut Report) {
    fn numbers<T: Value + Pod>(values: &[T], theirs: Run<'_>) -> Ratio {
        against(Box::new(|_| column::encode(values).len()), theirs, size_of_val(values))
    }
    fn strings(lines: &[&[u8]], theirs: Run<'_>) -> Ratio {
        against(
            Box::new(|_| column::encode_strings(lines).unwrap().len()),
            theirs,
            lines.concat().len(),
        )
    }
    fn against<'a>(ours: Run<'a>, theirs: Run<'a>, plain_bytes: usize) -> Ratio {
        let laps = race([ours, theirs], &mut [], 150, |_, _| true);
        speedup(laps[0], &laps[1..], plain_bytes)
    }
    report.section("Column encoding");
    let mut ratios = Ratios::default();
    for (name, data) in data::columns() {
        let data = Buffer::holding(&data);
        let theirs = (peers.native)("column parquet encode", job(&name, data.bytes()));
        let ratio = with_column!(name, data.bytes(), numbers, strings, theirs);
        ratios.push(name, ratio);
    }
    report.row("Columns, encode with analysis", "parquet writing Zstandard, native", &ratios);
    report.draw(
        "Encode a column, choosing its codecs",
        "the parquet crate with Zstandard",
        &ratios,
    );
}

/// Compares in the way that the compiler vectorises best, with this CPU's instructions.
fn compare_plainly<T: Value>(values: &[T], limit: T, bits: &mut [u8]) {
    #[inline(always)]
    fn compare<T: Value>(values: &[T], limit: T, bits: &mut [u8]) {
        for (group, word) in values.as_chunks::<64>().0.iter().zip(bits.as_chunks_mut().0) {
            *word = group
                .iter()
                .enumerate()
                .fold(0u64, |word, (bit, &value)| word | u64::from(value < limit) << bit)
                .to_le_bytes();
        }
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T: Value>(values: &[T], limit: T, bits: &mut [u8]) {
            compare(values, limit, bits);
        }
        // SAFETY: AVX2 was just detected.
        return unsafe { with_avx2(values, limit, bits) };
    }
    compare(values, limit, bits);
}

/// Random values, so that no block can be skipped.
fn filter_ratio<T: Value + Pod>(width: u32) -> Ratio {
    let values = Random(1).values::<T>(1 << 20, width);
    let limit = data::truncate(1 << width >> 1);
    let bytes = Encoder::new().with_codec(Codec::Packed).encode(&values).unwrap();
    let column = Column::open(&bytes).unwrap();
    let mut expected = vec![0; values.len() / 8];
    compare_plainly(&values, limit, &mut expected);
    // The rival decodes in batches that stay in the cache, as an engine would.
    let mut batch = vec![T::default(); 4096];
    let decode_and_compare: Run<'_> = Box::new(|out| {
        for (bits, first) in out.chunks_mut(batch.len() / 8).zip((0..).step_by(batch.len())) {
            column.decode_range_into(first..first + batch.len(), &mut batch).unwrap();
            compare_plainly(&batch, limit, bits);
        }
        out.len()
    });
    let runs = [
        Box::new(|out: &mut [u8]| column.filter_into(Predicate::Less(limit), out).unwrap()),
        decode_and_compare,
    ];
    let laps = race(runs, &mut expected.clone(), 100, |_, out| out == expected);
    speedup(laps[0], &laps[1..], size_of_val(&values[..]))
}

pub fn filter(_: &Peers, report: &mut Report) {
    report.section("Filtering a packed column");
    let mut ratios = Ratios::default();
    for width in [4, 12, 20] {
        ratios.push(format!("i32 of {width} bits"), filter_ratio::<i32>(width));
    }
    for width in [4, 12, 20, 40] {
        ratios.push(format!("i64 of {width} bits"), filter_ratio::<i64>(width));
    }
    report.row("Filter", "decoding, then comparing", &ratios);
}
