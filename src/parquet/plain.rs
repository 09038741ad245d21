//! `PLAIN` strings: each is its length in 4 bytes, and then its bytes. The page does not state their count.
//!
//! ```
//! use lanepack::parquet::plain;
//!
//! let page = plain::encode_strings(["ab", "", "c"])?;
//! let (mut offsets, mut data) = (vec![0i32], Vec::new());
//! plain::decode_strings_append(&page, 3, &mut offsets, &mut data)?;
//! assert_eq!((offsets, data), (vec![0, 2, 2, 3], b"abc".to_vec()));
//! # Ok::<(), lanepack::Error>(())
//! ```

use alloc::vec::Vec;

use super::lengths::NEGATIVE;
use super::measured::Measured;
use super::strings::{MAX_LEN, Offset, Sink};
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::{bounded, try_alloc};
use crate::kernels::{Output, gather};
use crate::{Error, Isa, Result};

/// The bytes of a length.
const PREFIX: usize = 4;

/// The strings of one batch tell what size of copy suits the next.
const BATCH: usize = 512;

/// The bytes in a page of `count` strings that have `total_len` bytes together.
///
/// ```
/// assert_eq!(lanepack::parquet::plain::max_encoded_len(2, 10), 18);
/// ```
#[must_use]
pub const fn max_encoded_len(count: usize, total_len: usize) -> usize {
    count.saturating_mul(PREFIX).saturating_add(total_len)
}

/// The page for `strings`, which may be any iterator whose clones give the same strings.
///
/// ```
/// let page = lanepack::parquet::plain::encode_strings(["hi"])?;
/// assert_eq!(page, b"\x02\0\0\0hi");
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// A string has 2 GiB or more, there are more than [`MAX_VALUES`](super::MAX_VALUES), or the clones differ.
pub fn encode_strings(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
) -> Result<Vec<u8>> {
    try_alloc::appended(|bytes| encode_strings_append(strings, bytes))
}

/// Like [`encode_strings`], into the front of `bytes`. It returns the count written, and may overwrite the rest.
///
/// ```
/// use lanepack::parquet::plain;
///
/// let mut bytes = vec![0; plain::max_encoded_len(1, 2)];
/// assert_eq!(plain::encode_strings_into(["hi"], &mut bytes), Ok(6));
/// ```
///
/// # Errors
/// As for [`encode_strings`], and `bytes` being too small. [`max_encoded_len`] is always enough.
pub fn encode_strings_into(
    strings: impl IntoIterator<Item: AsRef<[u8]>, IntoIter: Clone>,
    bytes: &mut [u8],
) -> Result<usize> {
    let strings = Measured::new(strings)?;
    bounded::overwrite(bytes, |bytes| write(&strings, bytes))
}

/// Like [`encode_strings`], onto the end of `bytes`. It returns the count added.
///
/// ```
/// let mut page = b"levels".to_vec();
/// assert_eq!(lanepack::parquet::plain::encode_strings_append(["hi"], &mut page), Ok(6));
/// ```
///
/// # Errors
/// As for [`encode_strings`]. `bytes` is then unchanged.
pub fn encode_strings_append(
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
    strings.pass(|strings| {
        strings.try_for_each(|string| {
            bounded::put(bytes, &(string.as_ref().len() as u32).to_le_bytes())?;
            bounded::put(bytes, string.as_ref())
        })
    })
}

/// Appends the first `count` strings of `bytes` [in Arrow's layout](super#strings), and returns that count.
/// They take less memory than twice the page, so there is no limit to give.
///
/// ```
/// let (mut offsets, mut data) = (vec![0i64], Vec::new());
/// lanepack::parquet::plain::decode_strings_append(b"\x02\0\0\0hi", 1, &mut offsets, &mut data)?;
/// assert_eq!(offsets, [0, 2]);
/// # Ok::<(), lanepack::Error>(())
/// ```
///
/// # Errors
/// The page is cut short, a length is negative, or an offset does not fit `O`. The vectors are then unchanged.
pub fn decode_strings_append<O: Offset>(
    bytes: &[u8],
    count: usize,
    offsets: &mut Vec<O>,
    data: &mut Vec<u8>,
) -> Result<usize> {
    if count > bytes.len() / PREFIX {
        return Err(Error::Truncated);
    }
    Sink::append(Isa::detect(), count, usize::MAX, offsets, data, |sink| {
        let mut bookmark =
            Bookmark { at: 0, long: gather::long_for(bytes.len() - PREFIX * count, count) };
        if bookmark.read(bytes, count, sink)? < count { Err(Error::Truncated) } else { Ok(()) }
    })
}

