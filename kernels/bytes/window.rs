//! What a compressor can match against: the input so far, and a dictionary that comes before it.

use crate::kernels::support::hint::rarely;

/// Loads from any address.
///
/// # Safety
/// The bytes of a `T` are readable.
#[inline(always)]
pub unsafe fn load<T: bytemuck::Pod>(from: *const u8) -> T {
    // SAFETY: passed on to the caller.
    unsafe { from.cast::<T>().read_unaligned() }
}

/// How many bytes are equal, up to `limit`.
///
/// # Safety
/// `limit` bytes are readable at both pointers.
#[inline(always)]
pub unsafe fn common_prefix(a: *const u8, b: *const u8, limit: usize) -> usize {
    let mut len = 0;
    // SAFETY: each loop's condition keeps its loads within `limit`.
    unsafe {
        while len + 16 <= limit {
            let differing = load::<u128>(a.add(len)) ^ load::<u128>(b.add(len));
            if differing != 0 {
                return len + differing.trailing_zeros() as usize / 8;
            }
            len += 16;
        }
        while len < limit && a.add(len).read() == b.add(len).read() {
            len += 1;
        }
    }
    len
}

/// `DICTIONARY` is false if the dictionary is empty, which removes its checks.
#[derive(Clone, Copy)]
pub struct Window<'a, const DICTIONARY: bool> {
    pub dictionary: &'a [u8],
    pub source: &'a [u8],
}

impl<const DICTIONARY: bool> Window<'_, DICTIONARY> {
    /// The bytes `offset` before `position`, if at least four of them lie together in the window.
    ///
    /// `position + 4` must be within the source for that to hold.
    #[inline(always)]
    pub fn candidate(self, position: usize, offset: usize) -> Option<*const u8> {
        if offset.wrapping_sub(1) < position {
            Some(self.source.as_ptr().wrapping_add(position - offset))
        } else if DICTIONARY && (4..=self.dictionary.len()).contains(&offset.wrapping_sub(position))
        {
            Some(self.dictionary.as_ptr_range().end.wrapping_sub(offset - position))
        } else {
            None
        }
    }

    /// The length of the match at `position`, of which `known` bytes are equal, stopping short of
    /// the source's last `spared` bytes.
    ///
    /// # Safety
    /// [`candidate`](Self::candidate) accepted the offset, and `position + known + spared`
    /// is within the source.
    #[inline(always)]
    pub unsafe fn match_len(
        self,
        position: usize,
        offset: usize,
        known: usize,
        spared: usize,
    ) -> usize {
        let limit = self.source.len() - spared - position;
        // SAFETY: `limit` bytes follow `position`, and so any earlier place in the source. The
        // dictionary is read only to its end.
        unsafe {
            let here = self.source.as_ptr().add(position);
            if !DICTIONARY || offset <= position {
                return known
                    + common_prefix(here.add(known), here.sub(offset).add(known), limit - known);
            }
            let inside = offset - position;
            let len = common_prefix(
                here,
                self.dictionary.as_ptr_range().end.sub(inside),
                limit.min(inside),
            );
            if len < inside {
                return len;
            }
            len + common_prefix(here.add(len), self.source.as_ptr(), limit - len)
        }
    }

    /// How many of the `limit` bytes before `position` the match also covers. The usual case has no branch.
    ///
    /// # Safety
    /// [`candidate`](Self::candidate) accepted the offset, and `limit <= position <= source.len()`.
    #[inline(always)]
    pub unsafe fn extend_back(self, position: usize, offset: usize, limit: usize) -> usize {
        // SAFETY: the comparison reads eight bytes that are checked to be within the source. The other
        // way has the same contract.
        unsafe {
            if !rarely(position < offset + 8) {
                let here = self.source.as_ptr().add(position - 8);
                let differing = load::<u64>(here) ^ load::<u64>(here.sub(offset));
                // Counting leading zeros is microcode on Zen 3 and before, in a default build.
                let len =
                    limit.min((differing.swap_bytes() | 1 << 63).trailing_zeros() as usize / 8);
                if !rarely(len == 7) {
                    return len;
                }
            }
            self.extend_back_bytewise(position, offset, limit)
        }
    }

    /// Like [`extend_back`](Self::extend_back), in less code.
    ///
    /// # Safety
    /// The contract is the same.
    #[inline(always)]
    pub unsafe fn extend_back_bytewise(
        self,
        position: usize,
        offset: usize,
        limit: usize,
    ) -> usize {
        let (earlier, end) = match position.checked_sub(offset) {
            None if DICTIONARY => {
                (self.dictionary.as_ptr(), self.dictionary.len() + position - offset)
            }
            _ => (self.source.as_ptr(), position - offset),
        };
        let limit = limit.min(end);
        let mut len = 0;
        // SAFETY: it is called with `back <= limit`, and `limit` bytes precede both `position` and `end`.
        let equal = |back: usize| unsafe {
            self.source.as_ptr().add(position - back).read() == earlier.add(end - back).read()
        };
        while len < limit && equal(len + 1) {
            len += 1;
        }
        len
    }
}
