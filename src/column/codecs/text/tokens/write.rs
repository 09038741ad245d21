//! Trains a table for a goal, and turns strings into its codes.

use super::cheapest::Automaton;
use super::parser::Parser;
use super::table::MAX_TOKENS;
use super::train::{Round, Sampler, basic_tokens, drop_long, grow, prune};
use super::trie::{Token, Trie};
use crate::column::codecs::parts::logarithm::log2;
use crate::column::data::texts::{Texts, total_bytes};
use crate::common::try_alloc::Fallible;
use crate::common::work::{self, WorkVec, mapped};

/// As many as codes of twelve bits allow.
const QUICK_TOKENS: usize = 1 << 12;

/// The size of strings in which each end counts as a byte.
pub fn symbol_count(texts: &Texts<'_>) -> usize {
    texts.total_bytes.saturating_add(texts.strings.len())
}

/// How many sixteenths of a use in all `texts` one use in `sample` stands for.
fn scale(texts: &Texts<'_>, sample: &[&[u8]]) -> u64 {
    16 * symbol_count(texts) as u64 / (total_bytes(sample) + sample.len()) as u64
}

/// Trains on one small sample, and returns the tokens with about the size of them and of their codes.
pub fn train_quickly<'a>(texts: &Texts<'a>) -> Fallible<(WorkVec<Token<'a>>, usize)> {
    const TRIED_BYTES: usize = 8 << 10;

    let all = symbol_count(texts);
    let mut sampler = Sampler::new(&texts.strings)?;
    let keep = (all / 64).next_power_of_two().clamp(512, QUICK_TOKENS);
    let round = Round { sample_bytes: (all / 8).clamp(16 << 10, 256 << 10), threshold: 2, keep };
    let sample = sampler.take(round.sample_bytes)?;
    let mut trie = Trie::new(basic_tokens()?)?;
    let mut uses = grow(&mut trie, &sample, round)?;
    drop_long(trie.tokens(), &mut uses, 32);
    let (tokens, _) = prune(trie.tokens(), &uses, scale(texts, &sample), keep)?;

    let tried = sampler.take(TRIED_BYTES)?;
    let codes = Parser::new(&tokens)?.greedily(&tried)?.len() as u64 * scale(texts, &tried) / 16;
    let code_bits = tokens.len().next_power_of_two().ilog2();
    let table: usize = tokens.iter().map(|token| token.bytes.len()).sum();
    let size = table + (codes * u64::from(code_bits) / 8 + codes / 100) as usize;
    Ok((tokens, size))
}

pub fn count_uses(tokens: &[Token<'_>], numbers: &[u16]) -> Fallible<WorkVec<u32>> {
    let mut uses = work::zeroed(tokens.len())?;
    for &number in numbers {
        uses[usize::from(number)] += 1;
    }
    Ok(uses)
}

/// The cheapest numbers for `strings`, if tokens cost what their `uses` suggest.
fn parse_cheaply(tokens: &[Token<'_>], uses: &[u32], strings: &[&[u8]]) -> Fallible<WorkVec<u16>> {
    let all = log2(uses.iter().map(|&uses| u64::from(uses) + 1).sum());
    let costs = mapped(uses, |uses| (all - log2(u64::from(uses) + 1)) as u16)?;
    Automaton::new(tokens, &costs)?.parse(strings)
}

/// Trains on a large sample, and returns the tokens with the numbers of those in all the strings.
pub fn encode_thoroughly<'a>(texts: &Texts<'a>) -> Fallible<(WorkVec<Token<'a>>, WorkVec<u16>)> {
    /// Training takes time in proportion to the sample. Twice this saves under 1% of the bytes.
    const SAMPLE_BYTES: usize = 512 << 10;

    let sample_bytes = symbol_count(texts).min(SAMPLE_BYTES);
    let round = Round { sample_bytes, threshold: 3, keep: MAX_TOKENS };
    let sample = Sampler::new(&texts.strings)?.take(round.sample_bytes)?;
    let scale = scale(texts, &sample);
    let mut trie = Trie::new(basic_tokens()?)?;
    let uses = grow(&mut trie, &sample, round)?;
    let (tokens, uses) = prune(trie.tokens(), &uses, scale, round.keep)?;
    // A better parse leaves some more tokens with little use.
    let mut uses = count_uses(&tokens, &parse_cheaply(&tokens, &uses, &sample)?)?;
    drop_long(&tokens, &mut uses, 100);
    let (tokens, uses) = prune(&tokens, &uses, scale, round.keep)?;
    let numbers = parse_cheaply(&tokens, &uses, &texts.strings)?;
    Ok((tokens, numbers))
}
