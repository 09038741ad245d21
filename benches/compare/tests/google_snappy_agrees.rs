//! Google's Snappy reads what lanepack writes, and the other way round.

#[path = "../../../tests/support/google_snappy.rs"]
mod google;
#[path = "../../../tests/support/mod.rs"]
mod support;

use lanepack::Isa;
use lanepack::snappy::{self, Decompressor};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::data::Random;
use support::snappy_elements::{Builder, inputs};

fn assert_all_decode(block: &[u8], expected: &[u8]) {
    assert!(google::decompress(block, expected.len()).as_deref() == Some(expected));
    for isa in Isa::supported() {
        let decoded = Decompressor::new().with_isa(isa).decompress(block, expected.len());
        assert!(decoded.as_deref() == Ok(expected), "{isa}");
    }
}

fn assert_both_ways(bytes: &[u8]) {
    assert_all_decode(&snappy::compress(bytes).unwrap(), bytes);
    assert_all_decode(&google::compress(bytes), bytes);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0x1024), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_valid_block_and_its_bytes_agree(seed: u64, count in 0..1500usize) {
        let built = Builder::random(&mut Random(seed), count);
        assert_all_decode(&built.block(), &built.decoded);
        assert_both_ways(&built.decoded);
    }
}

#[test]
fn each_kind_and_size_of_input_agrees() {
    inputs().iter().for_each(|bytes| assert_both_ways(bytes));
}
