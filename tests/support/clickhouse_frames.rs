//! ClickHouse blocks and frames, built by hand.

pub fn block(method: u8, decoded_len: usize, body: &[u8]) -> Vec<u8> {
    [
        &[method][..],
        &(9 + body.len() as u32).to_le_bytes(),
        &(decoded_len as u32).to_le_bytes(),
        body,
    ]
    .concat()
}

/// A frame with a matching checksum, whatever the block holds.
pub fn frame(block: &[u8]) -> Vec<u8> {
    [&cityhash_rs::cityhash_102_128(block).rotate_left(64).to_le_bytes()[..], block].concat()
}
