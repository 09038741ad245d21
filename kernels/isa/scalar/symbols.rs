//! An FSST table as the decoder holds it, and expanding its codes one at a time.
//!
//! The table also lists every escaped byte, so that the vector code has no branch for escapes.

use core::ops::Range;

use crate::kernels::support::hint::rarely;
use crate::kernels::{Lane, Output};

pub const ESCAPE: u8 = 255;
pub const MAX_SYMBOL: usize = 8;

/// The most codes, or searches, that the vector code prepares at a time.
pub const BATCH: usize = 1024;

/// The bytes from one symbol to the next in the table.
pub const STRIDE: usize = 32;

pub enum Fault {
    NoSymbol,
    EndsInEscape,
    OutputFull,
}

/// Some decoded bytes within those of a group of codes.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// Where the group's codes start and end.
    pub start: usize,
    pub end: usize,
    /// The decoded bytes before them.
    pub skip: usize,
    pub len: usize,
}

#[repr(C, align(64))]
pub struct Symbols {
    /// Even numbers are the codes, of which the escape is empty, and odd ones are the plain bytes.
    /// Each symbol is zero past its length, and has [`PADDING`] zeros on either side.
    words: [u64; TABLE_BYTES / 8],
    /// The codes' symbols again, as close as one of Arm's loads can index them.
    #[cfg(neon_simd)]
    pub(in crate::kernels) by_code: [u64; 256],
    /// None is above [`MAX_SYMBOL`].
    lens: [u8; 256],
    /// For each length, the first code of a longer symbol. The last is the number of symbols.
    up_to: [u8; MAX_SYMBOL],
    /// The first of the single bytes that come after longer symbols, as in other implementations' tables.
    late_singles: u8,
    /// Whether those two tell every length. If not, the vector code cannot be used.
    pub(in crate::kernels) is_in_order: bool,
}

pub const PADDING: usize = STRIDE - MAX_SYMBOL;
pub const TABLE_BYTES: usize = PADDING + 512 * STRIDE;

impl Symbols {
    pub const NONE: Self = {
        let mut table = Self {
            words: [0; _],
            #[cfg(neon_simd)]
            by_code: [0; _],
            lens: [0; _],
            up_to: [0; _],
            late_singles: ESCAPE,
            is_in_order: true,
        };
        let mut byte = 0;
        while byte < 256 {
            table.words[Self::word(2 * byte + 1)] = byte as u64;
            byte += 1;
        }
        table
    };

    const fn word(number: usize) -> usize {
        (PADDING + number * STRIDE) / 8
    }

    #[inline]
    pub(in crate::kernels) fn count(&self) -> u8 {
        self.up_to[MAX_SYMBOL - 1]
    }

    /// Adds the symbol of the next code: the first `len` of `bytes`, little-endian. There are at
    /// most 255 symbols, of 1 to 8 bytes.
    #[inline]
    pub fn push(&mut self, bytes: u64, len: usize) {
        assert!((1..=MAX_SYMBOL).contains(&len));
        let code = self.count();
        assert!(code < ESCAPE);
        self.words[Self::word(2 * usize::from(code))] = bytes & u64::mask(8 * len as u32);
        #[cfg(neon_simd)]
        {
            self.by_code[usize::from(code)] = bytes;
        }
        self.lens[usize::from(code)] = len as u8;
        let previous = code.checked_sub(1).map_or(1, |before| self.len_of(before));
        if len < previous || self.late_singles < code {
            self.late_singles = self.late_singles.min(code);
            self.is_in_order &= len == 1;
            self.up_to[MAX_SYMBOL - 1] += 1;
        } else {
            let ones = 0x0101_0101_0101_0101 << (8 * (len - 1));
            self.up_to = (u64::from_le_bytes(self.up_to) + ones).to_le_bytes();
        }
    }

    /// The bytes that `code` stands for: 0 for the escape, and for a code without a symbol.
    #[inline]
    pub fn len_of(&self, code: u8) -> usize {
        self.lens[usize::from(code)].into()
    }

    #[cfg(simd)]
    #[inline(always)]
    pub(in crate::kernels) fn bytes(&self) -> *const u8 {
        self.words.as_ptr().cast()
    }

    #[cfg(simd)]
    #[inline(always)]
    pub(in crate::kernels) fn up_to(&self) -> [u8; MAX_SYMBOL] {
        self.up_to
    }

    #[cfg(simd)]
    #[inline(always)]
    pub(in crate::kernels) fn late_singles(&self) -> u8 {
        self.late_singles
    }

    #[inline(never)]
    pub(in crate::kernels) fn find_singly(&self, codes: &[u8], wanted: Wanted) -> [usize; 2] {
        let mut at = wanted.start;
        let mut done = 0;
        let mut advance_to = |bytes: usize| {
            while done < bytes && at < wanted.end {
                let code = codes[at];
                at += 1 + usize::from(code == ESCAPE);
                // The vector code takes a code without a symbol for one of the longest.
                done += match self.len_of(code) {
                    0 if code == ESCAPE => 1,
                    0 => MAX_SYMBOL,
                    len => len,
                };
            }
            at.min(wanted.end)
        };
        [advance_to(wanted.skip), advance_to(wanted.skip.saturating_add(wanted.len))]
    }

    /// Appends the bytes of the codes that start `within` a range, and returns where the next starts.
    /// This is the only source of faults.
    pub(in crate::kernels) fn expand_singly(
        &self,
        codes: &[u8],
        within: Range<usize>,
        output: &mut Output<'_, u8>,
    ) -> Result<usize, Fault> {
        let mut at = within.start;
        let end = within.end.min(codes.len());
        let mut written = output.len();
        let capacity = output.capacity();
        let to = output.start();
        while at < end {
            let code = codes[at];
            let mut symbol = self.words[Self::word(2 * usize::from(code))];
            let mut len = self.len_of(code);
            at += 1;
            if rarely(len == 0) {
                if code != ESCAPE {
                    return Err(Fault::NoSymbol);
                }
                symbol = (*codes.get(at).ok_or(Fault::EndsInEscape)?).into();
                len = 1;
                at += 1;
            }
            // SAFETY: each store is checked against the room, and covers the symbol.
            unsafe {
                if !rarely(capacity - written < MAX_SYMBOL) {
                    to.add(written).cast::<u64>().write_unaligned(symbol);
                } else if len <= capacity - written {
                    to.add(written).copy_from_nonoverlapping(symbol.to_le_bytes().as_ptr(), len);
                } else {
                    return Err(Fault::OutputFull);
                }
            }
            written += len;
        }
        // SAFETY: the symbols have filled everything up to here.
        unsafe { output.set_len(written) };
        Ok(at)
    }
}
