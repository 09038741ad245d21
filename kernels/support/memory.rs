//! Cache control for outputs that are too large to stay in the cache.

use bytemuck::Pod;

#[cfg(all(x86_simd, target_arch = "x86"))]
use core::arch::x86 as arch;
#[cfg(all(x86_simd, target_arch = "x86_64"))]
use core::arch::x86_64 as arch;

use crate::kernels::Output;

#[cfg(streaming_stores)]
const LINE: usize = 64;

/// Whether an output of `bytes` is better written through a [`Stream`]. It must outgrow the
/// last-level cache, or its reader would have found it there. AArch64 cores detect long runs of
/// stores by themselves.
pub const fn worth_streaming(bytes: usize) -> bool {
    cfg!(streaming_stores) && bytes >= 32 << 20
}

/// Starts to fetch the cache line at any `address`, valid or not.
#[cfg(simd)]
#[inline(always)]
pub(in crate::kernels) fn prefetch<T>(_address: *const T) {
    #[cfg(x86_simd)]
    // SAFETY: the target has SSE, and a prefetch cannot fault.
    unsafe {
        arch::_mm_prefetch::<{ arch::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Appends with stores that bypass the cache, which saves reading each line before it is written.
///
/// Such stores are ordered only by a fence. The stream holds the only access to its output, and
/// exists only inside [`stream`], which fences on every way out.
pub struct Stream<'a, 'b, T: Pod> {
    output: &'a mut Output<'b, T>,
    /// The last bytes of the output, which do not fill their cache line. They are stored with the rest
    /// of it, because an ordinary store would have to read the line, and hold up all that follow.
    #[cfg(streaming_stores)]
    held: ([u8; LINE], usize),
}

pub fn stream<T: Pod, R>(
    output: &mut Output<'_, T>,
    write: impl FnOnce(&mut Stream<'_, '_, T>) -> R,
) -> R {
    write(&mut Stream {
        output,
        #[cfg(streaming_stores)]
        held: ([0; LINE], 0),
    })
}

#[cfg(not(streaming_stores))]
impl<T: Pod> Stream<'_, '_, T> {
    pub fn extend(&mut self, values: &[T]) {
        self.output.extend(values);
    }
}

#[cfg(streaming_stores)]
impl<T: Pod> Stream<'_, '_, T> {
    pub fn extend(&mut self, values: &[T]) {
        assert!(values.len() <= self.output.room());
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let end = self.end();
        let (head, rest) = bytes.split_at((end.addr().wrapping_neg() % LINE).min(bytes.len()));
        let (lines, tail) = rest.as_chunks::<LINE>();
        self.hold(head);
        // SAFETY: the assertion gives the room. Unless `rest` is empty, the head ends a line. All of
        // `bytes` are then stored or held. The length runs ahead of the held ones, against the output's
        // invariant, but the stream has the only access to it until `drop` has stored them.
        unsafe {
            if !rest.is_empty() {
                let to = end.add(head.len());
                self.release(to);
                for (index, line) in lines.iter().enumerate() {
                    stream_line(line, to.add(index * LINE));
                }
                self.hold(tail);
            }
            self.output.set_len(self.output.len() + values.len());
        }
    }

    fn end(&mut self) -> *mut u8 {
        self.output.start().wrapping_add(self.output.len()).cast()
    }

    fn hold(&mut self, bytes: &[u8]) {
        let (line, len) = &mut self.held;
        line[*len..][..bytes.len()].copy_from_slice(bytes);
        *len += bytes.len();
    }

    /// Stores the held bytes.
    ///
    /// # Safety
    /// Their slots end at `end`, and a fence follows before any other access to them.
    unsafe fn release(&mut self, end: *mut u8) {
        let (line, len) = &mut self.held;
        // SAFETY: held bytes never span two lines, so as many as a line has are aligned.
        unsafe {
            match core::mem::take(len) {
                LINE => stream_line(line, end.sub(LINE)),
                len => end.sub(len).copy_from_nonoverlapping(line.as_ptr(), len),
            }
        }
    }
}

/// # Safety
/// `to` is the start of a writable cache line, and a fence follows before any other access to it.
#[cfg(streaming_stores)]
#[inline(always)]
unsafe fn stream_line(line: &[u8; LINE], to: *mut u8) {
    for (index, &part) in line.as_chunks::<16>().0.iter().enumerate() {
        // SAFETY: the part lies within the line and is aligned, and the target has SSE2.
        unsafe { arch::_mm_stream_si128(to.add(16 * index).cast(), bytemuck::cast(part)) };
    }
}

#[cfg(streaming_stores)]
impl<T: Pod> Drop for Stream<'_, '_, T> {
    fn drop(&mut self) {
        let end = self.end();
        // SAFETY: the held bytes are the output's last, and the target has SSE.
        unsafe {
            self.release(end);
            arch::_mm_sfence();
        }
    }
}
