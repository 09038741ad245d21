//! Encodes the caller's strings.

use alloc::vec::Vec;
use core::fmt;

use super::batch::encode_all;
use super::matcher::Matcher;
use super::table::Table;
use crate::Result;
use crate::common::checks::expect_room;
use crate::common::try_alloc::{self, OrError};
use crate::common::work;

/// Turns strings into codes. It holds about 200 KiB of lookup tables, so keep one for many strings.
///
/// ```
/// use lanepack::fsst::{Encoder, Table};
///
/// let encoder = Encoder::new(&Table::from_symbols(["s", "://", "http"])?);
/// assert_eq!(encoder.encode(b"https://x")?, [2, 0, 1, 255, b'x']);
/// # Ok::<(), lanepack::Error>(())
/// ```
pub struct Encoder(Matcher);

impl Encoder {
    /// Prepares to encode with `table`. It uses all symbols of a trained one. Of another it may leave out
    /// some that have three bytes or more, such as all but the last that start with the same three.
    #[must_use]
    pub fn new(table: &Table) -> Self {
        Self(try_alloc::or_panic(
            Matcher::new(table.symbols.clone().into()).and_then(Matcher::for_batches),
        ))
    }

    /// The codes of `string`.
    ///
    /// # Errors
    /// There is no memory for two codes a byte.
    pub fn encode(&self, string: &[u8]) -> Result<Vec<u8>> {
        try_alloc::appended(|codes| self.encode_append(string, codes))
    }

    /// Writes the codes of `string` to the front of `codes`, and returns their count. One byte after
    /// them may be overwritten.
    ///
    /// # Errors
    /// `codes` is too small. Twice the string's length is always enough.
    pub fn encode_into(&self, string: &[u8], codes: &mut [u8]) -> Result<usize> {
        if codes.len() / 2 < string.len() {
            expect_room(self.0.encoded_len(string), codes.len())?;
        }
        Ok(self.0.encode_into(string, codes))
    }

    /// Adds the codes of `string` to `codes`, and returns their count.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode).
    pub fn encode_append(&self, string: &[u8], codes: &mut Vec<u8>) -> Result<usize> {
        let len = codes.len();
        self.0.encode(string, codes).or_error()?;
        Ok(codes.len() - len)
    }

    /// Adds the codes of all `strings` to `codes`, and for each the length of `codes` after it to
    /// `ends`. It returns the count of codes added. For many short strings this is about twice as fast
    /// as a call for each.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode). Both vectors then hold what they held before.
    pub fn encode_all_append<S: AsRef<[u8]>>(
        &self,
        strings: &[S],
        codes: &mut Vec<u8>,
        ends: &mut Vec<usize>,
    ) -> Result<usize> {
        let slices = work::listed(strings.iter().map(AsRef::as_ref)).or_error()?;
        let most =
            slices.iter().fold(0, |most: usize, string| most.saturating_add(2 * string.len()));
        try_alloc::reserve(codes, most).or_error()?;
        try_alloc::reserve(ends, strings.len()).or_error()?;
        let start = codes.len();
        let mut end = start;
        encode_all(&self.0, &slices, codes, |count| {
            end += count;
            ends.push(end);
        })
        .or_error()?;
        Ok(end - start)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
