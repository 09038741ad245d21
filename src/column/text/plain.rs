//! The two codecs that only copy: all strings with their lengths, or the one string.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Rows, Sink, TextCodec};
use crate::column::extents::Extents;
use crate::column::node::{Node, block_spans};
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate, Strings, bitmap};
use crate::cursor::Cursor;
use crate::error::ensure;
use crate::{BLOCK_LEN, Result};

/// Lengths, and then the bytes that they add up to.
#[derive(Clone, Copy)]
pub struct Pieces<'a> {
    pub lengths: Extents<'a>,
    pub bytes: &'a [u8],
}

impl<'a> Pieces<'a> {
    /// Reads a piece for each row of `node`, which take the rest of the cursor.
    pub fn read(node: Node<'a>, mut cursor: Cursor<'a>) -> Result<Self> {
        let pieces =
            Self { lengths: Extents::read(node, &mut cursor, node.len)?, bytes: cursor.rest() };
        ensure(
            pieces.lengths.total() == pieces.bytes.len() as u64,
            "strings do not add up to their bytes",
        )
        .map(|()| pieces)
    }

    /// Sets the bit of each of `len` rows to whether its piece `passes`.
    pub fn select(self, len: usize, bits: &mut [u8], passes: impl Fn(&[u8]) -> bool) -> Result<()> {
        self.lengths.each_block(0..len, self.bytes.len(), |part| {
            let rows = part.split(&self.bytes[part.covered.clone()]).zip(part.block * BLOCK_LEN..);
            rows.for_each(|(piece, row)| bitmap::set(bits, row, passes(piece)));
            Ok(())
        })
    }
}

pub struct Uncompressed;

impl TextCodec for Uncompressed {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        Some(Extents::estimate(rows.isa, &rows.lengths()).saturating_add(rows.total_bytes))
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        Extents::write(rows.isa, &rows.lengths(), body)?;
        body.reserve(rows.total_bytes);
        rows.strings.iter().for_each(|string| body.extend_from_slice(string));
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let Pieces { lengths, bytes } = Pieces::read(node, node.cursor())?;
        lengths.each_block(rows, bytes.len(), |part| {
            sink.reserve(part.covered.len() as u64)?;
            sink.push_lengths(part.lengths);
            sink.strings.bytes.extend_from_slice(&bytes[part.covered]);
            Ok(())
        })
    }

    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        _: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        Pieces::read(node, node.cursor())?.select(node.len, bits, |string| predicate.passes(string))
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        info.children.push(Pieces::read(node, node.cursor())?.lengths.describe()?);
        Ok(())
    }
}

pub struct Constant;

impl TextCodec for Constant {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        rows.held.iter().all(|string| *string == rows.held[0]).then_some(rows.held[0].len())
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        self.estimate(rows, 0).ok_or(Codec::Constant.not_applicable())?;
        body.extend_from_slice(rows.held[0]);
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        ensure(u32::try_from(node.body.len()).is_ok(), "a string is too long")?;
        let mut entries = Strings::new();
        entries.push(node.body);
        block_spans(rows)
            .try_for_each(|span| sink.gather(&entries, &[0; BLOCK_LEN][..span.len()], span))
    }

    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        _: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        if predicate.passes(node.body) {
            bitmap::fill(bits, 0..node.len);
        }
        Ok(())
    }
}
