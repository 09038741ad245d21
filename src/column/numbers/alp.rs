//! ALP (Afroozeh, Kuffó and Boncz, 2023): floats that began as decimals, stored as integers.
//!
//! A float is `integer * 10^f * 10^-e`. Any that does not come back bit for bit is an exception, and
//! is stored whole. The exponents hold for a segment; a block of fewer digits gets a common factor
//! from the integer codec.

use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

use super::analysis::{Kind, sampled, spread};
use super::packed::{self, Modes};
use super::{Number, NumberCodec, Role, by_blocks, decode_span, filter_by_decoding, write_best};
use crate::column::directory::Blocks;
use crate::column::filter::{Test, float_value};
use crate::column::node::Node;
use crate::column::report::CodecInfo;
use crate::column::{Codec, bitmap};
use crate::common::checks::check_format;
use crate::kernels::decimal::{self, MAGIC, Scale};
use crate::kernels::{Lane, Output, Scratch, vectorized};
use crate::{BLOCK_LEN, Error, Isa, Result};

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

    fn size<L: Lane>(self, role: Role, floats: &[L]) -> usize {
        let isa = role.isa;
        let mut integers = Vec::new();
        let mut exceptions = Vec::new();
        sampled(floats, role.sample_blocks, |block| {
            integers.clear();
            exceptions.clear();
            self.split(isa, block, &mut integers, &mut exceptions);
            packed::block_size(&integers, integer_role(isa), Modes::Best) + exceptions.len() + 2
        })
    }

    /// The best exponents, and about the size that they give.
    fn search<L: Lane>(role: Role, floats: &[L]) -> (Self, usize) {
        let isa = role.isa;
        let mut scratch = Scratch::<L>::new();
        let sample =
            scratch.fill(|sample| spread(floats, 512).for_each(|float| sample.extend(&[float])));
        // For a number of digits: a rough cost in thirds of a bit, and the pair that misses least.
        let best_pair = |digits: u8, sample: &[L]| {
            let pairs = (digits..=max_exponent::<L>()).map(|e| Self { e, f: e - digits });
            let tried = pairs
                .map(|pair| (pair.convert(isa, sample, &mut Scratch::<L>::new().output()), pair));
            let (misses, pair) =
                tried.min_by_key(|attempt| attempt.0).unwrap_or((0, Self { e: 0, f: 0 }));
            (10 * usize::from(digits) + 3 * misses * (L::BITS as usize + 16) / sample.len(), pair)
        };
        let few: Vec<L> = spread(sample, 64).collect();
        let mut ranked: Vec<_> =
            (0..=max_exponent::<L>()).map(|digits| best_pair(digits, &few)).collect();
        ranked.sort_by_key(|entry| entry.0);
        ranked.truncate(4);
        ranked.iter_mut().for_each(|entry| *entry = best_pair(entry.1.e - entry.1.f, sample));
        ranked.sort_by_key(|entry| entry.0);
        // A common factor can make up for digits that most blocks lack, so near rivals are sized too.
        let rivals = ranked.iter().take_while(|entry| entry.0 <= ranked[0].0 + 18);
        rivals
            .map(|entry| (entry.1, entry.1.size(role, floats)))
            .min_by_key(|sized| sized.1)
            .unwrap_or((ranked[0].1, usize::MAX))
    }
}

fn integer_role(isa: Isa) -> Role {
    Role::leaf(isa).of_kind(Kind::Signed)
}

struct Body<'a> {
    exponents: Exponents,
    integers: Node<'a>,
    exceptions: Blocks<'a>,
}

