//! Reads a page in batches.

use alloc::vec::Vec;
use core::ops::Range;

use bytemuck::cast_slice_mut;

use super::Float;
use super::layout::{Header, Vector};
use crate::common::{bounded, try_alloc};
use crate::decimals::formula::integer_limit;
use crate::kernels::{Lane, Output, Scratch, decimal, sequential};
use crate::parquet::batches;
use crate::{Isa, Result};

/// Reads one page in batches. Each call goes on where the one before it stopped, and one that fails leaves
/// its position as it was.
///
/// ```
/// use lanepack::parquet::alp::{self, Decoder};
///
/// let mut decoder = Decoder::new(alp::encode(&[0.5f64, 1.5, 2.5])?)?;
/// let mut batch = [0.0f64; 4];
/// decoder.skip(2)?;
/// assert_eq!(decoder.decode_into(&mut batch), Ok(1));
/// assert_eq!(batch[0], 2.5);
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<F: Float, B> {
    isa: Isa,
    page: B,
    header: Header,
    done: usize,
    /// The last vector that was read from, so that small batches check it only once.
    vector: Option<Vector<F::Lane>>,
}

impl<F: Float, B: AsRef<[u8]>> Decoder<F, B> {
    /// Starts at the first value of `bytes`.
    ///
    /// # Errors
    /// As for [`decode`](super::decode), as far as the header shows them.
    pub fn new(bytes: B) -> Result<Self> {
        let header = Header::read(bytes.as_ref())?;
        Ok(Self { isa: Isa::detect(), page: bytes, header, done: 0, vector: None })
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The values that are not yet read or skipped.
    #[must_use]
    pub fn remaining(&self) -> usize {
        self.header.count - self.done
    }

    /// Fills `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// As for [`decode`](super::decode). `values` may then hold anything.
    pub fn decode_into(&mut self, values: &mut [F]) -> Result<usize> {
        let count = values.len().min(self.remaining());
        bounded::overwrite(cast_slice_mut(&mut values[..count]), |values| self.fill(values))
    }

    /// Adds `count` values to `values`, or as many as remain, and returns their count.
    ///
    /// # Errors
    /// As for [`decode`](super::decode). `values` is then unchanged.
    pub fn decode_append(&mut self, count: usize, values: &mut Vec<F>) -> Result<usize> {
        let count = count.min(self.remaining());
        if try_alloc::is_large_growth(values, count) {
            let mut next = self.done;
            while next < self.done + count {
                next = Vector::<F::Lane>::read(self.isa, self.page.as_ref(), self.header, next)?
                    .values
                    .end;
            }
        }
        try_alloc::append_counted(values, count, |values| {
            values.as_lanes(|values| self.fill(values))
        })
    }

    /// Passes over `count` values, or as many as remain, and returns their count. It reads none of them.
    ///
    /// # Errors
    /// None at present. The result has the type that it has in the other decoders.
    pub fn skip(&mut self, count: usize) -> Result<usize> {
        let count = count.min(self.remaining());
        self.done += count;
        Ok(count)
    }

    /// Fills the room of `floats`, which is at most what remains.
    fn fill(&mut self, floats: &mut Output<'_, F::Lane>) -> Result<()> {
        let page = self.page.as_ref();
        let mut next = self.done;
        while floats.room() > 0 {
            let vector = match &mut self.vector {
                Some(vector) if vector.values.contains(&next) => vector,
                other => other.insert(Vector::read(self.isa, page, self.header, next)?),
            };
            let count = floats.room().min(vector.values.end - next);
            let first = next - vector.values.start;
            convert(self.isa, page, vector, first..first + count, floats);
            patch(page, vector, first, floats.last(count));
            next += count;
        }
        self.done = next;
        Ok(())
    }
}

/// Appends the floats for the integers `wanted` of a vector.
fn convert<L: Lane>(
    isa: Isa,
    page: &[u8],
    vector: &Vector<L>,
    wanted: Range<usize>,
    floats: &mut Output<'_, L>,
) {
    let &Vector { reference, width, .. } = vector;
    let scale = vector.formula.scale();
    // The bytes after the packed ones let the vector code go on to their end.
    let packed = &page[vector.packed..];
    let least = i128::from(reference.sign_extend());
    let limit = i128::from(integer_limit::<L>());
    let is_small = L::BITS == 32 || (-limit <= least && least + (1 << width) <= limit);
    let mut first = wanted.start;
    for count in batches(wanted.len()) {
        // Narrow lanes unpack faster, and are widened as they convert.
        if is_small && width <= 16 {
            let mut scratch = Scratch::<u16>::new();
            let offsets =
                scratch.fill(|to| sequential::unpack(isa, packed, width, 0, first, count, to));
            decimal::to_floats(isa, offsets, reference, scale, floats);
        } else if is_small && width <= 32 {
            let mut scratch = Scratch::<u32>::new();
            let offsets =
                scratch.fill(|to| sequential::unpack(isa, packed, width, 0, first, count, to));
            decimal::to_floats(isa, offsets, reference, scale, floats);
        } else {
            let mut scratch = Scratch::<L>::new();
            let integers = scratch
                .fill(|to| sequential::unpack(isa, packed, width, reference, first, count, to));
            if is_small {
                decimal::to_floats(isa, integers, L::ZERO, scale, floats);
            } else {
                decimal::any_to_floats(isa, integers, scale, floats);
            }
        }
        first += count;
    }
}

/// Puts the exceptions into `floats`, which are a vector's values from number `first` on.
fn patch<L: Lane>(page: &[u8], vector: &Vector<L>, first: usize, floats: &mut [L]) {
    let positions = page[vector.positions.clone()].as_chunks().0;
    let position = |bytes: &[u8; 2]| usize::from(u16::from_le_bytes(*bytes));
    let mut wanted = 0..positions.len();
    if vector.is_sorted && floats.len() < vector.values.len() {
        let count_below = |bound: usize| positions.partition_point(|bytes| position(bytes) < bound);
        wanted = count_below(first)..count_below(first + floats.len());
    }
    let exceptions = &page[vector.positions.end + L::BYTES * wanted.start..];
    let positions = &positions[wanted];
    let mut put = |positions: &[[u8; 2]], exceptions: &[u8]| {
        for (index, bytes) in positions.iter().enumerate() {
            if let Some(float) = floats.get_mut(position(bytes).wrapping_sub(first)) {
                *float = L::read(exceptions, index);
            }
        }
    };
    // The compiler unrolls a group, and does not a whole loop with a branch in it.
    let (groups, rest) = positions.as_chunks::<8>();
    for (group, exceptions) in groups.iter().zip(exceptions.chunks_exact(8 * L::BYTES)) {
        put(group, exceptions);
    }
    put(rest, &exceptions[8 * L::BYTES * groups.len()..]);
}
