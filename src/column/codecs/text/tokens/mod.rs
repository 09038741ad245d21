//! A table of thousands of tokens, and one stream of their codes.
//!
//! Whether a row ends behind a token is a part of that token. So no lengths are stored, and a common
//! ending costs nothing. To find a row, a directory counts the rows that end in each block of codes.

mod cheapest;
mod index;
mod parser;
mod streams;
mod table;
mod train;
mod trie;
mod write;

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use self::index::Index;
use self::parser::Parser;
use self::table::{Expander, MISCOUNTED, Table};
use crate::column::choosing::analysis::write_best;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::data::texts::Texts;
use crate::column::format::directory::Directory;
use crate::column::format::goal::Goal;
use crate::column::format::report::CodecInfo;
use crate::column::nodes::sink::Sink;
use crate::column::nodes::{
    Inspect, NoPlan, Node, Plan, Planned, TextCodec, Trial, describe_children,
};
use crate::common::checks::check_format;
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::push_varint;
use crate::common::work;
use crate::kernels::Scratch;
use crate::kernels::tokens::MAX_TOKEN;
use crate::{BLOCK_LEN, Result};

const CODES: usize = 0;

/// Their bytes can be counted on a 32-bit target.
const MAX_CODES: usize = 1 << 30;

pub struct Tokens;

/// Appends the count of the codes, and the directory of the rows that end in each block of them.
fn write_row_ends(codes: &[u16], first_end: u16, body: &mut Vec<u8>) -> Fallible {
    let mut ends = work::with_capacity(codes.len().div_ceil(BLOCK_LEN))?;
    let mut rows = 0;
    for block in codes.chunks(BLOCK_LEN) {
        rows += u64::from(block.iter().map(|&code| u16::from(code >= first_end)).sum::<u16>());
        ends.push(rows);
    }
    push_varint(codes.len() as u64, body)?;
    Directory::write(&ends, body)
}

struct Body<'a> {
    table: Table<'a>,
    rows: Directory<'a>,
    codes: Node<'a>,
}

impl<'a> Body<'a> {
    fn read(node: &Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let table = Table::read(&mut cursor)?;
        let count = cursor.count(MAX_CODES, "there are too many codes")?;
        let rows = Directory::read(&mut cursor, count.div_ceil(BLOCK_LEN))?;
        check_format(rows.total() == node.len as u64, "tokens do not add up to the rows")?;
        let codes = node.child(CODES, &mut cursor, count)?;
        cursor.end()?;
        Ok(Self { table, rows, codes })
    }

    /// The block in which `row` ends.
    fn block_of(&self, row: usize) -> usize {
        self.rows.last_starting_by(row as u64)
    }

    /// Where the codes behind `row` start, within those of the block that it ends in.
    fn end_of(&self, row: usize, block: usize, codes: &[u16]) -> Result<usize> {
        let mut bits = [0; BLOCK_BYTES];
        self.table.mark_ends(self.codes.isa(), codes, &mut bits);
        let mut left = (row as u64).checked_sub(self.rows.start(block)).ok_or(MISCOUNTED)?;
        for (index, &word) in bits.as_chunks().0.iter().enumerate() {
            let word = u64::from_le_bytes(word);
            match left.checked_sub(word.count_ones().into()) {
                Some(rest) => left = rest,
                None => return Ok(64 * index + bitmap::nth_one(word, left as u32) + 1),
            }
        }
        Err(MISCOUNTED)
    }

    /// The blocks that hold the codes of `rows`. Only damage makes them none.
    fn blocks_of(&self, rows: Range<usize>) -> Range<usize> {
        rows.start.checked_sub(1).map_or(0, |row| self.block_of(row))
            ..self.block_of(rows.end - 1) + 1
    }

    /// Appends `rows`, given a way to visit the codes of each of some blocks.
    fn expand(
        &self,
        expander: &Expander<'_>,
        rows: Range<usize>,
        each_block: EachBlock<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let blocks = self.blocks_of(rows.clone());
        if blocks.is_empty() {
            return Err(MISCOUNTED);
        }
        let mut left = rows.len();
        each_block(blocks.clone(), &mut |block, codes| {
            let from = match rows.start.checked_sub(1) {
                Some(row) if block == blocks.start => self.end_of(row, block, codes)?,
                _ => 0,
            };
            let to = if block + 1 == blocks.end {
                self.end_of(rows.end - 1, block, codes)?
            } else {
                codes.len()
            };
            expander.expand(codes.get(from..to).ok_or(MISCOUNTED)?, &mut left, sink)
        })?;
        if left == 0 { Ok(()) } else { Err(MISCOUNTED) }
    }

    /// Whether reading `ranges` one by one would decode more blocks than there are.
    fn revisits_blocks(&self, ranges: impl Iterator<Item = Range<usize>>) -> bool {
        let mut recent = Recent::NONE;
        let mut decoded =
            ranges.flat_map(|rows| self.blocks_of(rows)).filter(|&block| recent.slot_for(block).1);
        decoded.nth(self.codes.blocks().len()).is_some()
    }

