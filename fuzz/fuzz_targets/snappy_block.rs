#![no_main]

#[path = "../../tests/support/google_snappy.rs"]
mod google;

use lanepack::Error;
use lanepack::snappy::{self, Decompressor};
use lanepack_fuzz::on_every_isa;

const LIMIT: usize = 1 << 18;

/// All ISAs must agree with each other, and with `snap` and Google's library.
fn decode(block: &[u8]) -> lanepack::Result<Vec<u8>> {
    let on = |isa| Decompressor::new().with_isa(isa);
    let whole = on_every_isa(|isa| on(isa).decompress(block, LIMIT));
    let Some(len) = snappy::decompressed_len(block).ok().filter(|&len| len <= LIMIT) else {
        return whole;
    };
    // Each ISA starts from other bytes, so a result that shows them differs.
    let bounded = on_every_isa(|isa| {
        let mut dst = vec![isa.name().as_bytes()[1]; len];
        on(isa).decompress_exact(block, &mut dst).map(|()| dst)
    });
    assert_eq!(bounded, whole);
    assert_eq!(snap::raw::Decoder::new().decompress_vec(block).ok(), bounded.ok());
    // Google's library takes a literal of 4 GiB for an empty one, so it accepts more.
    if whole != Err(Error::Truncated) {
        assert_eq!(google::decompress(block, len), whole.clone().ok());
    }
    whole
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::snappy_blocks(), |input: &[u8]| {
    // A changed element seldom keeps the length, so the header is also made to fit.
    if let Err(Error::LengthMismatch { actual, .. }) = decode(input) {
        let header_len = 1 + input.iter().take_while(|&&byte| byte >= 0x80).count();
        let builder = lanepack_fuzz::snappy_elements::Builder {
            elements: input[header_len..].to_vec(),
            decoded: vec![],
        };
        assert!(actual > LIMIT as u64 || decode(&builder.block_claiming(actual)).is_ok());
    }
    for block in [snappy::compress(input).unwrap(), google::compress(input)] {
        assert_eq!(decode(&block).as_deref(), Ok(input));
    }
});
