//! Buffers flush against unmapped pages: a stray access of even one byte kills the test.

use bytemuck::{cast_slice, cast_slice_mut};
use lanepack::{Integer, Isa, bitpack, clickhouse, column, delta, frame_of_reference, lz4};

use crate::data::Random;
use crate::lz4_block::{decompressors, inputs, random_block};
use crate::lz4_compressor::compressors;
use crate::support::{bits, damaged};

#[derive(Clone, Copy)]
pub enum Side {
    Start,
    End,
}

pub const SIDES: [Side; 2] = [Side::Start, Side::End];

/// Memory between two inaccessible regions.
pub struct Fenced(*mut u8);

impl Fenced {
    /// A multiple of every page size, and longer than any LZ4 offset.
    const GUARD: usize = 1 << 17;
    const LEN: usize = 1 << 21;

    pub fn new() -> Self {
        // SAFETY: a fresh private mapping, whose middle is made accessible.
        unsafe {
            let map = libc::mmap(
                std::ptr::null_mut(),
                Self::LEN + 2 * Self::GUARD,
                libc::PROT_NONE,
                libc::MAP_PRIVATE | libc::MAP_ANON,
                -1,
                0,
            );
            assert_ne!(map, libc::MAP_FAILED);
            assert_eq!(
                libc::mprotect(map.add(Self::GUARD), Self::LEN, libc::PROT_READ | libc::PROT_WRITE),
                0
            );
            Self(map.cast())
        }
    }

    pub fn room<T: bytemuck::Pod>(&mut self, len: usize, side: Side) -> &mut [T] {
        // SAFETY: this is the accessible part of the mapping, borrowed from `self`.
        let all = unsafe { std::slice::from_raw_parts_mut(self.0.add(Self::GUARD), Self::LEN) };
        let bytes = len * size_of::<T>();
        cast_slice_mut(match side {
            Side::Start => &mut all[..bytes],
            Side::End => &mut all[Self::LEN - bytes..],
        })
    }

    pub fn holding<T: bytemuck::Pod>(&mut self, values: &[T], side: Side) -> &[T] {
        let room = self.room(values.len(), side);
        room.copy_from_slice(values);
        room
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no borrow of it is left.
        unsafe { libc::munmap(self.0.cast(), Self::LEN + 2 * Self::GUARD) };
    }
}

#[test]
fn lz4_decoding_stays_inside_its_buffers() {
    let (mut input, mut output, mut before) = (Fenced::new(), Fenced::new(), Fenced::new());
    let mut random = Random(1);
    for round in 0..1500 {
        let built = random_block(&mut random, round % 90);
        let cut = &built.block[..random.below(built.block.len())];
        let blocks = [&built.block[..], &damaged(&built.block, &mut random), cut];
        let dictionary = random.bytes(round % 3 * round % 200);
        for (block, len) in blocks.into_iter().flat_map(|block| {
            [built.decoded.len(), random.below(built.decoded.len() + 1)].map(|len| (block, len))
        }) {
            let mut plain = vec![0; len];
            let expected = lz4::Decompressor::new()
                .with_dictionary(&dictionary)
                .decompress_into(block, &mut plain);
            for (decompressor, side) in
                decompressors().flat_map(|decompressor| SIDES.map(|side| (decompressor, side)))
            {
                let decompressor = decompressor.with_dictionary(before.holding(&dictionary, side));
                let dst = output.room(len, side);
                assert_eq!(decompressor.decompress_into(input.holding(block, side), dst), expected);
                assert!(expected.iter().all(|&len| dst[..len] == plain[..len]));
            }
        }
    }
}

#[test]
fn lz4_compression_stays_inside_its_buffers() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    for (bytes, side) in inputs().iter().flat_map(|bytes| SIDES.map(|side| (bytes, side))) {
        let len = lz4::compress(bytes).unwrap().len();
        let src = input.holding(bytes, side);
        for room in (len.saturating_sub(25)..=len).chain([len / 2]) {
            assert_eq!(
                lz4::compress_into(src, output.room(room, side)).ok(),
                (room == len).then_some(len)
            );
        }
    }
}

