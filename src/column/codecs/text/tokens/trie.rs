//! The tokens so far during training: a trie that can grow.

use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::tokens::MAX_TOKEN;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token<'a> {
    pub bytes: &'a [u8],
    /// Whether the row ends behind it.
    pub ends: bool,
}

impl Token<'_> {
    pub fn symbols(self) -> impl Iterator<Item = u32> {
        self.bytes.iter().map(|&byte| byte.into()).chain(self.ends.then_some(END))
    }
}

/// What follows the bytes of a token that ends a row.
pub const END: u32 = 256;

const ROOT: u32 = 1;
const NO_TOKEN: u16 = u16::MAX;

/// A hash table of edges. A node is named after the slot of the edge that leads to it, so the place of
/// the next edge is known before this one has been loaded.
pub struct Trie<'a> {
    tokens: WorkVec<Token<'a>>,
    /// An edge's node and symbol, or 0. At most a third are in use.
    edges: WorkVec<u32>,
    /// The token that ends with each edge.
    numbers: WorkVec<u16>,
    used: usize,
}

impl<'a> Trie<'a> {
    /// Numbers `tokens`, which differ, in their order.
    pub fn new(tokens: WorkVec<Token<'a>>) -> Fallible<Self> {
        let mut trie = Self { tokens, edges: WorkVec::new(), numbers: WorkVec::new(), used: 0 };
        trie.rebuild((4 * trie.tokens.len()).next_power_of_two().max(4096))?;
        Ok(trie)
    }

    pub fn tokens(&self) -> &[Token<'a>] {
        &self.tokens
    }

    /// Gives `token` the next number, and returns that, unless it has one.
    pub fn add(&mut self, token: Token<'a>) -> Fallible<Option<u16>> {
        let number = self.tokens.len() as u16;
        while self.is_full() {
            self.rebuild(2 * self.edges.len())?;
        }
        if !self.insert(token, number) {
            return Ok(None);
        }
        try_alloc::push(&mut self.tokens, token)?;
        Ok(Some(number))
    }

    fn is_full(&self) -> bool {
        3 * (self.used + MAX_TOKEN + 1) > self.edges.len()
    }

    fn rebuild(&mut self, slots: usize) -> Fallible {
        self.edges = work::zeroed(slots)?;
        self.numbers = work::filled(NO_TOKEN, slots)?;
        self.used = 0;
        for number in 0..self.tokens.len() {
            if self.is_full() {
                return self.rebuild(2 * slots);
            }
            self.insert(self.tokens[number], number as u16);
        }
        Ok(())
    }

    /// Tells whether the token is new.
    fn insert(&mut self, token: Token<'_>, number: u16) -> bool {
        let mut slot = 0;
        let mut node = ROOT;
        for symbol in token.symbols() {
            slot = self.find(node, symbol).unwrap_or_else(|free| {
                self.edges[free] = edge(node, symbol);
                self.used += 1;
                free
            });
            node = node_at(slot);
        }
        let is_new = self.numbers[slot] == NO_TOKEN;
        if is_new {
            self.numbers[slot] = number;
        }
        is_new
    }

    /// The slot of an edge, or else the one that it would take.
    #[inline(always)]
    fn find(&self, node: u32, symbol: u32) -> Result<usize, usize> {
        let wanted = edge(node, symbol);
        let mut slot = (u64::from(wanted).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize;
        loop {
            slot &= self.edges.len() - 1;
            match self.edges[slot] {
                found if found == wanted => return Ok(slot),
                0 => return Err(slot),
                _ => slot += 1,
            }
        }
    }

    /// The number of the longest token that `rest` starts with, and its length, in which the row's end
    /// counts as one byte. Every byte and the bare end must be tokens.
    #[inline(always)]
    pub fn longest(&self, rest: &[u8]) -> (u16, usize) {
        let mut best = (0, 1);
        let mut node = ROOT;
        for (&byte, len) in rest.iter().zip(1..) {
            let Ok(slot) = self.find(node, byte.into()) else { return best };
            let number = self.numbers[slot];
            best = core::hint::select_unpredictable(number == NO_TOKEN, best, (number, len));
            node = node_at(slot);
        }
        self.find(node, END).map_or(best, |slot| (self.numbers[slot], rest.len() + 1))
    }
}

#[inline(always)]
fn edge(node: u32, symbol: u32) -> u32 {
    node << 9 | symbol
}

#[inline(always)]
fn node_at(slot: usize) -> u32 {
    slot as u32 + ROOT + 1
}
