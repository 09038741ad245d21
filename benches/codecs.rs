//! Each column codec and each ClickHouse codec on every ISA, and frames and chunks.

mod settings;
#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;

use bytemuck::cast_slice;
use criterion::{Criterion, criterion_group, criterion_main};
use lanepack::clickhouse::{self, ColumnType};
use lanepack::column::{Codec, Column, Encoder, Predicate, Strings};
use lanepack::lz4::{Compressor, frame};
use lanepack::{Isa, chunked};
use settings::{group, quick};
use support::data::{self, Random};

const ROWS: usize = lanepack::column::DEFAULT_SEGMENT_ROWS;

/// Prices that wander and often stand still, which every codec can make something of.
fn prices() -> Vec<f64> {
    let mut random = Random(1);
    let mut cents = 50_000;
    let mut next = |_| {
        cents += (random.below(3) == 0) as i32 * (random.below(41) as i32 - 20);
        f64::from(cents) / 100.0
    };
    (0..ROWS).map(&mut next).collect()
}

fn number_codecs(criterion: &mut Criterion) {
    let prices = prices();
    let mut out = vec![0.0; ROWS];
    let cents: Vec<i64> = prices.iter().map(|price| (price * 100.0) as i64).collect();
    for codec in Codec::all() {
        let encoder = Encoder::new().with_codec(codec);
        let integers = if codec == Codec::Constant { &vec![7; ROWS] } else { &cents };
        let floats = encoder.encode(integers).is_err();
        let encode = || if floats { encoder.encode(&prices) } else { encoder.encode(integers) };
        let Ok(bytes) = encode() else { continue };
        let mut benches = group(criterion, &format!("numbers/{codec}"), 8 * ROWS);
        benches.bench_function("encode", |b| b.iter(encode));
        for isa in Isa::supported() {
            let column = Column::open(&bytes).unwrap().with_isa(isa);
            let mut decode = || {
                if floats {
                    column.decode_into(&mut out)
                } else {
                    column.decode_into::<i64>(bytemuck::cast_slice_mut(&mut out))
                }
            };
            benches.bench_function(format!("decode/{isa}"), |b| b.iter(|| decode().unwrap()));
        }
    }
    let bytes = Encoder::new()
        .with_codec(Codec::Packed)
        .encode(&Random(2).values::<i64>(ROWS, 12))
        .unwrap();
    let mut benches = group(criterion, "numbers/filter", 8 * ROWS);
    for isa in Isa::supported() {
        let column = Column::open(&bytes).unwrap().with_isa(isa);
        benches.bench_function(isa.name(), |b| {
            b.iter(|| column.filter(Predicate::Less(2000i64)).unwrap())
        });
    }
}

fn string_codecs(criterion: &mut Criterion) {
    let text = data::prose(100_000);
    let mut random = Random(3);
    let mut out = Strings::new();
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    let mut sorted: Vec<&[u8]> = (0..20_000).map(|_| lines[random.below(lines.len())]).collect();
    sorted.sort_unstable();
    for codec in Codec::all() {
        let strings = if codec == Codec::Constant { &vec![lines[0]; 20_000] } else { &sorted };
        let encode = || Encoder::new().with_codec(codec).encode_strings(strings);
        let Ok(bytes) = encode() else { continue };
        let mut benches = group(criterion, &format!("strings/{codec}"), strings.concat().len());
        benches.bench_function("encode", |b| b.iter(encode));
        for isa in Isa::supported() {
            let column = Column::open(&bytes).unwrap().with_isa(isa);
            benches.bench_function(format!("decode/{isa}"), |b| {
                b.iter(|| {
                    out.clear();
                    column.decode_string_range_append(0..strings.len(), &mut out).unwrap()
                });
            });
        }
    }
}

fn clickhouse_codecs(criterion: &mut Criterion) {
    use clickhouse::{delta, double_delta, gorilla, t64};

    const LEN: usize = 16 << 10;
    let times = (0..LEN as u64).map(|tick| 1_700_000_000_000 + 1000 * tick).collect::<Vec<_>>();
    let mut out = vec![0u64; LEN];
    let counts = Random(4).values::<u64>(LEN, 21);
    let prices = prices();
    macro_rules! bench {
        ($name:literal, $codec:expr, $values:expr) => {
            let bytes = $codec.encode::<u64>($values).unwrap();
            let mut benches = group(criterion, $name, 8 * LEN);
            for isa in Isa::supported() {
                benches.bench_function(format!("encode/{isa}"), |b| {
                    b.iter(|| $codec.with_isa(isa).encode::<u64>($values))
                });
                benches.bench_function(format!("decode/{isa}"), |b| {
                    b.iter(|| $codec.with_isa(isa).decode_into(&bytes, &mut out).unwrap())
                });
            }
            benches.finish();
        };
    }
    bench!("clickhouse/delta", delta::Codec::new(), &times);
    bench!("clickhouse/double_delta", double_delta::Codec::new(), &times);
    bench!("clickhouse/gorilla", gorilla::Codec::new(), cast_slice(&prices[..LEN]));
    bench!("clickhouse/t64", t64::Codec::new(), &counts);
    bench!("clickhouse/t64_bit", t64::Codec::new().with_variant(t64::Variant::Bit), &counts);

    let mut benches = group(criterion, "clickhouse", 8 * LEN);
    benches.bench_function("memcpy", |b| b.iter(|| black_box(&mut out).copy_from_slice(&times)));
    let frames = clickhouse::Encoder::for_column("Delta, LZ4".parse().unwrap(), ColumnType::UInt64)
        .unwrap()
        .compress(cast_slice(&times))
        .unwrap();
    let mut decoder = clickhouse::Decoder::new();
    benches.bench_function("frame of Delta, LZ4", |b| {
        b.iter(|| decoder.decompress_into(&frames, bytemuck::cast_slice_mut(&mut out)).unwrap())
    });
}

fn lz4_envelopes(criterion: &mut Criterion) {
    let text: Vec<u8> =
        data::texts().iter().flat_map(|file| &file.1[..256 << 10]).copied().collect();
    let mut out = vec![0; 2 * text.len()];
    let mut benches = group(criterion, "lz4", text.len());
    for level in [3, 9] {
        let mut compressor = Compressor::new().with_level(level);
        benches.bench_function(format!("compress/level {level}"), |b| {
            b.iter(|| compressor.compress_into(&text, &mut out).unwrap())
        });
    }
    let bytes = frame::compress(&text).unwrap();
    let (data, info) = chunked::Encoder::new().compress(&text).unwrap();
    for isa in Isa::supported() {
        let mut frames = frame::Decoder::new().with_isa(isa);
        let mut chunks = chunked::Decoder::new(info.clone()).unwrap().with_isa(isa);
        benches.bench_function(format!("frame/{isa}"), |b| {
            b.iter(|| frames.decompress_into(&bytes, &mut out).unwrap())
        });
        benches.bench_function(format!("chunks/{isa}"), |b| {
            b.iter(|| chunks.read_at(&data, 0, &mut out).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = quick();
    targets = number_codecs, string_codecs, clickhouse_codecs, lz4_envelopes
}
criterion_main!(benches);
