//! Where the decoder stands, for the careful code and for the hot loop.

use crate::kernels::support::hint::rarely;

/// The bytes of an offset.
pub const OFFSET: usize = 2;

/// The bytes of a token and an offset.
pub const HEADER: usize = 1 + OFFSET;

/// Where the decoder is in its two buffers.
///
/// Invariant: `input_start..input_end` is readable, and `input` is within it or at its end.
/// `capacity` bytes at `start` are writable, and the first `written` of them are finished output.
pub struct Cursor<'a> {
    pub dictionary: &'a [u8],
    pub input_start: *const u8,
    pub input: *const u8,
    pub input_end: *const u8,
    pub start: *mut u8,
    pub written: usize,
    pub capacity: usize,
}

impl Cursor<'_> {
    /// The input that is left.
    ///
    /// # Safety
    /// The invariant holds.
    #[inline(always)]
    pub unsafe fn rest<'a>(&self) -> &'a [u8] {
        // SAFETY: by the invariant these bytes are readable.
        unsafe {
            core::slice::from_raw_parts(self.input, self.input_end.offset_from_unsigned(self.input))
        }
    }
}

/// The start of a sequence, as the hot loop keeps it in registers.
pub struct Head {
    /// `HEADER` bytes past the token, so that adding the literals finds the next one.
    pub ahead: *const u8,
    pub token: usize,
    pub start: *mut u8,
    pub written: usize,
}

/// The last values of `ahead` and `written` that leave both of a form's margins.
#[derive(Clone, Copy)]
pub struct Limits {
    pub input: usize,
    pub output: usize,
}

impl Limits {
    #[inline(always)]
    pub fn passed(self, head: &Head) -> bool {
        rarely(head.ahead.addr() > self.input) || rarely(head.written > self.output)
    }
}