/// Reads one page in batches. Each call goes on where the one before it stopped, and one that fails leaves
/// its position as it was.
///
/// ```
/// use lanepack::parquet::plain::{self, Decoder};
///
/// let mut decoder = Decoder::new(plain::encode_strings(["red", "green", "blue"])?);
/// let (mut offsets, mut data) = (vec![0i32], Vec::new());
/// decoder.skip(2)?;
/// assert_eq!(decoder.decode_append(10, &mut offsets, &mut data), Ok(1));
/// assert_eq!(data, b"blue");
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<B> {
    isa: Isa,
    page: B,
    bookmark: Bookmark,
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// Starts at the first string of `bytes`.
    pub fn new(bytes: B) -> Self {
        Self { isa: Isa::detect(), page: bytes, bookmark: Bookmark { at: 0, long: 32 } }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Appends `count` strings [in Arrow's layout](super#strings), or those up to the page's end, and
    /// returns their count.
    ///
    /// # Errors
    /// As for [`decode_strings_append`].
    pub fn decode_append<O: Offset>(
        &mut self,
        count: usize,
        offsets: &mut Vec<O>,
        data: &mut Vec<u8>,
    ) -> Result<usize> {
        let page = self.page.as_ref();
        let mut bookmark = self.bookmark;
        let most = count.min((page.len() - bookmark.at).div_ceil(PREFIX));
        let count = Sink::append(self.isa, most, usize::MAX, offsets, data, |sink| {
            bookmark.read(page, most, sink).map(drop)
        })?;
        self.bookmark = bookmark;
        Ok(count)
    }

    /// Passes over `count` strings, or those up to the page's end, and returns their count.
    ///
    /// # Errors
    /// The page is cut short, or a length is negative.
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let (count, size) = walk(&self.page.as_ref()[self.bookmark.at..], count)?;
        self.bookmark.at += size;
        Ok(count)
    }
}

#[derive(Clone, Copy, Debug)]
struct Bookmark {
    /// Where the next string's length is.
    at: usize,
    /// A length that few of the next strings are likely to exceed.
    long: usize,
}

impl Bookmark {
    /// Adds `count` strings, or those up to the page's end, and returns their count.
    fn read<O: Offset>(
        &mut self,
        page: &[u8],
        count: usize,
        sink: &mut Sink<'_, O>,
    ) -> Result<usize> {
        let mut done = 0;
        while done < count && self.at < page.len() {
            let wanted = BATCH.min(count - done);
            let before = sink.added().len();
            let pushed = sink.push_pieces(page, pieces(page, self.at, wanted), self.long);
            let size = sink.added().len() - before;
            self.at += PREFIX * pushed + size;
            done += pushed;
            if pushed == wanted {
                self.long = gather::long_for(size, pushed);
            } else {
                // The page has ended or is damaged, or the room has run out.
                let rest = &page[self.at..];
                let (strings, size) = walk(rest, wanted - pushed)?;
                let needed = size - PREFIX * strings;
                let expected = needed.div_ceil(strings.max(1)).saturating_mul(count - done);
                sink.reserve(needed as u64, expected.min(rest.len()))?;
            }
        }
        Ok(done)
    }
}

/// The starts and lengths of `count` strings from `at` on. A length that is negative or cut short gives a
/// string that no page holds.
#[inline(always)]
fn pieces(page: &[u8], mut at: usize, count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).map(move |_| {
        let start = at.wrapping_add(PREFIX);
        let len = page.get(at..start).map_or(-1, bytemuck::pod_read_unaligned::<i32>) as usize;
        at = start.wrapping_add(len);
        (start, len)
    })
}

/// Checks `count` strings, or all that `bytes` hold. Returns their count, and the bytes that they take.
fn walk(bytes: &[u8], count: usize) -> Result<(usize, usize)> {
    let mut cursor = Cursor::new(bytes);
    let mut done = 0;
    while done < count && !cursor.rest().is_empty() {
        let len = cursor.read::<u32>()? as usize;
        check_format(len <= MAX_LEN, NEGATIVE)?;
        cursor.take(len)?;
        done += 1;
    }
    Ok((done, bytes.len() - cursor.rest().len()))
}
