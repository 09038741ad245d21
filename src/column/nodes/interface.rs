//! What a codec implements.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::cost::Cost;
use super::sink::{Budget, Sink};
use super::summary::Extremes;
use super::{Node, Number, Trial};
use crate::Result;
use crate::column::data::texts::Texts;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::text::TextFilter;
use crate::column::format::blocks::same_block;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::bounds::Bounds;
use crate::column::nodes::search::{Guess, IsBelow};
use crate::common::try_alloc::{self, Fallible, OutOfMemory};
use crate::kernels::Output;
use crate::kernels::decimal::Scale;

/// Takes a block's number, and the output that the block has just been appended to. It may change the
/// block, or take it out again.
pub type AfterBlock<'a, L> = &'a mut dyn FnMut(usize, &mut Output<'_, L>) -> Result<()>;

/// The calls of a codec that find its parts and touch no value, so that one copy serves all types.
pub trait Inspect: Sync {
    /// Its entries and its codes, if it is a dictionary.
    fn dictionary<'a>(&self, _node: &Node<'a>) -> Result<Option<(Node<'a>, Node<'a>)>> {
        Ok(None)
    }

    /// The node of `u8` that has 0 for the rows that it leaves out, if it has one.
    fn mask<'a>(&self, _node: &Node<'a>) -> Result<Option<Node<'a>>> {
        Ok(None)
    }

    /// Narrows the bounds of some blocks of numbers from `first` on, which come as [`Bounds::ANY`].
    fn bounds(&self, _node: &Node<'_>, _first: usize, _bounds: &mut [Bounds]) -> Result<()> {
        Ok(())
    }

    /// The most that a block's numbers can lie above the low end of its bounds together, if it knows better than their span does.
    fn most_excess(&self, _node: &Node<'_>, _block: usize) -> Result<Option<u64>> {
        Ok(None)
    }

    /// Where the first of some sorted numbers lies that is not below a value.
    fn guess(&self, node: &Node<'_>, rows: Range<usize>, is_below: IsBelow<'_>) -> Result<Guess> {
        node.guess_by_reading(rows, is_below)
    }

    /// Adds the children and details.
    fn describe(&self, _node: &Node<'_>, _info: &mut CodecInfo) -> Result<()> {
        Ok(())
    }
}

/// A codec for lanes of `L`. Values and ranges are never empty, and ranges lie within the node.
pub trait NumberCodec<L: Number>: Inspect {
    /// Works out how to write `values`, if this codec can hold them.
    fn plan(&self, trial: Trial, values: &[L]) -> Planned<'static, [L]>;

    /// Like `plan`, for a codec that can leave out the rows where `valid` has a 0, and then holds the
    /// segment's validity as its [`mask`](Inspect::mask). The cost leaves that out, as it is stored anyway.
    fn plan_valid(
        &self,
        _site: Trial,
        _values: &[L],
        _valid: &[u8],
        _to_beat: usize,
    ) -> Planned<'static, [L]> {
        Err(NoPlan::Unsuited)
    }

    /// Appends exactly `rows`.
    fn decode(&self, node: &Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>)
    -> Result<()>;

    /// Appends whole blocks, and calls `after` behind each. So a parent finishes a block while it is in
    /// the cache, and yet the node's header is read only once.
    fn decode_blocks(
        &self,
        node: &Node<'_>,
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
        node: &Node<'_>,
        blocks: Range<usize>,
        scale: Scale<L>,
        output: &mut Output<'_, L>,
        after: AfterBlock<'_, L>,
    ) -> Result<()> {
        node.scale_by_decoding(blocks, scale, output, after)
    }

    fn get(&self, node: &Node<'_>, row: usize) -> Result<L> {
        let mut value = [L::ZERO];
        self.decode(node, row..row + 1, &mut Output::new(&mut value))?;
        Ok(value[0])
    }

    /// Sets the bits of the rows that pass, in a cleared bitmap of exactly the rows of `blocks`.
    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &NumberFilter<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        node.filter_by_decoding(blocks, filter, bits)
    }

    /// Takes `rows`, none of which is null, into account.
    fn min_max(
        &self,
        node: &Node<'_>,
        rows: Range<usize>,
        extremes: &mut Extremes<L>,
    ) -> Result<()> {
        node.min_max_by_decoding(rows, extremes)
    }

    /// The sum of the integers in `rows`, none of which is null.
    fn sum(&self, node: &Node<'_>, rows: Range<usize>) -> Result<i128> {
        node.sum_by_decoding::<L>(rows)
    }
}

/// A codec for strings, under the same terms as a [`NumberCodec`].
pub trait TextCodec: Inspect {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>>;

    /// Appends exactly `rows`, as they are stored.
    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()>;

    /// Appends the listed rows, in any order and perhaps repeated. At the root of a segment, those
    /// of one block come together.
    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        rows.chunk_by(same_block).try_for_each(|rows| node.pick_by_decoding(rows, sink))
    }

    /// What it decodes is paid for from `budget`.
    fn filter(
        &self,
        node: &Node<'_>,
        blocks: Range<usize>,
        filter: &TextFilter<'_>,
        budget: &mut Budget,
        bits: &mut [u8],
    ) -> Result<()> {
        node.filter_text_by_decoding(blocks, filter, budget, bits)
    }

    /// Itself, if it stores a string once for many rows. A null then holds a neighbour's string.
    fn coded(&self) -> Option<&dyn CodedText> {
        None
    }

    /// About how many rows of a block are stored in one piece, if one of those costs about as much as all.
    fn rows_per_piece(&self, _node: &Node<'_>, _block: usize) -> Result<Option<usize>> {
        Ok(None)
    }
}

/// A codec whose rows are codes for a node of entries.
pub trait CodedText {
    fn entries<'a>(&self, node: &Node<'a>) -> Result<Node<'a>>;

    /// Appends the codes of at most a block of rows. They are not checked against the entries.
    fn codes(&self, node: &Node<'_>, rows: Range<usize>, codes: &mut Output<'_, u32>)
    -> Result<()>;

    /// Writes the code of each listed row. Those of one block come together.
    fn pick_codes(&self, node: &Node<'_>, rows: &[u32], codes: &mut [u32]) -> Result<()>;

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
pub type WriteBody<'a, I> = Box<dyn FnOnce(&I, &mut Vec<u8>) -> Fallible + 'a>;

impl<'a, I: ?Sized> Plan<'a, I> {
    pub fn new(
        cost: impl Into<Cost>,
        write: impl FnOnce(&I, &mut Vec<u8>) -> Fallible + 'a,
    ) -> Planned<'a, I> {
        Ok(Self { cost: cost.into(), write: try_alloc::boxed(write)? })
    }
}

pub type Planned<'a, I> = Result<Plan<'a, I>, NoPlan>;

#[derive(Clone, Copy, Debug)]
pub enum NoPlan {
    /// The codec cannot hold the input, or would not beat its rival.
    Unsuited,
    OutOfMemory,
}

impl From<OutOfMemory> for NoPlan {
    #[inline]
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}
