//! What a codec implements, what its row in the table says, and how it reaches its children.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::sink::Sink;
use super::test::Test;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::predicate::Predicate;
use crate::column::data::strings::Strings;
use crate::column::data::texts::Texts;
use crate::column::format::blocks::{block_rows, pieces};
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::column::format::node::StoredNode;
use crate::column::format::report::CodecInfo;
use crate::common::cursor::Cursor;
use crate::kernels::decimal::{self, Scale};
use crate::kernels::{Lane, Output, Scratch};
use crate::{BLOCK_LEN, Error, Isa, Result};

/// A codec for lanes of `L`. Values and ranges are never empty, and ranges lie within the node.
pub trait NumberCodec<L: Number>: Sync {
    /// Works out how to write `values`, if this codec can hold them. Unless it is forced, it is given
    /// the size `to_beat`, and may give up on seeing that it will not.
    fn plan(&self, site: Site, values: &[L], to_beat: Option<usize>) -> Option<Plan<'static, [L]>>;

    /// Appends exactly `rows`.
    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()>;

    /// Appends the floats that the integers of one block stand for under ALP.
    fn decode_scaled(
        &self,
        node: Node<'_>,
        block: usize,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        node.scale_by_decoding(block, scale, output)
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let mut value = [L::ZERO];
        self.decode(node, row..row + 1, &mut Output::new(&mut value))?;
        Ok(value[0])
    }

    /// Sets the bits of the rows that pass, in a cleared bitmap of exactly the rows of `blocks`.
    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        node.filter_by_decoding(blocks, test, bits)
    }

    /// Adds the children and details.
    fn describe(&self, _node: Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

/// A codec for strings, under the same terms as a [`NumberCodec`].
pub trait TextCodec: Sync {
    fn plan<'a>(
        &self,
        site: Site,
        texts: &Texts<'a>,
        to_beat: Option<usize>,
    ) -> Option<Plan<'a, Texts<'a>>>;

    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()>;

    /// No more than `budget` bytes are ever decoded at once.
    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        node.filter_text_by_decoding(blocks, predicate, budget, bits)
    }

    fn describe(&self, _node: Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

/// A codec's offer for some input. It keeps what the codec has worked out, such as a trained table.
pub struct Plan<'a, I: ?Sized> {
    /// About the size of the body.
    pub size: usize,
    pub write: WriteBody<'a, I>,
}

/// Appends the body, given the input that was planned for.
pub type WriteBody<'a, I> = Box<dyn FnOnce(&I, &mut Vec<u8>) + 'a>;

impl<'a, I: ?Sized> Plan<'a, I> {
    pub fn new(size: usize, write: impl FnOnce(&I, &mut Vec<u8>) + 'a) -> Self {
        Self { size, write: Box::new(write) }
    }
}

/// All that the writer and the reader know about one codec.
pub struct Row {
    /// Also its stored tag.
    pub codec: Codec,
    pub name: &'static str,
    pub numbers: Option<Usage<Lanes>>,
    pub text: Option<Usage<&'static dyn TextCodec>>,
}

/// How a codec serves numbers, or how it serves strings.
pub struct Usage<C> {
    pub code: C,
    /// The thousandths that analysis adds to its size, for being slower to read. Without a handicap
    /// it is used only where it is forced.
    pub handicap: Option<usize>,
    /// In the order that the codec's file numbers them.
    pub children: &'static [Child],
}

/// A number codec, compiled for each lane that it takes.
pub struct Lanes {
    pub floats_only: bool,
    pub u8: Option<&'static dyn NumberCodec<u8>>,
    pub u16: Option<&'static dyn NumberCodec<u16>>,
    pub u32: Option<&'static dyn NumberCodec<u32>>,
    pub u64: Option<&'static dyn NumberCodec<u64>>,
}

/// A lane with column codecs.
pub trait Number: Lane {
    fn code(lanes: &Lanes) -> Option<&'static dyn NumberCodec<Self>>;
}

macro_rules! numbers {
    ($($lane:ident),*) => {$(
        impl Number for $lane {
            #[inline]
            fn code(lanes: &Lanes) -> Option<&'static dyn NumberCodec<Self>> {
                lanes.$lane
            }
        }
    )*};
}
numbers!(u8, u16, u32, u64);

/// A node that a codec or a segment holds.
pub struct Child {
    pub role: &'static str,
    /// `None` if it holds some of its parent's own values. It may then use only the codecs that its
    /// parent's place allows too.
    pub content: Option<Content>,
    pub codecs: CodecSet,
}

pub struct Table {
    /// In the order that analysis tries them.
    pub rows: &'static [Row],
    pub by_tag: &'static [&'static Row],
}

