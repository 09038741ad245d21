//! The stored table of tokens. docs/column-format.md gives the layout.

use alloc::vec::Vec;

use super::trie::Token;
use super::write::count_uses;
use crate::column::data::pool::Pool;
use crate::column::format::goal::Goal;
use crate::column::nodes::sink::Sink;
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible, OrError};
use crate::common::varint::push_varint;
use crate::common::work;
use crate::kernels::integers;
use crate::kernels::tokens::{MAX_TOKEN, Tokens};
use crate::{Error, Isa, Result};

pub const MAX_TOKENS: usize = 1 << 14;

/// A run is a length and a count of one byte each.
const MAX_RUN: usize = u8::MAX as usize;

/// Appends the table of the tokens that `numbers` use, and turns those into codes. Returns the first
/// code that ends a row.
pub fn write(
    tokens: &[Token<'_>],
    numbers: &mut [u16],
    goal: Goal,
    output: &mut Vec<u8>,
) -> Fallible<u16> {
    let uses = count_uses(tokens, numbers)?;
    // Tokens that end rows come last. Common ones lie on both sides of that border, so that tiers can
    // give them few bits. Those that are about as common go by length, which keeps the runs long.
    let mut keys = work::with_capacity(tokens.len())?;
    for (number, (token, &uses)) in
        tokens.iter().zip(&uses).enumerate().filter(|(_, (_, uses))| **uses > 0)
    {
        let class = if goal == Goal::Size { u64::from(uses.ilog2()) } else { 0 };
        let place = if token.ends { 64 - class } else { class };
        keys.push(place << 24 | (token.bytes.len() as u64) << 16 | number as u64);
    }
    keys.sort_unstable();
    let mut codes = work::zeroed(tokens.len())?;
    let mut sorted = work::with_capacity(keys.len())?;
    for &key in &keys {
        codes[usize::from(key as u16)] = sorted.len() as u16;
        sorted.push(tokens[usize::from(key as u16)]);
    }
    for number in numbers {
        *number = codes[usize::from(*number)];
    }

    let first_end = sorted.partition_point(|token| !token.ends);
    let runs =
        sorted.chunk_by(|a, b| a.bytes.len() == b.bytes.len()).flat_map(|run| run.chunks(MAX_RUN));
    push_varint(first_end as u64, output)?;
    push_varint(runs.clone().count() as u64, output)?;
    for run in runs {
        try_alloc::extend(output, &[run[0].bytes.len() as u8, run.len() as u8])?;
    }
    for token in &sorted {
        try_alloc::extend(output, token.bytes)?;
    }
    Ok(first_end as u16)
}

#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub len: usize,
    first_end: u16,
    runs: &'a [[u8; 2]],
    /// The tokens, and all that follows them in their node.
    onward: &'a [u8],
    token_bytes: usize,
}

impl<'a> Table<'a> {
    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        const TOO_MANY: &str = "a table has too many tokens";

        let first_end = cursor.count(MAX_TOKENS, TOO_MANY)?;
        let run_count = cursor.count(MAX_TOKENS, TOO_MANY)?;
        let runs = cursor.take(2 * run_count)?.as_chunks().0;
        let mut len = 0;
        let mut token_bytes = 0;
        for run in runs {
            let [token_len, count] = run.map(usize::from);
            check_format(token_len <= MAX_TOKEN, "a token is too long")?;
            // So every code makes a byte or a row.
            check_format(token_len > 0 || len >= first_end, "an empty token does not end its row")?;
            len += count;
            token_bytes += count * token_len;
        }
        check_format(len <= MAX_TOKENS, TOO_MANY)?;
        let onward = cursor.rest();
        cursor.take(token_bytes)?;
        Ok(Self { len, first_end: first_end as u16, runs, onward, token_bytes })
    }

    /// Sets a bit for each of `codes` that ends a row.
    pub fn mark_ends(self, isa: Isa, codes: &[u16], bits: &mut [u8]) {
        integers::select(isa, codes, self.first_end, u16::MAX - self.first_end, bits);
    }

    /// Lends `work` the means to expand codes.
    pub fn with_expander(
        self,
        isa: Isa,
        pool: &Pool,
        work: &mut dyn FnMut(&Expander<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut padded;
        let mut bytes = self.onward;
        if bytes.len() < self.token_bytes + MAX_TOKEN {
            padded = pool.zeroed::<u8>(self.token_bytes + MAX_TOKEN).or_error()?;
            padded[..bytes.len()].copy_from_slice(bytes);
            bytes = &padded;
        }
        let mut entries = pool.lend::<Vec<u32>>().or_error()?;
        try_alloc::reserve(&mut entries, self.len).or_error()?;
        let runs = self.runs.iter().map(|&[len, count]| (len, count.into()));
        let tokens = Tokens::new(isa, runs, self.first_end.into(), core::mem::take(&mut entries));
        let expander = Expander { isa, bytes, tokens };
        let result = work(&expander);
        *entries = expander.tokens.into_entries();
        result
    }
}

pub const MISCOUNTED: Error = Error::corrupt("tokens end other rows than their directory says");

pub struct Expander<'a> {
    pub isa: Isa,
    bytes: &'a [u8],
    tokens: Tokens,
}

impl Expander<'_> {
    /// Appends the bytes of at most a block of codes, and the rows that they end, which count against
    /// `left`.
    pub fn expand(&self, codes: &[u16], left: &mut usize, sink: &mut Sink<'_>) -> Result<()> {
        let rows = sink.push_tokens(
            self.isa,
            &self.tokens,
            self.bytes,
            codes,
            Error::corrupt("a code has no token"),
        )?;
        *left = left.checked_sub(rows).ok_or(MISCOUNTED)?;
        Ok(())
    }
}
