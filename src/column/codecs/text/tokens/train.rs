//! Learns tokens from a sample, as OnPair does (Gargiulo and Venturini, 2025): while it parses the
//! sample, two tokens that have followed each other often enough become a new one.
//!
//! That also makes tokens that only led to longer ones, so afterwards the least used are dropped.

use super::trie::{Token, Trie};
use crate::common::divisor::greatest_common_divisor;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec};
use crate::kernels::tokens::MAX_TOKEN;

/// Each byte is a token, and so is the bare end of a row.
const BASIC: usize = 257;

static BYTES: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < bytes.len() {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// A long string is sampled in pieces of this size.
const PIECE: usize = 2048;

/// Hands out pieces from all over the strings, in an order that follows no period of theirs.
pub struct Sampler<'s, 'a> {
    strings: &'s [&'a [u8]],
    /// Where each string's pieces end, counted in pieces, if any string has several.
    ends: WorkVec<usize>,
    count: usize,
    next: usize,
    stride: usize,
}

impl<'s, 'a> Sampler<'s, 'a> {
    pub fn new(strings: &'s [&'a [u8]]) -> Fallible<Self> {
        let mut ends = WorkVec::new();
        let mut count = strings.len();
        if strings.iter().any(|string| string.len() > PIECE) {
            count = 0;
            for string in strings {
                count += string.len().div_ceil(PIECE).max(1);
                try_alloc::push(&mut ends, count)?;
            }
        }
        // A stride near the golden section that shares no factor with the count visits every piece.
        let mut stride = (count as u64 * 618_034 / 1_000_000) as usize;
        while greatest_common_divisor(count as u64, stride as u64) > 1 {
            stride += 1;
        }
        Ok(Self { strings, ends, count, next: 0, stride })
    }

    /// The next pieces, until they have about `bytes`, or are all that there are. An end counts as a byte.
    pub fn take(&mut self, bytes: usize) -> Fallible<WorkVec<&'a [u8]>> {
        let mut pieces = WorkVec::new();
        let mut taken = 0;
        while taken < bytes && pieces.len() < self.count {
            let piece = self.piece(self.next);
            self.next = (self.next + self.stride) % self.count;
            taken += piece.len() + 1;
            try_alloc::push(&mut pieces, piece)?;
        }
        Ok(pieces)
    }

    fn piece(&self, number: usize) -> &'a [u8] {
        if self.ends.is_empty() {
            return self.strings[number];
        }
        let row = self.ends.partition_point(|&end| end <= number);
        let first = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        let rest = &self.strings[row][(number - first) * PIECE..];
        &rest[..rest.len().min(PIECE)]
    }
}

/// Counts pairs of tokens, and forgets rare ones where they collide.
struct PairCounts {
    /// Some bits of a pair's hash, above its count.
    slots: WorkVec<u16>,
}

impl PairCounts {
    const COUNT: u16 = 0x3f;

