//! Turns codes into the entries of a dictionary.

use alloc::vec::Vec;
use core::iter::repeat_n;

use super::runs::{Piece, Runs};
use super::selection::Codes;
use crate::common::checks::{check_argument, check_width, expect_index};
use crate::common::try_alloc;
use crate::kernels::dictionary::{look_up_append, look_up_into};
use crate::kernels::{Lane, Scratch, gather, sequential, vectorized};
use crate::parquet::strings::Sink;
use crate::parquet::{NO_LENGTH, Offset, StringDictionary};
use crate::{BLOCK_LEN, Error, Result};

/// Up to this many codes are read sooner without the call to the vector code.
const FEW: usize = 24;

impl Runs<'_> {
    /// Fills all of `values`, run by run, and returns their count.
    pub fn gather_into<T: Copy>(&mut self, dictionary: &[T], values: &mut [T]) -> Result<usize> {
        check_width::<u32>(self.width)?;
        let entry = |code: u32| match dictionary.get(code as usize) {
            Some(&entry) => Ok(entry),
            None => {
                Err(Error::IndexOutOfRange { index: code.into(), len: dictionary.len() as u64 })
            }
        };
        let mut scratch = Scratch::<u32>::new();
        let mut done = 0;
        while done < values.len() {
            let rest = &mut values[done..];
            let (piece, count) = self.next(rest.len().min(BLOCK_LEN))?;
            match piece {
                Piece::Repeated(code) => fill_front(rest, count, entry(code as u32)?),
                Piece::Packed { bytes, first: 0 }
                    if count <= FEW && count % 8 == 0 && bytes.len() >= 4 * FEW + 8 =>
                {
                    let width = self.width;
                    for (index, values) in
                        rest[..count].as_chunks_mut::<8>().0.iter_mut().enumerate()
                    {
                        let codes = eight_codes(&bytes[index * width as usize..], width);
                        for (code, value) in codes.into_iter().zip(values) {
                            *value = entry(code)?;
                        }
                    }
                }
                Piece::Packed { bytes, first } => {
                    let codes = scratch.fill(|codes| {
                        sequential::unpack(self.isa, bytes, self.width, 0, first, count, codes)
                    });
                    if !look_up_into(dictionary, codes, rest) {
                        codes.iter().try_for_each(|&code| entry(code).map(drop))?;
                    }
                }
            }
            done += count;
        }
        Ok(done)
    }
}

impl Codes<'_, '_> {
    pub fn gather_append<T: Copy>(
        mut self,
        dictionary: &[T],
        values: &mut Vec<T>,
    ) -> Result<usize> {
        self.reserve(values, 1)?;
        let isa = self.runs.isa;
        let mut scratch = Scratch::new();
        try_alloc::all_or_nothing(values, |values| {
            loop {
                if let Some((code, count)) = self.next_repeat()? {
                    if count > 0 {
                        expect_entries(&[code], dictionary.len())?;
                        let entry = dictionary[code as usize];
                        vectorized(
                            isa,
                            #[inline(always)]
                            || values.extend(repeat_n(entry, count)),
                        );
                    }
                } else if let Some(codes) = self.next_batch(&mut scratch)? {
                    if !look_up_append(dictionary, codes, values) {
                        return expect_entries(codes, dictionary.len());
                    }
                } else {
                    return Ok(());
                }
            }
        })
    }

    pub fn gather_fixed_append(
        mut self,
        dictionary: &[u8],
        value_len: usize,
        values: &mut Vec<u8>,
    ) -> Result<usize> {
        check_argument(value_len > 0, NO_LENGTH)?;
        let count = self.count;
        if dictionary.len() < value_len {
            // A damaged length could be huge, so this comes before the room is made.
            return self.each_batch(&mut |codes| expect_entries(codes, 0)).map(|()| count);
        }
        self.reserve(values, value_len)?;
        try_alloc::append(values, count * value_len, |values| {
            self.each_batch(
                &mut |codes| match gather::entries(dictionary, value_len, codes, values) {
                    true => Ok(()),
                    false => expect_entries(codes, dictionary.len() / value_len),
                },
            )
        })?;
        Ok(count)
    }

    pub fn gather_strings_append<O: Offset>(
        mut self,
        dictionary: &StringDictionary,
        limit: usize,
        offsets: &mut Vec<O>,
        data: &mut Vec<u8>,
    ) -> Result<usize> {
        Sink::<O>::check_count(self.count, limit)?;
        self.reserve(offsets, 1)?;
        Sink::append(self.runs.isa, self.count, limit, offsets, data, |sink| {
            self.each_batch(&mut |codes| dictionary.push(codes, sink))
        })
    }
}

/// Checks that a dictionary of `len` entries has one for each code.
pub fn expect_entries<L: Lane>(codes: &[L], len: usize) -> Result<()> {
    codes.iter().try_for_each(|code| expect_index(code.widen() as usize, len))
}

/// The first eight codes of `bytes`, of which there are at least 40.
#[inline(always)]
fn eight_codes(bytes: &[u8], width: u32) -> [u32; 8] {
    // Both bounds hold already. Stating them removes the check of each load.
    let bytes = &bytes[..40];
    let width = width.min(32);
    core::array::from_fn(|index| {
        let bit = index * width as usize;
        (u64::read(&bytes[bit / 8..], 0) >> (bit % 8) & u64::mask(width)) as u32
    })
}

/// Sets the first `count` of `values`, and perhaps some more. Most runs are short, and then take no
/// branch that depends on their length.
#[inline(always)]
fn fill_front<T: Copy>(values: &mut [T], count: usize, value: T) {
    const STEP: usize = 32;
    match values.get_mut(..count.next_multiple_of(STEP)) {
        Some(steps) => steps.as_chunks_mut::<STEP>().0.fill([value; STEP]),
        None => values[..count].fill(value),
    }
}
