//! Finds a page's vectors and their parts, and checks them.

use core::ops::Range;

use crate::common::checks::{check_format, check_width, within_limit};
use crate::common::cursor::Cursor;
use crate::decimals::formula::{Formula, max_exponent};
use crate::kernels::sequential::packed_len;
use crate::kernels::{Lane, vectorized};
use crate::parquet::MAX_VALUES;
use crate::{Error, Isa, Result};

/// The mode, the integers' encoding, the logarithm of a vector's size, and the count. The vectors' offsets
/// follow, and count from there.
pub const HEADER_LEN: usize = 7;
pub const OFFSET_LEN: usize = 4;
pub const POSITION_LEN: usize = 2;

/// The two exponents, the count of exceptions, the reference and the width.
pub const fn vector_header_len(float_len: usize) -> usize {
    2 + 2 + float_len + 1
}

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub count: usize,
    pub vector_len: usize,
}

impl Header {
    pub fn read(page: &[u8]) -> Result<Self> {
        if page.is_empty() {
            return Ok(Self { count: 0, vector_len: 8 });
        }
        let mut cursor = Cursor::new(page);
        let &[mode, integer_encoding, vector_bits] = cursor.array()?;
        let count: i32 = cursor.read()?;
        check_format(mode == 0, "an ALP page has an unknown mode")?;
        check_format(integer_encoding == 0, "an ALP page has an unknown encoding of integers")?;
        check_format(
            (3..=15).contains(&vector_bits),
            "an ALP vector's size is not from 8 to 32,768",
        )?;
        check_format(count >= 0, "an ALP page has a negative count")?;
        let header =
            Self { count: within_limit(count as u64, MAX_VALUES)?, vector_len: 1 << vector_bits };
        if header.vectors() > cursor.rest().len() / (OFFSET_LEN + vector_header_len(4)) {
            return Err(Error::Truncated);
        }
        Ok(header)
    }

    fn vectors(&self) -> usize {
        self.count.div_ceil(self.vector_len)
    }
}

/// A vector whose parts are all there, and whose exceptions lie within it.
#[derive(Clone, Debug)]
pub struct Vector<L> {
    /// Its values, among those of the page.
    pub values: Range<usize>,
    pub formula: Formula,
    pub reference: L,
    pub width: u32,
    /// Where its parts are in the page.
    pub packed: usize,
    pub positions: Range<usize>,
    /// Whether no position is below the one before, as with all known writers.
    pub is_sorted: bool,
}

impl<L: Lane> Vector<L> {
    /// The vector that has value number `value`.
    pub fn read(isa: Isa, page: &[u8], header: Header, value: usize) -> Result<Self> {
        let index = value / header.vector_len;
        let first = index * header.vector_len;
        let len = header.vector_len.min(header.count - first);
        let body = &page[HEADER_LEN..];
        let offset = |index: usize| u32::read(body, index) as usize;
        let mut cursor = Cursor::new(body);
        cursor.take(offset(index))?;
        let at = |cursor: Cursor<'_>| page.len() - cursor.rest().len();

        let &[e, f] = cursor.array()?;
        let exceptions = usize::from(cursor.read::<u16>()?);
        let reference = cursor.read()?;
        let width = cursor.read::<u8>()?.into();
        check_format(
            f <= e && e <= max_exponent::<L>(),
            "an ALP vector's exponents are out of range",
        )?;
        check_format(exceptions <= len, "an ALP vector has more exceptions than values")?;
        check_width::<L>(width)?;
        let packed = at(cursor);
        cursor.take(packed_len(len, width))?;
        let positions = at(cursor)..at(cursor) + POSITION_LEN * exceptions;
        let stored = cursor.take(positions.len())?.as_chunks().0;
        let (is_sorted, highest) = vectorized(
            isa,
            #[inline(always)]
            || order(stored),
        );
        check_format(highest < len, "an ALP exception lies past its vector")?;
        cursor.take(L::BYTES * exceptions)?;

        let follows_offsets = index > 0 || offset(0) == OFFSET_LEN * header.vectors();
        let meets_next =
            index + 1 == header.vectors() || offset(index + 1) == at(cursor) - HEADER_LEN;
        check_format(follows_offsets && meets_next, "an ALP page's vectors do not lie end to end")?;
        let formula = Formula { e, f, divides: false };
        Ok(Self {
            values: first..first + len,
            formula,
            reference,
            width,
            packed,
            positions,
            is_sorted,
        })
    }
}

/// Whether `positions` never fall, and the highest of them.
#[inline(always)]
fn order(positions: &[[u8; POSITION_LEN]]) -> (bool, usize) {
    let mut falls = false;
    let mut highest = positions.first().map_or(0, |&first| u16::from_le_bytes(first));
    for index in 1..positions.len() {
        let [before, position] = [positions[index - 1], positions[index]].map(u16::from_le_bytes);
        falls |= position < before;
        highest = highest.max(position);
    }
    (!falls, highest.into())
}
