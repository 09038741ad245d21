//! Each distinct value once, and a code for each row. The entries are a node of their own.

mod numbers;
mod text;

use alloc::format;
use alloc::vec::Vec;

use crate::column::filters::number::NumberFilter;
use crate::column::filters::number_set::NumberSet;
use crate::column::format::codec::{Codec, Content};
use crate::column::format::node::StoredNode;
use crate::column::format::report::CodecInfo;
use crate::column::format::version::Version;
use crate::column::nodes::{Inspect, Node, Place, describe_children};
use crate::common::checks::{check_format, expect_len};
use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, OrError};
use crate::{BLOCK_LEN, Result};

const CODES: usize = 0;
const ENTRIES: usize = 1;

pub struct Dictionary;

/// The most entries of numbers that may be compressed.
const STACK_ENTRIES: usize = 4096;

struct Body<'a> {
    entries: Node<'a>,
    codes: Node<'a>,
}

impl<'a> Body<'a> {
    #[inline(never)]
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let count = cursor.count(node.len, "a dictionary has more entries than rows")?;
        let entries = match node.place.content {
            Content::Text => node.child(ENTRIES, &mut cursor, count)?,
            _ => read_number_entries(node, &mut cursor, count)?,
        };
        let codes = node.child(CODES, &mut cursor, node.len)?;
        cursor.end()?;
        Ok(Self { entries, codes })
    }
}

fn read_number_entries<'a>(
    node: &Node<'a>,
    cursor: &mut Cursor<'a>,
    count: usize,
) -> Result<Node<'a>> {
    check_format(count > 0, "a dictionary has no entries")?;
    let plain_len = count * usize::from(node.place.lane_bytes);
    let stored = match node.place.version {
        Version::One => {
            StoredNode { tag: Codec::Uncompressed.tag(), body: cursor.take(plain_len)? }
        }
        _ => StoredNode::read(cursor)?,
    };
    let place = Place { spares_stack: count > BLOCK_LEN, ..node.child_place(ENTRIES) };
    let entries = place.open(stored, count)?;
    if entries.description.codec == Codec::Uncompressed {
        expect_len(plain_len, entries.body.len())?;
    } else {
        check_format(count <= STACK_ENTRIES, "a large dictionary has compressed entries")?;
    }
    Ok(entries)
}

impl Inspect for Dictionary {
    fn dictionary<'a>(&self, node: &Node<'a>) -> Result<Option<(Node<'a>, Node<'a>)>> {
        Body::read(node).map(|body| Some((body.entries, body.codes)))
    }

    /// Only the codes of strings may have one.
    fn mask<'a>(&self, node: &Node<'a>) -> Result<Option<Node<'a>>> {
        Body::read(node)?.codes.mask()
    }

    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let Body { entries, codes } = Body::read(node)?;
        info.detail = format!("{} entries", entries.len);
        match node.place.content {
            Content::Text => describe_children(&[entries, codes], info),
            _ => describe_children(&[codes, entries], info),
        }
    }
}

fn code_set(codes: impl Iterator<Item = usize>) -> Result<NumberFilter<u32>> {
    let mut members = Vec::new();
    for code in codes {
        try_alloc::push(&mut members, code as u32).or_error()?;
    }
    Ok(NumberFilter::OneOf(NumberSet::new(members)?))
}
