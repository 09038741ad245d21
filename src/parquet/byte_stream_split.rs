//! `BYTE_STREAM_SPLIT`: the first byte of every value, then the second of every value, and so on.
//!
//! `bytes` are exactly the page's values, since their length is all that tells the count. Nulls do not
//! count. `T` is any plain data, such as a number or an array of bytes. For values whose length is known only at run
//! time, use the [`Encoder`] and the [`Decoder`].
//!
//! ```
//! use lanepack::parquet::byte_stream_split;
//!
//! let page = byte_stream_split::encode(&[1.0f32, -2.0])?;
//! assert_eq!(page, [0, 0, 0, 0, 0x80, 0, 0x3f, 0xc0]);
//! assert_eq!(byte_stream_split::decode::<f32>(&page)?, [1.0, -2.0]);
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::NO_LENGTH;
use crate::common::checks::{check_argument, check_format, expect_room};
use crate::common::try_alloc;
use crate::kernels::{Output, byte_streams};
use crate::{Error, Isa, Result};

/// The page for `values`, which has as many bytes as they do.
///
/// ```
/// assert_eq!(lanepack::parquet::byte_stream_split::encode(&[*b"abc", *b"xyz"])?, b"axbycz");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `T` has no bytes, or memory runs out.
pub fn encode<T: Pod>(values: &[T]) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(values, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written.
///
/// ```
/// assert_eq!(lanepack::parquet::byte_stream_split::encode_into(&[0.5f64], &mut [0; 10]), Ok(8));
/// ```
///
/// # Errors
/// `T` has no bytes, or `bytes` is too small.
pub fn encode_into<T: Pod>(values: &[T], bytes: &mut [u8]) -> Result<usize> {
    Encoder::new().encode_into(cast_slice(values), size_of::<T>(), bytes)
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::byte_stream_split::encode_append(&[0.5f64], &mut page), Ok(8));
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append<T: Pod>(values: &[T], bytes: &mut Vec<u8>) -> Result<usize> {
    Encoder::new().encode_append(cast_slice(values), size_of::<T>(), bytes)
}

/// All values of the page.
///
/// ```
/// assert_eq!(lanepack::parquet::byte_stream_split::decode::<u16>(&[1, 2, 0, 1])?, [1, 258]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// `T` has no bytes, or the page does not hold whole values.
pub fn decode<T: Pod>(bytes: &[u8]) -> Result<Vec<T>> {
    try_alloc::appended(|values| decode_append(bytes, values))
}

/// Like [`decode`], into the front of `values`. It returns the count of values in the page.
///
/// ```
/// let mut values = [9u16; 3];
/// assert_eq!(lanepack::parquet::byte_stream_split::decode_into(&[1, 2, 0, 1], &mut values), Ok(2));
/// assert_eq!(values, [1, 258, 9]);
/// ```
///
/// # Errors
/// As for [`decode`], and `values` being too small.
pub fn decode_into<T: Pod>(bytes: &[u8], values: &mut [T]) -> Result<usize> {
    let mut decoder = Decoder::new(bytes, size_of::<T>())?;
    expect_room(decoder.remaining(), values.len())?;
    decoder.decode_into(values)
}

/// Like [`decode`], onto the end of `values`. It returns the count added.
///
/// ```
/// let mut values = vec![9u16];
/// lanepack::parquet::byte_stream_split::decode_append(&[1, 2, 0, 1], &mut values)?;
/// assert_eq!(values, [9, 1, 258]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`]. `values` is then unchanged.
pub fn decode_append<T: Pod>(bytes: &[u8], values: &mut Vec<T>) -> Result<usize> {
    Decoder::new(bytes, size_of::<T>())?.decode_append(usize::MAX, values)
}

/// Encodes the bytes of values of any length, on a chosen ISA.
///
/// ```
/// let mut page = Vec::new();
/// lanepack::parquet::byte_stream_split::Encoder::new().encode_append(b"abcxyz", 3, &mut page)?;
/// assert_eq!(page, b"axbycz");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    isa: Isa,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect() }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa }
    }

    /// Like [`encode_into`], for values that each have `value_len` bytes.
    ///
    /// # Errors
    /// `value_len` is 0 or does not divide the length of `values`, or `bytes` is too small.
    pub fn encode_into(&self, values: &[u8], value_len: usize, bytes: &mut [u8]) -> Result<usize> {
        check_values(values, value_len)?;
        expect_room(values.len(), bytes.len())?;
        byte_streams::split(self.isa, values, value_len, &mut Output::new(bytes));
        Ok(values.len())
    }

    /// Like [`encode_append`], for values that each have `value_len` bytes.
    ///
    /// # Errors
    /// `value_len` is 0 or does not divide the length of `values`. `bytes` is then unchanged.
    pub fn encode_append(
        &self,
        values: &[u8],
        value_len: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<usize> {
        check_values(values, value_len)?;
        try_alloc::append_counted(bytes, values.len(), |bytes| {
            byte_streams::split(self.isa, values, value_len, bytes);
            Ok(())
        })
    }
}

