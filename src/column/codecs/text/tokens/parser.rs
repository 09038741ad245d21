//! Cuts strings into the tokens of a finished table, taking the longest each time.
//!
//! It walks a trie that is stored as a double array: a node's edge for a symbol is the cell at the
//! node's base plus that symbol. So a step is one load, with no search.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::streams::{BATCH, Batch, STREAM_LEN, STREAMS, parse_in_batches};
use super::trie::{END, Token};
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Output;

/// A cell has its edge's symbol in these bits. Then comes [`IS_TOKEN`], and then its node's base.
pub const SYMBOL: u32 = 0x1ff;
pub const IS_TOKEN: u32 = SYMBOL + 1;
pub const BASE_SHIFT: u32 = IS_TOKEN.ilog2() + 1;

/// No symbol has all bits set, so nothing matches a free cell.
pub const FREE: u32 = SYMBOL;

/// Nodes without edges have base 0, which no other has.
pub const ROOT: usize = 1;

/// Every byte and the bare end must be tokens.
pub struct Parser {
    /// Their count is a power of two.
    pub cells: WorkVec<u32>,
    /// The token that ends at each cell.
    pub numbers: WorkVec<u16>,
}

struct Builder<'t, 'a> {
    tokens: &'t [Token<'a>],
    parser: Parser,
    is_base: WorkVec<bool>,
    /// Where the search for the next base starts, for a node with one edge and for one with more.
    next: [usize; 2],
    /// An [`Edge`] for each token, at the depth that it has been followed to.
    edges: WorkVec<u64>,
}

/// One token's step out of a node. As a number, it sorts by its symbol, and a token that ends with that
/// symbol comes before those that go on.
#[derive(Clone, Copy)]
struct Edge(u64);

impl Edge {
    /// The token's number lies below this bit, and the symbol above it.
    const GOES_ON: u64 = 1 << u16::BITS;

    fn new(tokens: &[Token<'_>], number: u16, depth: usize) -> Self {
        let token = &tokens[usize::from(number)];
        let symbol = token.bytes.get(depth).map_or(END, |&byte| byte.into());
        let goes_on = token.bytes.len() + usize::from(token.ends) > depth + 1;
        Self((2 * u64::from(symbol) + u64::from(goes_on)) * Self::GOES_ON + u64::from(number))
    }

    fn number(self) -> u16 {
        self.0 as u16
    }

    fn symbol(self) -> usize {
        (self.0 / (2 * Self::GOES_ON)) as usize
    }
}

impl Builder<'_, '_> {
    /// Adds the node that the tokens of `edges[group]` go on from after `depth` symbols. Returns its base.
    fn add_node(&mut self, group: Range<usize>, depth: usize) -> Fallible<usize> {
        for edge in &mut self.edges[group.clone()] {
            *edge = Edge::new(self.tokens, Edge(*edge).number(), depth).0;
        }
        self.edges[group.clone()].sort_unstable();
        let base = self.place(group.clone())?;
        let mut start = group.start;
        while start < group.end {
            let edge = Edge(self.edges[start]);
            let is_alike = |&&other: &&u64| Edge(other).symbol() == edge.symbol();
            let end = start + self.edges[start..group.end].iter().take_while(is_alike).count();
            let cell = base + edge.symbol();
            if edge.0 & Edge::GOES_ON == 0 {
                self.parser.cells[cell] |= IS_TOKEN;
                self.parser.numbers[cell] = edge.number();
                start += 1;
            }
            if start < end {
                let child = self.add_node(start..end, depth + 1)?;
                self.parser.cells[cell] |= (child as u32) << BASE_SHIFT;
            }
            start = end;
        }
        Ok(base)
    }

