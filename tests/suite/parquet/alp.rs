//! `ALP` pages.

use lanepack::parquet::MAX_VALUES;
use lanepack::parquet::alp::{self, Decoder, Encoder, Float};
use lanepack::{Error, Isa};

use crate::allocator::allocated;
use crate::data::{Random, truncate};
use crate::helpers::{bits, damaged, widen};
use crate::parquet_model::{AlpVector, alp_page};

pub fn bits_of<F: Float>(floats: &[F]) -> Vec<u64> {
    floats.iter().map(|&float| widen(float)).collect()
}

/// Its integers may have any size, and often lie about 2⁵¹ either way.
fn random_vector<F>(random: &mut Random, len: usize) -> AlpVector {
    let e = random.below(if bits::<F>() == 64 { 19 } else { 11 });
    let width = random.below(1 + bits::<F>() as usize) as u32 >> random.below(3);
    let near = [-(1 << 51), (1 << 51) - (1i64 << width.min(60))][random.below(2)]
        + random.below(3) as i64
        - 1;
    let any = random.next() as i64 >> random.below(64);
    let count = [0, random.skewed(len), len][random.below(5) / 2];
    let mut exceptions: Vec<_> =
        (0..count).map(|_| (random.below(len) as u16, random.bits(bits::<F>()))).collect();
    if random.below(3) > 0 {
        exceptions.sort();
    }
    let mut offsets = random.values(len, width);
    offsets[0] = u64::MAX.unbounded_shr(64 - width);
    let f = random.below(e + 1) as u8;
    AlpVector { e: e as u8, f, reference: [near, any][random.below(2)], width, offsets, exceptions }
}

/// A page, and the bits of its floats.
pub fn random_page<F>(random: &mut Random, vector_bits: u8) -> (Vec<u8>, Vec<u64>) {
    let len = 1 << vector_bits;
    let whole = random.below(2 + (1000 >> vector_bits));
    let lengths = std::iter::repeat_n(len, whole).chain([1 + random.below(len)]);
    let vectors: Vec<_> = lengths.map(|len| random_vector::<F>(random, len)).collect();
    let floats = vectors.iter().flat_map(|vector| vector.floats(size_of::<F>())).collect();
    (alp_page(&vectors, vector_bits, size_of::<F>()), floats)
}

test_each_type!(every_size_of_vector_and_integer_gives_the_specifications_bits: f32, f64);
fn every_size_of_vector_and_integer_gives_the_specifications_bits<F: Float>() {
    let mut random = Random(1);
    for vector_bits in (3..=15).chain([5, 6, 7].repeat(10)) {
        let (page, expected) = random_page::<F>(&mut random, vector_bits);
        assert_eq!(alp::decoded_len(&page), Ok(expected.len()));
        assert!(bits_of(&alp::decode::<F>(&page).unwrap()) == expected);
        for isa in Isa::supported() {
            let mut decoder = Decoder::<F, _>::new(&page).unwrap().with_isa(isa);
            let mut rest = &expected[..];
            while !rest.is_empty() {
                let mut batch = vec![F::default(); random.skewed(4 << vector_bits)];
                let expected = rest.split_off(..rest.len().min(batch.len())).unwrap();
                if random.below(4) == 0 {
                    assert_eq!(decoder.skip(batch.len()), Ok(expected.len()));
                } else {
                    assert_eq!(decoder.decode_into(&mut batch), Ok(expected.len()));
                    assert!(bits_of(&batch[..expected.len()]) == expected, "{isa}");
                }
                assert_eq!(decoder.remaining(), rest.len());
            }
        }
    }
}

#[test]
fn integers_above_2_to_the_51_are_rounded_once() {
    let edges = [51, 52, 53, 54, 62].map(|bits| 1i64 << bits).into_iter().chain([i64::MAX - 600]);
    for reference in edges.flat_map(|edge| [edge - 600, -edge - 600]) {
        let vector = AlpVector {
            e: 18,
            f: 3,
            reference,
            width: 11,
            offsets: (0..1200).collect(),
            exceptions: vec![],
        };
        let page = alp_page(std::slice::from_ref(&vector), 11, 8);
        for isa in Isa::supported() {
            let mut floats = Vec::<f64>::new();
            Decoder::new(&page).unwrap().with_isa(isa).decode_append(1200, &mut floats).unwrap();
            assert!(bits_of(&floats) == vector.floats(8), "{reference} on {isa}");
        }
    }
}

#[test]
fn the_specifications_example_decodes() {
    let exceptions = vec![(1, f64::NAN.to_bits())];
    let vector = AlpVector {
        e: 4,
        f: 3,
        reference: 3335,
        width: 15,
        offsets: vec![11665, 11665, 21665, 0],
        exceptions,
    };
    let page = alp_page(&[vector], 10, 8);
    assert_eq!(page.len(), 7 + 4 + 31);
    assert_eq!(
        bits_of(&alp::decode::<f64>(&page).unwrap()),
        bits_of(&[1500.0, f64::NAN, 2500.0, 333.5])
    );
}