fn integer_kernels_stay_inside_their_buffers<T: Integer>() {
    let (mut input, mut packed, mut output) = (Fenced::new(), Fenced::new(), Fenced::new());
    let mut random = Random(2);
    for (width, isa) in
        (0..=bits::<T>()).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        for side in SIDES {
            let values = input.holding(&random.values::<T>(1024, width), side);
            let (codec, bytes) = (
                bitpack::Codec::new().with_isa(isa),
                packed.room(bitpack::packed_len(width), side),
            );
            codec.pack::<T>(values.try_into().unwrap(), width, bytes).unwrap();
            let unpacked = output.room::<T>(1024, side);
            codec.unpack::<T>(bytes, width, unpacked.try_into().unwrap()).unwrap();
            assert_eq!(cast_slice::<T, u8>(unpacked), cast_slice::<T, u8>(values));

            macro_rules! check {
                ($($module:ident),*) => {$(
                    let len = [1024, 1 + random.skewed(2100)][random.below(4).min(1)];
                    let values = input.holding(&random.values::<T>(len, width), side);
                    let (codec, expected) = ($module::Codec::new().with_isa(isa), $module::encode(values));
                    let bytes = packed.room(expected.len(), side);
                    assert_eq!(codec.encode_into(values, bytes), Ok(expected.len()));
                    let decoded = output.room::<T>(len, side);
                    assert_eq!(codec.decode_into(bytes, decoded), Ok(len));
                    assert_eq!(decoded, values);
                    let bad = damaged(&expected, &mut random);
                    let outcome = codec.decode_into(packed.holding(&bad, side), decoded);
                    assert_eq!(outcome, $module::decode_into(&bad, &mut values.to_vec()));
                )*};
            }
            check!(bitpack, frame_of_reference, delta);
        }
    }
}
test_each_type!(integer_kernels_stay_inside_their_buffers: u8, i16, u32, i64);

#[test]
fn high_compression_and_dictionaries_stay_inside_their_buffers() {
    let (mut input, mut output) = (Fenced::new(), Fenced::new());
    for (bytes, side) in
        inputs().iter().filter(|bytes| bytes.len() < 6000).zip(SIDES.into_iter().cycle())
    {
        for mut compressor in compressors().into_iter().step_by(bytes.len() % 2 + 1) {
            compressor.set_dictionary(&bytes[..bytes.len() % 3 * bytes.len() / 4]);
            let len = compressor.compress(bytes).unwrap().len();
            assert_eq!(
                compressor.compress_into(input.holding(bytes, side), output.room(len, side)),
                Ok(len)
            );
        }
    }
}

#[test]
fn columns_and_clickhouse_blocks_stay_inside_their_buffers() {
    let (mut input, mut output, mut random) = (Fenced::new(), Fenced::new(), Random(3));
    for (width, isa) in
        (0..=64).step_by(3).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        for side in SIDES {
            let len = 1 + random.below(2100);
            let integers = random.values::<i64>(len, width);
            let values: Vec<f64> =
                integers.iter().flat_map(|&integer| [integer as f64 / 10.0; 2]).take(len).collect();
            for bytes in column::Codec::all()
                .filter_map(|codec| {
                    column::Encoder::new()
                        .with_isa(isa)
                        .with_codec(codec)
                        .encode(input.holding(&values, side))
                        .ok()
                })
                .collect::<Vec<_>>()
            {
                let decoded = output.room::<f64>(len, side);
                column::Column::open(input.holding(&bytes, side))
                    .unwrap()
                    .with_isa(isa)
                    .decode_into(decoded)
                    .unwrap();
                assert_eq!(decoded, values);
            }
            for chain in ["Delta", "T64", "T64('bit')", "DoubleDelta", "Gorilla"] {
                let mut encoder = clickhouse::Encoder::for_column(
                    chain.parse().unwrap(),
                    clickhouse::ColumnType::Int64,
                )
                .unwrap()
                .with_isa(isa);
                let plain = &cast_slice::<i64, u8>(&integers)[len % 8..];
                let frames = encoder.compress(input.holding(plain, side)).unwrap();
                let decoded = output.room(plain.len(), side);
                clickhouse::Decoder::new()
                    .with_isa(isa)
                    .decompress_into(input.holding(&frames, side), decoded)
                    .unwrap();
                assert_eq!(decoded, plain);
            }
        }
    }
}
