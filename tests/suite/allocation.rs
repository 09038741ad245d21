//! Promises about allocation, held by counting it.

#[cfg(has_lz4)]
use lanepack::lz4;
#[cfg(has_bitpack)]
use lanepack::{bitpack, delta, frame_of_reference};

use crate::allocator::allocated;
use crate::data::{self, Random};

#[test]
#[cfg(has_lz4)]
fn lz4_in_the_callers_buffers_allocates_nothing() {
    let text = data::logs(100_000);
    let mut bytes = vec![0; 101_000];
    let mut decoded = vec![0; text.len()];
    let total = allocated(|| {
        let len = lz4::compress_into(&text, &mut bytes).unwrap();
        lz4::decompress_exact(&bytes[..len], &mut decoded).unwrap();
        lz4::compress_prefix_into(&text, &mut bytes[..4096]).unwrap();
        lz4::frame::compress_into(&text, &mut bytes).unwrap();
    });
    assert_eq!(total, 0);
}

#[test]
#[cfg(has_bitpack)]
fn packing_in_the_callers_buffers_allocates_nothing() {
    let values = Random(1).ascending::<u32>(5000, 7);
    let mut bytes = vec![0; 101_000];
    let mut decoded = vec![0u32; values.len()];
    let total = allocated(|| {
        let len = bitpack::encode_into(&values, &mut bytes).unwrap();
        bitpack::decode_into(&bytes[..len], &mut decoded).unwrap();
        let len = frame_of_reference::encode_into(&values, &mut bytes).unwrap();
        frame_of_reference::decode_into(&bytes[..len], &mut decoded).unwrap();
        let len = delta::encode_into(&values, &mut bytes).unwrap();
        delta::decode_into(&bytes[..len], &mut decoded).unwrap();
    });
    assert_eq!(total, 0);
}

#[test]
#[cfg(has_bitpack)]
fn a_false_count_is_refused_before_allocating() {
    let bytes =
        [&delta::encode::<u64>(&[])[..5], &[0x80, 0x80, 0x80, 0x80, 0x01, 0, 0, 0]].concat();
    assert_eq!(allocated(|| assert!(delta::decode::<u64>(&bytes).is_err())), 0);
}

#[test]
#[cfg(has_lz4)]
fn a_generous_lz4_limit_costs_no_memory() {
    let block = lz4::compress(&data::prose(50_000)).unwrap();
    assert_eq!(allocated(|| assert!(lz4::decompress(&block, usize::MAX).is_ok())), 50_000);
}