    /// Finds a base at which the cells for the symbols of `edges[group]` are free, and takes them.
    fn place(&mut self, group: Range<usize>) -> Fallible<usize> {
        /// After so many tries, later searches start further on. That wastes cells, but bounds the time.
        const PATIENCE: usize = 8;

        let symbols = self.edges[group].iter().map(|&edge| Edge(edge).symbol());
        let has_several = symbols.clone().next() != symbols.clone().next_back();
        let next = &mut self.next[usize::from(has_several)];
        let Parser { cells, numbers } = &mut self.parser;
        let mut base = *next;
        loop {
            if base + SYMBOL as usize >= cells.len() {
                let len = 2 * (base + SYMBOL as usize).next_power_of_two();
                try_alloc::reserve(cells, len - numbers.len())?;
                cells.resize(len, FREE);
                try_alloc::resize(numbers, len)?;
                try_alloc::resize(&mut self.is_base, len)?;
            }
            if !self.is_base[base] && symbols.clone().all(|symbol| cells[base + symbol] == FREE) {
                break;
            }
            base += 1;
        }
        *next = (*next).max(base.saturating_sub(PATIENCE));
        self.is_base[base] = true;
        for symbol in symbols {
            cells[base + symbol] = symbol as u32;
        }
        Ok(base)
    }
}

/// Where a stream stands.
#[derive(Clone, Copy)]
struct Walk {
    position: usize,
    base: usize,
    /// The position after the longest token so far.
    best: usize,
}

impl Parser {
    pub fn new(tokens: &[Token<'_>]) -> Fallible<Self> {
        let parser = Self { cells: WorkVec::new(), numbers: WorkVec::new() };
        let edges = work::listed((0..tokens.len()).map(|number| number as u64))?;
        let mut builder =
            Builder { tokens, parser, is_base: WorkVec::new(), next: [ROOT; 2], edges };
        builder.add_node(0..tokens.len(), 0)?;
        Ok(builder.parser)
    }

    /// The numbers of the tokens of `strings`, taking the longest each time.
    pub fn greedily(&self, strings: &[&[u8]]) -> Fallible<WorkVec<u16>> {
        parse_in_batches(strings, &mut |batch, numbers| self.parse_batch(batch, numbers))
    }

    #[inline(never)]
    fn parse_batch(&self, batch: &mut Batch, numbers: &mut Output<'_, u16>) {
        let symbols = &batch.symbols[..BATCH];
        let visited = &mut batch.visited[..BATCH];
        let mask = self.cells.len() - 1;
        let cells = &self.cells[..=mask];
        // It follows an edge, or else starts again after the longest token.
        let mut step = |walk: &mut Walk| {
            let position = walk.position % BATCH;
            let symbol = symbols[position];
            let index = (walk.base + usize::from(symbol)) & mask;
            visited[position] = index as u32;
            let difference = cells[index] ^ u32::from(symbol);
            let goes_on = difference & SYMBOL == 0;
            walk.position = select_unpredictable(goes_on, position + 1, walk.best);
            let ends_token = difference & (IS_TOKEN | SYMBOL) == IS_TOKEN;
            walk.best = select_unpredictable(ends_token, position + 1, walk.best);
            walk.base = select_unpredictable(goes_on, (difference >> BASE_SHIFT) as usize, ROOT);
        };
        let mut walks: [Walk; STREAMS] = core::array::from_fn(|stream| {
            let start = stream * STREAM_LEN;
            Walk { position: start, base: ROOT, best: start }
        });
        loop {
            // No stream can reach its end in fewer steps than it has symbols left.
            let left = walks.iter().zip(batch.ends).map(|(walk, end)| end - walk.position).min();
            let Some(steps @ 1..) = left else { break };
            for _ in 0..steps {
                walks.iter_mut().for_each(&mut step);
            }
        }
        for (walk, end) in walks.iter_mut().zip(batch.ends) {
            while walk.position < end || walk.base != ROOT {
                step(walk);
            }
        }
        for (start, end) in (0..).step_by(STREAM_LEN).zip(batch.ends) {
            // Moves each token's last cell to the front. A token ends where the next symbol was reached from
            // the root, or where the stream ends.
            let mut count = start;
            for position in start + 1..end {
                visited[count % BATCH] = visited[(position - 1) % BATCH];
                let is_first =
                    visited[position % BATCH] == ROOT as u32 + u32::from(symbols[position % BATCH]);
                count += usize::from(is_first);
            }
            if start < end {
                visited[count] = visited[end - 1];
                numbers.extend_map(&visited[start..=count], |cell| self.numbers[cell as usize]);
            }
        }
    }
}
