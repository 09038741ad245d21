//! A dependent's program for `scripts/check-sanitizers`. It decodes into fresh memory, and asks
//! MemorySanitizer whether every byte of the result was seen to be written.
//!
//! The standard library is not instrumented, so this keeps away from its formatting and I/O.

use lanepack::{Isa, bitpack, lz4, snappy};

unsafe extern "C" {
    fn __msan_check_mem_is_initialized(start: *const u8, len: usize);
    fn __msan_poison(start: *const u8, len: usize);
}

fn check_initialised<T>(values: &[T]) {
    // SAFETY: the pointer and length are those of a slice.
    unsafe { __msan_check_mem_is_initialized(values.as_ptr().cast(), size_of_val(values)) };
}

/// Copies of earlier stretches of up to `longest` bytes, between a few new bytes.
fn repetitive(longest: usize) -> Vec<u8> {
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mut bytes: Vec<u8> = (0..200).map(|_| below(256) as u8).collect();
    while bytes.len() < 100_000 {
        let start = below(bytes.len() - longest);
        bytes.extend_from_within(start..start + below(longest));
        bytes.push(below(256) as u8);
    }
    bytes
}

fn main() {
    for isa in Isa::supported() {
        for longest in [16, 60, 150] {
            let text = repetitive(longest);
            let block = lz4::compress(&text).unwrap();
            check_initialised(&block);
            let decompressor = lz4::Decompressor::new().with_isa(isa);
            let decoded = decompressor.decompress(&block, text.len()).unwrap();
            check_initialised(&decoded);
            assert!(decoded == text);

            let block = snappy::compress(&text).unwrap();
            check_initialised(&block);
            let decompressor = snappy::Decompressor::new().with_isa(isa);
            let decoded = decompressor.decompress(&block, text.len()).unwrap();
            check_initialised(&decoded);
            assert!(decoded == text);
        }

        // This is large enough for streaming stores.
        let codec = bitpack::Codec::new().with_isa(isa);
        let mut values = vec![5u64; 4 << 20];
        let bytes = codec.encode(&values);
        // SAFETY: the pointer and length are those of a slice, which is overwritten before it is read.
        unsafe { __msan_poison(values.as_ptr().cast(), size_of_val(&values[..])) };
        codec.decode_into(&bytes, &mut values).unwrap();
        check_initialised(&values);
    }
}
