//! What a codec implements, what its row in the table says, and how it reaches its children.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::cost::{Cost, Handicap};
use super::sink::{Budget, Sink};
use super::summary::Extremes;
use crate::column::data::texts::Texts;
use crate::column::filters::number::Test;
use crate::column::filters::text::TextTest;
use crate::column::format::blocks::{block_rows, same_block};
use crate::column::format::codec::{Codec, CodecSet, Content};
use crate::column::format::goal::Goal;
use crate::column::format::node::StoredNode;
use crate::column::format::report::CodecInfo;
use crate::common::cursor::Cursor;
use crate::kernels::decimal::Scale;
use crate::kernels::{Lane, Output};
use crate::{BLOCK_LEN, Error, Isa, Result};

/// Takes a block's number, and the output that the block has just been appended to. It may change the
/// block, or take it out again.
pub type AfterBlock<'a, L> = &'a mut dyn FnMut(usize, &mut Output<'_, L>) -> Result<()>;

/// A codec for lanes of `L`. Values and ranges are never empty, and ranges lie within the node.
pub trait NumberCodec<L: Number>: Sync {
    /// Works out how to write `values`, if this codec can hold them. Unless it is forced, it is given
    /// the size `to_beat`, and may give up on seeing that it will not.
    fn plan(&self, site: Site, values: &[L], to_beat: Option<usize>) -> Option<Plan<'static, [L]>>;

    /// Like `plan`, for a codec that can leave out the rows where `valid` has a 0, and then holds the
    /// segment's validity as its [`mask`](Self::mask). The cost leaves that out, as it is stored anyway.
    fn plan_valid(
        &self,
        _site: Site,
        _values: &[L],
        _valid: &[u8],
        _to_beat: usize,
    ) -> Option<Plan<'static, [L]>> {
        None
    }

    /// Appends exactly `rows`.
    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()>;

    /// Appends whole blocks, and calls `after` behind each. So a parent finishes a block while it is in
    /// the cache, and yet the node's header is read only once.
    fn decode_blocks(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        for block in blocks {
            self.decode(node, node.block(block), output)?;
            after(block, output)?;
        }
        Ok(())
    }

    /// Like `decode_blocks`, but appends the floats that the integers stand for under ALP.
    fn decode_scaled(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        node.scale_by_decoding(blocks, scale, output, after)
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

    /// Takes `rows`, none of which is null, into account.
    fn min_max(
        &self,
        node: Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        node.min_max_by_decoding(rows, extremes)
    }

    /// The sum of the integers in `rows`, none of which is null.
    fn sum(&self, node: Node<'_>, rows: Range<usize>) -> Result<i128> {
        node.sum_by_decoding::<L>(rows)
    }

    /// Its entries and its codes, if it is a dictionary.
    fn dictionary<'a>(&self, _node: Node<'a>) -> Result<Option<(Node<'a>, Node<'a>)>> {
        Ok(None)
    }

    /// The node of `u8` that has 0 for the rows that it leaves out, if it has one.
    fn mask<'a>(&self, _node: Node<'a>) -> Result<Option<Node<'a>>> {
        Ok(None)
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

    /// Appends exactly `rows`, as they are stored.
    fn decode(&self, node: Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()>;

    /// Appends the listed rows, in any order and perhaps repeated. At the root of a segment, those
    /// of one block come together.
    fn pick(&self, node: Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        rows.chunk_by(same_block).try_for_each(|rows| node.pick_by_decoding(rows, sink))
    }

    /// What it decodes is paid for from `budget`.
    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &TextTest<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        node.filter_text_by_decoding(blocks, test, budget, bits)
    }

    /// Itself, if it stores a string once for many rows. A null then holds a neighbour's string.
    fn coded(&self) -> Option<&dyn CodedText> {
        None
    }

    /// The mask of its codes, if it has any and they have one.
    fn mask<'a>(&self, _node: Node<'a>) -> Result<Option<Node<'a>>> {
        Ok(None)
    }

    /// About how many rows of a block are stored in one piece, if one of those costs about as much as all.
    fn rows_per_piece(&self, _node: Node<'_>, _block: usize) -> Result<Option<usize>> {
        Ok(None)
    }

    fn describe(&self, _node: Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

/// A codec whose rows are codes for a node of entries.
pub trait CodedText {
    fn entries<'a>(&self, node: Node<'a>) -> Result<Node<'a>>;

    /// Appends the codes of at most a block of rows. They are not checked against the entries.
    fn codes(&self, node: Node<'_>, rows: Range<usize>, codes: &mut Output<'_, u32>) -> Result<()>;

    /// Writes the code of each listed row. Those of one block come together.
    fn pick_codes(&self, node: Node<'_>, rows: &[u32], codes: &mut [u32]) -> Result<()>;

    /// Whether the rows use one entry after another, and never return to one.
    fn codes_ascend(&self) -> bool {
        false
    }
}

/// A codec's offer for some input. It keeps what the codec has worked out, such as a trained table.
pub struct Plan<'a, I: ?Sized> {
    /// That of the body.
    pub cost: Cost,
    pub write: WriteBody<'a, I>,
}

