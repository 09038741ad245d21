//! The codecs for byte strings. A new one is one file here, and one row in each of [`lookup`] and
//! `analysis::CANDIDATES`.

mod analysis;
mod dictionary;
mod fsst;
mod lz4;
mod plain;
mod prefix;
mod run_length;
mod sink;

use alloc::vec::Vec;
use core::ops::Range;

use super::node::{Node, write_node};
use super::report::CodecInfo;
use super::{Codec, Predicate, Strings, bitmap};
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::{Error, Result};

use self::sink::Entries;
pub use analysis::{Rows, write_best};
pub use sink::Sink;

/// One codec. Rows and ranges of them are never empty, and ranges are within the node.
trait TextCodec {
    /// About the size of the body. It may give up if that will not be below `to_beat`.
    fn estimate(&self, rows: &Rows<'_>, to_beat: usize) -> Option<usize>;

    fn write(&self, rows: &Rows<'_>, body: &mut Vec<u8>) -> Result<()>;

    /// Appends exactly `rows`.
    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()>;

    /// Sets the bits of the rows that pass, in a cleared bitmap of the node's rows. No more than
    /// `budget` bytes are ever decoded at once.
    fn filter(
        &self,
        node: Node<'_>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        filter_by_decoding(node, predicate, budget, bits)
    }

    /// Adds the children and details.
    fn describe(&self, _node: Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

fn lookup(codec: Codec) -> Option<&'static dyn TextCodec> {
    Some(match codec {
        Codec::Uncompressed => &plain::Uncompressed,
        Codec::Constant => &plain::Constant,
        Codec::RunLength => &run_length::RunLength,
        Codec::Dictionary => &dictionary::Dictionary,
        Codec::Fsst => &fsst::Fsst,
        Codec::Prefix => &prefix::Prefix,
        Codec::Lz4 => &lz4::Lz4,
        _ => return None,
    })
}

fn codec_of(node: Node<'_>) -> Result<&'static dyn TextCodec> {
    lookup(node.codec).ok_or(Error::corrupt("a codec does not fit its element type"))
}

/// Whether a place in the tree that is `allowed` some codecs may hold `codec`.
fn may_hold(allowed: &[Codec], codec: Codec) -> bool {
    matches!(codec, Codec::Constant | Codec::Uncompressed) || allowed.contains(&codec)
}

/// Reads a child of strings. Other nestings than the writer's could decode the same bytes once for
/// each row, so they are refused.
fn child<'a>(
    parent: Node<'a>,
    cursor: &mut Cursor<'a>,
    len: usize,
    allowed: &[Codec],
) -> Result<Node<'a>> {
    let child = parent.child(cursor, len)?;
    check_place(child, allowed).map(|()| child)
}

fn check_place(child: Node<'_>, allowed: &[Codec]) -> Result<()> {
    check_format(
        may_hold(allowed, child.codec),
        "a string codec is nested in one that cannot hold it",
    )
}

/// Appends a node in the given codec.
pub fn write(codec: Codec, rows: &Rows<'_>, output: &mut Vec<u8>) -> Result<()> {
    let implementation = lookup(codec).ok_or(codec.not_applicable())?;
    write_node(codec, output, |body| implementation.write(rows, body))
}

pub fn decode(node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
    if rows.is_empty() { Ok(()) } else { codec_of(node)?.decode(node, rows, sink) }
}

/// Decodes `rows` by themselves, within `budget` bytes.
pub fn decode_new(node: Node<'_>, rows: Range<usize>, budget: usize) -> Result<Strings> {
    let mut strings = Strings::new();
    decode(node, rows, &mut Sink::new(node.isa, &mut strings, budget, None)).map(|()| strings)
}

pub fn filter(
    node: Node<'_>,
    predicate: Predicate<&[u8]>,
    budget: usize,
    bits: &mut [u8],
) -> Result<()> {
    if node.len == 0 { Ok(()) } else { codec_of(node)?.filter(node, predicate, budget, bits) }
}

/// The bitmap of a child's rows that pass.
fn filter_new(node: Node<'_>, predicate: Predicate<&[u8]>, budget: usize) -> Result<Vec<u8>> {
    let mut bits = alloc::vec![0; node.len.div_ceil(8)];
    filter(node, predicate, budget, &mut bits).map(|()| bits)
}

pub fn describe(node: Node<'_>, role: &'static str) -> Result<CodecInfo> {
    let mut info = CodecInfo::new(node, role);
    codec_of(node)?.describe(node, &mut info).map(|()| info)
}

/// Filters a block at a time.
fn filter_by_decoding(
    node: Node<'_>,
    predicate: Predicate<&[u8]>,
    mut budget: usize,
    bits: &mut [u8],
) -> Result<()> {
    let mut strings = Strings::new();
    for rows in (0..node.block_count()).map(|block| node.block(block)) {
        strings.clear();
        decode(node, rows.clone(), &mut Sink::new(node.isa, &mut strings, budget, None))?;
        budget -= strings.bytes.len();
        rows.zip(strings.iter())
            .for_each(|(row, string)| bitmap::set(bits, row, predicate.passes(string)));
    }
    Ok(())
}
