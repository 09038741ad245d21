//! Blocks of 1024 `u32`s at each width.

use bytemuck::{cast_slice, cast_slice_mut};
use fastlanes::BitPacking;
use lanepack::bitpack::{self, Codec};
use lanepack::{Block, Isa};

use crate::Stand;
use crate::data::Random;

const BYTES: usize = 4096;

fn block(out: &mut [u8]) -> &mut [u32; 1024] {
    cast_slice_mut(&mut out[..BYTES]).try_into().unwrap()
}

pub fn cases(stand: &mut Stand) {
    for width in 1..=32 {
        let input = &format!("width {width}");
        let len = bitpack::packed_len(width);
        let [mut values, mut words] = [Block::<u32>::default(), Block::default()];
        values.copy_from_slice(&Random(1).values(1024, width));
        bitpack::pack(&values, width, cast_slice_mut(&mut words[..])).unwrap();
        let words = &words[..len / 4];
        let (plain, packed) = (cast_slice(&values[..]), cast_slice(words));

        let mut fastlanes = |_, out: &mut [u8]| {
            // SAFETY: the input has exactly the width's length, and the output is a block.
            unsafe { u32::unchecked_unpack(width as usize, words, block(out)) };
            BYTES
        };
        for (work, isa) in [("Unpack", Isa::detect()), ("Unpack, scalar", Isa::SCALAR)] {
            let codec = Codec::new().with_isa(isa);
            let mut ours =
                |_, out: &mut [u8]| codec.unpack(packed, width, block(out)).map_or(0, |()| BYTES);
            let contenders =
                &mut [("lanepack", &mut ours as _), ("fastlanes", &mut fastlanes as _)];
            stand.compare(work, input, 1024, plain, contenders);
        }

        let mut ours = |_, out: &mut [u8]| bitpack::pack(&values, width, out).unwrap();
        let mut masked = |_, out: &mut [u8]| bitpack::pack_masked(&values, width, out).unwrap();
        let mut fastlanes = |_, out: &mut [u8]| {
            // SAFETY: the input is a block, and the output has exactly the width's length.
            unsafe {
                u32::unchecked_pack(width as usize, &values[..], cast_slice_mut(&mut out[..len]))
            };
            len
        };
        let contenders = &mut [("lanepack", &mut ours as _), ("fastlanes", &mut fastlanes as _)];
        stand.compare("Pack, with its range check", input, 1024, packed, contenders);
        let contenders = &mut [("lanepack", &mut masked as _), ("our own pack", &mut ours as _)];
        stand.compare("Pack with masking", input, 1024, packed, contenders);

        let mut spoiled = values.clone();
        spoiled.iter_mut().for_each(|value| *value |= u32::MAX.unbounded_shl(width));
        let mut masked = |_, out: &mut [u8]| bitpack::pack_masked(&spoiled, width, out).unwrap();
        let contenders = &mut [("lanepack", &mut masked as _), ("our own pack", &mut ours as _)];
        stand.compare("Pack with masking, values too wide", input, 1024, packed, contenders);
    }
}
