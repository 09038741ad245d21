//! Reads runs in batches.

use alloc::vec::Vec;
use core::ops::Range;

use bytemuck::cast_slice_mut;

use super::runs::{Piece, Runs};
use crate::common::checks::{check_argument, check_width, expect_room, within_limit};
use crate::common::{bit_ranges, bounded, try_alloc};
use crate::kernels::dictionary::look_up_into;
use crate::kernels::{Lane, Output, Scratch, sequential, vectorized};
use crate::parquet::MAX_VALUES;
use crate::{BLOCK_LEN, Error, Integer, Isa, Result};

/// Up to this many codes are read sooner without the call to the vector code.
const FEW: usize = 24;

/// Reads the runs of one page in batches. Each call goes on where the one before it stopped.
///
/// After an error the output may hold anything, and the decoder's place is not defined.
///
/// ```
/// use lanepack::parquet::hybrid::{self, Decoder};
///
/// let codes: Vec<u32> = (0..1000).map(|row| row % 7).collect();
/// let bytes = hybrid::encode(&codes, 3)?;
/// let mut decoder = Decoder::new(&bytes, 3)?;
/// let mut batch = [0u32; 4];
/// decoder.skip(705)?;
/// decoder.decode_into(&mut batch)?;
/// assert_eq!(batch, [5, 6, 0, 1]);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    isa: Isa,
    runs: Runs<'a>,
}

impl<'a> Decoder<'a> {
    /// Starts at the first of the runs in `bytes`.
    ///
    /// # Errors
    /// `width` is above 64.
    #[inline]
    pub fn new(bytes: &'a [u8], width: u32) -> Result<Self> {
        check_width::<u64>(width)?;
        Ok(Self { isa: Isa::detect(), runs: Runs::new(bytes, width) })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// Passes over `count` values without unpacking them, and returns that count.
    ///
    /// # Errors
    /// As for [`decode_into`](super::decode_into).
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let mut left = count;
        while left > 0 && !self.runs.is_endless() {
            left -= self.runs.next(left)?.1;
        }
        Ok(count)
    }

    /// Fills all of `values`, and returns their count.
    ///
    /// # Errors
    /// As for [`decode_into`](super::decode_into).
    pub fn decode_into<T: Integer>(&mut self, values: &mut [T]) -> Result<usize> {
        bounded::overwrite::<T::Lane>(cast_slice_mut(values), |values| self.fill(values))
    }

    /// Adds `count` values to `values`, and returns that count.
    ///
    /// # Errors
    /// As for [`decode_into`](super::decode_into). `values` is then unchanged.
    pub fn decode_append<T: Integer>(
        &mut self,
        count: usize,
        values: &mut Vec<T>,
    ) -> Result<usize> {
        self.expect_values(count, values)?;
        try_alloc::append_counted(values, count, |values| {
            values.as_lanes(|values| self.fill::<T::Lane>(values))
        })
    }

    /// Fills all of `values` with the entries of `dictionary` that the codes stand for, and returns
    /// their count.
    ///
    /// # Errors
    /// As for [`gather_into`](super::gather_into).
    pub fn gather_into<T: Copy>(&mut self, dictionary: &[T], values: &mut [T]) -> Result<usize> {
        check_width::<u32>(self.runs.width)?;
        let entry = |code: u32| match dictionary.get(code as usize) {
            Some(&entry) => Ok(entry),
            None => {
                Err(Error::IndexOutOfRange { index: code.into(), len: dictionary.len() as u64 })
            }
        };
        let mut scratch = Scratch::new();
        let mut done = 0;
        while done < values.len() {
            let rest = &mut values[done..];
            let (piece, count) = self.runs.next(rest.len().min(BLOCK_LEN))?;
            match piece {
                Piece::Repeated(code) => fill_front(rest, count, entry(code as u32)?),
                Piece::Packed { bytes, first: 0 }
                    if count <= FEW && count % 8 == 0 && bytes.len() >= 4 * FEW + 8 =>
                {
                    let width = self.runs.width;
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
                    let codes = self.codes(bytes, first, count, &mut scratch);
                    if !look_up_into(dictionary, codes, rest) {
                        codes.iter().try_for_each(|&code| entry(code).map(drop))?;
                    }
                }
            }
            done += count;
        }
        Ok(done)
    }

