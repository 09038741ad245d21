//! Makes strings that each begin with some bytes of the one before.

use crate::kernels::bytes::copy::{bounded_copy, copy_fixed};
#[cfg(simd)]
use crate::kernels::isa::vector::Vector;
use crate::kernels::support::hint::rarely;
use crate::kernels::{Isa, Output};

/// The most bytes of a string that the vector code holds in registers.
#[cfg(simd)]
const MAX_HEAD: usize = 128;

/// Appends strings of these `lengths`. Each is `shared` bytes of the one before, which for the first is
/// `previous`, and then a suffix. The suffixes lie end to end in `source`, from `first_suffix` on.
///
/// It is fastest if few strings are longer than `long`, and if `source` has bytes around the suffixes.
#[allow(clippy::too_many_arguments, reason = "each is a part of the input")]
pub fn extend(
    isa: Isa,
    previous: &[u8],
    shared: &[u32],
    lengths: &[u32],
    source: &[u8],
    first_suffix: usize,
    #[cfg_attr(not(simd), expect(unused_variables))] long: usize,
    output: &mut Output<'_, u8>,
) {
    let ([first_shared, shared @ ..], [first_len, lengths @ ..]) = (shared, lengths) else {
        return;
    };
    let start = output.len();
    let suffix = &source[first_suffix..][..first_len.wrapping_sub(*first_shared) as usize];
    output.extend(&previous[..*first_shared as usize]);
    output.extend(suffix);
    let cursor = Cursor {
        source,
        suffix: first_suffix + suffix.len(),
        previous: start,
        written: output.len(),
        capacity: output.capacity(),
        to: output.start(),
    };
    // SAFETY: `isa` is supported, and the cursor is that of `output`, whose length it returns.
    unsafe {
        let written = with_vector!(
            isa,
            |V| match long {
                0..=32 => cursor.blend_each::<V, 32>(shared, lengths),
                33..=64 => cursor.blend_each::<V, 64>(shared, lengths),
                _ => cursor.blend_each::<V, MAX_HEAD>(shared, lengths),
            },
            cursor.copy_each(shared, lengths)
        );
        output.set_len(written);
    }
}

/// Where the next string's parts come from, and where it goes.
///
/// Invariant: `capacity` bytes are writable at `to`, the first `written` are initialised, and `previous` is
/// at most `written`.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    source: &'a [u8],
    /// Where the next suffix starts in `source`.
    suffix: usize,
    /// Where the last string starts, and where it ends.
    previous: usize,
    written: usize,
    capacity: usize,
    to: *mut u8,
}

impl Cursor<'_> {
    /// Makes each string in two copies, and returns the output's length.
    #[inline(always)]
    fn copy_each(mut self, shared: &[u32], lengths: &[u32]) -> usize {
        for (&shared, &len) in shared.iter().zip(lengths) {
            self.copy(shared as usize, len as usize);
        }
        self.written
    }

    #[inline(always)]
    fn copy(&mut self, shared: usize, len: usize) {
        let room = self.capacity - self.written;
        let rest = &self.source[self.suffix..];
        assert!(shared <= self.written - self.previous && shared <= len);
        assert!(len <= room && len - shared <= rest.len());
        // SAFETY: the string fits the room, and its suffix the source. Its shared bytes end before it
        // starts, so their copy may read as many bytes as it may write.
        unsafe {
            let to = self.to.add(self.written);
            copy_short(self.to.add(self.previous), to, shared, room);
            copy_short(rest.as_ptr(), to.add(shared), len - shared, rest.len().min(room - shared));
        }
        self.advance(shared, len);
    }

    #[inline(always)]
    fn advance(&mut self, shared: usize, len: usize) {
        self.suffix += len - shared;
        self.previous = self.written;
        self.written += len;
    }

    /// Like [`copy_each`](Self::copy_each). Loading a prefix that has just been stored in two pieces would
    /// stall, so the *head* of the last string, its first `HEAD` bytes, stays in registers. A load that starts
    /// as far before the suffix as the prefix is long has the suffix in its place, and is blended in.
    ///
    /// # Safety
    /// The CPU supports `V`, and `HEAD` is a multiple of its size, up to [`MAX_HEAD`].
    #[cfg(simd)]
    #[inline(always)]
    unsafe fn blend_each<V: Vector, const HEAD: usize>(
        mut self,
        shared: &[u32],
        lengths: &[u32],
    ) -> usize {
        /// A window that starts `n` bytes before the middle is the mask of a prefix of `n` bytes.
        static MASKS: [[u8; MAX_HEAD]; 2] = [[0xff; MAX_HEAD], [0; MAX_HEAD]];

        let roomy_starts = self.source.len().saturating_sub(HEAD - 1);
        let roomy_ends = self.capacity.saturating_sub(HEAD - 1);
        // SAFETY: a string is blended only if a head's bytes are readable from `start` and writable at
        // the output's end. They cover it, and its prefix is no longer than a mask's ones.
        unsafe {
            let mut head = self.load_head::<V, HEAD>();
            for (&shared, &len) in shared.iter().zip(lengths) {
                let (shared, len) = (shared as usize, len as usize);
                let start = self.suffix.wrapping_sub(shared);
                if rarely(len > HEAD)
                    || rarely(shared > len)
                    || rarely(start >= roomy_starts)
                    || rarely(self.written >= roomy_ends)
                {
                    self.copy(shared, len);
                    head = self.load_head::<V, HEAD>();
                    continue;
                }
                let mask = MASKS.as_ptr().cast::<u8>().add(MAX_HEAD - shared);
                for (index, vector) in head[..HEAD / V::BYTES].iter_mut().enumerate() {
                    let at = index * V::BYTES;
                    let fresh = V::load(self.source.as_ptr().add(start + at));
                    *vector = vector.xor(fresh).and(V::load(mask.add(at))).xor(fresh);
                    vector.store(self.to.add(self.written + at));
                }
                self.advance(shared, len);
            }
        }
        self.written
    }

    /// The head of the last string, with zeros after its end.
    ///
    /// # Safety
    /// As for [`blend_each`](Self::blend_each).
    #[cfg(simd)]
    #[inline(always)]
    unsafe fn load_head<V: Vector, const HEAD: usize>(&self) -> [V; MAX_HEAD / 16] {
        let len = self.written - self.previous;
        let mut padded = [0u8; HEAD];
        // SAFETY: the last string is initialised. The loads read either its first `HEAD` bytes or `padded`.
        unsafe {
            let mut from = self.to.add(self.previous).cast_const();
            if len < HEAD {
                padded.as_mut_ptr().copy_from_nonoverlapping(from, len);
                from = padded.as_ptr();
            }
            let mut head = [V::splat(0u8); MAX_HEAD / 16];
            for (index, vector) in head[..HEAD / V::BYTES].iter_mut().enumerate() {
                *vector = V::load(from.add(index * V::BYTES));
            }
            head
        }
    }
}

/// Like [`bounded_copy`], with its contract, and without a branch on a length of up to 32.
#[inline(always)]
unsafe fn copy_short(from: *const u8, to: *mut u8, len: usize, room: usize) {
    // SAFETY: the fixed copy is made only where it has the room.
    unsafe {
        if rarely(len > 32) || rarely(room < 32) {
            bounded_copy(from, to, len, room);
        } else {
            copy_fixed::<32>(from, to);
        }
    }
}
