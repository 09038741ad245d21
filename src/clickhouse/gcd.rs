//! ClickHouse's `GCD`: the greatest common divisor of a block's values, and each value divided by it.
//! It shrinks nothing by itself, and prepares for a codec after it.

use super::column_type::Base;
use super::lanes::{PREFIX, read_prefix, stored_width, write_prefix};
use crate::common::bounded;
use crate::common::checks::expect_len;
use crate::common::divisor::Divisor;
use crate::common::unsigned::{U256, Unsigned};
use crate::kernels::{Output, vectorized};
use crate::{Error, Isa, Result};

/// Calls `$function::<U, WIDTH>` for values of `$width` bytes.
macro_rules! with_any_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            1 => $function::<u64, 1>($($argument),*),
            2 => $function::<u64, 2>($($argument),*),
            4 => $function::<u64, 4>($($argument),*),
            8 => $function::<u64, 8>($($argument),*),
            16 => $function::<U256, 16>($($argument),*),
            32 => $function::<U256, 32>($($argument),*),
            _ => Err(Error::corrupt("a GCD block's width is not 1, 2, 4, 8, 16 or 32")),
        }
    };
}

pub fn body_len(len: usize, base: Base) -> usize {
    len.saturating_add(PREFIX + usize::from(base.width))
}

pub fn write(base: Base, input: &[u8], body: &mut Output<'_, u8>) -> Result<()> {
    with_any_width!(base.width, divide(base.is_signed(), input, body))
}

/// Fills all of the output's room.
pub fn read(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    with_any_width!(stored_width(body)?, multiply(isa, body, output))
}

/// A value without its sign, and whether its quotient gets one. In ClickHouse, that of a type's least
/// value does not.
#[inline(always)]
fn split_sign<U: Unsigned, const WIDTH: usize>(bytes: [u8; WIDTH], signed: bool) -> (U, bool) {
    let value = U::read(bytes);
    let sign = U::ONE.shift_left(8 * WIDTH as u32 - 1);
    if signed && value > sign { (sign.shift_left(1).minus(value), true) } else { (value, false) }
}

#[inline(never)]
fn divide<U: Unsigned, const WIDTH: usize>(
    signed: bool,
    input: &[u8],
    body: &mut Output<'_, u8>,
) -> Result<()> {
    let values = write_prefix(WIDTH, input, body)?.as_chunks::<WIDTH>().0;
    let mut magnitudes = values.iter().map(|&value| split_sign::<U, _>(value, signed).0);
    let first = magnitudes.find(|&magnitude| magnitude != U::ZERO);
    let divisor = first.map(|first| Divisor::common(first, magnitudes));
    bounded::put(body, &divisor.map_or(U::ZERO, |divisor| divisor.factor).low_bytes::<WIDTH>())?;
    bounded::put(body, values.as_flattened())?;
    let Some(divisor) = divisor.filter(|divisor| divisor.factor != U::ONE) else { return Ok(()) };
    for value in body.last(size_of_val(values)).as_chunks_mut::<WIDTH>().0 {
        let (magnitude, is_negative) = split_sign(*value, signed);
        let quotient = divisor.divide(magnitude);
        *value = if is_negative { U::ZERO.minus(quotient) } else { quotient }.low_bytes();
    }
    Ok(())
}

fn multiply<U: Unsigned, const WIDTH: usize>(
    isa: Isa,
    body: &[u8],
    output: &mut Output<'_, u8>,
) -> Result<()> {
    let (mut cursor, count) = read_prefix(WIDTH, body, output)?;
    let divisor = U::read::<WIDTH>(*cursor.array()?);
    let quotients = cursor.rest();
    expect_len(count * WIDTH, quotients.len())?;
    output.extend(quotients);
    if divisor > U::ONE {
        let values = output.last(quotients.len()).as_chunks_mut::<WIDTH>().0;
        vectorized(
            isa,
            #[inline(always)]
            || {
                for value in values {
                    *value = U::read(*value).times(divisor).low_bytes();
                }
            },
        );
    }
    Ok(())
}
