//! Expands FSST codes: each stands for a symbol of up to eight bytes, or escapes the byte after it.
//!
//! A first, vectorised pass turns codes into entries of a table that also lists every escaped byte.
//! The second pass then has no branch that depends on the data.

use super::{Isa, Lane, Output, Scratch};

pub const ESCAPE: u8 = 255;
pub const MAX_SYMBOL: usize = 8;

/// The codes of one round of the two passes.
pub(super) const BATCH: usize = 1024;

/// The entries that are stored with one check of the room.
pub(super) const GROUP: usize = 4;

/// The bytes from one symbol to the next in the table.
const STRIDE: usize = 32;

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
    /// Each symbol is zero past its length, and has [`PADDING`] zeros on either side.
    words: [u64; (PADDING + 512 * STRIDE) / 8],
    lens: [u8; 256],
    /// For each length, the symbols that are no longer.
    up_to: [u8; MAX_SYMBOL],
}

pub(super) const PADDING: usize = STRIDE - MAX_SYMBOL;

/// The bits of an entry that hold the length.
pub(super) const LEN: u16 = STRIDE as u16 - 1;

impl Symbols {
    pub const NONE: Self = {
        let mut table = Self { words: [0; _], lens: [0; _], up_to: [0; _] };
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

    fn count(&self) -> u8 {
        self.up_to[MAX_SYMBOL - 1]
    }

    /// Adds the symbol of the next code: the first `len` of `bytes`, little-endian. The table
    /// is only right for at most 255 symbols of 1 to 8 bytes, shorter ones first.
    #[inline]
    pub fn push(&mut self, bytes: u64, len: usize) {
        let code = self.count();
        self.words[Self::word(2 * usize::from(code))] = bytes & u64::mask(8 * len as u32);
        self.lens[usize::from(code)] = len as u8;
        self.up_to = (u64::from_le_bytes(self.up_to) + (0x0101_0101_0101_0101 << (8 * (len - 1))))
            .to_le_bytes();
    }

    /// The bytes that `code` stands for: 0 for the escape, and for a code without a symbol.
    #[inline]
    pub fn len_of(&self, code: u8) -> usize {
        self.lens[usize::from(code)].into()
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> *const u8 {
        self.words.as_ptr().cast()
    }

    #[cfg(simd)]
    #[inline(always)]
    pub(super) fn up_to(&self) -> [u8; MAX_SYMBOL] {
        self.up_to
    }

    /// Writes where the codes for each of `wanted` start and end, without decoding any. Where the
    /// wanted bytes do not start and end with a symbol, that is some range within the group.
    pub fn find(&self, isa: Isa, codes: &[u8], wanted: &[Wanted], found: &mut [[usize; 2]]) {
        for (wanted, found) in wanted.chunks(BATCH).zip(found.chunks_mut(BATCH)) {
            // SAFETY: `isa` is supported.
            unsafe {
                with_vector!(
                    isa,
                    |V| kernels::generic::symbols::find::<V>(self, codes, wanted, found),
                    for (&wanted, found) in wanted.iter().zip(found) {
                        *found = self.find_singly(codes, wanted);
                    }
                );
            }
        }
    }

    #[inline(never)]
    pub(super) fn find_singly(&self, codes: &[u8], wanted: Wanted) -> [usize; 2] {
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

    /// Appends the bytes of `codes`. Room past them may be overwritten.
    pub fn expand(&self, isa: Isa, codes: &[u8], output: &mut Output<'_, u8>) -> Result<(), Fault> {
        // SAFETY: `isa` is supported, and both ways to store have the contract that is asked for.
        unsafe {
            with_vector!(
                isa,
                |V| self.expand_with(
                    codes,
                    output,
                    #[inline(always)]
                    |groups, to| kernels::generic::symbols::store::<V>(self, groups, to)
                ),
                self.expand_with(codes, output, |groups, to| {
                    groups.as_flattened().iter().fold(0, |written, &entry| {
                        to.add(written).copy_from_nonoverlapping(
                            self.bytes().add(PADDING + usize::from(entry & !LEN)),
                            MAX_SYMBOL,
                        );
                        written + usize::from(entry & LEN)
                    })
                })
            )
        }
    }

    /// # Safety
    /// Given at most a batch of what [`entry`] makes of this table's tags (a length of at most 8
    /// and a word's number below 512), and room for eight bytes each, `store`
    /// initialises as many bytes as it returns, which is at most that room.
    #[inline(always)]
    unsafe fn expand_with(
        &self,
        codes: &[u8],
        output: &mut Output<'_, u8>,
        store: impl Fn(&[[u16; GROUP]], *mut u8) -> usize,
    ) -> Result<(), Fault> {
        let mut scratch = Scratch::<u16, BATCH>::new();
        let mut escaped = false;
        for codes in codes.chunks(BATCH) {
            let mut entries = self.entries(codes, escaped, &mut scratch)?;
            escaped = entries.last() == Some(&entry(ESCAPE, 0));
            // Whole groups go at once, as many as fit if every symbol is of the longest.
            while let groups @ 1.. =
                (entries.len() / GROUP).min(output.room() / (GROUP * MAX_SYMBOL))
            {
                let (now, later) = entries.split_at(groups * GROUP);
                let len = output.len();
                // SAFETY: the room was just checked.
                unsafe {
                    let added = store(now.as_chunks().0, output.start().add(len));
                    output.set_len(len + added);
                }
                entries = later;
            }
            for &entry in entries {
                let symbol = &self.words[Self::word(usize::from(entry) / STRIDE)].to_le_bytes()
                    [..usize::from(entry & LEN)];
                if symbol.len() > output.room() {
                    return Err(Fault::OutputFull);
                }
                symbol.iter().for_each(|&byte| output.extend(&[byte]));
            }
        }
        if escaped { Err(Fault::EndsInEscape) } else { Ok(()) }
    }

    /// The low bits of a code's entry: its length, and [`STRIDE`] if it is a plain byte.
    #[inline(always)]
    fn tag(up_to: [u8; MAX_SYMBOL], code: u8, escaped: bool) -> u8 {
        // Symbols are in order of length, so comparisons can stand in for a lookup.
        let len =
            up_to[..MAX_SYMBOL - 1].iter().fold(1, |len, &shorter| len + u8::from(code >= shorter));
        if escaped {
            STRIDE as u8 + 1
        } else if code == ESCAPE {
            0
        } else {
            len
        }
    }

    /// The entries of `codes`, which are not empty. If `escaped`, the first is a plain byte.
    #[inline(always)]
    fn entries<'a>(
        &self,
        codes: &[u8],
        mut escaped: bool,
        scratch: &'a mut Scratch<u16, BATCH>,
    ) -> Result<&'a [u16], Fault> {
        let count = self.count();
        let up_to = self.up_to;
        let mut tags = Scratch::<u8, BATCH>::new();
        let odd = |code: u8, escaped: bool| {
            u8::from((escaped & (code == ESCAPE)) | (!escaped & (code.wrapping_add(1) > count)))
                .wrapping_neg()
        };
        let mut any_odd = odd(codes[0], escaped);
        let tags = tags.fill(
            #[inline(always)]
            |tags| {
                tags.extend(&[Self::tag(up_to, codes[0], escaped)]);
                tags.extend_zip(
                    &codes[1..],
                    codes,
                    #[inline(always)]
                    |code, before| {
                        any_odd = any_odd.max(odd(code, before == ESCAPE));
                        Self::tag(up_to, code, before == ESCAPE)
                    },
                );
            },
        );
        // A code has no symbol, or an escaped 255 was taken for another escape. Only binary data has those.
        if any_odd != 0 {
            for (tag, &code) in tags.iter_mut().zip(codes) {
                if !escaped && odd(code, false) != 0 {
                    return Err(Fault::NoSymbol);
                }
                *tag = Self::tag(up_to, code, escaped);
                escaped = !escaped && code == ESCAPE;
            }
        }
        Ok(scratch.fill(
            #[inline(always)]
            |entries| entries.extend_zip(codes, tags, entry),
        ))
    }
}

/// A symbol's number, below 512, times [`STRIDE`], plus its length of at most [`MAX_SYMBOL`]. Even
/// numbers are the codes, of which the escape is empty, and odd ones are the plain bytes.
#[inline(always)]
fn entry(code: u8, tag: u8) -> u16 {
    u16::from(code) * 2 * STRIDE as u16 + u16::from(tag)
}
