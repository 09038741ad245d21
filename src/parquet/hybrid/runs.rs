//! Walks through the runs, and hands out as much of each as is asked for.

use crate::common::checks::{check_format, check_width, within_limit};
use crate::common::cursor::Cursor;
use crate::kernels::sequential::{self, packed_len};
use crate::kernels::{Lane, Output, Scratch, first_word, vectorized};
use crate::parquet::MAX_VALUES;
use crate::{Error, Isa, Result};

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

/// A bookmark among the runs that holds no bytes. Its positions count back from the page's end.
#[derive(Clone, Copy, Debug)]
pub struct Bookmark {
    width: u32,
    next_run: usize,
    /// The current run's value, or else where its packed values are.
    repeated: Option<u64>,
    packed: usize,
    first: usize,
    left: usize,
}

impl Bookmark {
    /// The start of `page`. `width` is at most 64.
    #[inline]
    pub fn start(page: &[u8], width: u32) -> Self {
        Self { width, next_run: page.len(), repeated: Some(0), packed: 0, first: 0, left: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Runs<'a> {
    pub isa: Isa,
    pub width: u32,
    /// What follows the current run.
    cursor: Cursor<'a>,
    /// The values that are left of the current run, and their count.
    current: Piece<'a>,
    left: usize,
}

impl<'a> Runs<'a> {
    #[inline]
    pub fn resume(isa: Isa, page: &'a [u8], bookmark: Bookmark) -> Self {
        let last = |len: usize| &page[page.len() - len..];
        let packed = Piece::Packed { bytes: last(bookmark.packed), first: bookmark.first };
        let current = bookmark.repeated.map_or(packed, Piece::Repeated);
        Self {
            isa,
            width: bookmark.width,
            cursor: Cursor::new(last(bookmark.next_run)),
            current,
            left: bookmark.left,
        }
    }

    #[inline]
    pub fn bookmark(&self) -> Bookmark {
        let (repeated, packed, first) = match self.current {
            Piece::Repeated(value) => (Some(value), 0, 0),
            Piece::Packed { bytes, first } => (None, bytes.len(), first),
        };
        Bookmark {
            width: self.width,
            next_run: self.cursor.rest().len(),
            repeated,
            packed,
            first,
            left: self.left,
        }
    }

    /// The runs that follow, if none has been begun. The caller may take whole ones.
    #[inline]
    pub fn between_runs(&mut self) -> Option<&mut Cursor<'a>> {
        (self.left == 0).then_some(&mut self.cursor)
    }

    /// Checks that `count` values are there, before a vector grows much for them.
    pub fn expect_values(&self, count: usize) -> Result<()> {
        self.clone().skip(within_limit(count as u64, MAX_VALUES)?)
    }

    /// Passes over `count` values.
    pub fn skip(&mut self, count: usize) -> Result<()> {
        if self.skip_up_to(count)? < count { Err(Error::Truncated) } else { Ok(()) }
    }

    /// Passes over `count` values or all that are left, and returns their number.
    pub fn skip_up_to(&mut self, count: usize) -> Result<usize> {
        let mut left = count;
        while left > 0 && !self.is_endless() {
            match self.next(left) {
                Err(Error::Truncated) => return Ok(count - left),
                piece => left -= piece?.1,
            }
        }
        Ok(count)
    }

    /// If the next values are a long repeated run, passes over up to `most`, and returns the value and the count.
    #[inline(never)]
    pub fn long_repeat(&mut self, most: usize) -> Result<Option<(u64, usize)>> {
        /// Shorter runs are done sooner in a block with their neighbours.
        const LONG: usize = 256;

        while self.left == 0 {
            self.start_run()?;
        }
        match self.current {
            Piece::Repeated(value) if self.left >= LONG.min(most) => {
                Ok(Some((value, self.next(most)?.1)))
            }
            _ => Ok(None),
        }
    }

    /// Fills the room of `values`. After an error it has the values before that.
    pub fn fill<L: Lane>(&mut self, values: &mut Output<'_, L>) -> Result<()> {
        const SHORT: usize = 32;

        let width = self.width;
        check_width::<L>(width)?;
        while values.room() > 0 {
            match self.next(values.room())? {
                // Most runs are short, and then take no branch that depends on their length.
                (Piece::Repeated(value), count) if count <= SHORT && values.room() >= SHORT => {
                    let len = values.len() + count;
                    values.repeat(L::truncate(value), SHORT);
                    values.truncate(len);
                }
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

    /// The next `count` values, at most a block.
    #[inline]
    pub fn batch<'s, L: Lane>(
        &mut self,
        count: usize,
        scratch: &'s mut Scratch<L>,
    ) -> Result<&'s mut [L]> {
        scratch.try_fill(|values| values.within(count, |values| self.fill(values)))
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
