//! `DELTA_BINARY_PACKED`.

use lanepack::parquet::MAX_VALUES;
use lanepack::parquet::delta::{self, Decoder, Element, Encoder};
use lanepack::{Error, Isa};

use crate::allocator::{allocated, with_memory};
use crate::data::{Random, truncate};
use crate::helpers::{bits, damaged, widen};
use crate::parquet_model::{DeltaStyle, delta_page, varint};

/// Values whose steps have from no bits to all, so that they overflow too.
pub fn random_values<T: Element>(random: &mut Random) -> Vec<T> {
    let len = [random.below(4), 127 + random.below(4), 257, random.below(3000)][random.below(4)];
    let mut value = random.next();
    let mut width = 0;
    let least = random.next().unbounded_shr(random.below(65) as u32).wrapping_neg();
    // In half of the pages, whole blocks have equal steps.
    let stretch = [50, 700][random.below(2)];
    let mut next = |index: usize| {
        if index % stretch == 1 {
            let is_constant = stretch > 50 && random.below(3) > 0;
            width = if is_constant { 0 } else { random.below(1 + bits::<T>() as usize) as u32 };
        }
        value = value.wrapping_add(least).wrapping_add(random.bits(width));
        truncate(value)
    };
    (0..len).map(&mut next).collect()
}

pub fn page_of<T: Element>(values: &[T], style: DeltaStyle) -> Vec<u8> {
    let spare = 64 - style.bits;
    let signed: Vec<i64> =
        values.iter().map(|&value| (widen(value) << spare) as i64 >> spare).collect();
    delta_page(&signed, style)
}

fn our_style<T>() -> DeltaStyle {
    let bits = bits::<T>();
    DeltaStyle {
        bits,
        block_len: 4 * bits as usize,
        miniblocks: 4,
        junk: 0,
        pads_last_miniblock: true,
    }
}

pub fn random_style<T>(random: &mut Random) -> DeltaStyle {
    let (block_len, miniblocks) =
        [(128, 4), (128, 1), (256, 8), (384, 4), (2048, 8), (4096, 2)][random.below(6)];
    let junk = [0, 0xff, 0x5a][random.below(3)];
    DeltaStyle {
        bits: bits::<T>(),
        block_len,
        miniblocks,
        junk,
        pads_last_miniblock: random.below(3) > 0,
    }
}

test_each_type!(pages_of_every_style_decode_in_batches: i32, u32, i64);
fn pages_of_every_style_decode_in_batches<T: Element>() {
    let mut random = Random(1);
    for _ in 0..150 {
        let values = random_values::<T>(&mut random);
        let style = random_style::<T>(&mut random);
        let mut bytes = page_of(&values, style);
        let page_len = bytes.len();
        if style.pads_last_miniblock {
            let after = random.below(100);
            bytes.extend(random.bytes(after));
        }
        assert_eq!(delta::decode(&bytes).as_ref(), Ok(&values));
        assert_eq!(
            (delta::decoded_len(&bytes), delta::encoded_len(&bytes)),
            (Ok(values.len()), Ok(page_len))
        );
        for isa in Isa::supported() {
            let mut decoder = Decoder::<T>::new(&bytes).unwrap().with_isa(isa);
            let mut rest = &values[..];
            while !rest.is_empty() {
                let mut batch = vec![T::default(); random.skewed(2500)];
                let expected = rest.split_off(..rest.len().min(batch.len())).unwrap();
                if random.below(3) == 0 {
                    assert_eq!(decoder.skip(batch.len()), Ok(expected.len()));
                } else {
                    assert_eq!(decoder.decode_into(&mut batch), Ok(expected.len()));
                    assert!(batch.drain(..expected.len()).eq(expected.iter().copied()));
                    assert!(batch.iter().all(|&spare| spare == T::default()));
                }
                assert_eq!(
                    (decoder.remaining(), decoder.encoded_len()),
                    (rest.len(), Ok(page_len))
                );
            }
        }
    }
}

test_each_type!(the_encoder_writes_what_the_specification_says: i32, i64, u64);
fn the_encoder_writes_what_the_specification_says<T: Element>() {
    let mut random = Random(2);
    for _ in 0..100 {
        let values = random_values::<T>(&mut random);
        let expected = page_of(&values, our_style::<T>());
        assert!(expected.len() <= delta::max_encoded_len::<T>(values.len()));
        assert_eq!(delta::encode(&values).as_ref(), Ok(&expected));
        for isa in Isa::supported() {
            let encoder = Encoder::new().with_isa(isa);
            let mut exact = vec![0xee; expected.len()];
            assert_eq!(encoder.encode_into(&values, &mut exact), Ok(expected.len()));
            assert_eq!(exact, expected);
            let error = encoder.encode_into(&values, &mut exact[1..]);
            assert_eq!(error, Err(Error::OutputTooSmall { capacity: expected.len() - 1 }));
        }
    }
}

#[test]
fn blocks_of_equal_steps_each_keep_their_own_step() {
    let step = |row: i64| [60, 60, 60, 61, -7, -7, 1 << 40][row as usize / 256 % 7];
    let sums = (0..9000).scan(0, |sum, row| Some(std::mem::replace(sum, *sum + step(row))));
    let values: Vec<i64> = sums.collect();
    let page = delta::encode(&values).unwrap();
    for (isa, batch) in
        Isa::supported().flat_map(|isa| [1, 63, 257, 600, 9000].map(|batch| (isa, batch)))
    {
        let mut decoder = Decoder::owning(page.clone()).unwrap().with_isa(isa);
        let mut decoded = Vec::<i64>::new();
        while decoder.decode_append(batch, &mut decoded).unwrap() > 0 {}
        assert_eq!(decoded, values);
    }
}

