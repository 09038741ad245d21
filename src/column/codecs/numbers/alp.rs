//! ALP (Afroozeh, Kuffó and Boncz, 2023): floats that began as decimals, stored as integers.
//!
//! A float is `integer * 10^f * 10^-e`. Any that does not come back bit for bit is an exception, and
//! is stored whole. The exponents hold for a segment; a block of fewer digits gets a common factor
//! from the integer codec.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use crate::column::codecs::interface::{Node, Number, NumberCodec, Place, Plan, Site};
use crate::column::codecs::number_set::NumberSet;
use crate::column::codecs::parts::analysis::{force, write_best};
use crate::column::codecs::parts::sampling::{sampled_size, spread};
use crate::column::codecs::test::{Test, float_value};
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::format::codec::Codec;
use crate::column::format::directory::StoredBlocks;
use crate::column::format::node::NODE_HEADER;
use crate::column::format::report::CodecInfo;
use crate::common::checks::check_format;
use crate::common::try_alloc;
use crate::kernels::decimal::{MAGIC, Scale};
use crate::kernels::{Lane, Output, Scratch, vectorized};
use crate::{BLOCK_LEN, Error, Isa, Result};

const INTEGERS: usize = 0;

const POWERS: [f64; 19] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];

const fn max_exponent<L: Lane>() -> u8 {
    if L::BITS == 64 { 18 } else { 10 }
}

/// Integers are smaller than this either way, which keeps their conversion exact and in order.
const fn integer_limit<L: Lane>() -> i64 {
    if L::BITS == 64 { 1 << 51 } else { 1 << 31 }
}

#[derive(Clone, Copy)]
struct Exponents {
    e: u8,
    f: u8,
}

impl Exponents {
    fn scale<L: Lane>(self) -> Scale<L> {
        let up = POWERS[usize::from(self.f)];
        let down = POWERS[usize::from(self.e)];
        match L::BITS {
            64 => Scale(L::truncate(up.to_bits()), L::truncate((1.0 / down).to_bits())),
            _ => Scale(
                L::truncate((up as f32).to_bits().into()),
                L::truncate((1.0 / down as f32).to_bits().into()),
            ),
        }
    }

    /// The nearest integer to each float, or any within the limit if that is beyond it. Returns the
    /// number that do not give their float back.
    fn convert<L: Lane>(self, isa: Isa, floats: &[L], integers: &mut Output<'_, L>) -> usize {
        vectorized(
            isa,
            #[inline(always)]
            || {
                let multiplier = POWERS[usize::from(self.e - self.f)];
                let scale = self.scale::<L>();
                let mut misses = 0u64;
                integers.extend_map(floats, |float| {
                    let scaled = float_value(float) * multiplier;
                    let scaled =
                        if scaled.abs() < (integer_limit::<L>() - 1) as f64 { scaled } else { 0.0 };
                    let integer =
                        L::truncate((scaled + MAGIC).to_bits().wrapping_sub(MAGIC.to_bits()));
                    misses += u64::from(scale.apply(integer) != float);
                    integer
                });
                misses as usize
            },
        )
    }

    /// Appends a block's integers, and the positions and values of its exceptions.
    fn split<L: Lane>(
        self,
        isa: Isa,
        floats: &[L],
        integers: &mut Vec<L>,
        exceptions: &mut Vec<u8>,
    ) {
        let scale = self.scale::<L>();
        let mut scratch = Scratch::<L>::new();
        let mut misses = 0;
        let block = scratch.fill(|block| misses = self.convert(isa, floats, block));
        if misses > 0 {
            // An exception takes its neighbour's integer, so that it widens nothing.
            let exact =
                |(&integer, &float): (&L, &L)| (scale.apply(integer) == float).then_some(integer);
            let mut filler = block.iter().zip(floats).find_map(exact).unwrap_or(L::ZERO);
            for (position, (integer, float)) in block.iter_mut().zip(floats).enumerate() {
                if scale.apply(*integer) == *float {
                    filler = *integer;
                } else {
                    *integer = filler;
                    exceptions.extend((position as u16).to_le_bytes());
                    exceptions.extend_from_slice(bytemuck::bytes_of(float));
                }
            }
        }
        integers.extend_from_slice(block);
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
            self.split(place.isa, &floats[rows], &mut integers, &mut exceptions);
            let packed = force(Codec::Packed, place, &integers[..])
                .map_or(0, |choice| choice.size() - NODE_HEADER);
            packed + exceptions.len() + 2
        })
    }
}

/// The best exponents for some number of digits, and their rough cost for a value in thirds of a bit.
#[derive(Clone, Copy)]
struct Candidate {
    cost: usize,
    exponents: Exponents,
}

impl Candidate {
    /// A digit takes log₂ 10 bits.
    const DIGIT_COST: usize = 10;

    /// Of the exponents that keep `digits`, those that miss the fewest of `sample`.
    fn new<L: Lane>(isa: Isa, digits: u8, sample: &[L]) -> Self {
        let mut exponents = Exponents { e: digits, f: 0 };
        let mut fewest = usize::MAX;
        for e in digits..=max_exponent::<L>() {
            let tried = Exponents { e, f: e - digits };
            let misses = tried.convert(isa, sample, &mut Scratch::<L>::new().output());
            if misses < fewest {
                exponents = tried;
                fewest = misses;
            }
            if misses == 0 {
                break;
            }
        }
        let exception_bits = L::BITS as usize + 16;
        let cost =
            Self::DIGIT_COST * usize::from(digits) + 3 * fewest * exception_bits / sample.len();
        Self { cost, exponents }
    }

    fn digits(self) -> u8 {
        self.exponents.e - self.exponents.f
    }
}

fn cheapest_first(candidates: &mut [Candidate]) {
    candidates.sort_by_key(|candidate| candidate.cost);
}

/// The best exponents, and about the size that they give with the integers at `place`.
fn search<L: Number>(place: Place, floats: &[L]) -> (Exponents, usize) {
    /// The candidates that get a second look, on a larger sample.
    const FINALISTS: usize = 4;
    /// A common factor can make up for digits that most blocks lack, so rivals that cost up to six
    /// bits more are sized too.
    const NEAR: usize = 18;

    let sample: Vec<L> = spread(floats, 512).collect();
    let few: Vec<L> = spread(&sample, 64).collect();
    let mut candidates: Vec<_> =
        (0..=max_exponent::<L>()).map(|digits| Candidate::new(place.isa, digits, &few)).collect();
    cheapest_first(&mut candidates);
    candidates.truncate(FINALISTS);
    for candidate in &mut candidates {
        *candidate = Candidate::new(place.isa, candidate.digits(), &sample);
    }
    cheapest_first(&mut candidates);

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
                exponents.split(site.isa(), &values[rows], &mut integers, exceptions)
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
