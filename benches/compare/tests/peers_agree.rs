//! The `parquet` crate and `tantivy-bitpacker` read what lanepack writes, and the other way round.

#[path = "../peers/src/page_io.rs"]
mod page_io;
#[path = "../../../tests/support/mod.rs"]
mod support;

use bytemuck::{cast_slice, pod_collect_to_vec};
use lanepack::bitpack::{self, sequential};
use lanepack::parquet::delta::{self, Element};
use lanepack::parquet::{
    StringDictionary, alp, byte_stream_split, delta_lengths, delta_strings, hybrid, plain,
};
use page_io::FIXED_LEN;
use parquet::basic::Encoding;
use parquet::column::page::Page;
use parquet::data_type::{
    ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArray, FixedLenByteArrayType,
    FloatType, Int32Type, Int64Type,
};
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

fn encoding(with_dictionary: bool) -> Encoding {
    if with_dictionary { Encoding::RLE_DICTIONARY } else { Encoding::DELTA_BINARY_PACKED }
}

fn data_page(bytes: Vec<u8>, rows: usize, encoding: Encoding) -> Page {
    Page::DataPage {
        buf: bytes.into(),
        num_values: rows as u32,
        encoding,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    }
}

/// What the crate reads from one page of `rows` values without nulls.
fn their_values<T: DataType>(bytes: Vec<u8>, rows: usize, encoding: Encoding) -> Vec<T::T> {
    let mut values = Vec::new();
    page_io::read::<T>(&[data_page(bytes, rows, encoding)], None, &mut values).unwrap();
    values
}

