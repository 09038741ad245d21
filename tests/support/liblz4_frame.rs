//! Safe calls to liblz4's frame API.

use std::ffi::c_void;
use std::ptr;

/// `LZ4F_preferences_t`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Preferences {
    /// 4 to 7, for 64 KiB to 4 MiB.
    pub block_size: u32,
    pub independent: u32,
    pub content_checksum: u32,
    pub frame_type: u32,
    /// Anything but 0 has the real size stored.
    pub content_size: u64,
    pub dictionary_id: u32,
    pub block_checksums: u32,
    pub level: i32,
    pub rest: [u32; 5],
}

unsafe extern "C" {
    fn LZ4F_compressFrameBound(len: usize, preferences: &Preferences) -> usize;
    fn LZ4F_createCDict(dictionary: *const u8, len: usize) -> *mut c_void;
    fn LZ4F_freeCDict(dictionary: *mut c_void);
    fn LZ4F_compressFrame_usingCDict(
        context: *mut c_void,
        dst: *mut u8,
        room: usize,
        src: *const u8,
        len: usize,
        dictionary: *const c_void,
        preferences: &Preferences,
    ) -> usize;
    fn LZ4F_decompress_usingDict(
        context: *mut c_void,
        dst: *mut u8,
        room: &mut usize,
        src: *const u8,
        len: &mut usize,
        dictionary: *const u8,
        dictionary_len: usize,
        options: *const c_void,
    ) -> usize;
}

pub fn compress(src: &[u8], dictionary: &[u8], preferences: &Preferences) -> Vec<u8> {
    // SAFETY: the lengths are those of the buffers, and the context and dictionary are freed once.
    unsafe {
        let mut context = lz4_sys::LZ4FCompressionContext(ptr::null_mut());
        lz4_sys::LZ4F_createCompressionContext(&mut context, lz4_sys::LZ4F_VERSION);
        let prepared = if dictionary.is_empty() {
            ptr::null_mut()
        } else {
            LZ4F_createCDict(dictionary.as_ptr(), dictionary.len())
        };
        let mut dst = vec![0; LZ4F_compressFrameBound(src.len(), preferences)];
        let len = LZ4F_compressFrame_usingCDict(
            context.0,
            dst.as_mut_ptr(),
            dst.len(),
            src.as_ptr(),
            src.len(),
            prepared,
            preferences,
        );
        LZ4F_freeCDict(prepared);
        lz4_sys::LZ4F_freeCompressionContext(context);
        dst[..len].to_vec()
    }
}

/// Writes one frame with the default settings, which link its blocks, and flushes after each message.
/// With `auto_flush` liblz4 does not copy the messages, and then looks back only to the one before.
pub fn compress_messages<'a>(
    messages: impl Iterator<Item = &'a [u8]>,
    auto_flush: bool,
    dst: &mut [u8],
) -> usize {
    let mut preferences = Preferences::default();
    preferences.rest[0] = auto_flush.into();
    // SAFETY: each call is given the room that is left, and the context is freed once.
    unsafe {
        let mut context = lz4_sys::LZ4FCompressionContext(ptr::null_mut());
        lz4_sys::LZ4F_createCompressionContext(&mut context, lz4_sys::LZ4F_VERSION);
        let mut len = lz4_sys::LZ4F_compressBegin(
            context,
            dst.as_mut_ptr(),
            dst.len(),
            (&raw const preferences).cast(),
        );
        for message in messages {
            let rest = &mut dst[len..];
            let added = lz4_sys::LZ4F_compressUpdate(
                context,
                rest.as_mut_ptr(),
                rest.len(),
                message.as_ptr(),
                message.len(),
                ptr::null(),
            );
            assert_eq!(lz4_sys::LZ4F_isError(added), 0);
            len += added;
            let rest = &mut dst[len..];
            len += lz4_sys::LZ4F_flush(context, rest.as_mut_ptr(), rest.len(), ptr::null());
        }
        let rest = &mut dst[len..];
        len += lz4_sys::LZ4F_compressEnd(context, rest.as_mut_ptr(), rest.len(), ptr::null());
        lz4_sys::LZ4F_freeCompressionContext(context);
        len
    }
}

/// A reusable frame decoder.
pub struct Decoder(lz4_sys::LZ4FDecompressionContext);

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    pub fn new() -> Self {
        let mut context = lz4_sys::LZ4FDecompressionContext(ptr::null_mut());
        // SAFETY: it only writes the pointer.
        unsafe { lz4_sys::LZ4F_createDecompressionContext(&mut context, lz4_sys::LZ4F_VERSION) };
        Self(context)
    }

    /// Decodes whole frames in one call each, and returns their length.
    pub fn decompress_into(
        &mut self,
        mut src: &[u8],
        dictionary: &[u8],
        dst: &mut [u8],
    ) -> Option<usize> {
        let mut done = 0;
        while !src.is_empty() {
            let mut room = dst.len() - done;
            let mut len = src.len();
            // SAFETY: the lengths are those of the buffers.
            let wanted = unsafe {
                lz4_sys::LZ4F_resetDecompressionContext(self.0);
                LZ4F_decompress_usingDict(
                    self.0.0,
                    dst[done..].as_mut_ptr(),
                    &mut room,
                    src.as_ptr(),
                    &mut len,
                    dictionary.as_ptr(),
                    dictionary.len(),
                    ptr::null(),
                )
            };
            (wanted == 0).then_some(())?;
            src = &src[len..];
            done += room;
        }
        Some(done)
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the context is freed once.
        unsafe { lz4_sys::LZ4F_freeDecompressionContext(self.0) };
    }
}
