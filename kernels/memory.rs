//! Cache control for outputs that are too large to stay in the cache.

use bytemuck::Pod;

#[cfg(all(x86_simd, target_arch = "x86"))]
use core::arch::x86 as arch;
#[cfg(all(x86_simd, target_arch = "x86_64"))]
use core::arch::x86_64 as arch;

use super::Output;

/// Whether an output of `bytes` is better written through a [`Stream`]. It must outgrow the
/// last-level cache, or its reader would have found it there. AArch64 cores detect long runs of
/// stores by themselves.
pub const fn worth_streaming(bytes: usize) -> bool {
    cfg!(streaming_stores) && bytes >= 32 << 20
}

/// Starts to fetch the cache line at any `address`, valid or not.
#[cfg(simd)]
#[inline(always)]
pub(super) fn prefetch<T>(_address: *const T) {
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
pub struct Stream<'a, 'b, T>(&'a mut Output<'b, T>);

pub fn stream<T: Pod, R>(
    output: &mut Output<'_, T>,
    write: impl FnOnce(&mut Stream<'_, '_, T>) -> R,
) -> R {
    write(&mut Stream(output))
}

impl<T: Pod> Stream<'_, '_, T> {
    #[cfg(streaming_stores)]
    pub fn extend(&mut self, values: &[T]) {
        const LINE: usize = 64;
        let bytes: &[u8] = bytemuck::cast_slice(values);
        // SAFETY: the head, the whole lines and the tail together cover the slots exactly. The lines
        // start on a multiple of `LINE`, as the stores require, and the target has SSE2.
        unsafe {
            self.0.write(values.len(), |to| {
                let to = to.cast::<u8>();
                let (head, rest) =
                    bytes.split_at((to.addr().wrapping_neg() % LINE).min(bytes.len()));
                let (lines, tail) = rest.split_at(rest.len() / LINE * LINE);
                to.copy_from_nonoverlapping(head.as_ptr(), head.len());
                for (index, &vector) in lines.as_chunks::<16>().0.iter().enumerate() {
                    arch::_mm_stream_si128(
                        to.add(head.len() + 16 * index).cast(),
                        bytemuck::cast(vector),
                    );
                }
                to.add(head.len() + lines.len())
                    .copy_from_nonoverlapping(tail.as_ptr(), tail.len());
            });
        }
    }

    #[cfg(not(streaming_stores))]
    pub fn extend(&mut self, values: &[T]) {
        self.0.extend(values);
    }
}

#[cfg(streaming_stores)]
impl<T> Drop for Stream<'_, '_, T> {
    fn drop(&mut self) {
        // SAFETY: the target has SSE.
        unsafe { arch::_mm_sfence() };
    }
}
