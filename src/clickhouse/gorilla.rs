//! ClickHouse's `Gorilla`: each value XOR the one before, without its leading and trailing zeros. It
//! suits floats that change slowly, and keeps their bits exactly.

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
use crate::{Error, Isa, Result};

typed_api!("gorilla", Element);

pub(super) static TRANSFORM: Transform = Transform {
    method: block::GORILLA,
    name: "a ClickHouse Gorilla block",
    max_body_len: |count, width| {
        let codes = count.div_ceil(8).saturating_mul(longest_code(8 * width));
        codes.saturating_add(COUNTED_PREFIX + width)
    },
    most_values_per_byte: 8,
    write: |settings, input, body| with_width!(settings.base.width, write(input, body)),
    read: |isa, body, output| with_width!(stored_width(body)?, read(isa, body, output)),
    stored_width,
};

const SAME_BITS: u64 = 0b10;
const NEW_BITS: u64 = 0b11;

/// The bits of a code that says that all of a value is stored: two flags, the count of leading
/// zeros, the length, and the XOR.
const fn longest_code(value_bits: usize) -> usize {
    let leading_bits = value_bits.ilog2() as usize;
    2 + leading_bits + (leading_bits + 1) + value_bits
}

/// The bits of an XOR that are stored. A length of 0 means that none has been set.
#[derive(Clone, Copy, Default)]
struct StoredBits {
    len: u32,
    trailing: u32,
}

#[inline(never)]
fn write<L: Lane>(input: &[u8], body: &mut Output<'_, u8>) -> Result<()> {
    let mut values =
        write_prefix(L::BYTES, input, body)?.chunks_exact(L::BYTES).map(|bytes| L::read(bytes, 0));
    bounded::put(body, &(values.len() as u32).to_le_bytes())?;
    let Some(mut previous) = values.next() else { return Ok(()) };
    bounded::put(body, bytemuck::bytes_of(&previous))?;
    let leading_bits = L::BITS.ilog2();
    let mut stored = StoredBits::default();
    bit_stream::write_bounded(body, |writer| {
        for value in values {
            let xor = (value ^ core::mem::replace(&mut previous, value)).widen();
            if xor == 0 {
                writer.write(0, 1);
                continue;
            }
            if xor & !(u64::mask(stored.len) << stored.trailing) == 0 {
                writer.write(SAME_BITS, 2);
            } else {
                stored = StoredBits {
                    len: xor.width() - xor.trailing_zeros(),
                    trailing: xor.trailing_zeros(),
                };
                let leading = u64::from(L::BITS - xor.width());
                writer.write(
                    (NEW_BITS << leading_bits | leading) << (leading_bits + 1)
                        | u64::from(stored.len),
                    3 + 2 * leading_bits,
                );
            }
            writer.write(xor >> stored.trailing, stored.len);
        }
    })
}

#[inline(never)]
fn read<L: Lane>(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let (mut cursor, count) = read_prefix(L::BYTES, body, output)?;
    read_count(&mut cursor, count)?;
    let Some(left) = count.checked_sub(1) else { return cursor.end() };
    let first: L = cursor.read()?;
    output.extend(bytemuck::bytes_of(&first));
    expect_codes(left, cursor.rest())?;
    vectorized(
        isa,
        #[inline(always)]
        || {
            let mut reader = BitReader::new(cursor.rest());
            let mut stored = StoredBits::default();
            let mut value = first;
            each_batch(
                left,
                output,
                #[inline(always)]
                |batch: &mut Values<'_, L>| {
                    let word = reader.refill();
                    if word >> 63 == 0 {
                        let run = batch.run(word.leading_zeros().min(READY), value, L::ZERO);
                        reader.skip(run as u32);
                        return Ok(());
                    }
                    if reader.take(2) == NEW_BITS {
                        let leading = reader.take(L::BITS.ilog2()) as u32;
                        let len = reader.take(L::BITS.ilog2() + 1) as u32;
                        let Some(trailing) = L::BITS.checked_sub(leading + len) else {
                            return Err(Error::corrupt(
                                "a Gorilla window is wider than its values",
                            ));
                        };
                        stored = StoredBits { len, trailing };
                    }
                    if stored.len == 0 {
                        return Err(Error::corrupt("a Gorilla window is empty or not yet set"));
                    }
                    value = value ^ L::truncate(reader.read(stored.len) << stored.trailing);
                    batch.push(value);
                    Ok(())
                },
            )?;
            reader.finish()
        },
    )
}
