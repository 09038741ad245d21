//! Positions in a segment's tree. The writer and the reader both reach a child through its place, which
//! holds them to the same nesting.

use alloc::format;

use super::Node;
use super::description::{Child, CodecTable, Description};
use super::interface::NoPlan;
use crate::column::format::codec::{CodecSet, Content, lane_bytes};
use crate::column::format::goal::Goal;
use crate::column::format::node::StoredNode;
use crate::column::format::version::Version;
use crate::{DataType, Error, Isa, Result};

pub const WRONG_TYPE: Error = Error::corrupt("a codec does not fit its element type");

/// A position in a segment's tree: what it holds, and the codecs that may stand there.
#[derive(Clone, Copy)]
pub struct Place {
    pub table: &'static CodecTable,
    pub version: Version,
    pub isa: Isa,
    pub content: Content,
    /// The size of its numbers, or 0 for strings.
    pub lane_bytes: u8,
    /// Whether estimates look at every block, in place of a sample.
    pub thorough: bool,
    pub goal: Goal,
    /// Whether it lies below so large a buffer that reading must spare the stack, at some cost in time.
    pub spares_stack: bool,
    pub child: &'static Child,
    pub allowed: CodecSet,
}

impl Place {
    #[inline]
    pub fn root(
        table: &'static CodecTable,
        version: Version,
        isa: Isa,
        child: &'static Child,
        data_type: DataType,
    ) -> Self {
        Self {
            table,
            version,
            isa,
            content: Content::of(data_type),
            lane_bytes: lane_bytes(data_type).unwrap_or(0) as u8,
            thorough: false,
            goal: Goal::Speed,
            spares_stack: false,
            child,
            allowed: child.codecs_in(version),
        }
    }

    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Whether a codec may stand here.
    #[inline]
    pub fn admits(self, description: &Description) -> bool {
        self.allowed.contains(description.codec) && suits(self.content, description)
    }

    /// Those of a codec that stands here.
    #[inline]
    pub fn children(self, description: &Description) -> &'static [Child] {
        let children = match self.content {
            Content::Text => description.text.as_ref().map(|usage| usage.children),
            _ => description.numbers.as_ref().map(|usage| usage.children),
        };
        children.unwrap_or_default()
    }

    /// The place of the child that a codec standing here lists at `index`.
    #[inline]
    pub fn below(self, description: &Description, index: usize) -> Self {
        let child = &self.children(description)[index];
        let (content, allowed) = match child.content {
            Some(content) => (content, child.codecs_in(self.version)),
            None => (self.content, child.codecs_in(self.version).shared_with(self.allowed)),
        };
        let lane_bytes = child.lane_bytes.unwrap_or(self.lane_bytes);
        Self { content, lane_bytes, child, allowed, ..self }
    }

    /// The node of `len` rows that is stored here. Nestings that the writer never makes are refused,
    /// because some would decode the same bytes again for every row.
    #[inline]
    pub fn open(self, stored: StoredNode<'_>, len: usize) -> Result<Node<'_>> {
        Ok(Node { place: self, description: self.codec_of(stored.tag)?, len, body: stored.body })
    }

    /// The codec with this tag, if it may stand here.
    #[inline(always)]
    pub fn codec_of(self, tag: u8) -> Result<&'static Description> {
        match self.table.by_tag.get(usize::from(tag)) {
            Some(&description) if self.admits(description) => Ok(description),
            _ => Err(Self::refusal(self.table, self.version, self.content, tag)),
        }
    }

    /// It takes the fields one by one, so that a place need not lie in memory.
    #[cold]
    fn refusal(table: &CodecTable, version: Version, content: Content, tag: u8) -> Error {
        let known = table.by_tag.get(usize::from(tag));
        match known.filter(|description| version.codecs().contains(description.codec)) {
            None => Error::UnknownCodec { name: format!("{tag:#04x}") },
            Some(description) if !suits(content, description) => WRONG_TYPE,
            Some(_) => Error::corrupt("a codec is nested in one that cannot hold it"),
        }
    }
}

#[inline]
fn suits(content: Content, description: &Description) -> bool {
    match content {
        Content::Text => description.text.is_some(),
        Content::Float => description.numbers.is_some(),
        _ => description.numbers.as_ref().is_some_and(|usage| !usage.code.floats_only),
    }
}

/// The writer's try of one codec at one place.
#[derive(Clone, Copy)]
pub struct Trial {
    pub place: Place,
    pub description: &'static Description,
    /// The codec may give up on seeing that it will not cost less than this. A forced one gets `None`.
    pub to_beat: Option<usize>,
}

impl Trial {
    #[inline]
    pub fn isa(self) -> Isa {
        self.place.isa
    }

    pub fn goal(self) -> Goal {
        self.place.goal
    }

    /// The bytes that the codec must save to be chosen, for so many numbers or bytes of strings. It is
    /// `None` if the codec can only be forced.
    pub fn margin(self, len: usize) -> Option<usize> {
        let charge = match self.place.content {
            Content::Text => self.description.text.as_ref()?.charge,
            _ => self.description.numbers.as_ref()?.charge,
        };
        charge.margin(self.goal(), len)
    }

    /// What the rest of a node may cost, once `spent` is taken from the cost to beat.
    pub fn room_beyond(self, spent: usize) -> Result<usize, NoPlan> {
        self.to_beat
            .map_or(Ok(usize::MAX), |to_beat| to_beat.checked_sub(spent).ok_or(NoPlan::Unsuited))
    }

    /// The place of the child that the codec's description lists at `index`.
    #[inline(never)]
    pub fn child(self, index: usize) -> Place {
        self.place.below(self.description, index)
    }
}
