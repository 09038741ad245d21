//! Reads strings that rows refer to by a code, as under a dictionary or runs.
//!
//! Decoding all entries pays off only for enough rows. For fewer, just those that are used are picked
//! out. Either way a null costs nothing, though it holds a neighbour's code.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::data::pool::Buffer;
use crate::column::data::strings::Strings;
use crate::column::format::blocks::block_spans;
use crate::column::nodes::sink::{OVER_STATED, Sink};
use crate::column::nodes::{CodedText, Node};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, OrError};
use crate::kernels::dictionary::look_up;
use crate::kernels::tokens::{MAX_TOKEN, Tokens};
use crate::kernels::{Scratch, integers};
use crate::{BLOCK_LEN, Error, Isa, Result};

pub const NO_ENTRY: Error = Error::corrupt("a dictionary code has no entry");

/// Checks that each of `codes` is below `entry_count`.
pub fn check_codes(isa: Isa, codes: &[u32], entry_count: usize) -> Result<()> {
    if codes.is_empty() || (integers::min_max(isa, codes, 0).1 as usize) < entry_count {
        Ok(())
    } else {
        Err(NO_ENTRY)
    }
}

/// Picking out one entry takes about as long as decoding this many in a row.
const PICK_COST: usize = 4;

/// Decoding this many stored bytes takes about as long as decoding a short entry.
const BYTES_PER_ENTRY: usize = 32;

/// The decoded entries of one node, which a reader may keep from call to call.
#[derive(Clone, Default)]
pub struct EntryCache {
    held: Range<usize>,
    strings: Strings,
    lengths: Vec<u32>,
    /// The same and one empty entry, if all are short.
    short: Option<Tokens>,
    /// The memory of those, while there are none.
    spare: Vec<u32>,
    /// The bytes of all that it has held.
    loaded: u64,
}

/// How a reader is going to use a node.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// The rows that it will read with one cache.
    pub rows: usize,
    /// Whether it reads them in order.
    pub in_order: bool,
}

impl Buffer for EntryCache {
    fn reset(&mut self) {
        self.drop_entries();
        self.loaded = 0;
    }
}

impl EntryCache {
    fn drop_entries(&mut self) {
        self.held = 0..0;
        self.strings.clear();
        self.lengths.clear();
        if let Some(tokens) = self.short.take() {
            self.spare = tokens.into_entries();
        }
    }

    /// Appends `rows` of a coded node, with an empty string wherever `validity` has a null.
    pub fn decode(
        &mut self,
        node: &Node<'_>,
        validity: Option<Node<'_>>,
        rows: Range<usize>,
        outlook: Outlook,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let codec = node.coded()?;
        let entries = codec.entries(node)?;
        let mut codes = Scratch::<u32>::new();
        let mut valid = Scratch::<u8>::new();
        for span in block_spans(rows) {
            let codes = codes.try_fill(|codes| codec.codes(node, span.clone(), codes))?;
            let valid = validity.map(|node| node.decode_span(span, &mut valid)).transpose()?;
            self.append(codec, &entries, codes, valid.as_deref(), outlook, sink)?;
        }
        Ok(())
    }

    /// Like [`decode`](Self::decode) for any rows, given the code and a byte of validity for each.
    pub fn look_up(
        &mut self,
        node: &Node<'_>,
        codes: &mut [u32],
        valid: Option<&[u8]>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let codec = node.coded()?;
        let entries = codec.entries(node)?;
        let outlook = Outlook { rows: codes.len(), in_order: false };
        for (index, codes) in codes.chunks_mut(BLOCK_LEN).enumerate() {
            let valid = valid.map(|valid| &valid[index * BLOCK_LEN..][..codes.len()]);
            self.append(codec, &entries, codes, valid, outlook, sink)?;
        }
        Ok(())
    }

