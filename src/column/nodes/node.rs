//! A node that is open for reading, whatever it holds.

use core::ops::Range;

use super::Place;
use super::description::Description;
use crate::column::format::blocks::block_rows;
use crate::column::format::node::StoredNode;
use crate::column::format::report::CodecInfo;
use crate::common::cursor::Cursor;
use crate::{BLOCK_LEN, Isa, Result};

/// A stored node, ready to be read. Nothing is parsed ahead of use, so reading a row costs the same in
/// any column.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub place: Place,
    pub description: &'static Description,
    pub len: usize,
    pub body: &'a [u8],
}

impl<'a> Node<'a> {
    #[inline]
    pub fn isa(&self) -> Isa {
        self.place.isa
    }

    /// Those of each of its numbers.
    #[inline]
    pub fn lane_bits(&self) -> u32 {
        8 * u32::from(self.place.lane_bytes)
    }

    #[inline]
    pub fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.body)
    }

    /// The place of the child that the codec's description lists at `index`.
    #[inline]
    pub fn child_place(&self, index: usize) -> Place {
        self.place.below(self.description, index)
    }

    /// Reads that child, which has `len` rows.
    #[inline(never)]
    pub fn child(&self, index: usize, cursor: &mut Cursor<'a>, len: usize) -> Result<Self> {
        self.child_place(index).open(StoredNode::read(cursor)?, len)
    }

    #[inline]
    pub fn blocks(&self) -> Range<usize> {
        0..self.len.div_ceil(BLOCK_LEN)
    }

    /// The rows of a block.
    #[inline]
    pub fn block(&self, index: usize) -> Range<usize> {
        block_rows(index, self.len)
    }

    /// The rows of some blocks.
    #[inline]
    pub fn rows_of(&self, blocks: Range<usize>) -> Range<usize> {
        blocks.start * BLOCK_LEN..self.len.min(blocks.end * BLOCK_LEN)
    }

    /// What it is to its parent.
    pub fn role(&self) -> &'static str {
        self.place.child.role
    }

    pub fn mask(&self) -> Result<Option<Self>> {
        self.description.code.mask(self)
    }

    pub fn describe(&self) -> Result<CodecInfo> {
        let mut info =
            CodecInfo::new(self.role(), self.description.codec, self.len, 1 + self.body.len());
        self.description.code.describe(self, &mut info)?;
        let has_children = !self.place.children(self.description).is_empty();
        debug_assert_eq!(!info.children.is_empty(), has_children, "`describe` lists the children");
        Ok(info)
    }
}

/// Adds a description of each of `children` to that of their parent.
pub fn describe_children(children: &[Node<'_>], info: &mut CodecInfo) -> Result<()> {
    for child in children {
        info.children.push(child.describe()?);
    }
    Ok(())
}
