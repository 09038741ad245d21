#![no_main]

use lanepack::lz4::Compressor;
use lanepack_fuzz::liblz4;

lanepack_fuzz::target!(lanepack_fuzz::seeds::texts_with_settings(), |input: &[u8]| {
    let &[settings, split, ref text @ ..] = input else { return };
    let (dictionary, text) = text.split_at(text.len() * usize::from(split) / 256);
    // The low four bits reach every level, and some above the last.
    let mut compressor = Compressor::new()
        .with_level(settings % 16)
        .with_fast_decoding(settings & 16 != 0)
        .with_acceleration((settings / 32).into());
    compressor.set_dictionary(dictionary);
    let block = compressor.compress(text).unwrap();
    assert_eq!(liblz4::decompress_after(dictionary, &block, text.len()).as_deref(), Some(text));
    assert!(compressor.compress_into(text, &mut vec![0; block.len() - 1]).is_err());

    let mut page =
        vec![0; 2 + block.len() * usize::from(text.first().map_or(0, |&byte| byte)) / 250];
    let progress = compressor.compress_prefix_into(text, &mut page).unwrap();
    let decoded =
        liblz4::decompress_after(dictionary, &page[..progress.written], progress.consumed);
    assert_eq!(decoded.as_deref(), Some(&text[..progress.consumed]));
    assert!(progress.consumed == text.len() || progress.written + 1 >= page.len());
});
