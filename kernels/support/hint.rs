//! Hints that steer the optimiser and compute nothing. Targets without vectors go without.

/// An `asm!` that is only a comment.
macro_rules! empty_asm {
    ($($arguments:tt)*) => {
        #[cfg(simd)]
        // SAFETY: the template holds no instruction.
        unsafe {
            core::arch::asm!($($arguments)*);
        }
    };
}

/// Hides where a value came from, so that it is not narrowed again or folded into a slower form.
#[inline(always)]
#[allow(unused_mut)]
pub fn opaque(mut value: usize) -> usize {
    empty_asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    value
}

/// Like [`opaque`], for a pointer.
#[inline(always)]
pub fn opaque_pointer<T>(pointer: *const T) -> *const T {
    pointer.with_addr(opaque(pointer.addr()))
}

/// `pointer.add(count)`, for a constant count. AArch64 stores two vectors with one instruction only within 1 KiB past
/// an address in a register. So there the result is counted from a nearer address, which its neighbours share.
///
/// # Safety
/// As for `add`.
#[cfg(simd)]
#[inline(always)]
pub unsafe fn within_reach<T>(pointer: *mut T, count: usize) -> *mut T {
    const REACH: usize = 1024;
    let bytes = count * size_of::<T>();
    if !cfg!(all(neon_simd, unrolled)) || bytes < REACH {
        // SAFETY: passed on to the caller.
        return unsafe { pointer.add(count) };
    }
    let nearer = bytes - bytes % REACH;
    opaque_pointer(pointer.wrapping_byte_add(nearer)).cast_mut().wrapping_byte_add(bytes % REACH)
}

/// Has a value computed here, and not after a later branch. Work that is under way before a
/// mispredicted branch survives it.
#[inline(always)]
#[allow(unused_mut)]
pub fn now(mut value: usize) -> usize {
    empty_asm!("/* {0} */", inout(reg) value, options(nomem, nostack, preserves_flags));
    value
}

/// Marks `condition` as rare, and keeps it a branch of its own. Neighbouring conditions are
/// otherwise merged into flag arithmetic, which costs the LZ4 decoder a fifth of its speed.
#[inline(always)]
pub fn rarely(condition: bool) -> bool {
    empty_asm!("", options(nomem, nostack, preserves_flags));
    if condition {
        cold_path();
    }
    condition
}

/// The compiler takes a branch that calls a cold function for unlikely, and then drops the call.
#[cold]
#[inline(always)]
fn cold_path() {}