fn check_their_pages<T: DataType<T: Element>>(random: &mut Random, with_dictionary: bool) {
    let (levels, values) = random_column::<T::T>(random);
    let mut dictionary: Vec<T::T> = Vec::new();
    let mut decoded_levels = Vec::new();
    let mut decoded = Vec::new();
    for page in page_io::write::<T>(&values, Some(&levels), encoding(with_dictionary)).unwrap() {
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
    pages.push(data_page(data, levels.len(), encoding(with_dictionary)));
    let mut decoded_levels = Vec::new();
    let mut decoded = Vec::new();
    page_io::read::<T>(&pages, Some(&mut decoded_levels), &mut decoded).unwrap();
    assert_eq!((decoded_levels, decoded), (levels, values));
}

/// Each keeps a part of the one before.
fn random_strings(random: &mut Random) -> Vec<Vec<u8>> {
    let longest = [3, 20, 70, 400][random.below(4)];
    let mut string = Vec::new();
    let count = 1 + random.skewed(3000);
    let next = |_| {
        string.truncate(random.below(string.len() + 1));
        let added = random.skewed(longest);
        string.extend((0..added).map(|_| b'a' + random.below(26) as u8));
        string.clone()
    };
    (0..count).map(next).collect()
}

fn check_strings(strings: &[Vec<u8>], encoding: Encoding) {
    let values: Vec<ByteArray> = strings.iter().cloned().map(ByteArray::from).collect();
    let (mut offsets, mut data) = (vec![0i32], Vec::new());
    let mut dictionary = None;
    for page in page_io::write::<ByteArrayType>(&values, None, encoding).unwrap() {
        let (bytes, count) = (page.buffer(), page.num_values() as usize);
        if page.is_dictionary_page() {
            dictionary = Some(StringDictionary::from_plain(bytes, count).unwrap());
            continue;
        }
        let (offsets, data, limit) = (&mut offsets, &mut data, usize::MAX);
        let decoded = match (encoding, &dictionary) {
            (_, Some(entries)) => {
                let (runs, width) = (&bytes[1..], bytes[0].into());
                hybrid::gather_strings_append(runs, width, entries, count, limit, offsets, data)
            }
            (Encoding::PLAIN, _) => plain::decode_strings_append(bytes, count, offsets, data),
            (Encoding::DELTA_BYTE_ARRAY, _) => {
                delta_strings::decode_append(bytes, limit, offsets, data)
            }
            _ => delta_lengths::decode_append(bytes, limit, offsets, data),
        };
        assert_eq!(decoded, Ok(count));
    }
    assert!(offsets.windows(2).map(|ends| &data[ends[0] as usize..ends[1] as usize]).eq(strings));

    let ours = match encoding {
        // The page of a dictionary is a plain one.
        Encoding::RLE_DICTIONARY => return,
        Encoding::PLAIN => plain::encode_strings(strings),
        Encoding::DELTA_BYTE_ARRAY => delta_strings::encode(strings),
        _ => delta_lengths::encode(strings),
    };
    assert!(their_values::<ByteArrayType>(ours.unwrap(), strings.len(), encoding) == values);
}

fn check_fixed(random: &mut Random) {
    let count = 1 + random.skewed(3000);
    let bytes: Vec<u8> = (0..count * FIXED_LEN).map(|_| random.skewed(200) as u8).collect();
    let values: Vec<FixedLenByteArray> =
        bytes.chunks(FIXED_LEN).map(|value| value.to_vec().into()).collect();
    let theirs =
        |encoding| page_io::write::<FixedLenByteArrayType>(&values, None, encoding).unwrap();

    let ours = byte_stream_split::encode::<[u8; FIXED_LEN]>(cast_slice(&bytes)).unwrap();
    assert_eq!(theirs(Encoding::BYTE_STREAM_SPLIT)[0].buffer(), &ours);

    let mut decoded = Vec::new();
    let mut decoder =
        delta_strings::Decoder::new(theirs(Encoding::DELTA_BYTE_ARRAY)[0].buffer().clone())
            .unwrap();
    decoder.decode_fixed_append(FIXED_LEN, count, &mut decoded).unwrap();
    assert_eq!(decoded, bytes);
    let ours = delta_strings::encode(bytes.chunks(FIXED_LEN)).unwrap();
    assert!(
        their_values::<FixedLenByteArrayType>(ours, count, Encoding::DELTA_BYTE_ARRAY) == values
    );
}

/// Decimals with up to 63 bits of digits, among which some floats have any bits.
fn check_floats<T: DataType<T: alp::Float>>(random: &mut Random, narrow: fn(f64) -> T::T) {
    let (width, scale) = (random.below(64) as u32, 10f64.powi(random.below(8) as i32));
    let odd_share = random.below(3);
    let count = 1 + random.skewed(5000);
    let next = |_| match random.below(30) < odd_share {
        true => narrow(f64::from_bits(random.next())),
        false => narrow((random.bits(width) as i64 - 1000) as f64 / scale),
    };
    let values: Vec<T::T> = (0..count).map(next).collect();
    let is_same = |found: &[T::T]| cast_slice::<_, u8>(found) == cast_slice::<_, u8>(&values);

    let theirs = |encoding| page_io::write::<T>(&values, None, encoding).unwrap().remove(0);
    assert!(is_same(&alp::decode(theirs(Encoding::ALP).buffer()).unwrap()));
    assert!(is_same(&their_values::<T>(alp::encode(&values).unwrap(), count, Encoding::ALP)));
    let split = theirs(Encoding::BYTE_STREAM_SPLIT);
    assert!(is_same(&byte_stream_split::decode(split.buffer()).unwrap()));
    assert_eq!(split.buffer(), &byte_stream_split::encode(&values).unwrap());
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
    fn pages_of_strings_agree(seed: u64) {
        let strings = random_strings(&mut Random(seed));
        check_strings(&strings, Encoding::PLAIN);
        check_strings(&strings, Encoding::RLE_DICTIONARY);
        check_strings(&strings, Encoding::DELTA_LENGTH_BYTE_ARRAY);
        check_strings(&strings, Encoding::DELTA_BYTE_ARRAY);
    }

    #[test]
    fn pages_of_fixed_lengths_agree(seed: u64) {
        check_fixed(&mut Random(seed));
    }

    #[test]
    fn pages_of_floats_agree(seed: u64) {
        check_floats::<FloatType>(&mut Random(seed), |float| float as f32);
        check_floats::<DoubleType>(&mut Random(seed), |float| float);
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
