//! Single blocks: bit packing, frame of reference and the scans.

use bytemuck::{cast_slice, pod_collect_to_vec};
use fastlanes::{BitPacking, FoR};
use lanepack::{Block, Error, Integer, Isa, bitpack, frame_of_reference};
use proptest::prelude::*;

use crate::data::{Random, truncate};
use crate::helpers::{bits, seeded, widen};

fn block<T: Integer>(random: &mut Random, width: u32) -> [T; 1024] {
    random.values(1024, width).try_into().unwrap()
}

fn bytes_match_fastlanes<T: Integer + FoR + BitPacking>() {
    let mut random = Random(1);
    for width in 0..=bits::<T>() {
        let values = block::<T>(&mut random, width);
        let reference: T = truncate(random.next());
        let mut words = vec![T::default(); 1024 * width as usize / bits::<T>() as usize];
        let mut shifted = [T::default(); 1024];
        // SAFETY: the lengths are the ones that `width` requires.
        unsafe {
            T::unchecked_pack(width as usize, &values, &mut words);
            T::unchecked_unfor_pack(width as usize, &words, reference, &mut shifted);
        }
        let expected: &[u8] = cast_slice(&words);
        for isa in Isa::supported() {
            let mut packed = vec![0xaa; expected.len()];
            assert_eq!(
                bitpack::Codec::new().with_isa(isa).pack(&values, width, &mut packed),
                Ok(expected.len())
            );
            assert_eq!(packed, expected, "{isa}, width {width}");
            packed.fill(0x55);
            frame_of_reference::Codec::new()
                .with_isa(isa)
                .pack(&shifted, width, reference, &mut packed)
                .unwrap();
            assert_eq!(packed, expected, "{isa}, width {width}");
        }
    }
}
test_each_type!(bytes_match_fastlanes: u8, u16, u32, u64);

fn every_width_round_trips_at_any_alignment<T: Integer>() {
    let mut random = Random(2);
    for (width, isa) in
        (0..=bits::<T>()).flat_map(|width| Isa::supported().map(move |isa| (width, isa)))
    {
        let plain = block::<T>(&mut random, width);
        let reference = random.next();
        let framed = plain.map(|value| truncate::<T>(widen(value).wrapping_add(reference)));
        let skew = random.below(64);
        let len = bitpack::packed_len(width);
        let mut buffer = vec![0xaa; skew + len + 1];
        let packed = &mut buffer[skew..];
        let codec = frame_of_reference::Codec::new().with_isa(isa);
        assert_eq!(codec.pack(&framed, width, truncate(reference), packed), Ok(len));
        assert_eq!(packed[len], 0xaa);

        let mut values = vec![truncate::<T>(7); skew + 1024];
        let values: &mut [T; 1024] = values.last_chunk_mut().unwrap();
        codec.unpack(packed, width, truncate(reference), values).unwrap();
        assert_eq!(*values, framed, "{isa}, width {width}");
        bitpack::Codec::new().with_isa(isa).unpack(&packed[..len], width, values).unwrap();
        assert_eq!(*values, plain, "{isa}, width {width}");
        for index in 0..1024 {
            assert_eq!(bitpack::get(&packed[..len], width, index), Ok(plain[index]));
            assert_eq!(
                frame_of_reference::get(packed, width, truncate(reference), index),
                Ok(framed[index])
            );
        }
    }
}
test_each_type!(every_width_round_trips_at_any_alignment);

fn a_value_that_does_not_fit_is_named<T: Integer>() {
    let mut random = Random(3);
    let mut packed = [0; 8192];
    for isa in Isa::supported() {
        let codec = bitpack::Codec::new().with_isa(isa);
        for index in 0..1024 {
            let width = index as u32 % bits::<T>();
            let mut values = [T::default(); 1024];
            values[index] =
                truncate(1 << (width + random.skewed((bits::<T>() - width) as usize) as u32));
            assert_eq!(
                codec.pack(&values, width, &mut packed),
                Err(Error::ValueTooWide { index, width }),
                "{isa}"
            );
        }
        let below_reference = frame_of_reference::Codec::new().with_isa(isa).pack::<T>(
            &[truncate(4); 1024],
            3,
            truncate(5),
            &mut packed,
        );
        assert_eq!(below_reference, Err(Error::ValueTooWide { index: 0, width: 3 }));
    }
}
test_each_type!(a_value_that_does_not_fit_is_named);

