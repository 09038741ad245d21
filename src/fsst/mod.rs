//! FSST (Boncz, Neumann and Leis, 2020): a table of up to 255 symbols of one to eight bytes, and one
//! code for each symbol of a string. Each string decodes alone.
//!
//! A string is always coded by taking the longest symbol that matches, so equal strings have equal
//! codes.

mod batch;
mod matcher;
mod train;

use alloc::vec::Vec;

use crate::Result;
use crate::common::checks::check_format;
use crate::common::cursor::{Cursor, first_word};
use crate::common::try_alloc;
use crate::kernels::Lane;
use crate::kernels::fsst::{ESCAPE, MAX_SYMBOL, Symbols};

pub use batch::encode_all;
pub use matcher::Matcher;
pub use train::train;

/// No table gives `strings` fewer codes than this.
pub fn fewest_codes(strings: &[&[u8]]) -> usize {
    strings.iter().fold(0, |total, string| string.len().div_ceil(MAX_SYMBOL).saturating_add(total))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Symbol {
    len: u8,
    /// Little-endian, and zero past the length.
    bytes: u64,
}

impl Symbol {
    /// The first `len` of `bytes`, which may have fewer than eight.
    #[inline]
    fn new(bytes: &[u8], len: usize) -> Self {
        Self { len: len as u8, bytes: first_word(bytes) & u64::mask(8 * len as u32) }
    }
}

/// A stored table: how many symbols have each length, and their bytes, shortest first.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    counts: &'a [u8; MAX_SYMBOL],
    bytes: &'a [u8],
}

impl<'a> Table<'a> {
    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let counts = cursor.array()?;
        let bytes = cursor
            .take(counts.iter().zip(1..).map(|(&count, len)| usize::from(count) * len).sum())?;
        let table = Self { counts, bytes };
        check_format(table.len() <= ESCAPE.into(), "an FSST table has more than 255 symbols")
            .map(|()| table)
    }

    pub fn len(self) -> usize {
        self.counts.iter().map(|&count| usize::from(count)).sum()
    }

    /// Visits the symbols in the order of their codes.
    #[inline]
    fn each(self, mut visit: impl FnMut(Symbol)) {
        let mut rest = self.bytes;
        for (&count, len) in self.counts.iter().zip(1..) {
            for _ in 0..count {
                visit(Symbol::new(rest, len));
                rest = &rest[len..];
            }
        }
    }

    pub fn symbols(self) -> Symbols {
        let mut symbols = Symbols::NONE;
        self.each(|symbol| symbols.push(symbol.bytes, symbol.len.into()));
        symbols
    }

    /// The codes of one string, without the set-up that a [`Matcher`] needs.
    pub fn encode(self, mut string: &[u8]) -> Result<Vec<u8>> {
        let mut codes = Vec::new();
        try_alloc::reserve(&mut codes, 2 * string.len())?;
        while let Some(&first) = string.first() {
            let word = first_word(string);
            let mut code = 0;
            let mut longest = None;
            self.each(|symbol| {
                if usize::from(symbol.len) <= string.len()
                    && word & u64::mask(8 * u32::from(symbol.len)) == symbol.bytes
                {
                    longest = Some((code, symbol.len));
                }
                code += 1;
            });
            match longest {
                Some((code, _)) => codes.push(code),
                None => codes.extend([ESCAPE, first]),
            }
            string = &string[longest.map_or(1, |(_, len)| len.into())..];
        }
        Ok(codes)
    }
}
