//! Every kernel on every ISA, beside its peers as this build compiles them. `scripts/compare` gives
//! the peers their best builds.

mod settings;
#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;

use bitpacking::{BitPacker, BitPacker8x};
use bytemuck::{cast_slice, cast_slice_mut};
use criterion::{Criterion, criterion_group, criterion_main};
use fastlanes::FoR;
use lanepack::{Block, Integer, Isa, bitpack, delta, frame_of_reference, lz4, snappy};
use settings::{group, quick};
use support::data::{self, Random};
use support::liblz4;

fn lz4_blocks(criterion: &mut Criterion) {
    const BLOCK: usize = 64 << 10;
    // Too many blocks for the branch predictor to learn.
    let text: Vec<u8> = data::texts().iter().flat_map(|file| &file.1[..1 << 20]).copied().collect();
    let blocks: Vec<_> = text.chunks(BLOCK).map(|chunk| liblz4::compress(chunk, 0)).collect();
    let mut out = vec![0; 2 * BLOCK];

    let mut decoders = group(criterion, "lz4/decode", text.len());
    let mut decoder = |name: &str, decode: &dyn Fn(&[u8], &mut [u8]) -> usize| {
        assert!(
            blocks
                .iter()
                .zip(text.chunks(BLOCK))
                .all(|(block, chunk)| decode(block, &mut out) == BLOCK && out.starts_with(chunk))
        );
        decoders.bench_function(name, |b| {
            b.iter(|| blocks.iter().map(|block| decode(block, &mut out[..BLOCK])).sum::<usize>())
        });
    };
    for isa in Isa::supported() {
        decoder(isa.name(), &|block, out| {
            lz4::Decompressor::new().with_isa(isa).decompress_into(block, out).unwrap()
        });
    }
    decoder("liblz4", &|block, out| liblz4::decompress_into(block, out).unwrap());
    decoder("lz4_flex", &|block, out| lz4_flex::block::decompress_into(block, out).unwrap());
    decoders.finish();

    let mut encoders = group(criterion, "lz4/compress", text.len());
    let mut encoder = |name: &str, encode: &dyn Fn(&[u8], &mut [u8]) -> usize| {
        encoders.bench_function(name, |b| {
            b.iter(|| text.chunks(BLOCK).map(|chunk| encode(chunk, &mut out)).sum::<usize>())
        });
    };
    encoder("lanepack", &|chunk, out| lz4::compress_into(chunk, out).unwrap());
    encoder("liblz4", &|chunk, out| liblz4::compress_into(chunk, 0, out));
    encoder("lz4_flex", &|chunk, out| lz4_flex::block::compress_into(chunk, out).unwrap());
}

fn snappy_blocks(criterion: &mut Criterion) {
    const BLOCK: usize = 64 << 10;
    let text: Vec<u8> = data::texts().iter().flat_map(|file| &file.1[..1 << 20]).copied().collect();
    let mut encoder = snap::raw::Encoder::new();
    let blocks: Vec<_> =
        text.chunks(BLOCK).map(|chunk| encoder.compress_vec(chunk).unwrap()).collect();
    let mut out = vec![0; 2 * BLOCK];

    let mut decoders = group(criterion, "snappy/decode", text.len());
    let mut decoder = |name: &str, decode: &dyn Fn(&[u8], &mut [u8]) -> usize| {
        decoders.bench_function(name, |b| {
            b.iter(|| blocks.iter().map(|block| decode(block, &mut out)).sum::<usize>())
        });
    };
    for isa in Isa::supported() {
        decoder(isa.name(), &|block, out| {
            snappy::Decompressor::new().with_isa(isa).decompress_into(block, out).unwrap()
        });
    }
    decoder("snap", &|block, out| snap::raw::Decoder::new().decompress(block, out).unwrap());
    decoders.finish();

    let mut encoders = group(criterion, "snappy/compress", text.len());
    encoders.bench_function("lanepack", |b| {
        b.iter(|| {
            text.chunks(BLOCK)
                .map(|chunk| snappy::compress_into(chunk, &mut out).unwrap())
                .sum::<usize>()
        })
    });
    encoders.bench_function("snap", |b| {
        b.iter(|| {
            text.chunks(BLOCK)
                .map(|chunk| encoder.compress(chunk, &mut out).unwrap())
                .sum::<usize>()
        })
    });
}

