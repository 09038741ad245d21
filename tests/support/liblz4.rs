//! Safe calls to liblz4, the reference for tests and benchmarks.

use std::ffi::{c_char, c_int};

unsafe extern "C" {
    fn LZ4_decompress_safe_usingDict(
        src: *const c_char,
        dst: *mut c_char,
        len: c_int,
        room: c_int,
        dictionary: *const c_char,
        dictionary_len: c_int,
    ) -> c_int;
    fn LZ4_compress_destSize(
        src: *const c_char,
        dst: *mut c_char,
        len: *mut c_int,
        room: c_int,
    ) -> c_int;
    fn LZ4_loadDict(
        stream: *mut lz4_sys::LZ4StreamEncode,
        dictionary: *const c_char,
        len: c_int,
    ) -> c_int;
}

fn int(bytes: &[u8]) -> c_int {
    bytes.len().try_into().expect("within liblz4's limit")
}

/// Level 0 is the fast compressor, and the others are LZ4HC.
pub fn compress_into(src: &[u8], level: u8, dst: &mut [u8]) -> usize {
    let len = int(src);
    let room = int(dst);
    let src = src.as_ptr().cast();
    let dst = dst.as_mut_ptr().cast();
    // SAFETY: the lengths are those of the slices.
    let written = unsafe {
        match level {
            0 => lz4_sys::LZ4_compress_default(src, dst, len, room),
            _ => lz4_sys::LZ4_compress_HC(src, dst, len, room, level.into()),
        }
    };
    assert!(written > 0);
    written as usize
}

/// How much of `src` liblz4 fits into a block of `room` bytes.
pub fn fitting_len(src: &[u8], room: usize) -> usize {
    let mut dst = vec![0u8; room];
    let mut len = int(src);
    // SAFETY: the lengths are those of the slices.
    unsafe {
        LZ4_compress_destSize(src.as_ptr().cast(), dst.as_mut_ptr().cast(), &mut len, int(&dst))
    };
    len as usize
}

fn room_for(src: &[u8]) -> Vec<u8> {
    vec![0; src.len() + src.len() / 255 + 16]
}

pub fn compress(src: &[u8], level: u8) -> Vec<u8> {
    let mut dst = room_for(src);
    let len = compress_into(src, level, &mut dst);
    dst[..len].to_vec()
}

pub fn compress_after(dictionary: &[u8], src: &[u8]) -> Vec<u8> {
    let mut dst = room_for(src);
    // SAFETY: the lengths are those of the slices, which outlive the stream, and `dst` has the room
    // that liblz4 asks for.
    let len = unsafe {
        let stream = lz4_sys::LZ4_createStream();
        LZ4_loadDict(stream, dictionary.as_ptr().cast(), int(dictionary));
        let len = lz4_sys::LZ4_compress_continue(
            stream,
            src.as_ptr().cast(),
            dst.as_mut_ptr().cast(),
            int(src),
        );
        lz4_sys::LZ4_freeStream(stream);
        len
    };
    dst[..len as usize].to_vec()
}

pub fn decompress_into(src: &[u8], dst: &mut [u8]) -> Option<usize> {
    // SAFETY: the lengths are those of the slices.
    unsafe {
        lz4_sys::LZ4_decompress_safe(
            src.as_ptr().cast(),
            dst.as_mut_ptr().cast(),
            int(src),
            int(dst),
        )
    }
    .try_into()
    .ok()
}

pub fn decompress_after_into(dictionary: &[u8], src: &[u8], dst: &mut [u8]) -> Option<usize> {
    let room = int(dst);
    let dst = dst.as_mut_ptr().cast();
    // SAFETY: the lengths are those of the slices.
    unsafe {
        LZ4_decompress_safe_usingDict(
            src.as_ptr().cast(),
            dst,
            int(src),
            room,
            dictionary.as_ptr().cast(),
            int(dictionary),
        )
    }
    .try_into()
    .ok()
}

/// Decodes into exactly `len` bytes, which makes liblz4 enforce the end-of-block rules.
pub fn decompress_after(dictionary: &[u8], src: &[u8], len: usize) -> Option<Vec<u8>> {
    let mut dst = vec![0; len];
    (decompress_after_into(dictionary, src, &mut dst) == Some(len)).then_some(dst)
}
