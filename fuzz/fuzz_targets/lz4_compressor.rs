#![no_main]

use lanepack::lz4::Compressor;
use lanepack_fuzz::liblz4;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[settings, split, ref text @ ..] = input else { return };
    let (dictionary, text) = text.split_at(text.len() * usize::from(split) / 256);
    let mut compressor = Compressor::new()
        .with_level(settings % 12)
        .with_fast_decoding(settings & 16 != 0)
        .with_acceleration((settings / 32).into());
    compressor.set_dictionary(dictionary);
    let block = compressor.compress(text).unwrap();
    assert_eq!(liblz4::decompress_after(dictionary, &block, text.len()).as_deref(), Some(text));
    assert!(compressor.compress_into(text, &mut vec![0; block.len() - 1]).is_err());
});
