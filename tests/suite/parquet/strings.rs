//! Strings in all four encodings.

use lanepack::parquet::{Offset, StringDictionary, delta_lengths, delta_strings, hybrid, plain};
use lanepack::{Error, Isa, Result};

use super::delta::random_style;
use crate::allocator::{allocated, with_memory};
use crate::data::Random;
use crate::helpers::{damaged, widen};
use crate::parquet_model::{
    DeltaStyle, delta_page, lengths_page, plain_page, prefixes_page, repeated_run, varint,
};

const USUAL: DeltaStyle = DeltaStyle::USUAL;

/// Strings of about one length, with some far longer, and often with a prefix of the one before.
pub fn random_strings(random: &mut Random) -> Vec<Vec<u8>> {
    let count = [random.below(4), random.below(200), 1024 + random.below(1200)][random.below(3)];
    let bound = [1, 4, 16, 33, 65, 130, 300][random.below(7)];
    let mut string = Vec::new();
    let mut next = |_| {
        let len = if random.below(60) == 0 { random.below(700) } else { random.below(bound) };
        string.truncate(random.below(len + 1).max(random.below(len + 1)));
        string.extend(random.bytes(len - string.len()));
        string.clone()
    };
    (0..count).map(&mut next).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Plain,
    Lengths,
    Prefixes,
    /// Codes of 12 bits that count up from 0.
    Dictionary,
}

pub const ENCODINGS: [Encoding; 4] =
    [Encoding::Plain, Encoding::Lengths, Encoding::Prefixes, Encoding::Dictionary];

