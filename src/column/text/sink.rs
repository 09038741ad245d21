//! Where decoded strings go.
//!
//! Invariant: the bytes never grow past the budget, which comes from the size that the segment claims.
//! So a few bytes that stand for many cannot take more memory than the caller's limit.

use core::ops::Range;

use crate::column::Strings;
use crate::column::node::Node;
use crate::column::numbers::{self, NO_ENTRY};
use crate::error::ensure;
use crate::kernels::{Scratch, expand, fsst};
use crate::{Result, buffer};

/// Spare room past the last string that lets every codec store whole words.
pub const SLACK: usize = fsst::BATCH * fsst::MAX_SYMBOL;

pub struct Sink<'a> {
    pub strings: &'a mut Strings,
    /// The most bytes of this decoding, and so of any part that it decodes on the side.
    pub budget: usize,
    start: usize,
    /// The rows' validity, at the root of the tree.
    validity: Option<Node<'a>>,
}

impl<'a> Sink<'a> {
    pub fn new(strings: &'a mut Strings, budget: usize, validity: Option<Node<'a>>) -> Self {
        Self { start: strings.bytes.len(), strings, budget, validity }
    }

    /// Checks that `more` bytes are within the budget.
    pub fn allow(&self, more: u64) -> Result<()> {
        let total = ((self.strings.bytes.len() - self.start) as u64).saturating_add(more);
        ensure(total <= self.budget as u64, "a segment has more bytes of strings than it claims")
    }

    /// Makes room for `more` bytes, if they are within the budget.
    pub fn reserve(&mut self, more: u64) -> Result<()> {
        self.allow(more)?;
        buffer::reserve(&mut self.strings.bytes, more as usize)
    }

    /// Adds the offsets of strings whose bytes come next.
    pub fn push_lengths(&mut self, lengths: &[u32]) {
        let mut end = self.strings.offsets[self.strings.len()];
        self.strings.offsets.extend(lengths.iter().map(|&len| {
            end += i64::from(len);
            end
        }));
    }

    /// Appends the entry for each code of at most a block of `rows`. Nulls were stored as a
    /// neighbour's string, and come out empty.
    pub fn gather(&mut self, entries: &Strings, codes: &[u32], rows: Range<usize>) -> Result<()> {
        let (mut starts, mut lengths) = (Scratch::<usize>::new(), Scratch::<u32>::new());
        let (offsets, mut missing) = (&entries.offsets[..], false);
        let starts = starts.fill(|starts| {
            starts.extend_map(codes, |code| {
                offsets.get(code as usize).map_or(0, |&start| start as usize)
            })
        });
        let lengths = lengths.fill(|lengths| {
            lengths.extend_map(codes, |code| match offsets.get(code as usize..) {
                Some([start, end, ..]) => (end - start) as u32,
                _ => {
                    missing = true;
                    0
                }
            });
        });
        if missing {
            return Err(NO_ENTRY);
        }
        if let Some(validity) = self.validity {
            let mut valid = Scratch::<u8>::new();
            lengths
                .iter_mut()
                .zip(numbers::decode_span(validity, rows, &mut valid)?)
                .for_each(|(len, valid)| *len *= u32::from(*valid != 0));
        }
        let total = lengths.iter().map(|&len| u64::from(len)).sum();
        self.allow(total)?;
        buffer::append(&mut self.strings.bytes, total as usize, |bytes| {
            expand::concatenate(&entries.bytes, starts, lengths, bytes);
            Ok(())
        })?;
        self.push_lengths(lengths);
        Ok(())
    }
}
