#![no_main]

use std::sync::LazyLock;

use lanepack::lz4::Decompressor;
use lanepack_fuzz::{liblz4, on_every_isa};

static DICTIONARY: LazyLock<Vec<u8>> =
    LazyLock::new(|| (0..65_535).map(|index| index as u8).collect());

lanepack_fuzz::target!(lanepack_fuzz::seeds::lz4_blocks(), |input: &[u8]| {
    let &[capacity, reach, ref block @ ..] = input else { return };
    // A long dictionary makes most offsets valid, which takes the fuzzer deeper.
    let dictionary_len = if reach == 255 { 65_535 } else { usize::from(reach / 2) };
    let dictionary = DICTIONARY[..dictionary_len].to_vec();
    let on = |isa| Decompressor::new().with_isa(isa).with_dictionary(&dictionary);
    let whole = on_every_isa(|isa| on(isa).decompress(block, 1 << 18));
    let len = whole.as_ref().map_or(30 * usize::from(capacity), Vec::len);
    for len in [len, len.saturating_sub(capacity.into())] {
        // Each ISA starts from other bytes, so a result that shows them differs.
        let fresh = |isa: lanepack::Isa| vec![isa.name().as_bytes()[1]; len];
        let bounded = on_every_isa(|isa| {
            let mut dst = fresh(isa);
            on(isa).decompress_into(block, &mut dst).map(|len| dst[..len].to_vec())
        });
        let prefix = on_every_isa(|isa| {
            let mut dst = fresh(isa);
            on(isa).decompress_prefix_into(block, &mut dst).map(|len| dst[..len].to_vec())
        });
        if let Ok(whole) = &whole {
            assert_eq!(prefix.as_deref(), Ok(&whole[..len]));
            assert_eq!(bounded.ok().as_ref(), (len == whole.len()).then_some(whole));
        }
    }
    // liblz4 refuses more blocks, by the end-of-block rules, but must not read one differently.
    if let (Ok(ours), Some(theirs)) = (whole, liblz4::decompress_after(&dictionary, block, len)) {
        assert_eq!(ours, theirs);
    }
});
