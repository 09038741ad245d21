//! The `parquet` crate and `tantivy-bitpacker` read what lanepack writes, and the other way round.

#[path = "../peers/src/page_io.rs"]
mod page_io;
#[path = "../../../tests/support/mod.rs"]
mod support;

use bytemuck::{cast_slice, pod_collect_to_vec};
use lanepack::bitpack::{self, sequential};
use lanepack::parquet::delta::{self, Element};
use lanepack::parquet::hybrid;
use parquet::basic::Encoding;
use parquet::column::page::Page;
use parquet::data_type::{DataType, Int32Type, Int64Type};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::data::{Random, truncate};

/// A column with nulls: the definition levels, and the values that are not null.
fn random_column<T: Element>(random: &mut Random) -> (Vec<i16>, Vec<T>) {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let mut value = random.next();
    for _ in 0..1 + random.below(12) {
        let width = random.below(65) as u32 * random.below(2) as u32;
        let null_share = [0, 0, 1, 4][random.below(4)];
        for _ in 0..1 + random.skewed(1200) {
            let is_valid = random.below(4) >= null_share;
            levels.push(is_valid.into());
            if is_valid {
                value = value.wrapping_add(random.bits(width));
                values.push(truncate(value));
            }
        }
    }
    (levels, values)
}

fn check_their_pages<T: DataType<T: Element>>(random: &mut Random, with_dictionary: bool) {
    let (levels, values) = random_column::<T::T>(random);
    let mut dictionary: Vec<T::T> = Vec::new();
    let mut decoded_levels = Vec::new();
    let mut decoded = Vec::new();
    for page in page_io::write::<T>(&values, Some(&levels), with_dictionary).unwrap() {
        if page.is_dictionary_page() {
            dictionary = pod_collect_to_vec(page.buffer());
            continue;
        }
        let rows = page.num_values() as usize;
        let (&levels_len, rest) = page.buffer().split_first_chunk().unwrap();
        let (runs, data) = rest.split_at(u32::from_le_bytes(levels_len) as usize);
        decoded_levels.extend(hybrid::decode::<i16>(runs, 1, rows).unwrap());
        let count = hybrid::decode_bitmap_into(runs, rows, &mut vec![0; rows.div_ceil(8)]).unwrap();
        if with_dictionary {
            let mut decoder = hybrid::Decoder::new(&data[1..], data[0].into()).unwrap();
            decoder.gather_append(&dictionary, count, &mut decoded).unwrap();
        } else {
            assert_eq!(delta::decode_append(data, &mut decoded), Ok(count));
            assert_eq!(delta::encoded_len(data), Ok(data.len()));
        }
    }
    assert_eq!((decoded_levels, decoded), (levels, values));
}

fn check_our_pages<T: DataType<T: Element>>(random: &mut Random, with_dictionary: bool) {
    let (levels, values) = random_column::<T::T>(random);
    let runs = hybrid::encode(&levels, 1).unwrap();
    let mut data = [&(runs.len() as u32).to_le_bytes()[..], &runs].concat();
    let mut pages = Vec::new();
    if with_dictionary {
        let mut dictionary = values.clone();
        dictionary.sort();
        dictionary.dedup();
        let codes: Vec<u32> =
            values.iter().map(|value| dictionary.binary_search(value).unwrap() as u32).collect();
        let width = bitpack::needed_width(&codes);
        data.push(width as u8);
        hybrid::encode_append(&codes, width, &mut data).unwrap();
        pages.push(Page::DictionaryPage {
            buf: cast_slice::<_, u8>(&dictionary).to_vec().into(),
            num_values: dictionary.len() as u32,
            encoding: Encoding::PLAIN,
            is_sorted: true,
        });
    } else {
        delta::encode_append(&values, &mut data).unwrap();
    }
    pages.push(Page::DataPage {
        buf: data.into(),
        num_values: levels.len() as u32,
        encoding: if with_dictionary {
            Encoding::RLE_DICTIONARY
        } else {
            Encoding::DELTA_BINARY_PACKED
        },
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    });
    let mut decoded_levels = Vec::new();
    let mut decoded = Vec::new();
    page_io::read::<T>(&pages, Some(&mut decoded_levels), &mut decoded).unwrap();
    assert_eq!((decoded_levels, decoded), (levels, values));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(0x1024),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn we_read_the_parquet_crates_pages(seed: u64, with_dictionary: bool) {
        check_their_pages::<Int32Type>(&mut Random(seed), with_dictionary);
        check_their_pages::<Int64Type>(&mut Random(seed), with_dictionary);
    }

    #[test]
    fn the_parquet_crate_reads_our_pages(seed: u64, with_dictionary: bool) {
        check_our_pages::<Int32Type>(&mut Random(seed), with_dictionary);
        check_our_pages::<Int64Type>(&mut Random(seed), with_dictionary);
    }

    #[test]
    fn sequential_bytes_are_tantivys(seed: u64, width in 0..=64u32, len in 0..2000usize) {
        let values = Random(seed).values::<u64>(len, width);
        let mut expected = Vec::new();
        let mut packer = tantivy_bitpacker::BitPacker::new();
        values.iter().for_each(|&value| packer.write(value, width as u8, &mut expected).unwrap());
        packer.close(&mut expected).unwrap();

        let mut packed = vec![0; sequential::packed_len(len, width)];
        sequential::pack(&values, width, &mut packed).unwrap();
        prop_assert_eq!(&packed, &expected);
        let mut unpacked = vec![0u64; len];
        sequential::unpack(&expected, width, &mut unpacked).unwrap();
        prop_assert_eq!(unpacked, values);
    }
}