/// A position in a segment's tree: what it holds, and the codecs that may stand there.
#[derive(Clone, Copy)]
pub struct Place {
    pub table: &'static Table,
    pub isa: Isa,
    pub content: Content,
    /// Whether estimates look at every block, in place of a sample.
    pub thorough: bool,
    child: &'static Child,
    allowed: CodecSet,
}

impl Place {
    #[inline]
    pub fn root(table: &'static Table, isa: Isa, child: &'static Child, content: Content) -> Self {
        Self { table, isa, content, thorough: false, child, allowed: child.codecs }
    }

    pub fn thorough(self) -> Self {
        Self { thorough: true, ..self }
    }

    /// `row`'s codec at this place, if it may stand here.
    #[inline]
    pub fn site(self, row: &'static Row) -> Option<Site> {
        (self.allowed.contains(row.codec) && self.suits(row)).then_some(Site { place: self, row })
    }

    #[inline]
    fn suits(self, row: &Row) -> bool {
        match self.content {
            Content::Text => row.text.is_some(),
            Content::Float => row.numbers.is_some(),
            _ => row.numbers.as_ref().is_some_and(|usage| !usage.code.floats_only),
        }
    }

    /// The node of `len` rows that is stored here. Nestings that the writer never makes are refused,
    /// because some would decode the same bytes again for every row.
    #[inline]
    pub fn open(self, stored: StoredNode<'_>, len: usize) -> Result<Node<'_>> {
        let Some(&row) = self.table.by_tag.get(usize::from(stored.tag)) else {
            return Err(unknown_tag(stored.tag));
        };
        match self.site(row) {
            Some(site) => Ok(Node { site, len, body: stored.body }),
            None if self.suits(row) => {
                Err(Error::corrupt("a codec is nested in one that cannot hold it"))
            }
            None => Err(WRONG_TYPE),
        }
    }
}

#[cold]
fn unknown_tag(tag: u8) -> Error {
    Error::UnknownCodec { name: format!("{tag:#04x}") }
}

pub const WRONG_TYPE: Error = Error::corrupt("a codec does not fit its element type");

/// One codec at one place.
#[derive(Clone, Copy)]
pub struct Site {
    pub place: Place,
    pub row: &'static Row,
}

impl Site {
    #[inline]
    pub fn isa(self) -> Isa {
        self.place.isa
    }

    pub fn handicap(self) -> Option<usize> {
        match self.place.content {
            Content::Text => self.row.text.as_ref()?.handicap,
            _ => self.row.numbers.as_ref()?.handicap,
        }
    }

    /// The place of the child that the row lists at `index`.
    #[inline]
    pub fn child(self, index: usize) -> Place {
        let children = match self.place.content {
            Content::Text => self.row.text.as_ref().map(|usage| usage.children),
            _ => self.row.numbers.as_ref().map(|usage| usage.children),
        };
        let child = &children.unwrap_or_default()[index];
        let (content, allowed) = match child.content {
            Some(content) => (content, child.codecs),
            None => (self.place.content, child.codecs.shared_with(self.place.allowed)),
        };
        Place { content, child, allowed, ..self.place }
    }

    #[inline]
    pub fn number_codec<L: Number>(self) -> Result<&'static dyn NumberCodec<L>> {
        match self.row.numbers.as_ref().and_then(|usage| L::code(&usage.code)) {
            Some(code) => Ok(code),
            None => Err(WRONG_TYPE),
        }
    }

    #[inline]
    pub fn text_codec(self) -> Result<&'static dyn TextCodec> {
        match &self.row.text {
            Some(usage) => Ok(usage.code),
            None => Err(WRONG_TYPE),
        }
    }
}

/// A stored node, ready to be read. Nothing is parsed ahead of use, so reading a row costs the same in
/// any column.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub site: Site,
    pub len: usize,
    pub body: &'a [u8],
}

impl<'a> Node<'a> {
    #[inline]
    pub fn isa(self) -> Isa {
        self.site.isa()
    }

    #[inline]
    pub fn cursor(self) -> Cursor<'a> {
        Cursor::new(self.body)
    }

    /// Reads the child of `len` rows that the codec's row lists at `index`.
    #[inline]
    pub fn child(self, index: usize, cursor: &mut Cursor<'a>, len: usize) -> Result<Self> {
        self.site.child(index).open(StoredNode::read(cursor)?, len)
    }

    #[inline]
    pub fn blocks(self) -> Range<usize> {
        0..self.len.div_ceil(BLOCK_LEN)
    }

    /// The rows of a block.
    #[inline]
    pub fn block(self, index: usize) -> Range<usize> {
        block_rows(index, self.len)
    }

    /// The rows of some blocks.
    #[inline]
    pub fn rows_of(self, blocks: Range<usize>) -> Range<usize> {
        blocks.start * BLOCK_LEN..self.len.min(blocks.end * BLOCK_LEN)
    }

    fn info(self) -> CodecInfo {
        CodecInfo::new(
            self.site.place.child.role,
            self.site.row.codec,
            self.len,
            1 + self.body.len(),
        )
    }
}

