//! `DELTA_LENGTH_BYTE_ARRAY`: the strings' lengths as a [`delta`] page, and then their bytes end to end.
//!
//! ```
//! use lanepack::parquet::delta_lengths;
//!
//! let page = delta_lengths::encode(["ab", "", "c"])?;
//! let (mut offsets, mut data) = (vec![0i32], Vec::new());
//! delta_lengths::decode_append(&page, 1 << 20, &mut offsets, &mut data)?;
//! assert_eq!((offsets, data), (vec![0, 2, 2, 3], b"abc".to_vec()));
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use super::lengths::{self, Joined};
use super::measured::Measured;
use super::strings::{Offset, Sink};
use super::{batches, delta};
use crate::common::{bounded, try_alloc};
use crate::kernels::{Output, Scratch};
use crate::{Isa, Result};

/// The most bytes in a page of `count` strings that have `total_len` bytes together.
///
/// ```
/// assert!(lanepack::parquet::delta_lengths::max_encoded_len(1000, 20_000) < 25_000);
/// ```
#[must_use]
pub const fn max_encoded_len(count: usize, total_len: usize) -> usize {
    delta::max_encoded_len::<i32>(count).saturating_add(total_len)
}

/// The page for `strings`, which may be any iterator whose clones give the same strings.
///
/// ```
/// let page = lanepack::parquet::delta_lengths::encode(["north", "south"])?;
/// assert!(page.ends_with(b"northsouth"));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// A string has 2 GiB or more, there are more than [`MAX_VALUES`](super::MAX_VALUES), or the clones differ.
pub fn encode(strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_append(strings, bytes))
}

/// Like [`encode`], into the front of `bytes`. It returns the count written, and may overwrite the rest.
///
/// ```
/// use lanepack::parquet::delta_lengths;
///
/// let mut bytes = vec![0; delta_lengths::max_encoded_len(1, 2)];
/// assert_eq!(delta_lengths::encode_into(["hi"], &mut bytes), Ok(7));
/// ```
///
/// # Errors
/// As for [`encode`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_into(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
    bytes: &mut [u8],
) -> Result<usize> {
    let strings = Measured::new(strings)?;
    bounded::overwrite(bytes, |bytes| write(&strings, bytes))
}

/// Like [`encode`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::delta_lengths::encode_append(["hi"], &mut page), Ok(7));
/// ```
///
/// # Errors
/// As for [`encode`]. `bytes` is then unchanged.
pub fn encode_append(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
    bytes: &mut Vec<u8>,
) -> Result<usize> {
    let strings = Measured::new(strings)?;
    try_alloc::append_counted(bytes, max_encoded_len(strings.count, strings.total), |bytes| {
        write(&strings, bytes)
    })
}

fn write(
    strings: &Measured<impl Iterator<Item: AsRef<[u8]>> + Clone>,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    strings.pass(|pass| {
        lengths::write(pass.map(|string| string.as_ref().len()), strings.count, bytes)
    })?;
    strings.pass(|pass| pass.try_for_each(|string| bounded::put(bytes, string.as_ref())))
}

/// Appends all strings of the page [in Arrow's layout](super#strings), and returns their count.
///
/// ```
/// use lanepack::{Error, parquet::delta_lengths};
///
/// let page = delta_lengths::encode(["first", "second"])?;
/// let (mut offsets, mut data) = (vec![0i32], Vec::new());
/// let refused = delta_lengths::decode_append(&page, 10, &mut offsets, &mut data);
/// assert_eq!(refused, Err(Error::LimitExceeded { claimed: 11, limit: 10 }));
/// assert_eq!(delta_lengths::decode_append(&page, 11, &mut offsets, &mut data), Ok(2));
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The lengths are no [`delta`] page, one is negative, the page is cut short, the strings or their offsets
/// take more than `limit` bytes, or an offset does not fit `O`. The vectors are then unchanged.
pub fn decode_append<O: Offset>(
    bytes: &[u8],
    limit: usize,
    offsets: &mut Vec<O>,
    data: &mut Vec<u8>,
) -> Result<usize> {
    Decoder::new(bytes)?.decode_append(usize::MAX, limit, offsets, data)
}

/// Reads one page in batches. Each call goes on where the one before it stopped, and one that fails leaves
/// its position as it was.
///
/// ```
/// use lanepack::parquet::delta_lengths::{self, Decoder};
///
/// let mut decoder = Decoder::new(delta_lengths::encode(["red", "green", "blue"])?)?;
/// let (mut offsets, mut data) = (vec![0i32], Vec::new());
/// decoder.skip(2)?;
/// assert_eq!(decoder.decode_append(10, 1 << 20, &mut offsets, &mut data), Ok(1));
/// assert_eq!(data, b"blue");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<B> {
    isa: Isa,
    page: B,
    strings: Joined,
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// Starts at the first string of `bytes`.
    ///
    /// # Errors
    /// The lengths are no [`delta`] page.
    pub fn new(bytes: B) -> Result<Self> {
        Ok(Self { isa: Isa::detect(), strings: Joined::new(bytes.as_ref(), 0)?, page: bytes })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The strings that are not yet read or skipped.
    #[must_use]
    pub fn remaining(&self) -> usize {
        self.strings.remaining()
    }

    /// Appends `count` strings [in Arrow's layout](super#strings), or as many as remain, and returns their count.
    ///
    /// # Errors
    /// As for [`decode_append`].
    pub fn decode_append<O: Offset>(
        &mut self,
        count: usize,
        limit: usize,
        offsets: &mut Vec<O>,
        data: &mut Vec<u8>,
    ) -> Result<usize> {
        let page = self.page.as_ref();
        let count = count.min(self.remaining());
        let mut strings = self.strings;
        // The share of the page's bytes that these strings have, if they are like the others.
        let expected =
            (page.len() - strings.start) as u64 / strings.remaining().max(1) as u64 * count as u64;
        let expected = if count == strings.remaining() {
            page.len() - strings.start
        } else {
            expected as usize
        };
        Sink::append(self.isa, count, limit, offsets, data, |sink| {
            let mut scratch = Scratch::new();
            for len in batches(count) {
                let (lengths, bytes) = strings.next(self.isa, page, len, &mut scratch)?;
                sink.reserve(bytes.len() as u64, expected.saturating_sub(sink.added().len()))?;
                sink.push_joined(lengths, |data| data.extend(bytes));
            }
            Ok(())
        })?;
        self.strings = strings;
        Ok(count)
    }

    /// Passes over `count` strings, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// A length is negative, or the page is cut short.
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let count = count.min(self.remaining());
        let mut strings = self.strings;
        let mut scratch = Scratch::new();
        for len in batches(count) {
            strings.next(self.isa, self.page.as_ref(), len, &mut scratch)?;
        }
        self.strings = strings;
        Ok(count)
    }
}
