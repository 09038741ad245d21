//! ClickHouse's `GCD`: the greatest common divisor of a block's values, and each value divided by it.
//! It shrinks nothing by itself, and prepares for a codec after it.

mod unsigned;

use super::column_type::Base;
use super::lanes::{PREFIX, read_prefix, stored_width, write_prefix};
use crate::common::bounded;
use crate::common::checks::expect_len;
use crate::kernels::{Output, vectorized};
use crate::{Error, Isa, Result};
use unsigned::{U256, Unsigned};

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

/// Divides the multiples of a number: a shift, and a multiplication by the inverse of its odd part.
struct Divisor<U> {
    shift: u32,
    odd: U,
    inverse: U,
}

impl<U: Unsigned> Divisor<U> {
    /// `value` is not zero.
    fn new(value: U) -> Self {
        let shift = value.trailing_zeros();
        let odd = value.shift_right(shift);
        // An odd number is its own inverse in three bits, and each Newton step doubles that.
        let mut inverse = odd;
        while odd.times(inverse) != U::ONE {
            inverse = inverse.times(U::ONE.shift_left(1).minus(odd.times(inverse)));
        }
        Self { shift, odd, inverse }
    }

    fn value(&self) -> U {
        self.odd.shift_left(self.shift)
    }

    #[inline(always)]
    fn divide(&self, multiple: U) -> U {
        multiple.shift_right(self.shift).times(self.inverse)
    }

    /// True only for multiples: their quotient times the divisor does not wrap. It may miss a multiple
    /// whose highest bit is set.
    #[inline(always)]
    fn surely_divides(&self, value: U) -> bool {
        value.trailing_zeros() >= self.shift
            && self.divide(value).leading_zeros() + self.odd.leading_zeros() >= U::BITS
    }

    /// The greatest divisor that this has in common with `value`, which is not zero.
    fn common_with(&self, value: U) -> U {
        let mut smaller = self.odd;
        let mut rest = value;
        while rest != U::ZERO {
            let odd = rest.shift_right(rest.trailing_zeros());
            rest = odd.max(smaller).minus(odd.min(smaller));
            smaller = odd.min(smaller);
        }
        smaller.shift_left(self.shift.min(value.trailing_zeros()))
    }
}

/// The greatest common divisor, unless all of `values` are zero.
fn common_divisor<U: Unsigned>(values: impl Iterator<Item = U>) -> Option<Divisor<U>> {
    let mut values = values.filter(|&value| value != U::ZERO);
    let mut divisor = Divisor::new(values.next()?);
    for value in values {
        if divisor.value() == U::ONE {
            break;
        }
        if !divisor.surely_divides(value) {
            divisor = Divisor::new(divisor.common_with(value));
        }
    }
    Some(divisor)
}

/// A value without its sign, and whether its quotient gets one. In ClickHouse, that of a type's least
/// value does not.
#[inline(always)]
fn split_sign<U: Unsigned, const WIDTH: usize>(bytes: [u8; WIDTH], signed: bool) -> (U, bool) {
    let value = U::read(bytes);
    let sign = U::ONE.shift_left(8 * WIDTH as u32 - 1);
    if signed && value > sign { (sign.shift_left(1).minus(value), true) } else { (value, false) }
}

fn divide<U: Unsigned, const WIDTH: usize>(
    signed: bool,
    input: &[u8],
    body: &mut Output<'_, u8>,
) -> Result<()> {
    let values = write_prefix(WIDTH, input, body)?.as_chunks::<WIDTH>().0;
    let divisor = common_divisor(values.iter().map(|&value| split_sign::<U, _>(value, signed).0));
    bounded::put(body, &divisor.as_ref().map_or(U::ZERO, Divisor::value).low_bytes::<WIDTH>())?;
    bounded::put(body, values.as_flattened())?;
    let Some(divisor) = divisor.filter(|divisor| divisor.value() != U::ONE) else { return Ok(()) };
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