/// The calls for a node of numbers.
impl Node<'_> {
    #[inline]
    pub fn decode<L: Number>(self, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        self.site.number_codec()?.decode(self, rows, output)
    }

    /// Decodes at most a block of rows.
    #[inline]
    pub fn decode_span<L: Number>(
        self,
        rows: Range<usize>,
        scratch: &mut Scratch<L>,
    ) -> Result<&mut [L]> {
        scratch.try_fill(|output| self.decode(rows, output))
    }

    /// Appends `rows` for a codec whose `decode(block, output)` appends whole blocks only.
    #[inline]
    pub fn decode_by_blocks<L: Number>(
        self,
        rows: Range<usize>,
        output: &mut Output<'_, L>,
        decode: &dyn Fn(usize, &mut Output<'_, L>) -> Result<()>,
    ) -> Result<()> {
        for (block, part) in pieces(rows, BLOCK_LEN) {
            if part.len() == self.block(block).len() {
                decode(block, output)?;
            } else {
                output.extend(&Scratch::<L>::new().try_fill(|whole| decode(block, whole))?[part]);
            }
        }
        Ok(())
    }

    fn scale_by_decoding<L: Number>(
        self,
        block: usize,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
    ) -> Result<()> {
        // No float is narrower, and the constant keeps the kernel from being compiled for those lanes.
        if const { L::BITS < 32 } {
            return Err(WRONG_TYPE);
        }
        let mut scratch = Scratch::<L>::new();
        let integers = self.decode_span(self.block(block), &mut scratch)?;
        decimal::to_floats(self.isa(), integers, L::ZERO, scale, output);
        Ok(())
    }

    #[inline]
    pub fn get<L: Number>(self, row: usize) -> Result<L> {
        self.site.number_codec()?.get(self, row)
    }

    pub fn filter<L: Number>(
        self,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        self.site.number_codec()?.filter(self, blocks, test, bits)
    }

    /// Filters a block at a time, so the values never leave the first-level cache.
    pub fn filter_by_decoding<L: Number>(
        self,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let mut scratch = Scratch::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            test.select(self.isa(), self.decode_span(self.block(block), &mut scratch)?, bits);
        }
        Ok(())
    }

    pub fn describe<L: Number>(self) -> Result<CodecInfo> {
        let mut info = self.info();
        self.site.number_codec::<L>()?.describe(self, &mut info)?;
        Ok(info)
    }
}

/// The calls for a node of strings.
impl Node<'_> {
    pub fn decode_text(self, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        self.site.text_codec()?.decode(self, rows, sink)
    }

    /// Decodes `rows` by themselves, within `budget` bytes.
    pub fn decode_strings(self, rows: Range<usize>, budget: usize) -> Result<Strings> {
        let mut strings = Strings::new();
        self.decode_text(rows, &mut Sink::new(&mut strings, budget, None))?;
        Ok(strings)
    }

    pub fn filter_text(
        self,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        if blocks.is_empty() {
            return Ok(());
        }
        self.site.text_codec()?.filter(self, blocks, predicate, budget, bits)
    }

    /// The bitmap of all the rows that pass.
    pub fn passing_strings(self, predicate: Predicate<&[u8]>, budget: usize) -> Result<Vec<u8>> {
        let mut bits = alloc::vec![0; self.len.div_ceil(8)];
        self.filter_text(self.blocks(), predicate, budget, &mut bits)?;
        Ok(bits)
    }

    pub fn filter_text_by_decoding(
        self,
        blocks: Range<usize>,
        predicate: Predicate<&[u8]>,
        mut budget: usize,
        bits: &mut [u8],
    ) -> Result<()> {
        let mut strings = Strings::new();
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            strings.clear();
            self.decode_text(self.block(block), &mut Sink::new(&mut strings, budget, None))?;
            budget -= strings.bytes().len();
            for (row, string) in strings.iter().enumerate() {
                bitmap::set(bits, row, predicate.passes(string));
            }
        }
        Ok(())
    }

    pub fn describe_text(self) -> Result<CodecInfo> {
        let mut info = self.info();
        self.site.text_codec()?.describe(self, &mut info)?;
        Ok(info)
    }
}