/// Each iteration runs once at every width.
fn blocks<T: Integer + FoR + From<u8>>(criterion: &mut Criterion) {
    let name = std::any::type_name::<T>();
    let widths = 1..=8 * size_of::<T>() as u32;
    let bytes = size_of::<Block<T>>() * widths.clone().count();
    let ones = Block::<T>(Random(1).values(1024, 1).try_into().unwrap());
    let mut words = Block::<T>::default();
    let mut values = Block::<T>::default();
    let word_count = |width: u32| bitpack::packed_len(width) / size_of::<T>();
    macro_rules! bench {
        ($work:literal, $module:ident, |$codec:ident, $width:ident| $ours:expr, $fastlanes:expr) => {
            let mut contenders = group(criterion, &format!("{}/{name}", $work), bytes);
            for isa in Isa::supported() {
                let $codec = $module::Codec::new().with_isa(isa);
                contenders.bench_function(isa.name(), |b| {
                    b.iter(|| widths.clone().for_each(|$width| _ = black_box($ours)))
                });
            }
            contenders.bench_function("fastlanes", |b| {
                // SAFETY: each call gets a whole block, and the words that its width requires.
                b.iter(|| widths.clone().for_each(|$width| unsafe { $fastlanes }))
            });
            contenders.finish();
        };
    }
    bench!(
        "pack",
        bitpack,
        |codec, width| codec.pack(&ones, width, cast_slice_mut(&mut words[..])),
        T::unchecked_pack(width as usize, &ones[..], black_box(&mut words[..word_count(width)]))
    );
    bench!(
        "unpack",
        bitpack,
        |codec, width| codec.unpack(cast_slice(&words[..]), width, &mut values),
        T::unchecked_unpack(
            width as usize,
            &words[..word_count(width)],
            black_box(&mut values[..])
        )
    );
    bench!(
        "frame_of_reference",
        frame_of_reference,
        |codec, width| codec.unpack(cast_slice(&words[..]), width, 9.into(), &mut values),
        T::unchecked_unfor_pack(
            width as usize,
            &words[..word_count(width)],
            9.into(),
            black_box(&mut values[..])
        )
    );
}

fn slices<T: Integer>(criterion: &mut Criterion) {
    let values = Random(2).ascending::<T>(16 * 1024, 7);
    let mut bytes = delta::encode(&values);
    let mut out = values.clone();
    let mut contenders = group(criterion, std::any::type_name::<T>(), size_of_val(&values[..]));
    for isa in Isa::supported() {
        let scans = bitpack::Codec::new().with_isa(isa);
        let steps = delta::Codec::new().with_isa(isa);
        contenders.bench_function(format!("min_max/{isa}"), |b| {
            b.iter(|| scans.min_max(black_box(&values)))
        });
        contenders.bench_function(format!("needed_width/{isa}"), |b| {
            b.iter(|| scans.needed_width(black_box(&values)))
        });
        contenders.bench_function(format!("delta_encode/{isa}"), |b| {
            b.iter(|| steps.encode_into(&values, &mut bytes).unwrap())
        });
        contenders.bench_function(format!("delta_decode/{isa}"), |b| {
            b.iter(|| steps.decode_into(&bytes, &mut out).unwrap())
        });
    }
    if size_of::<T>() == 4 {
        let packer = BitPacker8x::new();
        let blocks = cast_slice_mut::<T, u32>(&mut out).as_chunks_mut::<256>().0;
        contenders.bench_function("delta_decode/BitPacker8x", |b| {
            b.iter(|| {
                blocks.iter_mut().zip(bytes.chunks(224)).fold(0, |previous, (block, packed)| {
                    packer.decompress_sorted(previous, packed, block, 7);
                    block[255]
                })
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = quick();
    targets = lz4_blocks, snappy_blocks, blocks::<u8>, blocks::<u16>, blocks::<u32>, blocks::<u64>, slices::<u32>, slices::<u64>
}
criterion_main!(benches);
