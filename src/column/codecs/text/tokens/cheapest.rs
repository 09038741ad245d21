//! Cuts strings into the tokens that cost the least together.
//!
//! An Aho-Corasick automaton finds the longest token that ends at each symbol, in two steps a symbol at most, however
//! long the tokens are. The other tokens that end there are its suffixes. Only the longest few are tried, so no branch
//! depends on the text.

use core::hint::select_unpredictable;

use super::parser::{BASE_SHIFT, FREE, IS_TOKEN, Parser, ROOT, SYMBOL};
use super::streams::{BATCH, Batch, STREAM_LEN, STREAMS, parse_in_batches};
use super::trie::Token;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::Output;

/// The tokens that are tried at each symbol.
const TRIED: usize = 4;

/// A token and its longest suffixes that are tokens. If there are too few, the last is repeated.
#[derive(Clone, Copy, Default)]
struct Endings {
    /// [`WINDOW`] less each length.
    starts: [u8; TRIED],
    /// Each cost times [`TRIED`], plus its place here.
    costs: [u16; TRIED],
}

/// The positions before a symbol's end that a byte can index, which is more than any token covers.
const WINDOW: usize = 1 << u8::BITS;

impl Endings {
    /// Those of a token, given those of its longest suffix.
    fn new(len: u8, cost: u16, shorter: Option<Self>) -> Self {
        let starts = before_those(len.wrapping_neg(), shorter.map(|shorter| shorter.starts));
        let costs = before_those(
            cost,
            shorter.map(|shorter| shorter.costs.map(|cost| cost / TRIED as u16)),
        );
        Self {
            starts,
            costs: core::array::from_fn(|place| costs[place] * TRIED as u16 + place as u16),
        }
    }
}

/// `own`, and then as many of `shorter` as fit.
fn before_those<T: Copy>(own: T, shorter: Option<[T; TRIED]>) -> [T; TRIED] {
    core::array::from_fn(|place| match shorter {
        Some(shorter) if place > 0 => shorter[place - 1],
        _ => own,
    })
}

/// The parser's trie, with links. A node's *fallback* is the node of its longest suffix that has edges.
pub struct Automaton {
    /// As in the trie, but a cell whose node has no edges holds the base of its fallback.
    cells: WorkVec<u32>,
    /// For each base, that of its node's fallback.
    fallbacks: WorkVec<u32>,
    /// For each cell, the longest token that its node ends with.
    longest: WorkVec<u16>,
    endings: WorkVec<Endings>,
    /// The tokens of those endings. They are apart, so that pricing has less to keep in the cache.
    numbers: WorkVec<[u16; TRIED]>,
}

impl Automaton {
    /// Every byte and the bare end must be tokens. Each has a cost.
    pub fn new(tokens: &[Token<'_>], costs: &[u16]) -> Fallible<Self> {
        let Parser { mut cells, numbers: mut longest } = Parser::new(tokens)?;
        // The cells of each base's edges, as linked lists. Cell 0 is never taken.
        let mut first_edges = work::zeroed::<u32>(cells.len())?;
        let mut next_edges = work::zeroed::<u32>(cells.len())?;
        for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| **cell != FREE) {
            next_edges[index] = core::mem::replace(
                &mut first_edges[index - (cell & SYMBOL) as usize],
                index as u32,
            );
        }
        let mut fallbacks = work::filled(ROOT as u32, cells.len())?;
        let mut endings = work::zeroed::<Endings>(tokens.len())?;
        let mut numbers = work::zeroed(tokens.len())?;
        // Going by depth finishes all the suffixes of a node before it.
        let mut bases = work::copy(&[(ROOT, 1)])?;
        let mut done = 0;
        while let Some(&(base, depth)) = bases.get(done) {
            done += 1;
            let mut index = first_edges[base] as usize;
            while index != 0 {
                let symbol = cells[index] & SYMBOL;
                let suffix = (base != ROOT).then(|| {
                    let mut base = fallbacks[base] as usize;
                    while cells[base + symbol as usize] & SYMBOL != symbol {
                        base = fallbacks[base] as usize;
                    }
                    base + symbol as usize
                });
                let shorter = suffix.map(|cell| longest[cell]);
                if cells[index] & IS_TOKEN != 0 {
                    let number = usize::from(longest[index]);
                    let shorter = shorter.map(usize::from);
                    endings[number] =
                        Endings::new(depth, costs[number], shorter.map(|shorter| endings[shorter]));
                    numbers[number] =
                        before_those(number as u16, shorter.map(|shorter| numbers[shorter]));
                } else {
                    longest[index] = shorter.expect("each single symbol is a token");
                }
                let fallback = suffix.map_or(ROOT as u32, |cell| cells[cell] >> BASE_SHIFT);
                match (cells[index] >> BASE_SHIFT) as usize {
                    0 => cells[index] |= fallback << BASE_SHIFT,
                    own => {
                        fallbacks[own] = fallback;
                        try_alloc::push(&mut bases, (own, depth + 1))?;
                    }
                }
                index = next_edges[index] as usize;
            }
        }
        Ok(Self { cells, fallbacks, longest, endings, numbers })
    }

