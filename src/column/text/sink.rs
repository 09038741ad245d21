//! Where decoded strings go.
//!
//! Invariant: the bytes never grow past the budget, which comes from the size that the segment claims.
//! So a few bytes that stand for many cannot take more memory than the caller's limit.

use alloc::vec::Vec;
use core::ops::Range;

use crate::column::Strings;
use crate::column::node::Node;
use crate::column::numbers::{self, NO_ENTRY};
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::kernels::{Scratch, gather, vectorized};
use crate::{Isa, Result};

/// Strings that rows refer to by their number.
pub struct Entries {
    /// With room behind the last, so that every string can be copied as a whole vector.
    bytes: Vec<u8>,
    starts: Vec<i64>,
    lengths: Vec<u32>,
}

impl Entries {
    pub fn new(strings: Strings) -> Self {
        let lengths = strings.iter().map(|string| string.len() as u32).collect();
        let (starts, mut bytes) = strings.into_parts();
        bytes.extend([0; gather::SHORT]);
        Self { bytes, starts, lengths }
    }
}

pub struct Sink<'a> {
    isa: Isa,
    pub strings: &'a mut Strings,
    /// The most bytes of this decoding, and so of any part that it decodes on the side.
    pub budget: usize,
    start: usize,
    /// The rows' validity, at the root of the tree.
    validity: Option<Node<'a>>,
}

impl<'a> Sink<'a> {
    pub fn new(
        isa: Isa,
        strings: &'a mut Strings,
        budget: usize,
        validity: Option<Node<'a>>,
    ) -> Self {
        Self { isa, start: strings.bytes.len(), strings, budget, validity }
    }

    /// Checks that `more` bytes are within the budget.
    pub fn allow(&self, more: u64) -> Result<()> {
        let total = ((self.strings.bytes.len() - self.start) as u64).saturating_add(more);
        check_format(
            total <= self.budget as u64,
            "a segment has more bytes of strings than it claims",
        )
    }

    /// Makes room for `more` bytes, if they are within the budget.
    pub fn reserve(&mut self, more: u64) -> Result<()> {
        self.allow(more)?;
        try_alloc::reserve(&mut self.strings.bytes, more as usize)
    }

    /// Adds the offsets of strings whose bytes come next.
    pub fn push_lengths(&mut self, lengths: &[u32]) {
        let mut end = self.strings.offsets[self.strings.len()];
        self.strings.offsets.extend(lengths.iter().map(move |&len| {
            end += i64::from(len);
            end
        }));
    }

    /// Appends the entry for each code of at most a block of `rows`. Nulls were stored as a
    /// neighbour's string, and come out empty.
    pub fn gather(&mut self, entries: &Entries, codes: &[u32], rows: Range<usize>) -> Result<()> {
        let mut scratch = Scratch::<u32>::new();
        let lengths = scratch.try_fill(|lengths| {
            gather::look_up(self.isa, bytemuck::cast_slice(&entries.lengths), codes, lengths)
                .then_some(())
                .ok_or(NO_ENTRY)
        })?;
        if let Some(validity) = self.validity {
            let mut valid = Scratch::<u8>::new();
            lengths
                .iter_mut()
                .zip(numbers::decode_span(validity, rows, &mut valid)?)
                .for_each(|(len, valid)| *len *= u32::from(*valid != 0));
        }
        let total = vectorized(
            self.isa,
            #[inline(always)]
            || lengths.iter().map(|&len| u64::from(len)).sum(),
        );
        self.allow(total)?;
        try_alloc::append(&mut self.strings.bytes, total as usize, |bytes| {
            let starts = codes.iter().map(|&code| entries.starts[code as usize] as usize);
            gather::concatenate(&entries.bytes, starts.zip(lengths.iter().copied()), bytes);
            Ok(())
        })?;
        self.push_lengths(lengths);
        Ok(())
    }
}
