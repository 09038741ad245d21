//! Adds up a page's steps, in batches.

use alloc::vec::Vec;

use bytemuck::cast_slice_mut;

use super::Element;
use super::miniblocks::{Header, Miniblocks};
use crate::common::checks::check_format;
use crate::common::{bounded, try_alloc};
use crate::kernels::{Lane, Output, Scratch, integers};
use crate::{BLOCK_LEN, Isa, Result};

/// Reads one page in batches. Each call goes on where the one before it stopped.
///
/// After an error the output may hold anything, and [`remaining`](Self::remaining) tells the
/// decoder's place, which is before the damage.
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
pub struct Decoder<'a, T: Element> {
    isa: Isa,
    input_len: usize,
    miniblocks: Miniblocks<'a>,
    /// The value before the next step.
    previous: T::Lane,
    /// Whether that is the header's value, and has not been handed out.
    is_first_left: bool,
    steps_left: usize,
}

impl<'a, T: Element> Decoder<'a, T> {
    /// Starts at the page at the front of `bytes`.
    ///
    /// # Errors
    /// As for [`decode`](super::decode), as far as the header shows them.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let (header, blocks) = Header::read(bytes)?;
        // Some writers store an unsigned value as it is, and others as the signed one of its bits.
        let fits = size_of::<T>() == 8
            || (i32::MIN.into()..=u32::MAX.into()).contains(&(header.first as i64));
        check_format(fits, "a delta page's first value does not fit 32 bits")?;
        Ok(Self {
            isa: Isa::detect(),
            input_len: bytes.len(),
            miniblocks: Miniblocks::new(header, blocks),
            previous: Lane::truncate(header.first),
            is_first_left: header.count > 0,
            steps_left: header.count.saturating_sub(1),
        })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The values that are not yet read or skipped.
    #[must_use]
    pub fn remaining(&self) -> usize {
        self.steps_left + usize::from(self.is_first_left)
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
            self.miniblocks
                .clone()
                .bytes_after::<T::Lane>(count - usize::from(self.is_first_left))?;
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
        for done in (0..count).step_by(BLOCK_LEN) {
            scratch.output().within(BLOCK_LEN.min(count - done), |values| self.fill(values))?;
        }
        Ok(count)
    }

    /// How many bytes the whole page takes, and so where the data after it starts. It reads the block
    /// headers that remain, and leaves the decoder's place as it is.
    ///
    /// # Errors
    /// As for [`decode`](super::decode).
    pub fn encoded_len(&self) -> Result<usize> {
        Ok(self.input_len - self.miniblocks.clone().bytes_after::<T::Lane>(self.steps_left)?)
    }

    /// Fills the room of `values`, which is at most what remains.
    fn fill(&mut self, values: &mut Output<'_, T::Lane>) -> Result<()> {
        if self.is_first_left && values.room() > 0 {
            values.extend(&[self.previous]);
            self.is_first_left = false;
        }
        let mut scratch = Scratch::<T::Lane>::new();
        while values.room() > 0 {
            let count = values.room().min(BLOCK_LEN);
            // A batch that fails leaves the place as it was, so no step is ever lost from a sum.
            let mut miniblocks = self.miniblocks.clone();
            let steps = scratch.try_fill(|steps| miniblocks.read(self.isa, count, steps))?;
            integers::running_sum(self.isa, steps, self.previous, values);
            self.miniblocks = miniblocks;
            self.previous = values.last(1)[0];
            self.steps_left -= count;
        }
        Ok(())
    }
}
