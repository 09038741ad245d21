//! A codec's input as values of one width, and the bytes that are left over.

use crate::Result;
use crate::common::bounded;
use crate::common::checks::expect_len;
use crate::common::cursor::Cursor;
use crate::kernels::Output;

/// The bytes of the width and of the count of leftover bytes.
pub const PREFIX: usize = 2;

/// The same, and the count of values that a bit stream starts with.
pub const COUNTED_PREFIX: usize = PREFIX + 4;

/// Appends how Delta, DoubleDelta, Gorilla and GCD begin: the width, and the leftover bytes, which are
/// the input's first. Returns the whole values.
#[inline]
pub fn write_prefix<'a>(
    width: usize,
    input: &'a [u8],
    output: &mut Output<'_, u8>,
) -> Result<&'a [u8]> {
    let (leftover, values) = input.split_at(input.len() % width);
    bounded::put(output, &[width as u8, leftover.len() as u8])?;
    bounded::put(output, leftover).map(|()| values)
}

/// Reads that beginning from a body that fills `output`. Returns the rest, and the count of values.
#[inline]
pub fn read_prefix<'a>(
    width: usize,
    body: &'a [u8],
    output: &mut Output<'_, u8>,
) -> Result<(Cursor<'a>, usize)> {
    let len = output.room();
    let mut cursor = Cursor::new(body);
    cursor.take(PREFIX)?;
    output.extend(cursor.take(len % width)?);
    Ok((cursor, len / width))
}

/// Reads the count that a bit stream starts with, which must be `count`.
pub fn read_count(cursor: &mut Cursor<'_>, count: usize) -> Result<()> {
    expect_len(count, cursor.read::<u32>()? as usize)
}

/// Calls `$function::<L>` for the lane of `$width` bytes.
macro_rules! with_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            1 => $function::<u8>($($argument),*),
            2 => $function::<u16>($($argument),*),
            4 => $function::<u32>($($argument),*),
            8 => $function::<u64>($($argument),*),
            _ => Err($crate::Error::corrupt("the element width is not 1, 2, 4 or 8")),
        }
    };
}
pub(super) use with_width;

/// The width that a body with the common beginning has.
pub fn stored_width(body: &[u8]) -> Result<u8> {
    Cursor::new(body).read()
}