impl<'a> Body<'a> {
    fn read<L: Lane>(node: Node<'a>) -> Result<Self> {
        let mut cursor = node.cursor();
        let &[e, f] = cursor.array()?;
        check_format(f <= e && e <= max_exponent::<L>(), "ALP's exponents are out of range")?;
        Ok(Self {
            exponents: Exponents { e, f },
            integers: node.child(&mut cursor, node.len)?,
            exceptions: Blocks::read(node, cursor)?,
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

pub struct Alp;

impl<L: Number> NumberCodec<L> for Alp {
    fn estimate(&self, values: &[L], role: Role, _: usize) -> Option<usize> {
        Some(Exponents::search(role, values).1.saturating_add(7))
    }

    fn write(&self, values: &[L], role: Role, body: &mut Vec<u8>) -> Result<()> {
        let (exponents, _) = Exponents::search(role, values);
        let mut integers = Vec::with_capacity(values.len());
        let mut exceptions = Vec::new();
        Blocks::write(values.chunks(BLOCK_LEN), &mut exceptions, |block, exceptions| {
            exponents.split(role.isa, block, &mut integers, exceptions)
        });
        body.extend([exponents.e, exponents.f]);
        write_best(&integers, integer_role(role.isa), body)?;
        body.extend(exceptions);
        Ok(())
    }

    fn decode(&self, node: Node<'_>, rows: Range<usize>, output: &mut Output<'_, L>) -> Result<()> {
        let body = Body::read::<L>(node)?;
        let scale = body.exponents.scale();
        let packed = (body.integers.codec == Codec::Packed)
            .then(|| packed::Reader::new(body.integers))
            .transpose()?;
        by_blocks(node, rows, output, &|block, output| {
            let rows = node.block(block);
            match packed {
                Some(packed) => packed.decode_floats(block, scale, output)?,
                None => decimal::to_floats(
                    node.isa,
                    decode_span::<L>(body.integers, rows.clone(), &mut Scratch::new())?,
                    L::ZERO,
                    scale,
                    output,
                ),
            }
            let floats = output.last(rows.len());
            body.each_exception(block, rows.len(), |position, value| floats[position] = value)
        })
    }

    fn get(&self, node: Node<'_>, row: usize) -> Result<L> {
        let body = Body::read::<L>(node)?;
        let block = row / BLOCK_LEN;
        let mut float = body.exponents.scale().apply(super::get(body.integers, row)?);
        body.each_exception(block, node.block(block).len(), |position, value| {
            if position == row % BLOCK_LEN {
                float = value;
            }
        })?;
        Ok(float)
    }

    /// Greater integers give floats that are no smaller, so the test becomes one on the integers.
    fn filter(&self, node: Node<'_>, test: &Test<L>, bits: &mut [u8]) -> Result<()> {
        let Some((low, high)) = test.float_bounds() else {
            return filter_by_decoding(node, test, bits);
        };
        let body = Body::read::<L>(node)?;
        let first_where = |reached: &dyn Fn(f64) -> bool| {
            let mut first = -integer_limit::<L>();
            let mut end = integer_limit::<L>();
            while first < end {
                let middle = first + (end - first) / 2;
                let float =
                    float_value(body.exponents.scale::<L>().apply(L::truncate(middle as u64)));
                (first, end) = if reached(float) { (first, middle) } else { (middle + 1, end) };
            }
            first
        };
        let first = first_where(&|float| float >= low);
        let end = first_where(&|float| float > high);
        if first < end {
            super::filter(
                body.integers,
                &Test::between(L::truncate(first as u64), L::truncate((end - 1) as u64)),
                bits,
            )?;
        }
        (0..node.block_count()).try_for_each(|block| {
            let rows = node.block(block);
            body.each_exception(block, rows.len(), |position, value| {
                bitmap::set(bits, rows.start + position, test.passes(value))
            })
        })
    }

    fn describe(&self, node: Node<'_>, info: &mut CodecInfo) -> Result<()> {
        let body = Body::read::<L>(node)?;
        let mut exceptions = 0;
        (0..node.block_count()).try_for_each(|block| {
            body.each_exception(block, BLOCK_LEN, |_, _: L| exceptions += 1)
        })?;
        info.detail =
            format!("{} decimals, {exceptions} exceptions", body.exponents.e - body.exponents.f);
        info.children.push(super::describe::<L>(body.integers, "integers")?);
        Ok(())
    }
}
