//! Reads one element with every check. This is the only source of faults.

use super::Fault;

/// The low two bits of an element's first byte, its *tag*.
pub const KIND: u8 = 0b11;
pub const LITERAL: u8 = 0;
/// The kinds of copy, named for the bytes of offset that follow the tag.
pub const COPY_1: u8 = 1;
pub const COPY_2: u8 = 2;

/// The longest literal whose length is in its tag. The four greater lengths say how many bytes hold it.
pub const SHORT_LITERAL: usize = 60;

/// The tag of a literal whose length is in the one byte after it.
pub const BYTE_LITERAL: u8 = (SHORT_LITERAL as u8) << 2 | LITERAL;

pub const LONGEST_COPY: usize = 64;

pub enum Element<'a> {
    Literal(&'a [u8]),
    Copy { offset: usize, len: usize },
}

/// The length that a tag states.
#[inline(always)]
pub const fn len_in_tag(tag: u8) -> usize {
    if tag & KIND == COPY_1 { 4 + (tag >> 2) as usize % 8 } else { 1 + (tag >> 2) as usize }
}

/// The bits of its offset that a tag of [`COPY_1`] holds.
#[inline(always)]
pub const fn offset_in_tag(tag: u8) -> usize {
    ((tag >> 5) as usize) << 8
}

/// Takes the element at the front of `input`, after which `written` bytes have been decoded.
#[inline(always)]
pub fn read<'a>(input: &mut &'a [u8], written: usize) -> Result<Element<'a>, Fault> {
    let [tag] = take(input)?;
    let mut len = len_in_tag(tag);
    let offset = match tag & KIND {
        LITERAL => {
            if len > SHORT_LITERAL {
                let size = len - SHORT_LITERAL;
                let word = match input.first_chunk() {
                    Some(&four) => u32::from_le_bytes(four),
                    None => input.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
                };
                input.split_off(..size).ok_or(Fault::Truncated)?;
                len = ((word & u32::MAX >> (32 - 8 * size)) as usize).saturating_add(1);
            }
            return input.split_off(..len).map(Element::Literal).ok_or(Fault::Truncated);
        }
        COPY_1 => offset_in_tag(tag) | usize::from(u8::from_le_bytes(take(input)?)),
        COPY_2 => u16::from_le_bytes(take(input)?).into(),
        _ => u32::from_le_bytes(take(input)?) as usize,
    };
    match offset {
        0 => Err(Fault::ZeroOffset),
        _ if offset > written => Err(Fault::OffsetBeforeStart),
        _ => Ok(Element::Copy { offset, len }),
    }
}

#[inline(always)]
fn take<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], Fault> {
    let (&bytes, rest) = input.split_first_chunk().ok_or(Fault::Truncated)?;
    *input = rest;
    Ok(bytes)
}

/// What the elements of `body` decode to before the first fault, and that fault.
pub fn measure(mut body: &[u8]) -> (u64, Result<(), Fault>) {
    let mut total = 0u64;
    while !body.is_empty() {
        total += match read(&mut body, total.try_into().unwrap_or(usize::MAX)) {
            Ok(Element::Literal(bytes)) => bytes.len() as u64,
            Ok(Element::Copy { len, .. }) => len as u64,
            Err(fault) => return (total, Err(fault)),
        };
    }
    (total, Ok(()))
}