    /// Appends the entries for at most a block of codes.
    fn append(
        &mut self,
        codec: &dyn CodedText,
        entries: &Node<'_>,
        codes: &mut [u32],
        valid: Option<&[u8]>,
        outlook: Outlook,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        if self.held == (0..entries.len) {
            return self.gather(entries.isa(), codes, valid, sink);
        }
        let mut scratch = Scratch::<u32>::new();
        let used = match valid {
            Some(valid) => scratch.fill(|used| used.extend_where(codes, valid)),
            None => &*codes,
        };
        if !used.is_empty() {
            let (first, last) = integers::min_max(entries.isa(), used, 0);
            if last as usize >= entries.len {
                return Err(NO_ENTRY);
            }
            let needed = first as usize..last as usize + 1;
            let is_one_pass = outlook.in_order && codec.codes_ascend();
            if self.provide(entries, needed, is_one_pass, outlook.rows, sink)? {
                // This also gives the nulls codes that are held.
                let start = self.held.start as u32;
                for code in &mut *codes {
                    *code = (*code).clamp(first, last) - start;
                }
                return self.gather(entries.isa(), codes, valid, sink);
            }
            entries.pick_text(used, sink)?;
        }
        valid.map_or(Ok(()), |valid| sink.insert_nulls(valid))
    }

    /// Sees to it that the `needed` entries are held if that pays off, and tells whether they are.
    fn provide(
        &mut self,
        entries: &Node<'_>,
        needed: Range<usize>,
        is_one_pass: bool,
        rows: usize,
        sink: &Sink<'_>,
    ) -> Result<bool> {
        if self.held.start <= needed.start && needed.end <= self.held.end {
            return Ok(true);
        }
        let cost_of_all = entries.len + entries.body.len() / BYTES_PER_ENTRY;
        if rows == 1
            || !sink.budget.covers_segment()
            || !is_one_pass && rows.saturating_mul(PICK_COST) < cost_of_all
        {
            return Ok(false);
        }
        self.load(entries, if is_one_pass { needed } else { 0..entries.len }, sink)?;
        Ok(true)
    }

    fn load(&mut self, entries: &Node<'_>, which: Range<usize>, sink: &Sink<'_>) -> Result<()> {
        self.drop_entries();
        entries.decode_text(which.clone(), &mut sink.aside(&mut self.strings))?;
        // A run is loaded for the first rows that use it, and once more with the runs after it.
        self.loaded = self.loaded.saturating_add(self.strings.bytes.len() as u64);
        check_format(self.loaded / 2 <= sink.budget.stated(), OVER_STATED)?;
        try_alloc::reserve(&mut self.lengths, which.len()).or_error()?;
        self.lengths.extend(self.strings.offsets.windows(2).map(|pair| (pair[1] - pair[0]) as u32));
        // With room behind the last, every entry can be copied as a whole vector.
        let is_short = integers::min_max(entries.isa(), &self.lengths, 0).1 as usize <= MAX_TOKEN;
        if is_short && self.strings.bytes.len() <= Tokens::MAX_BYTES {
            let mut room = core::mem::take(&mut self.spare);
            room.clear();
            try_alloc::reserve(&mut room, which.len() + 1).or_error()?;
            let lengths = self.lengths.iter().map(|&len| len as u8).chain([0]);
            self.short = Some(Tokens::of_rows(lengths, room));
        }
        self.strings.try_push(&[0; MAX_TOKEN])?;
        self.held = which;
        Ok(())
    }

    /// Appends held entries. The codes count from the first of those.
    fn gather(
        &self,
        isa: Isa,
        codes: &mut [u32],
        valid: Option<&[u8]>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        if let Some(tokens) = &self.short {
            check_codes(isa, codes, self.lengths.len())?;
            let empty = self.lengths.len() as u32;
            for (code, &valid) in codes.iter_mut().zip(valid.unwrap_or_default()) {
                *code = if valid == 0 { empty } else { *code };
            }
            return sink.push_tokens(isa, tokens, &self.strings.bytes, codes, NO_ENTRY).map(drop);
        }
        let mut scratch = Scratch::<u32>::new();
        let lengths = scratch.try_fill(|lengths| {
            let found = look_up(bytemuck::cast_slice(&self.lengths), codes, lengths);
            if found { Ok(()) } else { Err(NO_ENTRY) }
        })?;
        for (len, &valid) in lengths.iter_mut().zip(valid.unwrap_or_default()) {
            *len *= u32::from(valid != 0);
        }
        let starts = codes.iter().map(|&code| self.strings.offsets[code as usize] as usize);
        sink.push_pieces(&self.strings.bytes, starts, lengths)
    }
}
