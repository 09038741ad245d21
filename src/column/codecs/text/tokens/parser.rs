//! Cuts strings into the tokens of a finished table.
//!
//! It walks a trie that is stored as a double array: a node's edge for a symbol is the cell at the
//! node's base plus that symbol. So a step is one load, with no search.

use alloc::vec;
use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::trie::{END, Token};
use crate::kernels::tokens::MAX_TOKEN;

/// A cell has its edge's symbol in these bits. Then comes [`IS_TOKEN`], and then its node's base.
const SYMBOL: u32 = 0x1ff;
const IS_TOKEN: u32 = SYMBOL + 1;
const BASE_SHIFT: u32 = IS_TOKEN.ilog2() + 1;

/// No symbol has all bits set, so nothing matches a free cell.
const FREE: u32 = SYMBOL;

/// A symbol that no edge has. It ends each stream.
const STOP: u16 = END as u16 + 1;

/// Nodes without edges have base 0, which no other has.
const ROOT: usize = 1;

/// A step waits for the load before it, so this many streams are parsed side by side.
const STREAMS: usize = 4;

/// The most symbols in a stream.
const STREAM_LEN: usize = 4096;

/// Every byte and the bare end must be tokens.
pub struct Parser {
    /// Their count is a power of two.
    cells: Vec<u32>,
    /// The token that ends at each cell.
    numbers: Vec<u16>,
}

struct Builder<'t, 'a> {
    tokens: &'t [Token<'a>],
    parser: Parser,
    is_base: Vec<bool>,
    /// Where the search for the next base starts, for a node with one edge and for one with more.
    next: [usize; 2],
    /// An [`Edge`] for each token, at the depth that it has been followed to.
    edges: Vec<u64>,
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
    fn add_node(&mut self, group: Range<usize>, depth: usize) -> usize {
        for edge in &mut self.edges[group.clone()] {
            *edge = Edge::new(self.tokens, Edge(*edge).number(), depth).0;
        }
        self.edges[group.clone()].sort_unstable();
        let base = self.place(group.clone());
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
                let child = self.add_node(start..end, depth + 1);
                self.parser.cells[cell] |= (child as u32) << BASE_SHIFT;
            }
            start = end;
        }
        base
    }

    /// Finds a base at which the cells for the symbols of `edges[group]` are free, and takes them.
    fn place(&mut self, group: Range<usize>) -> usize {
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
                cells.resize(len, FREE);
                numbers.resize(len, 0);
                self.is_base.resize(len, false);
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
        base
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

const BATCH: usize = STREAMS * STREAM_LEN;

/// Each stream has its own part of these.
struct Batch {
    symbols: Vec<u16>,
    /// The cell that each symbol has led to.
    visited: Vec<u32>,
    /// Where each stream's symbols end.
    ends: [usize; STREAMS],
}

/// The first token of the cheapest way from some symbol on.
#[derive(Clone, Copy, Default)]
struct Way {
    cost: u32,
    number: u16,
    len: u8,
}

impl Parser {
    pub fn new(tokens: &[Token<'_>]) -> Self {
        let parser = Self { cells: Vec::new(), numbers: Vec::new() };
        let edges = (0..tokens.len() as u64).collect();
        let mut builder = Builder { tokens, parser, is_base: Vec::new(), next: [ROOT; 2], edges };
        builder.add_node(0..tokens.len(), 0);
        builder.parser
    }

    /// The numbers of the tokens of `strings`, taking the longest each time.
    pub fn greedily(&self, strings: &[&[u8]]) -> Vec<u16> {
        let mut numbers = Vec::new();
        let mut batch = Batch { symbols: vec![STOP; BATCH], visited: vec![0; BATCH], ends: [0; _] };
        let mut streams = Streams { strings, offset: 0 };
        while !streams.strings.is_empty() {
            for (stream, symbols) in batch.symbols.chunks_mut(STREAM_LEN).enumerate() {
                batch.ends[stream] = stream * STREAM_LEN + streams.fill(symbols);
            }
            self.parse_batch(&mut batch, &mut numbers);
        }
        numbers
    }

    fn parse_batch(&self, batch: &mut Batch, numbers: &mut Vec<u16>) {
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
                numbers
                    .extend(visited[start..=count].iter().map(|&cell| self.numbers[cell as usize]));
            }
        }
    }

    /// Like [`greedily`](Self::greedily), but takes the tokens with the least sum of `costs`.
    pub fn cheaply(&self, strings: &[&[u8]], costs: &[u16]) -> Vec<u16> {
        /// The cost of ending where no token does. No way costs as much, and a sum with it still fits.
        const NO_TOKEN: u32 = u32::MAX / 2;

        let mut numbers = Vec::new();
        let mut symbols = vec![STOP; STREAM_LEN];
        let mut ways = vec![Way::default(); STREAM_LEN];
        let cell_costs: Vec<u32> =
            self.cells
                .iter()
                .zip(&self.numbers)
                .map(|(cell, &number)| {
                    if cell & IS_TOKEN == 0 { NO_TOKEN } else { costs[usize::from(number)].into() }
                })
                .collect();
        let mut streams = Streams { strings, offset: 0 };
        while !streams.strings.is_empty() {
            let len = streams.fill(&mut symbols);
            ways[len].cost = 0;
            for start in (0..len).rev() {
                let mut best = (u32::MAX, 0, 0);
                let mut base = ROOT;
                for (taken, (&symbol, next)) in
                    (1..).zip(symbols[start..].iter().zip(&ways[start + 1..]))
                {
                    let index = base + usize::from(symbol);
                    if self.cells[index] & SYMBOL != u32::from(symbol) {
                        break;
                    }
                    let cost = cell_costs[index] + next.cost;
                    best = select_unpredictable(cost <= best.0, (cost, index, taken), best);
                    base = (self.cells[index] >> BASE_SHIFT) as usize;
                }
                ways[start] = Way { cost: best.0, number: self.numbers[best.1], len: best.2 };
            }
            let mut start = 0;
            while start < len {
                numbers.push(ways[start].number);
                start += usize::from(ways[start].len);
            }
        }
        numbers
    }
}

/// Turns strings into streams of symbols. No token reaches from one stream into the next.
struct Streams<'s, 'a> {
    strings: &'s [&'a [u8]],
    /// What has been taken of the first string.
    offset: usize,
}

impl Streams<'_, '_> {
    /// Writes the next stream and a [`STOP`] to `symbols`, and returns the stream's length.
    fn fill(&mut self, symbols: &mut [u16]) -> usize {
        let mut len = 0;
        while let Some((string, later)) = self.strings.split_first() {
            let rest = &string[self.offset..];
            let room = symbols.len() - 1 - len;
            // A cut may split a token. So where little room is left, a string waits for the next stream.
            if rest.len() >= room && room < 4 * MAX_TOKEN {
                break;
            }
            let taken = &rest[..rest.len().min(room)];
            for (symbol, &byte) in symbols[len..].iter_mut().zip(taken) {
                *symbol = byte.into();
            }
            len += taken.len();
            self.offset += taken.len();
            if taken.len() < room {
                symbols[len] = END as u16;
                len += 1;
                self.strings = later;
                self.offset = 0;
            }
        }
        symbols[len] = STOP;
        len
    }
}
