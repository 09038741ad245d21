//! A node of a segment's codec tree: a tag, and a body that may hold further nodes.
//!
//! Nothing is parsed ahead of use, so reading a row costs the same in any column. The number of rows
//! is not stored: the parent knows it.

use alloc::vec::Vec;
use core::ops::Range;

use super::Codec;
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::common::varint::varint;
use crate::{BLOCK_LEN, Isa, Result};

/// The most ancestors that a node may have. It bounds the stack, and the work for a row.
const MAX_DEPTH: u8 = 5;

#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub isa: Isa,
    pub codec: Codec,
    pub len: usize,
    pub body: &'a [u8],
    depth: u8,
}

impl<'a> Node<'a> {
    /// Reads a node of `len` rows, preceded by its size.
    #[inline]
    pub fn root(isa: Isa, cursor: &mut Cursor<'a>, len: usize) -> Result<Self> {
        let mut bytes = Cursor::new(cursor.sized()?);
        Ok(Self { isa, codec: Codec::from_tag(bytes.read()?)?, len, body: bytes.rest(), depth: 0 })
    }

    #[inline]
    pub fn child(self, cursor: &mut Cursor<'a>, len: usize) -> Result<Self> {
        check_format(self.depth < MAX_DEPTH, "codecs are nested too deeply")?;
        Ok(Self { depth: self.depth + 1, ..Self::root(self.isa, cursor, len)? })
    }

    #[inline]
    pub fn cursor(self) -> Cursor<'a> {
        Cursor::new(self.body)
    }

    #[inline]
    pub fn block_count(self) -> usize {
        self.len.div_ceil(BLOCK_LEN)
    }

    /// The rows of a block.
    #[inline]
    pub fn block(self, index: usize) -> Range<usize> {
        index * BLOCK_LEN..self.len.min((index + 1) * BLOCK_LEN)
    }
}

/// Appends a node whose body `write` appends.
pub fn write_node(
    codec: Codec,
    output: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let start = output.len();
    output.push(codec as u8);
    write(output)?;
    output.splice(start..start, varint((output.len() - start) as u64));
    Ok(())
}

/// Has `write` append a rival to the node at `start`, and keeps the smaller of the two.
pub fn keep_smaller(
    start: usize,
    output: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let end = output.len();
    write(output)?;
    output.drain(if output.len() - end < end - start { start..end } else { end..output.len() });
    Ok(())
}

/// Cuts `rows` at multiples of `size`. Yields each piece's number, and its rows counted from there.
#[inline]
pub fn pieces(rows: Range<usize>, size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let touched = if rows.is_empty() { 0..0 } else { rows.start / size..rows.end.div_ceil(size) };
    touched.map(move |index| {
        (index, rows.start.saturating_sub(index * size)..size.min(rows.end - index * size))
    })
}

/// Cuts `rows` at block boundaries.
#[inline]
pub fn block_spans(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    pieces(rows, BLOCK_LEN)
        .map(|(block, part)| block * BLOCK_LEN + part.start..block * BLOCK_LEN + part.end)
}