fn check_values(values: &[u8], value_len: usize) -> Result<()> {
    check_argument(value_len > 0, NO_LENGTH)?;
    check_argument(values.len().is_multiple_of(value_len), "the bytes are not whole values")
}

/// Reads one page in batches. Each call goes on where the one before it stopped.
///
/// A call's `T` has the size of a value, or is `u8` for the values' bytes. Counts are always of values.
///
/// ```
/// use lanepack::parquet::byte_stream_split::Decoder;
///
/// let mut decoder = Decoder::new(b"axbycz", 3)?;
/// let mut bytes = [0u8; 3];
/// decoder.skip(1)?;
/// assert_eq!(decoder.decode_into(&mut bytes), Ok(1));
/// assert_eq!(&bytes, b"xyz");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<B> {
    isa: Isa,
    page: B,
    value_len: usize,
    done: usize,
    count: usize,
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// Starts at the first of the values in `bytes`, which each have `value_len` bytes.
    ///
    /// # Errors
    /// `value_len` is 0, or the page does not hold whole values.
    pub fn new(bytes: B, value_len: usize) -> Result<Self> {
        let len = bytes.as_ref().len();
        check_argument(value_len > 0, NO_LENGTH)?;
        check_format(len.is_multiple_of(value_len), "a split page does not hold whole values")?;
        Ok(Self { isa: Isa::detect(), page: bytes, value_len, done: 0, count: len / value_len })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The values that are not yet read or skipped.
    #[must_use]
    pub fn remaining(&self) -> usize {
        self.count - self.done
    }

    /// Fills `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// `T` has the wrong size.
    pub fn decode_into<T: Pod>(&mut self, values: &mut [T]) -> Result<usize> {
        let count = self.remaining().min(values.len() / self.slots_per_value::<T>()?);
        self.join(count, &mut Output::new(cast_slice_mut(values)));
        Ok(count)
    }

    /// Adds `count` values to `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// `T` has the wrong size, or memory runs out. `values` is then unchanged.
    pub fn decode_append<T: Pod>(&mut self, count: usize, values: &mut Vec<T>) -> Result<usize> {
        let count = count.min(self.remaining());
        try_alloc::append(values, count * self.slots_per_value::<T>()?, |values| {
            values.as_lanes(|bytes| self.join(count, bytes));
            Ok(count)
        })
    }

    /// Passes over `count` values, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// None at present. The result has the type that it has in the other decoders.
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let count = count.min(self.remaining());
        self.done += count;
        Ok(count)
    }

    fn slots_per_value<T>(&self) -> Result<usize> {
        match size_of::<T>() {
            1 => Ok(self.value_len),
            size if size == self.value_len => Ok(1),
            requested => Err(Error::WrongElementSize { stored: self.value_len, requested }),
        }
    }

    fn join(&mut self, count: usize, bytes: &mut Output<'_, u8>) {
        let wanted = self.done..self.done + count;
        byte_streams::join(self.isa, self.page.as_ref(), self.value_len, wanted, bytes);
        self.done += count;
    }
}
