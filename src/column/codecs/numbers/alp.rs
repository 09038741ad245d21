//! ALP (Afroozeh, Kuffó and Boncz, 2023): floats that began as decimals, stored as integers.
//!
//! A float is `integer * 10^f * 10^-e`. Any that does not come back bit for bit is an exception, and
//! is stored whole. The exponents hold for a segment; a block of fewer digits gets a common factor
//! from the integer codec.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::alp::exponents::{Exponents, POWERS, integer_limit, max_exponent};
use crate::alp::search::finalists;
use crate::column::codecs::interface::{Node, Number, NumberCodec, Place, Plan, Site};
use crate::column::codecs::number_set::NumberSet;
use crate::column::codecs::parts::analysis::{force, write_best};
use crate::column::codecs::parts::sampling::sampled_size;
use crate::column::codecs::test::{Test, float_value};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::format::codec::Codec;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::node::NODE_HEADER;
use crate::column::format::report::CodecInfo;
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::kernels::decimal::Scale;
use crate::kernels::{Lane, Output};
use crate::{BLOCK_LEN, Error, Isa, Result};

const INTEGERS: usize = 0;

/// What only a column does with its exponents.
impl Exponents {
    /// Appends a block's integers, and the positions and values of its exceptions.
    fn split_block<L: Lane>(
        self,
        isa: Isa,
        floats: &[L],
        integers: &mut Vec<L>,
        exceptions: &mut Vec<u8>,
    ) {
        integers.reserve(floats.len());
        Output::append(integers, floats.len(), |integers| {
            self.split(isa, floats, integers, |position| {
                exceptions.extend((position as u16).to_le_bytes());
                exceptions.extend_from_slice(bytemuck::bytes_of(&floats[position]));
            })
        });
    }

    /// The test for the integers whose floats are from `low` to `high`, if there are any.
    fn integers_within<L: Lane>(self, low: f64, high: f64) -> Option<Test<L>> {
        let first = first_integer(self.scale::<L>(), |float| float >= low);
        let end = first_integer(self.scale::<L>(), |float| float > high);
        (first < end)
            .then(|| Test::between(L::truncate(first as u64), L::truncate((end - 1) as u64)))
    }

    /// The integers that give one of `floats`. Returns `None` if more than the nearest few may do so.
    fn integers_for<L: Lane>(self, floats: &[L]) -> Result<Option<Vec<L>>> {
        let scale = self.scale::<L>();
        let limit = integer_limit::<L>();
        let float_of = |integer: i64| float_value(scale.apply(L::truncate(integer as u64)));
        let mut integers = Vec::new();
        for wanted in floats.iter().map(|&bits| float_value(bits)) {
            let near = ((wanted * POWERS[usize::from(self.e - self.f)]) as i64)
                .clamp(2 - limit, limit - 3);
            let none_below = near - 2 == -limit || float_of(near - 2) < wanted;
            let none_above = near + 2 == limit - 1 || float_of(near + 2) > wanted;
            if !(none_below && none_above) {
                return Ok(None);
            }
            for integer in (near - 2..=near + 2).filter(|&integer| float_of(integer) == wanted) {
                try_alloc::push(&mut integers, L::truncate(integer as u64))?;
            }
        }
        Ok(Some(integers))
    }

    /// About the size of the exceptions, and of the integers at `place`, if that is below `to_beat`.
    fn size<L: Number>(self, place: Place, floats: &[L], to_beat: usize) -> Option<usize> {
        let mut integers = Vec::new();
        let mut exceptions = Vec::new();
        sampled_size(place, floats.len(), Some(to_beat), &mut |rows| {
            integers.clear();
            exceptions.clear();
            self.split_block(place.isa, &floats[rows], &mut integers, &mut exceptions);
            let packed = force(Codec::Packed, place, &integers[..])
                .map_or(0, |choice| choice.size() - NODE_HEADER);
            packed + exceptions.len() + 2
        })
    }
}

/// The best exponents, and about the size that they give with the integers at `place`.
fn search<L: Number>(place: Place, floats: &[L]) -> (Exponents, usize) {
    /// A common factor can make up for digits that most blocks lack, so rivals that cost up to six
    /// bits more are sized too.
    const NEAR: usize = 18;

    let candidates = finalists(place.isa, floats);
    let mut best = (candidates[0].exponents, usize::MAX);
    for candidate in
        candidates.iter().take_while(|candidate| candidate.cost <= candidates[0].cost + NEAR)
    {
        if let Some(size) = candidate.exponents.size(place, floats, best.1) {
            best = (candidate.exponents, size);
        }
    }
    best
}

struct Body<'a> {
    exponents: Exponents,
    integers: Node<'a>,
    exceptions: StoredBlocks<'a>,
}

