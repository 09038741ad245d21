//! Cuts floats into vectors, and chooses the exponents of each.

use alloc::vec::Vec;

use bytemuck::{bytes_of, cast_slice};

use super::Float;
use super::layout::{HEADER_LEN, OFFSET_LEN, POSITION_LEN, vector_header_len};
use crate::common::checks::within_limit;
use crate::common::{bounded, try_alloc};
use crate::decimals::formula::Formula;
use crate::decimals::search::{best_for_part, finalists};
use crate::kernels::{Lane, Output, Scratch, integers, sequential};
use crate::parquet::MAX_VALUES;
use crate::{BLOCK_LEN, Isa, Result};

/// The most bytes that a page of `count` values can take. That is over twice their size, as a value can have both an
/// integer and an exception.
///
/// ```
/// assert!(lanepack::parquet::alp::max_encoded_len::<f64>(1000) < 18_100);
/// ```
#[must_use]
pub const fn max_encoded_len<F: Float>(count: usize) -> usize {
    let headers =
        HEADER_LEN + count.div_ceil(BLOCK_LEN) * (OFFSET_LEN + vector_header_len(size_of::<F>()));
    count.saturating_mul(2 * size_of::<F>() + POSITION_LEN).saturating_add(headers)
}

/// The functions that encode, on a chosen ISA.
///
/// ```
/// use lanepack::{Isa, parquet::alp::Encoder};
///
/// let mut bytes = Vec::new();
/// Encoder::new().with_isa(Isa::SCALAR).encode_append(&[0.5f32, 1.5], &mut bytes)?;
/// # Ok::<(), lanepack::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    isa: Isa,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// The settings that the free functions use.
    #[must_use]
    pub fn new() -> Self {
        Self { isa: Isa::detect() }
    }

    /// Runs on `isa`.
    #[must_use]
    pub fn with_isa(self, isa: Isa) -> Self {
        Self { isa }
    }

    /// [`encode_into`](super::encode_into) with these settings.
    ///
    /// # Errors
    /// As for [`encode_into`](super::encode_into).
    pub fn encode_into<F: Float>(&self, values: &[F], bytes: &mut [u8]) -> Result<usize> {
        within_limit(values.len() as u64, MAX_VALUES)?;
        bounded::overwrite(bytes, |bytes| write::<F::Lane>(self.isa, cast_slice(values), bytes))
    }

    /// [`encode_append`](super::encode_append) with these settings.
    ///
    /// # Errors
    /// As for [`encode_append`](super::encode_append).
    pub fn encode_append<F: Float>(&self, values: &[F], bytes: &mut Vec<u8>) -> Result<usize> {
        let room = max_encoded_len::<F>(within_limit(values.len() as u64, MAX_VALUES)?);
        try_alloc::append_counted(bytes, room, |bytes| {
            write::<F::Lane>(self.isa, cast_slice(values), bytes)
        })
    }
}

/// `bytes` is empty.
fn write<L: Lane>(isa: Isa, floats: &[L], bytes: &mut Output<'_, u8>) -> Result<()> {
    bounded::put(bytes, &[0, 0, BLOCK_LEN.ilog2() as u8])?;
    bounded::put(bytes, &(floats.len() as u32).to_le_bytes())?;
    if floats.is_empty() {
        return Ok(());
    }
    let offsets_len = OFFSET_LEN * floats.len().div_ceil(BLOCK_LEN);
    bounded::expect_more_room(bytes, offsets_len)?;
    bytes.repeat(0, offsets_len);
    let finalists = finalists(isa, floats);
    for (index, vector) in floats.chunks(BLOCK_LEN).enumerate() {
        let offset = within_limit((bytes.len() - HEADER_LEN) as u64, u32::MAX as usize)? as u32;
        bytes.filled()[HEADER_LEN + OFFSET_LEN * index..][..OFFSET_LEN]
            .copy_from_slice(&offset.to_le_bytes());
        write_vector(isa, vector, best_for_part(isa, vector, &finalists), bytes)?;
    }
    Ok(())
}

fn write_vector<L: Lane>(
    isa: Isa,
    floats: &[L],
    formula: Formula,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    let mut scratches = (Scratch::<L>::new(), Scratch::<u16>::new());
    let mut positions = scratches.1.output();
    let offsets = scratches.0.fill(|integers| {
        formula.split(isa, floats, integers, |position| positions.extend(&[position as u16]))
    });
    let positions = positions.filled();
    let (least, greatest) = integers::min_max(isa, offsets, L::SIGN);
    offsets.iter_mut().for_each(|integer| *integer = integer.wrapping_sub(least));
    let width = greatest.wrapping_sub(least).width();

    let packed_len = sequential::packed_len(floats.len(), width);
    bounded::expect_more_room(
        bytes,
        vector_header_len(L::BYTES) + packed_len + positions.len() * (POSITION_LEN + L::BYTES),
    )?;
    bytes.extend(&[formula.e, formula.f]);
    bytes.extend(&(positions.len() as u16).to_le_bytes());
    bytes.extend(bytes_of(&least));
    bytes.extend(&[width as u8]);
    sequential::pack(isa, offsets, width, bytes);
    bytes.extend(cast_slice(positions));
    for &position in &*positions {
        bytes.extend(bytes_of(&floats[usize::from(position)]));
    }
    Ok(())
}