fn masking_keeps_the_low_bits<T: Integer>() {
    let values = block::<T>(&mut Random(4), bits::<T>());
    let mut packed = [0; 8192];
    let mut unpacked = Block::<T>::default();
    for (isa, width) in
        Isa::supported().flat_map(|isa| (0..=bits::<T>()).map(move |width| (isa, width)))
    {
        bitpack::Codec::new().with_isa(isa).pack_masked(&values, width, &mut packed).unwrap();
        bitpack::unpack(&packed, width, &mut unpacked).unwrap();
        assert_eq!(
            unpacked.0,
            values.map(|value| truncate(widen(value) & !u64::MAX.unbounded_shl(width)))
        );
    }
}
test_each_type!(masking_keeps_the_low_bits);

fn bad_arguments_are_named<T: Integer>() {
    let mut values = [T::default(); 1024];
    let mut packed = [0; 9000];
    for codec in Isa::supported().map(|isa| bitpack::Codec::new().with_isa(isa)) {
        for width in [bits::<T>() + 1, u32::MAX] {
            let error = Error::InvalidWidth { width, max: bits::<T>() };
            assert_eq!(codec.pack(&values, width, &mut packed), Err(error.clone()));
            assert_eq!(codec.pack_masked(&values, width, &mut packed), Err(error.clone()));
            assert_eq!(codec.unpack(&packed, width, &mut values), Err(error.clone()));
            assert_eq!(bitpack::get::<T>(&packed, width, 0), Err(error));
        }
        assert_eq!(
            codec.pack(&values, 3, &mut packed[..383]),
            Err(Error::OutputTooSmall { capacity: 383 })
        );
        assert_eq!(
            codec.unpack(&packed[..383], 3, &mut values),
            Err(Error::PackedTooShort { needed: 384, actual: 383 })
        );
    }
    assert_eq!(
        bitpack::get::<T>(&packed[..383], 3, 0),
        Err(Error::PackedTooShort { needed: 384, actual: 383 })
    );
    assert_eq!(
        bitpack::get::<T>(&packed, 3, 1024),
        Err(Error::IndexOutOfRange { index: 1024, len: 1024 })
    );
}
test_each_type!(bad_arguments_are_named);

fn assert_scans<T: Integer>(values: &[T]) {
    let bounds = values.iter().copied().min().zip(values.iter().copied().max());
    let width = values.iter().map(|&value| 64 - widen(value).leading_zeros()).max().unwrap_or(0);
    for codec in Isa::supported().map(|isa| bitpack::Codec::new().with_isa(isa)) {
        assert_eq!(codec.min_max(values), bounds);
        assert_eq!(codec.needed_width(values), width);
    }
}

fn scans_see_every_position<T: Integer>() {
    for len in (0..140).chain([255, 256, 257]) {
        assert_scans(&vec![truncate::<T>(9); len]);
        for (at, odd) in
            (0..len).zip([32, 1, u64::MAX, 1 << (bits::<T>() - 1), 100].into_iter().cycle())
        {
            let mut values = vec![truncate::<T>(9); len];
            values[at] = truncate(odd);
            assert_scans(&values);
        }
    }
}
test_each_type!(scans_see_every_position);

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn scans_match_iterators(words in prop::collection::vec(any::<u64>(), 0..300)) {
        assert_scans(&words);
        assert_scans::<i64>(cast_slice(&words));
        assert_scans::<u32>(cast_slice(&words));
        assert_scans::<i16>(cast_slice(&words));
        assert_scans(&pod_collect_to_vec::<u64, i8>(&words[..words.len() / 8]));
    }
}

#[test]
fn min_beside_max_takes_the_full_width() {
    assert_eq!(frame_of_reference::width_and_reference(&[i64::MAX, i64::MIN]), (64, i64::MIN));
    assert_eq!(frame_of_reference::width_and_reference(&[0u8, 32]), (6, 0));
    assert_eq!(frame_of_reference::width_and_reference::<i8>(&[]), (0, 0));
}

#[test]
fn a_block_sits_on_a_cache_line() {
    assert_eq!((align_of::<Block<u8>>(), size_of::<Block<u8>>()), (64, 1024));
}
