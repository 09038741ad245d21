//! Checked parsing of sequences. Every fault in a block's structure is found here or in
//! `decode::careful_sequence`, so all ISAs report the same one.

use super::{EXTENDED, Fault, MIN_MATCH};

/// Reads the bytes that extend a nibble, and returns `base` plus the length.
///
/// Lengths are limited to 32 bits on every target, so that all of them accept the same blocks.
#[inline(always)]
fn length(input: &mut &[u8], nibble: u8, base: usize) -> Result<usize, Fault> {
    let mut length = u32::from(nibble) + base as u32;
    let mut more = usize::from(nibble) == EXTENDED;
    while more {
        while let Some(rest) = input.strip_prefix(&[u8::MAX; 8]) {
            length = length.checked_add(8 * 255).ok_or(Fault::LengthOverflow)?;
            *input = rest;
        }
        let &byte = input.split_off_first().ok_or(Fault::Truncated)?;
        length = length.checked_add(byte.into()).ok_or(Fault::LengthOverflow)?;
        more = byte == u8::MAX;
    }
    Ok(length as usize)
}

/// Reads a token and the number of literals that follow it.
#[inline(always)]
pub fn token(input: &mut &[u8]) -> Result<(u8, usize), Fault> {
    let &token = input.split_off_first().ok_or(Fault::Truncated)?;
    Ok((token, length(input, token >> 4, 0)?))
}

/// Reads a match's offset, which is at most `history`, and its length.
#[inline(always)]
pub fn offset_and_length(
    input: &mut &[u8],
    token: u8,
    history: usize,
) -> Result<(usize, usize), Fault> {
    let (&offset, rest) = input.split_first_chunk().ok_or(Fault::Truncated)?;
    *input = rest;
    match usize::from(u16::from_le_bytes(offset)) {
        0 => Err(Fault::ZeroOffset),
        offset if offset > history => Err(Fault::OffsetBeforeStart),
        offset => Ok((offset, length(input, token & 15, MIN_MATCH)?)),
    }
}

/// The size that `input` decodes to, after a dictionary of `dictionary_len` bytes.
pub fn decoded_len(mut input: &[u8], dictionary_len: usize) -> Result<usize, Fault> {
    let mut len = 0usize;
    loop {
        let (token, literals) = token(&mut input)?;
        input.split_off(..literals).ok_or(Fault::Truncated)?;
        len = len.checked_add(literals).ok_or(Fault::LengthOverflow)?;
        if input.is_empty() {
            return Ok(len);
        }
        let (_, matched) =
            offset_and_length(&mut input, token, len.saturating_add(dictionary_len))?;
        len = len.checked_add(matched).ok_or(Fault::LengthOverflow)?;
    }
}
