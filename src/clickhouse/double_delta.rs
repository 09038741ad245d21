//! ClickHouse's `DoubleDelta`: how each step differs from the one before, in codes of 1 to 69 bits.
//! Regular timestamps take one bit each.

use super::batch::{Values, each_batch, expect_codes};
use super::block;
use super::element::Element;
use super::lanes::{
    COUNTED_PREFIX, read_count, read_prefix, stored_width, with_width, write_prefix,
};
use super::transform::Transform;
use super::typed_api::typed_api;
use crate::common::bit_stream::{self, BitReader, READY};
use crate::common::bounded;
use crate::kernels::{Lane, Output, vectorized};
use crate::{Isa, Result};

typed_api!("double_delta", Element);

pub(super) static TRANSFORM: Transform = Transform {
    method: block::DOUBLE_DELTA,
    name: "a ClickHouse DoubleDelta block",
    max_body_len: |count, width| {
        let codes = count.div_ceil(8).saturating_mul(longest_code(8 * width));
        codes.saturating_add(COUNTED_PREFIX + 2 * width)
    },
    most_values_per_byte: 8,
    write: |settings, input, body| with_width!(settings.base.width, write(input, body)),
    read: |isa, body, output| with_width!(stored_width(body)?, read(isa, body, output)),
    stored_width,
};

/// A code for a change other than 0: a prefix, a sign, and the magnitude less one.
struct Class {
    prefix: u64,
    prefix_bits: u32,
    magnitude_bits: u32,
    /// What ClickHouse writes in it, which is a little less than would fit.
    changes: core::ops::RangeInclusive<i64>,
}

/// Indexed by the ones that a code starts with, less one.
const CLASSES: [Class; 5] = [
    Class { prefix: 0b10, prefix_bits: 2, magnitude_bits: 6, changes: -62..=63 },
    Class { prefix: 0b110, prefix_bits: 3, magnitude_bits: 8, changes: -254..=255 },
    Class { prefix: 0b1110, prefix_bits: 4, magnitude_bits: 11, changes: -2046..=2047 },
    Class {
        prefix: 0b11110,
        prefix_bits: 5,
        magnitude_bits: 31,
        changes: -0x7fff_ffff..=0x7fff_fffe,
    },
    Class { prefix: 0b11111, prefix_bits: 5, magnitude_bits: 63, changes: i64::MIN..=i64::MAX },
];

impl Class {
    fn of(change: i64) -> &'static Self {
        // Each class holds those before it, so counting them takes no branch.
        &CLASSES[CLASSES.iter().filter(|class| !class.changes.contains(&change)).count()]
    }

    const fn total_bits(&self) -> u32 {
        self.prefix_bits + 1 + self.magnitude_bits
    }
}

/// The bits of the code for the most negative change.
fn longest_code(value_bits: usize) -> usize {
    Class::of(i64::MIN >> (64 - value_bits)).total_bits() as usize
}

/// The total bits and the magnitude's bits of the codes that start with zero to four ones, a byte
/// each. Shifting a constant is quicker than loading from [`CLASSES`].
const CODE_SIZES: [u64; 2] = {
    // The code for no change is a single zero bit.
    let mut totals = 1;
    let mut magnitudes = 0;
    let mut ones = 1;
    while ones < CLASSES.len() {
        totals |= (CLASSES[ones - 1].total_bits() as u64) << (8 * ones);
        magnitudes |= (CLASSES[ones - 1].magnitude_bits as u64) << (8 * ones);
        ones += 1;
    }
    [totals, magnitudes]
};

#[inline(never)]
fn write<L: Lane>(input: &[u8], body: &mut Output<'_, u8>) -> Result<()> {
    let mut values =
        write_prefix(L::BYTES, input, body)?.chunks_exact(L::BYTES).map(|bytes| L::read(bytes, 0));
    bounded::put(body, &(values.len() as u32).to_le_bytes())?;
    let mut previous = L::ZERO;
    let mut step = L::ZERO;
    for value in values.by_ref().take(2) {
        step = value.wrapping_sub(previous);
        previous = value;
        bounded::put(body, bytemuck::bytes_of(&step))?;
    }
    bit_stream::write_bounded(body, |writer| {
        for value in values {
            let change = value.wrapping_sub(previous).wrapping_sub(step).sign_extend();
            step = value.wrapping_sub(previous);
            previous = value;
            if change == 0 {
                writer.write(0, 1);
                continue;
            }
            let class = Class::of(change);
            writer.write(class.prefix << 1 | u64::from(change < 0), class.prefix_bits + 1);
            writer.write(change.unsigned_abs() - 1, class.magnitude_bits);
        }
    })
}

#[inline(never)]
fn read<L: Lane>(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let (mut cursor, count) = read_prefix(L::BYTES, body, output)?;
    read_count(&mut cursor, count)?;
    let mut value = L::ZERO;
    let mut step = L::ZERO;
    for _ in 0..count.min(2) {
        step = cursor.read()?;
        value = value.wrapping_add(step);
        output.extend(bytemuck::bytes_of(&value));
    }
    let left = count.saturating_sub(2);
    expect_codes(left, cursor.rest())?;
    vectorized(
        isa,
        #[inline(always)]
        || {
            // Copies of its own can stay in registers.
            let mut reader = BitReader::new(cursor.rest());
            let mut value = value;
            let mut step = step;
            each_batch(
                left,
                output,
                #[inline(always)]
                |batch: &mut Values<'_, L>| {
                    let word = reader.refill();
                    // Two or more zeros in a row are one step.
                    if word >> 62 == 0 {
                        let run = batch.run(word.leading_zeros().min(READY), value, step);
                        reader.skip(run as u32);
                        value =
                            value.wrapping_add(L::truncate(step.widen().wrapping_mul(run as u64)));
                        return Ok(());
                    }
                    let ones = word.leading_ones();
                    let change = if ones < 5 {
                        let [total, magnitude_bits] =
                            CODE_SIZES.map(|table| (table >> (8 * ones)) as u8);
                        let code = reader.take(total.into());
                        signed(
                            code >> magnitude_bits & 1,
                            (code & u64::mask(magnitude_bits.into())) + u64::from(ones > 0),
                        )
                    } else {
                        signed(reader.take(6) & 1, reader.read(63) + 1)
                    };
                    step = step.wrapping_add(L::truncate(change));
                    value = value.wrapping_add(step);
                    batch.push(value);
                    Ok(())
                },
            )?;
            reader.finish()
        },
    )
}

#[inline(always)]
fn signed(negative: u64, magnitude: u64) -> u64 {
    (magnitude ^ negative.wrapping_neg()).wrapping_add(negative)
}
