#![no_main]

use lanepack::lz4::{hadoop, parquet_legacy, size_prefixed};

lanepack_fuzz::target!(lanepack_fuzz::seeds::lz4_envelopes(), |input: &[u8]| {
    macro_rules! check {
        ($($envelope:ident),*) => {$(
            let decoded = $envelope::decompress(input, 4096);
            let mut dst = vec![0; decoded.as_ref().map_or(4096, Vec::len)];
            assert_eq!($envelope::decompress_into(input, &mut dst).ok().map(|len| &dst[..len]), decoded.as_deref().ok());
            assert_eq!($envelope::decompress(&$envelope::compress(input).unwrap(), input.len()).as_deref(), Ok(input));
        )*};
    }
    check!(hadoop, parquet_legacy, size_prefixed);
});