/// The decoder of any encoding.
pub enum Decoder<'a> {
    Plain(plain::Decoder<&'a [u8]>),
    Lengths(delta_lengths::Decoder<&'a [u8]>),
    Prefixes(delta_strings::Decoder<&'a [u8]>),
    Dictionary(hybrid::Decoder<'a>, StringDictionary),
}

impl Encoding {
    pub fn page(self, strings: &[Vec<u8>], random: &mut Random) -> Vec<u8> {
        let style = DeltaStyle { pads_last_miniblock: true, ..random_style::<i32>(random) };
        match self {
            Self::Plain => plain_page(strings),
            Self::Lengths => lengths_page(strings, style),
            Self::Prefixes => {
                prefixes_page(vec![], strings, style, |most| most - random.skewed(most + 1))
            }
            Self::Dictionary => {
                hybrid::encode(&(0..strings.len() as u32).collect::<Vec<_>>(), 12).unwrap()
            }
        }
    }

    pub fn decoder<'a>(self, page: &'a [u8], strings: &[Vec<u8>], isa: Isa) -> Result<Decoder<'a>> {
        Ok(match self {
            Self::Plain => Decoder::Plain(plain::Decoder::new(page).with_isa(isa)),
            Self::Lengths => Decoder::Lengths(delta_lengths::Decoder::new(page)?.with_isa(isa)),
            Self::Prefixes => Decoder::Prefixes(delta_strings::Decoder::new(page)?.with_isa(isa)),
            Self::Dictionary => Decoder::Dictionary(
                hybrid::Decoder::new(page, 12)?.with_isa(isa),
                StringDictionary::from_plain(&plain_page(strings), strings.len())?,
            ),
        })
    }
}

impl Decoder<'_> {
    pub fn read<O: Offset>(
        &mut self,
        count: usize,
        limit: usize,
        to: &mut Buffers<O>,
    ) -> Result<usize> {
        let Buffers { offsets, data } = to;
        match self {
            Self::Plain(decoder) => decoder.decode_append(count, offsets, data),
            Self::Lengths(decoder) => decoder.decode_append(count, limit, offsets, data),
            Self::Prefixes(decoder) => decoder.decode_append(count, limit, offsets, data),
            Self::Dictionary(decoder, dictionary) => {
                decoder.gather_strings_append(dictionary, count, limit, offsets, data)
            }
        }
    }

    fn skip(&mut self, count: usize) -> Result<usize> {
        match self {
            Self::Plain(decoder) => decoder.skip(count),
            Self::Lengths(decoder) => decoder.skip(count),
            Self::Prefixes(decoder) => decoder.skip(count),
            Self::Dictionary(decoder, _) => decoder.skip(count),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Buffers<O> {
    pub offsets: Vec<O>,
    pub data: Vec<u8>,
}

impl<O: Offset> Buffers<O> {
    /// Each test starts with this string, to see that it stays.
    const FIRST: &'static [u8] = b"earlier";

    pub fn new() -> Self {
        let offsets = [0, Self::FIRST.len() as u64].map(crate::data::truncate);
        Self { offsets: offsets.to_vec(), data: Self::FIRST.to_vec() }
    }

    /// The strings after the first.
    pub fn strings(&self) -> Vec<Vec<u8>> {
        let offsets: Vec<usize> =
            self.offsets.iter().map(|&offset| widen(offset) as usize).collect();
        assert_eq!(offsets.last(), Some(&self.data.len()));
        let mut strings = offsets.windows(2).map(|pair| self.data[pair[0]..pair[1]].to_vec());
        assert_eq!(strings.next().unwrap(), Self::FIRST);
        strings.collect()
    }
}

test_each_type!(batches_and_skips_give_the_strings: i32, i64);
fn batches_and_skips_give_the_strings<O: Offset>() {
    let mut random = Random(size_of::<O>() as u64);
    for _ in 0..40 {
        let strings = random_strings(&mut random);
        for encoding in ENCODINGS {
            let page = encoding.page(&strings, &mut random);
            for isa in Isa::supported() {
                let mut decoder = encoding.decoder(&page, &strings, isa).unwrap();
                let mut buffers = Buffers::<O>::new();
                let mut expected = Vec::new();
                let mut rest = &strings[..];
                while !rest.is_empty() {
                    let mut count = [random.skewed(1500), 1100][random.below(8) / 7];
                    let batch = rest.split_off(..count.min(rest.len())).unwrap();
                    if encoding == Encoding::Dictionary {
                        count = batch.len();
                    }
                    if random.below(3) == 0 {
                        assert_eq!(decoder.skip(count), Ok(batch.len()));
                    } else {
                        assert_eq!(decoder.read(count, usize::MAX, &mut buffers), Ok(batch.len()));
                        expected.extend_from_slice(batch);
                    }
                }
                assert!(buffers.strings() == expected, "{encoding:?} on {isa}");
            }
        }
    }
}

#[test]
fn the_encoders_write_what_the_specification_says() {
    let mut random = Random(2);
    for _ in 0..40 {
        let strings = random_strings(&mut random);
        let (count, total) = (strings.len(), strings.concat().len());
        macro_rules! check {
            ($module:ident::{$encode:ident, $encode_into:ident}, $expected:expr) => {
                let expected = $expected;
                assert!($module::$encode(&strings).unwrap() == expected);
                assert!(expected.len() <= $module::max_encoded_len(count, total));
                let mut exact = vec![0xee; expected.len()];
                assert_eq!(
                    allocated(|| assert_eq!(
                        $module::$encode_into(&strings, &mut exact),
                        Ok(expected.len())
                    )),
                    0
                );
                assert!(exact == expected);
                if let Some((_, short)) = exact.split_first_mut() {
                    let capacity = short.len();
                    assert_eq!(
                        $module::$encode_into(&strings, short),
                        Err(Error::OutputTooSmall { capacity })
                    );
                }
            };
        }
        check!(plain::{encode_strings, encode_strings_into}, plain_page(&strings));
        check!(delta_lengths::{encode, encode_into}, lengths_page(&strings, USUAL));
        check!(delta_strings::{encode, encode_into}, prefixes_page(vec![], &strings, USUAL, |most| most));
    }
}

#[test]
fn the_limit_bounds_the_data_and_the_offsets_and_a_refused_call_can_be_tried_again() {
    let mut random = Random(3);
    let long = vec![vec![b'x'; 9]; 3000];
    let empty = vec![vec![]; 3000];
    for encoding in &ENCODINGS[1..] {
        for (strings, needed) in [(&long, 27_000), (&empty, 24_000)] {
            let page = encoding.page(strings, &mut random);
            let mut decoder = encoding.decoder(&page, strings, Isa::detect()).unwrap();
            let mut buffers = Buffers::<i64>::new();
            buffers.data.reserve(1 << 16);
            let error = Error::LimitExceeded { claimed: needed as u64, limit: needed as u64 - 1 };
            assert_eq!(decoder.read(3000, needed - 1, &mut buffers), Err(error));
            assert_eq!(buffers, Buffers::new());
            assert_eq!(decoder.read(3000, needed, &mut buffers), Ok(3000));
            assert!(buffers.strings() == *strings);
        }
    }
}

/// A delta page of `count` values: `first`, and then those `step` apart.
fn series(count: u64, first: u64, step: u64) -> Vec<u8> {
    [1 << 31, 1, count, 2 * first, 2 * step, 0].map(varint).concat()
}

#[test]
fn a_few_bytes_cannot_ask_for_more_than_the_limit() {
    const LIMIT: usize = 1 << 20;
    let zeros = series(1_000_000_000, 0, 0);
    let growing = [series(200_000, 0, 1), series(200_000, 1, 0), vec![b'x'; 200_000]].concat();
    let dictionary = StringDictionary::from_plain(&plain_page(&[vec![b'x'; 100_000]]), 1).unwrap();
    type Call<'a> = &'a dyn Fn(&mut Buffers<i32>) -> Result<usize>;
    let calls: [Call<'_>; 5] = [
        &|to| delta_lengths::decode_append(&zeros, LIMIT, &mut to.offsets, &mut to.data),
        &|to| delta_strings::decode_append(&zeros.repeat(2), LIMIT, &mut to.offsets, &mut to.data),
        &|to| delta_strings::decode_append(&growing, LIMIT, &mut to.offsets, &mut to.data),
        &|to| {
            hybrid::gather_strings_append(
                &[],
                0,
                &dictionary,
                1000,
                LIMIT,
                &mut to.offsets,
                &mut to.data,
            )
        },
        &|to| {
            hybrid::gather_strings_append(
                &[],
                0,
                &dictionary,
                usize::MAX,
                LIMIT,
                &mut to.offsets,
                &mut to.data,
            )
        },
    ];
    for call in calls {
        let mut buffers = Buffers::new();
        let result = with_memory(3 * LIMIT as isize, || call(&mut buffers));
        assert!(
            matches!(result, Err(Error::LimitExceeded { limit, .. }) if limit == LIMIT as u64),
            "{result:?}"
        );
        assert_eq!(buffers, Buffers::new());
    }
}

#[test]
fn offsets_that_overflow_are_refused_before_their_strings_are_made() {
    let dictionary = StringDictionary::from_plain(&plain_page(&[vec![b'x'; 3 << 20]]), 1).unwrap();
    let mut to = Buffers::<i32>::new();
    let runs = repeated_run(0, 1000, 1);
    let result = with_memory(1 << 20, || {
        hybrid::gather_strings_append(
            &runs,
            1,
            &dictionary,
            1000,
            usize::MAX,
            &mut to.offsets,
            &mut to.data,
        )
    });
    assert_eq!(
        result,
        Err(Error::LimitExceeded { claimed: 7 + (3000 << 20), limit: i32::MAX as u64 })
    );
    assert_eq!(to, Buffers::new());
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_last_offset_may_be_the_greatest_i32() {
    // Zeroed memory is not touched.
    let mut data = vec![0u8; 1 << 31];
    let strings = [b"ab".to_vec(), b"c".to_vec()];
    for encoding in ENCODINGS {
        let page = encoding.page(&strings, &mut Random(4));
        for (room, fits) in [(3, true), (2, false)] {
            data.resize(i32::MAX as usize - room, 0);
            let mut buffers = Buffers::<i32> { offsets: vec![], data };
            let result = encoding.decoder(&page, &strings, Isa::detect()).unwrap().read(
                2,
                usize::MAX,
                &mut buffers,
            );
            if fits {
                assert_eq!((result, buffers.offsets), (Ok(2), vec![i32::MAX - 1, i32::MAX]));
            } else {
                assert_eq!(
                    result,
                    Err(Error::LimitExceeded { claimed: 1 << 31, limit: i32::MAX as u64 })
                );
            }
            data = buffers.data;
        }
    }
}

#[test]
fn bad_lengths_prefixes_and_codes_are_named_and_change_nothing() {
    let lengths = |lengths: &[i64]| delta_page(lengths, USUAL);
    let prefixed = |prefixes: &[i64], suffixes: &[i64]| {
        [lengths(prefixes), lengths(suffixes), b"abcd".to_vec()].concat()
    };
    let negative = Error::Corrupt { reason: "a string has a negative length" };
    let overlong = Error::Corrupt { reason: "a prefix is longer than the string before it" };
    for (encoding, page, error) in [
        (Encoding::Plain, b"\x01\0\0\0a\xff\xff\xff\xffbc".to_vec(), negative.clone()),
        (Encoding::Plain, b"\x01\0\0\0a\x03\0\0\0bc".to_vec(), Error::Truncated),
        (Encoding::Plain, b"\x01\0\0\0a\0\0\0".to_vec(), Error::Truncated),
        (Encoding::Lengths, [lengths(&[3, -1]), b"abc".to_vec()].concat(), negative.clone()),
        (Encoding::Lengths, [lengths(&[3, 1]), b"abc".to_vec()].concat(), Error::Truncated),
        (Encoding::Prefixes, prefixed(&[0, -1], &[2, 2]), negative.clone()),
        (Encoding::Prefixes, prefixed(&[0, 1], &[2, -1]), negative),
        (Encoding::Prefixes, prefixed(&[0, 3], &[2, 2]), overlong.clone()),
        (Encoding::Prefixes, prefixed(&[1, 0], &[2, 2]), overlong),
        (Encoding::Prefixes, prefixed(&[0, 2], &[2, 3]), Error::Truncated),
        (
            Encoding::Prefixes,
            prefixed(&[0, 2], &[2]),
            Error::LengthMismatch { expected: 2, actual: 1 },
        ),
        (
            Encoding::Dictionary,
            hybrid::encode(&[0u32, 1], 12).unwrap(),
            Error::IndexOutOfRange { index: 1, len: 1 },
        ),
    ] {
        for isa in Isa::supported() {
            let mut buffers = Buffers::<i32>::new();
            let decoder = || encoding.decoder(&page, &[b"a".to_vec()], isa);
            assert_eq!(
                decoder().and_then(|mut decoder| decoder.read(2, 100, &mut buffers)),
                Err(error.clone())
            );
            assert_eq!(buffers, Buffers::new());
            if encoding != Encoding::Dictionary {
                assert_eq!(decoder().and_then(|mut decoder| decoder.skip(2)), Err(error.clone()));
            }
        }
    }
    let mut to = Buffers::<i32>::new();
    for count in [3, usize::MAX] {
        let page = plain_page(&[vec![1; 20], vec![2; 20]]);
        assert_eq!(
            plain::decode_strings_append(&page, count, &mut to.offsets, &mut to.data),
            Err(Error::Truncated)
        );
        assert_eq!(StringDictionary::from_plain(&page, count).err(), Some(Error::Truncated));
    }
    assert_eq!(to, Buffers::new());
}

#[test]
fn a_page_of_only_nulls_may_have_no_bytes() {
    let Buffers { offsets, data } = &mut Buffers::<i32>::new();
    let dictionary = StringDictionary::from_plain(&[], 0).unwrap();
    assert!(dictionary.is_empty());
    assert_eq!(plain::decode_strings_append(&[], 0, offsets, data), Ok(0));
    assert_eq!(delta_lengths::decode_append(&[], 0, offsets, data), Ok(0));
    assert_eq!(delta_strings::decode_append(&[], 0, offsets, data), Ok(0));
    assert_eq!(hybrid::gather_strings_append(&[], 5, &dictionary, 0, 0, offsets, data), Ok(0));
    assert_eq!((offsets.len(), data.len()), (2, 7));
}

#[test]
fn a_prefix_may_refer_to_the_page_before() {
    let mut random = Random(5);
    for _ in 0..30 {
        let strings = random_strings(&mut random);
        let mut buffers = Buffers::<i32>::new();
        let mut previous = Vec::new();
        for part in strings.chunks(1 + random.below(400)) {
            let page = prefixes_page(previous.clone(), part, USUAL, |most| most);
            let mut decoder = delta_strings::Decoder::new(page).unwrap().with_previous(previous);
            let mut skipping = decoder.clone();
            decoder
                .decode_append(usize::MAX, usize::MAX, &mut buffers.offsets, &mut buffers.data)
                .unwrap();
            assert_eq!(skipping.skip(usize::MAX), Ok(part.len()));
            assert_eq!([decoder.previous(), skipping.previous()], [&part[part.len() - 1][..]; 2]);
            previous = decoder.previous().to_vec();
        }
        assert!(buffers.strings() == strings);
    }
}

#[test]
fn values_of_a_fixed_length_need_no_offsets() {
    let values: Vec<[u8; 5]> =
        (0..3000u64).map(|row| (row * row).to_be_bytes()[3..].try_into().unwrap()).collect();
    let page = delta_strings::encode(&values).unwrap();
    for isa in Isa::supported() {
        let mut decoder = delta_strings::Decoder::new(&page).unwrap().with_isa(isa);
        let mut bytes = Vec::new();
        assert_eq!(
            decoder.decode_fixed_append(4, 10, &mut bytes),
            Err(Error::LengthMismatch { expected: 4, actual: 5 })
        );
        assert_eq!(decoder.decode_fixed_append(5, 1500, &mut bytes), Ok(1500));
        assert_eq!(decoder.decode_fixed_append(5, 2000, &mut bytes), Ok(1500));
        assert_eq!(bytes, values.as_flattened());
    }
}

#[test]
fn a_dictionary_shows_its_strings() {
    let strings = random_strings(&mut Random(11));
    let dictionary = StringDictionary::from_plain(&plain_page(&strings), strings.len()).unwrap();
    assert!(!strings.is_empty() && dictionary.iter().eq(strings.iter().map(Vec::as_slice)));
    assert_eq!((dictionary.len(), dictionary.data()), (strings.len(), &strings.concat()[..]));
    assert_eq!(
        [0, strings.len(), usize::MAX].map(|code| dictionary.get(code)),
        [Some(&strings[0][..]), None, None]
    );
}

#[test]
fn damaged_pages_have_one_outcome() {
    let mut random = Random(6);
    for round in 0..400 {
        let mut strings = random_strings(&mut random);
        strings.resize(150, b"filler".to_vec());
        let encoding = ENCODINGS[round % 4];
        let page = damaged(&encoding.page(&strings, &mut random), &mut random);
        let outcome = |isa| {
            let mut buffers = Buffers::<i32>::new();
            let result = encoding
                .decoder(&page, &strings, isa)
                .and_then(|mut decoder| decoder.read(150, 1 << 20, &mut buffers));
            assert_eq!(buffers.strings().len(), result.clone().unwrap_or(0));
            (result, buffers)
        };
        let expected = outcome(Isa::SCALAR);
        assert!(Isa::supported().all(|isa| outcome(isa) == expected));
    }
}

#[test]
fn an_iterator_whose_clones_differ_is_refused() {
    let calls = std::cell::Cell::new(0);
    let next_call = || calls.replace(calls.get() + 1);
    // All clones of the first draw on one supply. The second gives another string once, in the second pass.
    let drained = std::iter::from_fn(|| (next_call() < 3).then_some("a"));
    let changing = (0..2).map(|_| if next_call() == 3 { "" } else { "aaaa" });
    macro_rules! check {
        ($($encode:path),*) => {$(
            calls.set(0);
            assert!(matches!($encode(drained.clone()), Err(Error::InvalidArgument { .. })));
            calls.set(0);
            assert!(matches!($encode(changing.clone()), Err(Error::InvalidArgument { .. })));
        )*};
    }
    check!(plain::encode_strings, delta_lengths::encode, delta_strings::encode);
}
