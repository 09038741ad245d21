//! The two codecs that only copy: all strings with their lengths, or the one string.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Entries, Rows, Sink, TextCodec};
use crate::column::extents::Extents;
use crate::column::node::{Node, block_spans};
use crate::column::report::CodecInfo;
use crate::column::{Codec, Predicate, Strings, bitmap};
use crate::common::checks::check_format;
use crate::{BLOCK_LEN, Result};

/// The lengths, and the bytes that they add up to.
fn read(node: Node<'_>) -> Result<(Extents<'_>, &[u8])> {
    let mut cursor = node.cursor();
    let lengths = Extents::read(node, &mut cursor, node.len)?;
    let bytes = cursor.rest();
    check_format(lengths.total() == bytes.len() as u64, "strings do not add up to their bytes")
        .map(|()| (lengths, bytes))
}

pub struct Uncompressed;

impl TextCodec for Uncompressed {
    fn estimate(&self, rows: &Rows<'_>, _: usize) -> Option<usize> {
        Some(rows.lengths_size().saturating_add(rows.total_bytes))
    }

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()> {
        Extents::write(rows.isa, &rows.lengths(), body)?;
        body.reserve(rows.total_bytes);
        rows.strings.iter().for_each(|string| body.extend_from_slice(string));
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let (lengths, bytes) = read(node)?;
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
        let (lengths, bytes) = read(node)?;
        lengths.each_block(0..node.len, bytes.len(), |part| {
            let rows = part.split(&bytes[part.covered.clone()]).zip(part.block * BLOCK_LEN..);
            rows.for_each(|(string, row)| bitmap::set(bits, row, predicate.passes(string)));
            Ok(())
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        info.children.push(read(node)?.0.describe()?);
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
        check_format(u32::try_from(node.body.len()).is_ok(), "a string is too long")?;
        let mut strings = Strings::new();
        strings.push(node.body);
        let entries = Entries::new(strings);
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
