//! Expands FSST codes: each stands for a symbol of up to eight bytes, or escapes the byte after it.
//!
//! A first, vectorised pass turns codes into entries of a table that also lists every escaped byte.
//! The second pass then has no branch that depends on the data.

use super::{Isa, Output, vectorized};

pub const ESCAPE: u8 = 255;
pub const MAX_SYMBOL: usize = 8;

/// The most codes in one call. Their bytes can be counted in 16 bits.
pub const BATCH: usize = 2048;

/// Entries below 256 are the symbols and the escape, which is empty. The rest are single bytes.
/// Invariant: no length is above [`MAX_SYMBOL`].
pub struct Symbols {
    bytes: [u64; 512],
    lens: [u8; 512],
    count: u8,
}

impl Symbols {
    pub const NONE: Self = {
        let mut table = Self { bytes: [0; 512], lens: [0; 512], count: 0 };
        let mut byte = 0;
        while byte < 256 {
            (table.bytes[256 + byte], table.lens[256 + byte]) = (byte as u64, 1);
            byte += 1;
        }
        table
    };

    /// Adds the symbol of the next code: the first `len` of `bytes`, little-endian.
    #[inline]
    pub fn push(&mut self, bytes: u64, len: usize) {
        assert!(self.count < ESCAPE && len <= MAX_SYMBOL);
        (self.bytes[usize::from(self.count)], self.lens[usize::from(self.count)]) =
            (bytes, len as u8);
        self.count += 1;
    }

    /// Appends the bytes of `codes` to `output`, which must have room for [`MAX_SYMBOL`] bytes a code.
    /// `ends` receives the count of bytes up to and including each code, and `escaped` carries over
    /// between calls whether the next code is a plain byte. Returns false if a code has no symbol.
    pub fn expand(
        &self,
        isa: Isa,
        codes: &[u8],
        escaped: &mut bool,
        ends: &mut [u16],
        output: &mut Output<'_, u8>,
    ) -> bool {
        assert!(
            codes.len() <= BATCH
                && ends.len() == codes.len()
                && output.room() >= MAX_SYMBOL * codes.len()
        );
        let entries = ends;
        if !vectorized(
            isa,
            #[inline(always)]
            || self.find_entries(codes, escaped, entries),
        ) {
            return false;
        }
        let (len, mut written) = (output.len(), 0);
        // SAFETY: `find_entries` has set each entry below 512. A code stores eight bytes at most eight
        // past the one before, for which there is room, and counts only bytes that it stored.
        unsafe {
            let to = output.start().add(len);
            let mut expand = |entry: &mut u16| {
                to.add(written)
                    .cast::<u64>()
                    .write_unaligned(*self.bytes.get_unchecked(usize::from(*entry)));
                written += usize::from(*self.lens.get_unchecked(usize::from(*entry)));
                *entry = written as u16;
            };
            let (groups, rest) = entries.as_chunks_mut::<8>();
            groups.iter_mut().for_each(|group| group.iter_mut().for_each(&mut expand));
            rest.iter_mut().for_each(expand);
            output.set_len(len + written);
        }
        true
    }

    #[inline(always)]
    fn find_entries(&self, codes: &[u8], escaped: &mut bool, entries: &mut [u16]) -> bool {
        let entry = |code: u8, escaped: bool| u16::from(code) | u16::from(escaped) << 8;
        let [first, rest @ ..] = codes else { return true };
        entries[0] = entry(*first, *escaped);
        for ((slot, &code), &before) in entries[1..].iter_mut().zip(rest).zip(codes) {
            *slot = entry(code, before == ESCAPE);
        }
        // An escaped 255 was taken for another escape above. Only binary data has any.
        if entries.iter().fold(0, |max, &entry| max.max(entry)) == entry(ESCAPE, true) {
            for index in 1..codes.len() {
                entries[index] = entry(codes[index], entries[index - 1] == ESCAPE.into());
            }
        }
        *escaped = entries[codes.len() - 1] == ESCAPE.into();
        let count = u16::from(self.count);
        self.count == ESCAPE
            || entries.iter().fold(u16::MAX, |min, entry| min.min(entry.wrapping_sub(count)))
                >= u16::from(ESCAPE) - count
    }
}
