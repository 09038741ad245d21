//! ClickHouse's `FPC`: each float XOR the better of two predictions, without its leading zero bytes.
//!
//! A pair of values has a control byte, with a nibble for each, and then their two residues. The input
//! is padded with zeros to whole pairs.

mod table;

use core::ops::RangeInclusive;

use crate::common::bounded::{self, expect_more_room};
use crate::common::checks::check_format;
use crate::common::cursor::Cursor;
use crate::kernels::first_word;
use crate::kernels::{Lane, Output};
use crate::{Error, Result};
use table::{Storage, Table};

pub const LEVELS: RangeInclusive<u8> = 1..=28;
pub const DEFAULT_LEVEL: u8 = 12;

/// The width and the level.
const HEADER: usize = 2;

/// In a value's nibble, above the code for its zero bytes: the prediction is the one by steps.
const BY_STEPS: u8 = 8;

const BAD_WIDTH: Error = Error::corrupt("an FPC block's width is not 4 or 8");

/// The codec, with the memory of its two tables.
#[derive(Default)]
pub struct Fpc([Storage; 2]);

pub fn max_body_len(len: usize, width: u8) -> usize {
    let pair = 2 * usize::from(width);
    len.div_ceil(pair).saturating_mul(1 + pair).saturating_add(HEADER)
}

impl Fpc {
    pub fn write(
        &mut self,
        width: u8,
        level: u8,
        input: &[u8],
        body: &mut Output<'_, u8>,
    ) -> Result<()> {
        expect_more_room(body, max_body_len(input.len(), width))?;
        bounded::put(body, &[width, level])?;
        let pairs = input.len().div_ceil(2 * usize::from(width));
        match width {
            4 => write_pairs(self.predictor::<u32>(level, pairs)?, input, body),
            8 => write_pairs(self.predictor::<u64>(level, pairs)?, input, body),
            _ => return Err(BAD_WIDTH),
        }
        Ok(())
    }

    /// Fills all of the output's room.
    pub fn read(&mut self, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
        let mut cursor = Cursor::new(body);
        let &[width, level] = cursor.array()?;
        check_format(LEVELS.contains(&level), "an FPC block's level is not from 1 to 28")?;
        let pairs = output.room().div_ceil(2 * usize::from(width.max(1)));
        match width {
            // A false size must cost no tables.
            4 | 8 if cursor.rest().len() < pairs => Err(Error::Truncated),
            4 => read_pairs(self.predictor::<u32>(level, pairs)?, cursor, output),
            8 => read_pairs(self.predictor::<u64>(level, pairs)?, cursor, output),
            _ => Err(BAD_WIDTH),
        }
    }

    fn predictor<L: Lane>(&mut self, level: u8, pairs: usize) -> Result<Predictor<'_, L>> {
        let [values, steps] = &mut self.0;
        Ok(Predictor {
            values: Table::new(values, level, 2 * pairs)?,
            steps: Table::new(steps, level, 2 * pairs)?,
            last: L::ZERO,
        })
    }
}

/// Remembers which value, and which step, followed a history like the present one.
struct Predictor<'a, L> {
    values: Table<'a, L>,
    steps: Table<'a, L>,
    last: L,
}

impl<L: Lane> Predictor<'_, L> {
    /// The prediction by values, and that by steps.
    #[inline(always)]
    fn predictions(&self) -> [L; 2] {
        [self.values.word(), self.steps.word().wrapping_add(self.last)]
    }

    #[inline(always)]
    fn learn(&mut self, value: L) {
        let step = value.wrapping_sub(self.last);
        self.last = value;
        if L::BYTES == 8 {
            self.values.store_and_move(value, 6, 48);
            self.steps.store_and_move(step, 2, 40);
        } else {
            self.values.store_and_move(value, 1, 22);
            self.steps.store_and_move(step, 4, 23);
        }
    }

    /// The nibble and the residue of the next value.
    #[inline(always)]
    fn encode(&mut self, value: L) -> (u8, L) {
        let [by_values, by_steps] = self.predictions().map(|prediction| prediction ^ value);
        self.learn(value);
        let (flag, residue) = if by_steps.width() < by_values.width() {
            (BY_STEPS, by_steps)
        } else {
            (0, by_values)
        };
        let zero_bytes = ((L::BITS - residue.width()) / 8) as u8;
        (flag | (zero_bytes - u8::from(L::BYTES == 8 && zero_bytes >= 4)), residue)
    }

    #[inline(always)]
    fn decode(&mut self, nibble: u8, cursor: &mut Cursor<'_>) -> Result<L> {
        let Some(len) = L::BYTES.checked_sub(zero_bytes::<L>(nibble)) else {
            return Err(Error::corrupt("an FPC residue has more zero bytes than its value"));
        };
        let residue = L::truncate(first_word(cursor.rest())) & L::mask(8 * len as u32);
        cursor.take(len)?;
        let value = residue ^ self.predictions()[usize::from(nibble & BY_STEPS != 0)];
        self.learn(value);
        Ok(value)
    }
}

/// Three bits cannot tell the nine counts of a double apart, so four zero bytes are stored as three.
#[inline(always)]
fn zero_bytes<L: Lane>(nibble: u8) -> usize {
    let code = usize::from(nibble % BY_STEPS);
    code + usize::from(L::BYTES == 8 && code >= 4)
}

/// `body` has room for the longest form of every pair.
fn write_pairs<L: Lane>(mut predictor: Predictor<'_, L>, input: &[u8], body: &mut Output<'_, u8>) {
    let whole = input.chunks_exact(2 * L::BYTES);
    let rest = whole.remainder();
    let mut padded = [0; 2 * size_of::<u64>()];
    padded[..rest.len()].copy_from_slice(rest);
    for pair in whole.chain((!rest.is_empty()).then_some(&padded[..])) {
        let first = predictor.encode(L::read(pair, 0));
        let second = predictor.encode(L::read(pair, 1));
        body.extend(&[first.0 << 4 | second.0]);
        for (nibble, residue) in [first, second] {
            body.extend(bytemuck::bytes_of(&residue));
            body.truncate(body.len() - zero_bytes::<L>(nibble));
        }
    }
}

fn read_pairs<L: Lane>(
    mut predictor: Predictor<'_, L>,
    mut cursor: Cursor<'_>,
    output: &mut Output<'_, u8>,
) -> Result<()> {
    while output.room() > 0 {
        let control: u8 = cursor.read()?;
        let first = predictor.decode(control >> 4, &mut cursor)?;
        let second = predictor.decode(control & 0xf, &mut cursor)?;
        let pair = [first, second];
        let bytes: &[u8] = bytemuck::cast_slice(&pair);
        if output.room() >= bytes.len() {
            output.extend(bytes);
        } else {
            output.extend(&bytes[..output.room()]);
        }
    }
    cursor.end()
}
