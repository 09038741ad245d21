//! Where decoded strings go.
//!
//! Invariant: the bytes never grow past the budget, which comes from the size that the segment claims.
//! So a few bytes that stand for many cannot take more memory than the caller's limit.

use core::ops::Range;

use crate::Result;
use crate::column::data::strings::Strings;
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::kernels::Output;

/// Appends a byte for each of some rows, 0 for a null.
pub type Validity<'a> = &'a dyn Fn(Range<usize>, &mut Output<'_, u8>) -> Result<()>;

pub struct Sink<'a> {
    pub strings: &'a mut Strings,
    /// The most bytes of this decoding, and so of any part that it decodes on the side.
    pub budget: usize,
    start: usize,
    /// The rows' validity, at the root of the tree.
    pub validity: Option<Validity<'a>>,
}

impl<'a> Sink<'a> {
    pub fn new(strings: &'a mut Strings, budget: usize, validity: Option<Validity<'a>>) -> Self {
        Self { start: strings.bytes.len(), strings, budget, validity }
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
}