    /// Adds the entries of `dictionary` for `count` codes to `values`, and returns that count.
    ///
    /// # Errors
    /// As for [`gather_into`](super::gather_into). `values` is then unchanged.
    pub fn gather_append<T: Copy>(
        &mut self,
        dictionary: &[T],
        count: usize,
        values: &mut Vec<T>,
    ) -> Result<usize> {
        let Some(&any) = dictionary.first() else {
            let mut code = [0u32];
            return match self.decode_into(&mut code[..count.min(1)])? {
                0 => Ok(0),
                _ => Err(Error::IndexOutOfRange { index: code[0].into(), len: 0 }),
            };
        };
        self.expect_values(count, values)?;
        try_alloc::reserve(values, count)?;
        try_alloc::all_or_nothing(values, |values| {
            // A piece at a time, so that it is still in the cache when it gets its values.
            for done in (0..count).step_by(BLOCK_LEN) {
                let start = values.len();
                values.resize(start + BLOCK_LEN.min(count - done), any);
                self.gather_into(dictionary, &mut values[start..])?;
            }
            Ok(())
        })
    }

    /// Decodes a value for each of the bits `rows` of `bitmap`, and returns how many are ones. The other
    /// bits stay as they are, so one bitmap can take several pages.
    ///
    /// # Errors
    /// As for [`decode_bitmap_into`](super::decode_bitmap_into), and a width other than 1.
    pub fn decode_bitmap_into(&mut self, rows: Range<usize>, bitmap: &mut [u8]) -> Result<usize> {
        check_argument(self.runs.width == 1, "only values of width 1 make a bitmap")?;
        if rows.is_empty() {
            return Ok(0);
        }
        expect_room(rows.end.div_ceil(8), bitmap.len())?;
        let bitmap = &mut bitmap[rows.start / 8..rows.end.div_ceil(8)];
        let last = bitmap.len() - 1;
        let before = bitmap[0] & u8::mask(rows.start as u32 % 8);
        let after = bitmap[last] & !u8::mask((rows.end - 1) as u32 % 8 + 1);
        bitmap.fill(0);
        let start = rows.start % 8;
        let result = self.set_bits(start..start + rows.len(), bitmap);
        let ones = bit_ranges::count_ones(self.isa, bitmap);
        bitmap[0] |= before;
        bitmap[last] |= after;
        result.map(|()| ones)
    }

    fn set_bits(&mut self, mut rows: Range<usize>, cleared: &mut [u8]) -> Result<()> {
        while !rows.is_empty() {
            let (piece, count) = self.runs.next(rows.len())?;
            match piece {
                Piece::Repeated(0) => {}
                Piece::Repeated(_) => bit_ranges::fill(cleared, rows.start..rows.start + count),
                Piece::Packed { bytes, first } => {
                    bit_ranges::copy(bytes, first..first + count, cleared, rows.start)
                }
            }
            rows.start += count;
        }
        Ok(())
    }

    /// Checks that `count` values are there, before `values` grows much for them.
    fn expect_values<T>(&self, count: usize, values: &Vec<T>) -> Result<()> {
        if try_alloc::is_large_growth(values, count) {
            within_limit(count as u64, MAX_VALUES)?;
            self.clone().skip(count)?;
        }
        Ok(())
    }

    /// Fills the room of `values`.
    fn fill<L: Lane>(&mut self, values: &mut Output<'_, L>) -> Result<()> {
        let width = self.runs.width;
        check_width::<L>(width)?;
        while values.room() > 0 {
            match self.runs.next(values.room())? {
                (Piece::Repeated(value), count) => vectorized(
                    self.isa,
                    #[inline(always)]
                    || values.repeat(L::truncate(value), count),
                ),
                (Piece::Packed { bytes, first }, count) => {
                    sequential::unpack(self.isa, bytes, width, L::ZERO, first, count, values)
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn codes<'s>(
        &self,
        bytes: &[u8],
        first: usize,
        count: usize,
        scratch: &'s mut Scratch<u32>,
    ) -> &'s [u32] {
        scratch.fill(|codes| {
            sequential::unpack(self.isa, bytes, self.runs.width, 0, first, count, codes)
        })
    }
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
