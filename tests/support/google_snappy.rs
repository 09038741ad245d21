//! Google's Snappy, for the packages that depend on `snappy_src`.

#![allow(dead_code, reason = "each user takes a part")]

/// `dst` must have room for Google's bound.
pub fn compress_into(src: &[u8], dst: &mut [u8]) -> usize {
    let mut len = dst.len();
    // SAFETY: the pointers and lengths are those of slices.
    let status = unsafe {
        snappy_src::snappy_compress(
            src.as_ptr().cast(),
            src.len(),
            dst.as_mut_ptr().cast(),
            &mut len,
        )
    };
    assert_eq!(status, 0);
    len
}

pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Option<usize> {
    let mut len = dst.len();
    // SAFETY: the pointers and lengths are those of slices.
    let status = unsafe {
        snappy_src::snappy_uncompress(
            src.as_ptr().cast(),
            src.len(),
            dst.as_mut_ptr().cast(),
            &mut len,
        )
    };
    (status == 0).then_some(len)
}

pub fn compress(src: &[u8]) -> Vec<u8> {
    let mut block = vec![0; 32 + src.len() + src.len() / 6];
    let len = compress_into(src, &mut block);
    block[..len].to_vec()
}

pub fn decompress(src: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut decoded = vec![0; limit];
    let len = decompress_into(src, &mut decoded)?;
    Some(decoded[..len].to_vec())
}