#[test]
fn a_page_of_no_bytes_holds_no_values() {
    assert_eq!(delta::decode::<i32>(&[]), Ok(vec![]));
    assert_eq!((delta::decoded_len(&[]), delta::encoded_len(&[])), (Ok(0), Ok(0)));
}

fn hex(digits: &str) -> Vec<u8> {
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

#[test]
fn steps_that_were_taken_in_64_bits_wrap_to_the_type() {
    let page =
        [hex("8001040380d0acf30eff9fd9e61d210000000000000000a0acb903"), vec![0; 123]].concat();
    assert_eq!(delta::decode::<i32>(&page), Ok(vec![2_000_000_000, -2_000_000_000, 2_000_000_000]));

    let mut random = Random(4);
    for isa in Isa::supported().cycle().take(80) {
        let wide = random_values::<i64>(&mut random);
        let page = page_of(&wide, random_style::<i64>(&mut random));
        let mut decoder = Decoder::<i32>::new(&page).unwrap().with_isa(isa);
        let mut narrow = Vec::new();
        while decoder.decode_append(1 + random.skewed(2500), &mut narrow).unwrap() > 0 {}
        assert!(narrow.into_iter().eq(wide.into_iter().map(|value| value as i32)));
        assert_eq!(decoder.encoded_len(), Ok(page.len()));
    }
}

#[test]
fn miniblocks_may_have_any_multiple_of_eight_values() {
    assert_eq!(delta::decode::<i32>(&hex("080104060600")), Ok(vec![3, 6, 9, 12]));
    assert_eq!(delta::decode::<i64>(&hex("4004030e04020000000c000000")), Ok(vec![7, 9, 14]));

    let mut random = Random(5);
    for (block_len, miniblocks) in [(8, 1), (16, 2), (24, 1), (64, 4), (120, 3), (128, 16)] {
        let values = random_values::<i32>(&mut random);
        let page = page_of(&values, DeltaStyle { block_len, miniblocks, ..DeltaStyle::USUAL });
        for isa in Isa::supported() {
            let mut decoded = Vec::<i32>::new();
            Decoder::new(&page)
                .unwrap()
                .with_isa(isa)
                .decode_append(usize::MAX, &mut decoded)
                .unwrap();
            assert_eq!(decoded, values);
        }
    }
}

fn header(block_len: u64, miniblocks: u64, count: u64) -> Vec<u8> {
    [block_len, miniblocks, count, 0].map(varint).concat()
}

#[test]
fn bad_headers_and_widths_are_named() {
    for (block_len, miniblocks) in
        [(0, 1), (12, 1), (128, 0), (128, 3), (128, 32), (128, 256), (1 << 32, 1)]
    {
        let error = delta::decode::<i32>(&header(block_len, miniblocks, 1));
        assert!(matches!(error, Err(Error::Corrupt { .. })), "{block_len} in {miniblocks}");
    }
    for count in [3, 129] {
        let page = [header(128, 1, count), vec![0, 65], vec![0; 1100]].concat();
        assert_eq!(delta::decode::<i32>(&page), Err(Error::InvalidWidth { width: 65, max: 64 }));
        assert_eq!(delta::decode::<i64>(&page), Err(Error::InvalidWidth { width: 65, max: 64 }));
    }
    let three = delta::encode(&[1i32, 2, 3]).unwrap();
    assert_eq!(
        delta::decode_into(&three, &mut [0i32; 2]),
        Err(Error::OutputTooSmall { capacity: 2 })
    );
}

#[test]
fn false_counts_are_refused_before_they_cost_anything() {
    let limit = MAX_VALUES as u64;
    let constant = |count| [header(1 << 31, 1, count), vec![0, 0]].concat();
    assert_eq!(delta::decoded_len(&constant(limit)), Ok(MAX_VALUES));
    assert_eq!(
        delta::decoded_len(&constant(limit + 1)),
        Err(Error::LimitExceeded { claimed: limit + 1, limit })
    );
    for page in [header(128, 4, limit), [header(1 << 31, 1, limit), vec![0, 1]].concat()] {
        assert_eq!(allocated(|| assert_eq!(delta::decode::<i64>(&page), Err(Error::Truncated))), 0);
    }
    let page = constant(1 << 26);
    assert_eq!(with_memory(1 << 20, || delta::decode::<i32>(&page)), Err(Error::OutOfMemory));
}

#[test]
fn cut_pages_are_an_error_and_damaged_ones_have_one_outcome() {
    let mut random = Random(3);
    let values = random.ascending::<i32>(300, 11);
    let page = page_of(&values, DeltaStyle { pads_last_miniblock: false, ..our_style::<i32>() });
    for len in 1..page.len() {
        assert_eq!(delta::decode::<i32>(&page[..len]), Err(Error::Truncated));
        assert_eq!(delta::encoded_len(&page[..len]), Err(Error::Truncated));
    }
    for _ in 0..500 {
        let page = damaged(&page, &mut random);
        let decode = |isa| {
            let mut values = Vec::new();
            Decoder::<i32>::new(&page)?
                .with_isa(isa)
                .decode_append(400, &mut values)
                .map(|_| values)
        };
        assert!(Isa::supported().all(|isa| decode(isa) == decode(Isa::SCALAR)));
    }
}