    /// The numbers of the tokens of `strings`.
    pub fn parse(&self, strings: &[&[u8]]) -> Fallible<WorkVec<u16>> {
        let mut ways = work::zeroed(WINDOW + BATCH + 1)?;
        parse_in_batches(strings, &mut |batch, numbers| {
            self.find_longest(batch);
            self.price(batch, &mut ways);
            self.follow_back(batch, numbers);
        })
    }

    /// Sets the cell that each symbol leads to.
    #[inline(never)]
    fn find_longest(&self, batch: &mut Batch) {
        let symbols = &batch.symbols[..BATCH];
        let visited = &mut batch.visited[..BATCH];
        let mask = self.cells.len() - 1;
        let (cells, fallbacks) = (&self.cells[..=mask], &self.fallbacks[..=mask]);
        // It follows an edge, or else falls back and tries the same symbol again.
        let mut step = |(position, base): &mut (usize, usize)| {
            let symbol = symbols[*position % BATCH];
            let index = (*base + usize::from(symbol)) & mask;
            visited[*position % BATCH] = index as u32;
            let difference = cells[index] ^ u32::from(symbol);
            let goes_on = difference & SYMBOL == 0;
            *position += usize::from(goes_on);
            *base = select_unpredictable(goes_on, difference >> BASE_SHIFT, fallbacks[*base & mask])
                as usize;
        };
        let mut walks: [_; STREAMS] = core::array::from_fn(|stream| (stream * STREAM_LEN, ROOT));
        // No stream can reach its end in fewer steps than it has symbols left.
        while let Some(steps @ 1..) =
            walks.iter().zip(batch.ends).map(|(walk, end)| end - walk.0).min()
        {
            for _ in 0..steps {
                walks.iter_mut().for_each(&mut step);
            }
        }
        for (walk, end) in walks.iter_mut().zip(batch.ends) {
            while walk.0 < end {
                step(walk);
            }
        }
    }

    /// Sets the cost of the cheapest way to each position, which lie [`WINDOW`] into `ways`. The cell of each symbol becomes
    /// its longest token times [`TRIED`], plus which of that one's endings the way takes last.
    #[inline(never)]
    fn price(&self, batch: &mut Batch, ways: &mut [u32]) {
        let visited = &mut batch.visited[..BATCH];
        let ways = &mut ways[..WINDOW + BATCH + 1];

        // A step waits for the one before, so the streams take turns.
        let lens: [_; STREAMS] =
            core::array::from_fn(|stream| batch.ends[stream] - stream * STREAM_LEN);
        let shortest = lens.into_iter().min().unwrap_or(0);
        for position in 0..shortest {
            for stream in 0..STREAMS {
                self.price_one(stream * STREAM_LEN + position, visited, ways);
            }
        }
        for (stream, len) in lens.into_iter().enumerate() {
            for position in shortest..len {
                self.price_one(stream * STREAM_LEN + position, visited, ways);
            }
        }
    }

    #[inline(always)]
    fn price_one(&self, position: usize, visited: &mut [u32], ways: &mut [u32]) {
        let position = position % BATCH;
        let longest = self.longest[visited[position] as usize];
        let Endings { starts, costs } = &self.endings[usize::from(longest)];
        let mut best = u32::MAX;
        for (&start, &cost) in starts.iter().zip(costs) {
            best = best.min(ways[position + 1 + usize::from(start)] + u32::from(cost));
        }
        let choice = best % TRIED as u32;
        ways[WINDOW + position + 1] = best - choice;
        visited[position] = u32::from(longest) * TRIED as u32 + choice;
    }

    fn follow_back(&self, batch: &Batch, numbers: &mut Output<'_, u16>) {
        for (start, mut end) in (0..).step_by(STREAM_LEN).zip(batch.ends) {
            let first = numbers.len();
            while end > start {
                let chosen = batch.visited[end - 1] as usize;
                let (longest, choice) = (chosen / TRIED, chosen % TRIED);
                numbers.extend(&[self.numbers[longest][choice]]);
                end -= WINDOW - usize::from(self.endings[longest].starts[choice]);
            }
            numbers.filled()[first..].reverse();
        }
    }
}