/// Appends the body, given the input that was planned for.
pub type WriteBody<'a, I> = Box<dyn FnOnce(&I, &mut Vec<u8>) + 'a>;

impl<'a, I: ?Sized> Plan<'a, I> {
    pub fn new(cost: impl Into<Cost>, write: impl FnOnce(&I, &mut Vec<u8>) + 'a) -> Self {
        Self { cost: cost.into(), write: Box::new(write) }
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
    /// Under [`Goal::Speed`] and under [`Goal::Size`]. Without one it is used only where it is forced.
    pub handicaps: [Option<Handicap>; 2],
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

/// The codecs of one version of the format.
pub struct Table {
    pub version: u8,
    /// In the order that analysis tries them.
    pub rows: &'static [Row],
    pub by_tag: &'static [&'static Row],
}

impl Table {
    /// The rows in the order to try them. Under [`Goal::Size`] tiers nearly always beat packing, and
    /// so go before it.
    pub fn rows_for(&self, goal: Goal) -> impl Iterator<Item = &'static Row> {
        self.rows.iter().map(move |row| match (goal, row.codec) {
            (Goal::Size, Codec::Packed) => self.by_tag[usize::from(Codec::Tiers.tag())],
            (Goal::Size, Codec::Tiers) => self.by_tag[usize::from(Codec::Packed.tag())],
            _ => row,
        })
    }
}

/// A position in a segment's tree: what it holds, and the codecs that may stand there.
#[derive(Clone, Copy)]
pub struct Place {
    pub table: &'static Table,
    pub isa: Isa,
    pub content: Content,
    /// Whether estimates look at every block, in place of a sample.
    pub thorough: bool,
    pub goal: Goal,
    child: &'static Child,
    allowed: CodecSet,
}

impl Place {
    #[inline]
    pub fn root(table: &'static Table, isa: Isa, child: &'static Child, content: Content) -> Self {
        Self {
            table,
            isa,
            content,
            thorough: false,
            goal: Goal::Speed,
            child,
            allowed: child.codecs,
        }
    }

    pub fn thorough(self) -> Self {
        Self { thorough: true, ..self }
    }

    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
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

    pub fn goal(self) -> Goal {
        self.place.goal
    }

    pub fn handicap(self) -> Option<Handicap> {
        let handicaps = match self.place.content {
            Content::Text => self.row.text.as_ref()?.handicaps,
            _ => self.row.numbers.as_ref()?.handicaps,
        };
        handicaps[self.goal() as usize]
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

    /// What it is to its parent.
    pub fn role(self) -> &'static str {
        self.site.place.child.role
    }

    pub fn info(self) -> CodecInfo {
        CodecInfo::new(self.role(), self.site.row.codec, self.len, 1 + self.body.len())
    }
}
