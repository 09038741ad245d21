//! Walks through the runs, and hands out as much of each as is asked for.

use crate::common::checks::{check_format, within_limit};
use crate::common::cursor::Cursor;
use crate::kernels::Lane;
use crate::kernels::first_word;
use crate::kernels::sequential::packed_len;
use crate::parquet::MAX_VALUES;
use crate::{Error, Result};

/// Some values of one run.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Repeated(u64),
    /// They start at number `first`, which is below 8. The bytes go on to the end of the input.
    Packed {
        bytes: &'a [u8],
        first: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Runs<'a> {
    pub width: u32,
    /// What follows the current run.
    cursor: Cursor<'a>,
    /// The values that are left of the current run, and their count.
    current: Piece<'a>,
    left: usize,
}

impl<'a> Runs<'a> {
    /// `width` is at most 64.
    #[inline]
    pub fn new(bytes: &'a [u8], width: u32) -> Self {
        Self { width, cursor: Cursor::new(bytes), current: Piece::Repeated(0), left: 0 }
    }

    /// Whether only zeros follow, without end. Values without bits need no run, and some writers store
    /// none.
    #[inline(always)]
    pub fn is_endless(&self) -> bool {
        self.width == 0 && self.cursor.rest().is_empty()
    }

    /// From one to `most` values, and their count.
    #[inline(always)]
    pub fn next(&mut self, most: usize) -> Result<(Piece<'a>, usize)> {
        while self.left == 0 {
            self.start_run()?;
        }
        let piece = self.current;
        let count = self.left.min(most);
        self.left -= count;
        if let Piece::Packed { bytes, first } = piece
            && self.left > 0
        {
            let next = first + count;
            self.current =
                Piece::Packed { bytes: &bytes[next / 8 * self.width as usize..], first: next % 8 };
        }
        Ok((piece, count))
    }

    /// After an error nothing has changed, so the next call gives the same one.
    #[inline(always)]
    fn start_run(&mut self) -> Result<()> {
        let width = self.width;
        let mut cursor = self.cursor;
        if self.is_endless() {
            self.current = Piece::Repeated(0);
            self.left = MAX_VALUES;
            return Ok(());
        }
        let header = cursor.varint()?;
        if header & 1 == 0 {
            let count = within_limit(header >> 1, MAX_VALUES)?;
            let bytes = cursor.rest();
            let len = cursor.take(width.div_ceil(8) as usize)?.len();
            let value = first_word(bytes) & u64::mask(8 * len as u32);
            check_format(value.width() <= width, "a repeated value is wider than its run's width")?;
            self.current = Piece::Repeated(value);
            self.left = count;
        } else {
            let mut count = within_limit((header >> 1).saturating_mul(8), MAX_VALUES)?;
            let bytes = cursor.rest();
            if cursor.take(packed_len(count, width)).is_err() {
                // Some writers end the last run with its last value.
                count = (8 * bytes.len() as u64 / u64::from(width)) as usize;
                cursor = Cursor::new(&[]);
                if count == 0 {
                    return Err(Error::Truncated);
                }
            }
            self.current = Piece::Packed { bytes, first: 0 };
            self.left = count;
        }
        self.cursor = cursor;
        Ok(())
    }
}