    /// Counts a pair, and returns its count so far.
    #[inline]
    fn add(&mut self, first: u16, second: u16) -> u16 {
        let hash = (u64::from(first) << 16 | u64::from(second)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let tag = (hash >> 24) as u16 & !Self::COUNT;
        let index = (hash >> 44) as usize & (self.slots.len() - 1);
        let slot = &mut self.slots[index];
        let count = *slot & Self::COUNT;
        let is_same = *slot & !Self::COUNT == tag;
        let other = if count > 1 { *slot } else { tag | 1 };
        *slot =
            core::hint::select_unpredictable(is_same, tag | (count + 1).min(Self::COUNT), other);
        u16::from(is_same) * (count + 1)
    }
}

/// The settings for a pass over a sample.
#[derive(Clone, Copy)]
pub struct Round {
    pub sample_bytes: usize,
    /// How often a pair must come up to become a token.
    pub threshold: u16,
    /// The most tokens that are left afterwards.
    pub keep: usize,
}

pub fn basic_tokens<'a>() -> Fallible<WorkVec<Token<'a>>> {
    work::listed((0..BASIC).map(|byte| Token {
        bytes: BYTES.get(byte..=byte).unwrap_or_default(),
        ends: byte == BYTES.len(),
    }))
}

/// Adds tokens from `sample`, and returns how often each token was used.
pub fn grow<'a>(trie: &mut Trie<'a>, sample: &[&'a [u8]], round: Round) -> Fallible<WorkVec<u32>> {
    let ceiling = 2 * round.keep;
    let mut uses = work::zeroed(ceiling.max(trie.tokens().len()))?;
    let mut pairs = PairCounts {
        slots: work::zeroed((round.sample_bytes / 2).next_power_of_two().min(1 << 20))?,
    };
    for &string in sample {
        // The token before, and where it starts.
        let mut before = None;
        let mut position = 0;
        while let Some(rest) = string.get(position..) {
            let (number, len) = trie.longest(rest);
            let mut current = (number, position);
            position += len;
            if let Some((first, start)) = before
                && pairs.add(first, number) == round.threshold
                && position - start <= MAX_TOKEN
                && trie.tokens().len() < ceiling
                && let Some(joined) = trie.add(Token {
                    bytes: &string[start..position.min(string.len())],
                    ends: position > string.len(),
                })?
            {
                // From now on the new token takes these uses.
                let moved = u32::from(round.threshold) - 1;
                uses[usize::from(first)] = u32::saturating_sub(uses[usize::from(first)], moved + 1);
                uses[usize::from(number)] = u32::saturating_sub(uses[usize::from(number)], moved);
                uses[usize::from(joined)] = moved;
                current = (joined, start);
            }
            uses[usize::from(current.0)] += 1;
            before = Some(current);
        }
    }
    uses.truncate(trie.tokens().len());
    Ok(uses)
}

/// The basic tokens, and up to `keep` in all, with their uses. Each use stands for `scale` sixteenths of one in all the
/// strings.
pub fn prune<'a>(
    tokens: &[Token<'a>],
    uses: &[u32],
    scale: u64,
    keep: usize,
) -> Fallible<(WorkVec<Token<'a>>, WorkVec<u32>)> {
    /// About the bits that a use saves, over two shorter tokens.
    const SAVED_BITS: u64 = 6;

    let mut ranked = work::with_capacity(tokens.len())?;
    for (number, token) in tokens.iter().enumerate().skip(BASIC) {
        let saved = u64::from(uses[number]) * scale * SAVED_BITS / 16;
        if let Some(gain) = saved.checked_sub(8 * token.bytes.len() as u64 + 1) {
            ranked.push(!gain.min(u32::MAX.into()) << 16 | number as u64);
        }
    }
    ranked.sort_unstable();
    let kept = ranked.iter().take(keep - BASIC).map(|&key| usize::from(key as u16));
    let mut pruned =
        (work::with_capacity(BASIC + kept.len())?, work::with_capacity(BASIC + kept.len())?);
    for number in (0..BASIC).chain(kept) {
        pruned.0.push(tokens[number]);
        pruned.1.push(uses[number]);
    }
    Ok(pruned)
}

/// The longest token sets the size of every copy in decoding. This clears the uses of all above 16 or
/// 32 bytes, unless they save more than one code in `tolerance`.
pub fn drop_long(tokens: &[Token<'_>], uses: &mut [u32], tolerance: usize) {
    let all: usize = uses.iter().map(|&uses| uses as usize).sum();
    for most in [MAX_TOKEN / 2, MAX_TOKEN / 4] {
        let is_long = |(token, _): &(&Token<'_>, &mut u32)| token.bytes.len() > most;
        let saved: usize =
            tokens.iter().zip(&mut *uses).filter(is_long).map(|(_, uses)| *uses as usize).sum();
        if saved * tolerance > all {
            return;
        }
        for (_, uses) in tokens.iter().zip(&mut *uses).filter(is_long) {
            *uses = 0;
        }
    }
}
