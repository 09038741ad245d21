//! The strings that a node is to hold, and what several codecs want to know about them.

use alloc::rc::Rc;
use core::cell::OnceCell;

use super::distinct::{Distinct, distinct};
use super::key::Text;
use super::runs::{Runs, find_text_runs};
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec, mapped};

/// Storing repeats once is tried if it saves one part in this many, of the rows or of the bytes.
const WORTHWHILE: usize = 12;

/// The sizes that take training to estimate. They hold for the same strings in any order, and under either goal, so all
/// who try those share them.
#[derive(Default)]
pub struct Estimates {
    pub fsst: OnceCell<usize>,
    pub tokens: OnceCell<usize>,
    /// Those of the distinct strings, and of the values of the runs.
    pub of_distinct: OnceCell<Rc<Estimates>>,
    pub of_runs: OnceCell<Rc<Estimates>>,
}

pub struct Texts<'a> {
    /// With nulls empty, for the codecs that store each row's bytes.
    pub strings: WorkVec<&'a [u8]>,
    /// With each null as a neighbour, if there are any.
    nulls_filled: Option<WorkVec<&'a [u8]>>,
    /// 0 for each null and 1 for each other row, if there are nulls.
    pub valid: Option<WorkVec<u8>>,
    pub total_bytes: usize,
    /// About the size of the strings' lengths, which several codecs store.
    pub lengths_size: OnceCell<usize>,
    pub estimates: Rc<Estimates>,
    /// Those of the suffixes, which depend on the order.
    pub suffix_estimates: OnceCell<Rc<Estimates>>,
    runs: OnceCell<Runs<Text<'a>>>,
    distinct_runs: OnceCell<Distinct<Text<'a>>>,
}

impl<'a> Texts<'a> {
    pub fn new(strings: WorkVec<&'a [u8]>) -> Self {
        Self {
            total_bytes: total_bytes(&strings),
            strings,
            nulls_filled: None,
            valid: None,
            lengths_size: OnceCell::new(),
            estimates: Rc::default(),
            suffix_estimates: OnceCell::new(),
            runs: OnceCell::new(),
            distinct_runs: OnceCell::new(),
        }
    }

    pub fn with_nulls(self, valid: WorkVec<u8>, nulls_filled: WorkVec<&'a [u8]>) -> Self {
        Self { valid: Some(valid), nulls_filled: Some(nulls_filled), ..self }
    }

    /// Takes the estimates that are kept in `shared`, for these strings.
    pub fn sharing(self, shared: &OnceCell<Rc<Estimates>>) -> Self {
        Self { estimates: shared.get_or_init(|| self.estimates).clone(), ..self }
    }

    pub fn of(texts: &[Text<'a>]) -> Fallible<Self> {
        work::listed(texts.iter().map(|text| text.0)).map(Self::new)
    }

    /// The rows for the codecs that store a string once, in which a null is free if it repeats one.
    pub fn nulls_filled(&self) -> &[&'a [u8]] {
        self.nulls_filled.as_ref().unwrap_or(&self.strings)
    }

    pub fn lengths(&self) -> Fallible<WorkVec<u32>> {
        mapped(&self.strings, |string| string.len() as u32)
    }

    pub fn runs(&self) -> Fallible<&Runs<Text<'a>>> {
        try_alloc::cached(&self.runs, || find_text_runs(self.nulls_filled()))
    }

    /// A code for each run. Every run holds a row that is not null, so this reads each byte of the
    /// input once at most, however many nulls follow a long string.
    pub fn distinct_runs(&self) -> Fallible<&Distinct<Text<'a>>> {
        try_alloc::cached(&self.distinct_runs, || distinct(&self.runs()?.values))
    }

    /// Whether runs are two rows long on average, or save some of the bytes.
    pub fn has_runs(&self) -> Fallible<bool> {
        let runs = &self.runs()?.values;
        Ok(runs.len() < self.strings.len() / 2 || is_worthwhile(text_bytes(runs), self.total_bytes))
    }

    pub fn has_repeats(&self) -> Fallible<bool> {
        let entries = &self.distinct_runs()?.entries;
        Ok(is_worthwhile(entries.len(), self.strings.len())
            || is_worthwhile(text_bytes(entries), self.total_bytes))
    }

    /// Whether a search has found each string in so many rows, on average, that coding every row's bytes cannot win.
    pub fn is_known_to_repeat(&self) -> bool {
        self.distinct_runs.get().is_some_and(|distinct| {
            distinct.entries.len() <= self.strings.len() / 4
                && text_bytes(&distinct.entries) <= self.total_bytes / 4
        })
    }

    /// Whether different runs hold the same strings.
    pub fn repeats_beyond_runs(&self) -> Fallible<bool> {
        Ok(is_worthwhile(
            text_bytes(&self.distinct_runs()?.entries),
            text_bytes(&self.runs()?.values),
        ))
    }

    /// Scales the `size` of a sample of `sampled` bytes to all the strings.
    pub fn scale(&self, size: usize, sampled: usize) -> usize {
        (size as u128 * self.total_bytes as u128 / sampled.max(1) as u128) as usize
    }
}

fn is_worthwhile(left: usize, all: usize) -> bool {
    left < all - all / WORTHWHILE
}

fn text_bytes(texts: &[Text<'_>]) -> usize {
    texts.iter().fold(0, |total, text| text.0.len().saturating_add(total))
}

pub fn total_bytes(strings: &[&[u8]]) -> usize {
    strings.iter().fold(0, |total, string| string.len().saturating_add(total))
}
