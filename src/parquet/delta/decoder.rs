//! Reads a page in batches.

use alloc::vec::Vec;
use core::marker::PhantomData;

use bytemuck::cast_slice_mut;

use super::{Element, Sums};
use crate::common::{bounded, try_alloc};
use crate::kernels::{Output, Scratch};
use crate::parquet::batches;
use crate::{Isa, Result};

/// Reads one page in batches. Each call goes on where the one before it stopped.
///
/// After an error the output may hold anything, and [`remaining`](Self::remaining) tells the
/// decoder's position, which is before the damage.
///
/// ```
/// use lanepack::parquet::delta::{self, Decoder};
///
/// let page = delta::encode(&(0..1000).map(|row| 3 * row).collect::<Vec<i64>>())?;
/// let mut decoder = Decoder::<i64>::new(&page)?;
/// let mut batch = [0; 4];
/// decoder.skip(997)?;
/// assert_eq!(decoder.decode_into(&mut batch), Ok(3));
/// assert_eq!(batch[..3], [2991, 2994, 2997]);
/// assert_eq!(decoder.encoded_len(), Ok(page.len()));
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<'a, T: Element, B = &'a [u8]> {
    isa: Isa,
    page: B,
    sums: Sums<T::Lane>,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a, T: Element> Decoder<'a, T> {
    /// Starts at the page at the front of `bytes`.
    ///
    /// # Errors
    /// As for [`decode`](super::decode), as far as the header shows them.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::owning(bytes)
    }
}

impl<T: Element, B: AsRef<[u8]>> Decoder<'_, T, B> {
    /// Like [`new`](Decoder::new), for a page that the decoder keeps, such as a `Vec` or `Bytes`.
    ///
    /// ```
    /// use lanepack::parquet::delta::{self, Decoder};
    ///
    /// let decoder: Decoder<'static, i32, Vec<u8>> = Decoder::owning(delta::encode(&[4, 5])?)?;
    /// assert_eq!(decoder.remaining(), 2);
    /// # Ok::<(), lanepack::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Decoder::new).
    pub fn owning(bytes: B) -> Result<Self> {
        let sums = Sums::new(bytes.as_ref(), 0)?;
        Ok(Self { isa: Isa::detect(), page: bytes, sums, borrow: PhantomData })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The values that are not yet read or skipped.
    #[must_use]
    pub fn remaining(&self) -> usize {
        self.sums.remaining()
    }

    /// Fills `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// As for [`decode`](super::decode).
    pub fn decode_into(&mut self, values: &mut [T]) -> Result<usize> {
        let count = values.len().min(self.remaining());
        bounded::overwrite(cast_slice_mut(&mut values[..count]), |values| self.fill(values))
    }

    /// Adds `count` values to `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// As for [`decode`](super::decode). `values` is then unchanged.
    pub fn decode_append(&mut self, count: usize, values: &mut Vec<T>) -> Result<usize> {
        let count = count.min(self.remaining());
        if try_alloc::is_large_growth(values, count) {
            self.sums.end_of(self.page.as_ref(), count)?;
        }
        try_alloc::append_counted(values, count, |values| {
            values.as_lanes(|values| self.fill(values))
        })
    }

    /// Passes over `count` values, or as many as remain, and returns their count. Their steps must be
    /// added up, so this takes most of the time of decoding them.
    ///
    /// # Errors
    /// As for [`decode`](super::decode).
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let count = count.min(self.remaining());
        let mut scratch = Scratch::<T::Lane>::new();
        for len in batches(count) {
            scratch.output().within(len, |values| self.fill(values))?;
        }
        Ok(count)
    }

    /// How many bytes the whole page takes, and so where the data after it starts. It reads the block
    /// headers that remain, and leaves the decoder's position as it is.
    ///
    /// # Errors
    /// As for [`decode`](super::decode).
    pub fn encoded_len(&self) -> Result<usize> {
        self.sums.end_of(self.page.as_ref(), self.remaining())
    }

    fn fill(&mut self, values: &mut Output<'_, T::Lane>) -> Result<()> {
        self.sums.fill(self.isa, self.page.as_ref(), values)
    }
}