    fn pick_ranges(
        &self,
        expander: &Expander<'_>,
        mut ranges: impl Iterator<Item = Range<usize>>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let mut recent = Recent::NONE;
        let mut scratch = [Scratch::<u16>::new(), Scratch::new()];
        let mut held = scratch.each_mut().map(Scratch::output);
        let each_block: EachBlock<'_> = &mut |mut blocks, visit| {
            blocks.try_for_each(|block| {
                let (slot, is_new) = recent.slot_for(block);
                if is_new {
                    held[slot].truncate(0);
                    self.codes.decode(self.codes.block(block), &mut held[slot])?;
                }
                visit(block, held[slot].filled())
            })
        };
        ranges.try_for_each(|rows| self.expand(expander, rows, each_block, sink))
    }
}

type EachBlock<'a> =
    &'a mut dyn FnMut(Range<usize>, &mut dyn FnMut(usize, &[u16]) -> Result<()>) -> Result<()>;

/// The two blocks that were used last. The pieces of a template's row take turns between two places.
struct Recent {
    blocks: [usize; 2],
    latest: usize,
}

impl Recent {
    const NONE: Self = Self { blocks: [usize::MAX; 2], latest: 0 };

    /// The slot that `block` has from now on, and whether it had none.
    fn slot_for(&mut self, block: usize) -> (usize, bool) {
        // A block takes the place of the one before it, or else of the one that was used longer ago.
        let near =
            self.blocks.iter().position(|&held| held == block).or_else(|| {
                self.blocks.iter().position(|&held| held.checked_add(1) == Some(block))
            });
        self.latest = near.unwrap_or(1 - self.latest);
        (self.latest, core::mem::replace(&mut self.blocks[self.latest], block) != block)
    }
}

impl TextCodec for Tokens {
    fn plan<'a>(&self, trial: Trial, texts: &Texts<'a>) -> Planned<'a, Texts<'a>> {
        /// Fewer bytes than these do not pay for a table that is larger than FSST's, or for its training.
        const LEAST_BYTES: [usize; 2] = [256 << 10, 4 << 10];
        /// What the thorough way makes of real text, beside the quick one.
        const THOROUGH_PERCENT: usize = 87;

        let symbols = write::symbol_count(texts);
        let at_least = match trial.goal() {
            // Codes have twelve bits, but for so few tokens that a dictionary does as well.
            Goal::Speed => texts.strings.len().max(symbols / MAX_TOKEN) * 12 / 8,
            Goal::Size => symbols / MAX_TOKEN / 4,
        };
        let is_hopeless = |to_beat| {
            texts.total_bytes < LEAST_BYTES[trial.goal() as usize]
                || at_least >= to_beat
                || texts.is_known_to_repeat()
        };
        if symbols > MAX_CODES || trial.to_beat.is_some_and(is_hopeless) {
            return Err(NoPlan::Unsuited);
        }
        let mut trained = None;
        let size = *try_alloc::cached(&texts.estimates.tokens, || {
            Ok(trained.insert(write::train_quickly(texts)?).1)
        })?;
        // The thorough way takes long, so it runs only once the codec is chosen.
        let size = if trial.goal() == Goal::Size { size / 100 * THOROUGH_PERCENT } else { size };
        Plan::new(size, move |texts: &Texts<'a>, body| {
            let (tokens, mut codes) = match trial.goal() {
                Goal::Speed => {
                    let (tokens, _) = trained.map_or_else(|| write::train_quickly(texts), Ok)?;
                    let codes = Parser::new(&tokens)?.greedily(&texts.strings)?;
                    (tokens, codes)
                }
                Goal::Size => write::encode_thoroughly(texts)?,
            };
            let first_end = table::write(&tokens, &mut codes, trial.goal(), body)?;
            write_row_ends(&codes, first_end, body)?;
            write_best(trial.child(CODES), &codes[..], body)
        })
    }

    fn decode(&self, node: &Node<'_>, rows: Range<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;
        let each_block: EachBlock<'_> = &mut |blocks, visit| {
            body.codes.each_span(body.codes.rows_of(blocks), &mut |first, codes| {
                visit(first / BLOCK_LEN, codes)
            })
        };
        body.table.with_expander(node.isa(), sink.pool, &mut |expander| {
            body.expand(expander, rows.clone(), each_block, sink)
        })
    }

    fn pick(&self, node: &Node<'_>, rows: &[u32], sink: &mut Sink<'_>) -> Result<()> {
        let body = Body::read(node)?;

        // A code makes a byte or a row, so an honest index is within twice the limit.
        let fits = sink.budget.covers_segment()
            && body.codes.len as u64 <= sink.budget.stated().saturating_add(node.len as u64);
        let ranges = || {
            rows.chunk_by(|&row, &next| next.wrapping_sub(row) == 1)
                .map(|rows| rows[0] as usize..rows[0] as usize + rows.len())
        };
        // Finding the ends of a range takes about a quarter of the time to decode a block.
        let is_dense = fits
            && (ranges().nth(4 * body.codes.blocks().len()).is_some()
                || body.revisits_blocks(ranges()));
        body.table.with_expander(node.isa(), sink.pool, &mut |expander| {
            if is_dense {
                return Index::new(body.table, &body.codes, node.len, sink.pool)?
                    .pick(expander, rows, sink);
            }
            body.pick_ranges(expander, ranges(), sink)
        })
    }
}

impl Inspect for Tokens {
    fn describe(&self, node: &Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read(node)?;
        info.detail = format!("{} tokens", body.table.len);
        describe_children(&[body.codes], info)
    }
}