/// Decimals of a few digits, among which some or all values are any bits.
pub fn random_floats<F: Float>(random: &mut Random) -> Vec<F> {
    let len = [random.below(3), 1023 + random.below(3), random.below(5000)][random.below(3)];
    let share = [0, 2, 100][random.below(3)];
    let scale = 10f64.powi(random.below(5) as i32);
    let mut next = |_| {
        let decimal = (random.bits(16) as f64 - 999.0) / scale;
        truncate(match (random.below(100) < share, size_of::<F>()) {
            (true, _) => [random.next(), 1 << (bits::<F>() - 1), u64::MAX][random.below(3)],
            (false, 4) => (decimal as f32).to_bits().into(),
            (false, _) => decimal.to_bits(),
        })
    };
    (0..len).map(&mut next).collect()
}

test_each_type!(any_floats_round_trip_in_the_same_bytes_on_every_isa: f32, f64);
fn any_floats_round_trip_in_the_same_bytes_on_every_isa<F: Float>() {
    let mut random = Random(2);
    for _ in 0..40 {
        let floats = random_floats::<F>(&mut random);
        let page = alp::encode(&floats).unwrap();
        assert!(page.len() <= alp::max_encoded_len::<F>(floats.len()));
        assert!(bits_of(&alp::decode::<F>(&page).unwrap()) == bits_of(&floats));
        for encoder in Isa::supported().map(|isa| Encoder::new().with_isa(isa)) {
            let mut exact = vec![0xee; page.len()];
            assert_eq!(
                allocated(|| assert_eq!(encoder.encode_into(&floats, &mut exact), Ok(page.len()))),
                0
            );
            assert!(exact == page);
            assert_eq!(
                encoder.encode_into(&floats, &mut exact[1..]),
                Err(Error::OutputTooSmall { capacity: page.len() - 1 })
            );
        }
    }
}

#[test]
fn each_broken_rule_is_named_and_changes_nothing() {
    let vector = AlpVector {
        e: 2,
        f: 1,
        reference: 0,
        width: 3,
        offsets: vec![5; 8],
        exceptions: vec![(7, 0)],
    };
    let page = alp_page(&[vector.clone(), vector], 3, 4);
    let second = 7 + 8 + 18;
    let error = |at: usize, byte: u8| {
        let mut page = page.clone();
        page[at] = byte;
        let mut floats = vec![1f32];
        let error = alp::decode_append(&page, &mut floats).unwrap_err();
        assert_eq!(floats, [1.0]);
        error
    };
    for (at, byte, words) in [
        (0, 1, "unknown mode"),
        (1, 1, "unknown encoding"),
        (2, 2, "not from 8"),
        (2, 16, "not from 8"),
        (6, 0x80, "negative count"),
        (7, 26, "end to end"),
        (11, 8, "end to end"),
        (second, 11, "exponents"),
        (second + 1, 3, "exponents"),
        (second + 2, 9, "more exceptions"),
        (second + 12, 8, "past its vector"),
    ] {
        assert!(
            matches!(error(at, byte), Error::Corrupt { reason } if reason.contains(words)),
            "{words}"
        );
    }
    assert_eq!(error(second + 8, 33), Error::InvalidWidth { width: 33, max: 32 });
    assert_eq!(
        error(6, 0x40),
        Error::LimitExceeded { claimed: (1 << 30) + 16, limit: MAX_VALUES as u64 }
    );
    assert_eq!(
        allocated(|| assert_eq!(
            alp::decode::<f32>(&[0, 0, 15, 0, 0, 0, 9]),
            Err(Error::Truncated)
        )),
        0
    );
    for len in 1..page.len() {
        assert_eq!(alp::decode::<f32>(&page[..len]), Err(Error::Truncated));
    }
    assert_eq!(alp::decode::<f32>(&[]), Ok(vec![]));
    assert_eq!(
        alp::decode_into(&page, &mut [0f32; 15]),
        Err(Error::OutputTooSmall { capacity: 15 })
    );
}

#[test]
fn damaged_pages_have_one_outcome() {
    let mut random = Random(3);
    for _ in 0..300 {
        let page = damaged(&random_page::<f64>(&mut random, 7).0, &mut random);
        let decode = |isa| {
            let mut floats = Vec::<f64>::new();
            Decoder::new(&page)?
                .with_isa(isa)
                .decode_append(2000, &mut floats)
                .map(|_| bits_of(&floats))
        };
        assert!(Isa::supported().all(|isa| decode(isa) == decode(Isa::SCALAR)));
    }
}

#[test]
fn a_count_without_its_vectors_takes_no_memory() {
    let mut page = [&[0, 0, 15], &1_000_000_000u32.to_le_bytes()[..]].concat();
    page.resize(400_000, 0xff);
    let mut values = Vec::<f64>::new();
    assert_eq!(
        (alp::decode_append(&page, &mut values), values.capacity()),
        (Err(Error::Truncated), 0)
    );
}
