//! Each distinct value once, and a code for each row. The entries are a node of their own.

mod numbers;
mod text;

use alloc::vec::Vec;

use crate::Result;
use crate::column::filters::number::NumberFilter;
use crate::column::filters::number_set::NumberSet;
use crate::column::nodes::Node;
use crate::common::cursor::Cursor;
use crate::common::try_alloc;

const CODES: usize = 0;
const ENTRIES: usize = 1;

pub struct Dictionary;

fn read_count(node: Node<'_>, cursor: &mut Cursor<'_>) -> Result<usize> {
    cursor.count(node.len, "a dictionary has more entries than rows")
}

fn code_set(codes: impl Iterator<Item = usize>) -> Result<NumberFilter<u32>> {
    let mut members = Vec::new();
    for code in codes {
        try_alloc::push(&mut members, code as u32)?;
    }
    Ok(NumberFilter::OneOf(NumberSet::new(members)?))
}
