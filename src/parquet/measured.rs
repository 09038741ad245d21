//! The strings that an encoder is given, over which it makes several passes.

use super::MAX_VALUES;
use super::strings::MAX_LEN;
use crate::Result;
use crate::common::checks::{check_argument, within_limit};

/// Strings that a page can hold.
pub struct Measured<I> {
    strings: I,
    pub count: usize,
    /// The sum of their lengths.
    pub total: usize,
}

impl<I: Iterator<Item: AsRef<[u8]>> + Clone> Measured<I> {
    pub fn new(strings: impl IntoIterator<IntoIter = I>) -> Result<Self> {
        let strings = strings.into_iter();
        let mut count = 0;
        let mut total = 0usize;
        for string in strings.clone() {
            count = within_limit(count as u64 + 1, MAX_VALUES)?;
            total = total.saturating_add(within_limit(string.as_ref().len() as u64, MAX_LEN)?);
        }
        Ok(Self { strings, count, total })
    }

    /// Has `read` take all the strings, and checks that they measure as before. The clones of an iterator
    /// may share its state, and a later pass would then lose strings in silence.
    pub fn pass(&self, read: impl FnOnce(&mut Pass<I>) -> Result<()>) -> Result<()> {
        let mut pass = Pass { strings: self.strings.clone(), count: 0, total: 0 };
        read(&mut pass)?;
        check_argument(
            pass.next().is_none() && (pass.count, pass.total) == (self.count, self.total),
            "the clones of an iterator give different strings",
        )
    }
}

/// Measures the strings that it hands out.
pub struct Pass<I> {
    strings: I,
    count: usize,
    total: usize,
}

impl<I: Iterator<Item: AsRef<[u8]>>> Iterator for Pass<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        let string = self.strings.next()?;
        self.count += 1;
        self.total = self.total.saturating_add(string.as_ref().len());
        Some(string)
    }
}