impl<'a> Body<'a> {
    fn read<L: Lane>(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let &[e, f] = cursor.array()?;
        check_format(f <= e && e <= max_exponent::<L>(), "ALP's exponents are out of range")?;
        Ok(Self {
            exponents: Exponents { e, f },
            integers: node.child(INTEGERS, &mut cursor, node.len)?,
            exceptions: StoredBlocks::read(node.len, cursor)?,
        })
    }

    /// Calls `visit(position, value)` for each exception of a block of `len` values.
    #[inline]
    fn each_exception<L: Lane>(
        &self,
        block: usize,
        len: usize,
        mut visit: impl FnMut(usize, L),
    ) -> Result<()> {
        let exceptions = self.exceptions.get(block)?.chunks_exact(2 + L::BYTES);
        check_format(exceptions.remainder().is_empty(), "an ALP exception is cut short")?;
        for exception in exceptions {
            match usize::from(u16::read(exception, 0)) {
                position if position < len => visit(position, L::read(&exception[2..], 0)),
                _ => return Err(Error::corrupt("an ALP exception lies outside its block")),
            }
        }
        Ok(())
    }
}

/// The first integer whose float has `reached` something, or the limit if none has.
fn first_integer<L: Lane>(scale: Scale<L>, reached: impl Fn(f64) -> bool) -> i64 {
    let mut first = -integer_limit::<L>();
    let mut end = integer_limit::<L>();
    while first < end {
        let middle = first + (end - first) / 2;
        if reached(float_value(scale.apply(L::truncate(middle as u64)))) {
            end = middle;
        } else {
            first = middle + 1;
        }
    }
    first
}

pub struct Alp;

impl<L: Number> NumberCodec<L> for Alp {
    fn plan(&self, site: Site, values: &[L], _: Option<usize>) -> Option<Plan<'static, [L]>> {
        let (exponents, size) = search(site.child(INTEGERS), values);
        // The exponents, the child's header and the directory's first byte.
        let headers = 2 + NODE_HEADER + 2;
        Some(Plan::new(size.saturating_add(headers), move |values: &[L], body| {
            let mut integers = Vec::with_capacity(values.len());
            let mut exceptions = Vec::new();
            StoredBlocks::write(values.len(), &mut exceptions, &mut |rows, exceptions| {
                exponents.split_block(site.isa(), &values[rows], &mut integers, exceptions)
            });
            body.extend([exponents.e, exponents.f]);
            write_best(site.child(INTEGERS), &integers[..], body);
            body.extend_from_slice(&exceptions);
        }))
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let body = Body::read::<L>(node)?;
        let scale = body.exponents.scale();
        let integers = body.integers.site.number_codec()?;
        node.decode_by_blocks(rows, output, &|block, output| {
            let rows = node.block(block);
            integers.decode_scaled(body.integers, block, scale, output)?;
            let floats = output.last(rows.len());
            body.each_exception(block, rows.len(), |position, value| floats[position] = value)
        })
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let body = Body::read::<L>(node)?;
        let block = row / BLOCK_LEN;
        let mut float = body.exponents.scale().apply(body.integers.get(row)?);
        body.each_exception(block, node.block(block).len(), |position, value| {
            if position == row % BLOCK_LEN {
                float = value;
            }
        })?;
        Ok(float)
    }

    /// Greater integers give floats that are no smaller, so the test becomes one on the integers.
    fn filter(
        &self,
        node: Node<'_>,
        blocks: Range<usize>,
        test: &Test<L>,
        bits: &mut [u8],
    ) -> Result<()> {
        let body = Body::read::<L>(node)?;
        let on_integers = match test {
            Test::Ranges(ranges) => ranges
                .float_bounds()
                .and_then(|(low, high)| body.exponents.integers_within(low, high)),
            Test::OneOf(set) => match body.exponents.integers_for(set.members())? {
                Some(integers) => Some(Test::OneOf(NumberSet::new(integers)?)),
                None => return node.filter_by_decoding(blocks, test, bits),
            },
        };
        if let Some(test) = on_integers {
            body.integers.filter(blocks.clone(), &test, bits)?;
        }
        for (block, bits) in blocks.zip(bits.chunks_mut(BLOCK_BYTES)) {
            body.each_exception(block, node.block(block).len(), |position, value| {
                bitmap::set(bits, position, test.passes(value))
            })?;
        }
        Ok(())
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read::<L>(node)?;
        let mut exceptions = 0;
        for block in node.blocks() {
            body.each_exception(block, BLOCK_LEN, |_, _: L| exceptions += 1)?;
        }
        info.detail =
            format!("{} decimals, {exceptions} exceptions", body.exponents.e - body.exponents.f);
        info.children.push(body.integers.describe::<L>()?);
        Ok(())
    }
}
