//! Cuts values into runs.

use alloc::vec::Vec;

use bytemuck::cast_slice;

use crate::common::checks::{check_fit, check_width, within_limit};
use crate::common::{bounded, try_alloc};
use crate::kernels::{Lane, Output, sequential};
use crate::parquet::MAX_VALUES;
use crate::{Integer, Isa, Result};

/// A packed run has a multiple of this many values.
const GROUP: usize = 8;

/// The most bytes that `count` values of `width` can take.
///
/// ```
/// assert_eq!(lanepack::parquet::hybrid::max_encoded_len(16, 3), 8);
/// ```
#[must_use]
pub const fn max_encoded_len(count: usize, width: u32) -> usize {
    // No run's header has more bytes than the run has groups.
    count.div_ceil(GROUP).saturating_mul((width as usize).saturating_add(1))
}

/// The functions that encode, on a chosen ISA.
///
/// ```
/// use lanepack::{Isa, parquet::hybrid::Encoder};
///
/// let mut bytes = Vec::new();
/// Encoder::new().with_isa(Isa::SCALAR).encode_append(&[5u8; 60], 3, &mut bytes)?;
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
    pub fn encode_into<T: Integer>(
        &self,
        values: &[T],
        width: u32,
        bytes: &mut [u8],
    ) -> Result<usize> {
        let values = cast_slice::<T, T::Lane>(values);
        check(self.isa, values, width)?;
        bounded::overwrite(bytes, |bytes| write(self.isa, values, width, bytes))
    }

    /// [`encode_append`](super::encode_append) with these settings.
    ///
    /// # Errors
    /// As for [`encode_append`](super::encode_append).
    pub fn encode_append<T: Integer>(
        &self,
        values: &[T],
        width: u32,
        bytes: &mut Vec<u8>,
    ) -> Result<usize> {
        let room = max_encoded_len(values.len(), width);
        let values = cast_slice::<T, T::Lane>(values);
        check(self.isa, values, width)?;
        try_alloc::append_counted(bytes, room, |bytes| write(self.isa, values, width, bytes))
    }
}

fn check<L: Lane>(isa: Isa, values: &[L], width: u32) -> Result<()> {
    check_width::<L>(width)?;
    within_limit(values.len() as u64, MAX_VALUES)?;
    check_fit(isa, values, width)
}

fn write<L: Lane>(isa: Isa, values: &[L], width: u32, bytes: &mut Output<'_, u8>) -> Result<()> {
    // A repeated run must pay for its value, its header, and the header of the packed run after it.
    let shortest = (8 * (width.div_ceil(8) + 2)).div_ceil(width.max(1)).max(GROUP as u32) as usize;
    let mut written = 0;
    let mut at = 0;
    while at < values.len() {
        let rest = &values[at..];
        let len = repeats(rest);
        if len >= shortest || (at == written && len == rest.len()) {
            write_packed(isa, &values[written..at], width, bytes)?;
            bounded::put_varint(bytes, 2 * len as u64)?;
            bounded::put(bytes, &rest[0].widen().to_le_bytes()[..width.div_ceil(8) as usize])?;
            at += len;
            written = at;
        } else {
            at += GROUP;
        }
    }
    write_packed(isa, &values[written..], width, bytes)
}

/// How many of `values` are the same as the first, or 0 if they end within a whole group.
#[inline(always)]
fn repeats<L: Lane>(values: &[L]) -> usize {
    let first = values[0];
    let all_same = |group: &&[L; GROUP]| {
        group.iter().fold(L::ZERO, |seen, &value| seen | value ^ first) == L::ZERO
    };
    let (groups, _) = values.as_chunks::<GROUP>();
    let whole = GROUP * groups.iter().take_while(all_same).count();
    if whole == 0 && !groups.is_empty() {
        return 0;
    }
    whole + values[whole..].iter().take_while(|&&value| value == first).count()
}

/// Appends `values` as one packed run, if there are any.
fn write_packed<L: Lane>(
    isa: Isa,
    values: &[L],
    width: u32,
    bytes: &mut Output<'_, u8>,
) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let groups = values.len().div_ceil(GROUP);
    bounded::put_varint(bytes, 2 * groups as u64 + 1)?;
    let len = groups * width as usize;
    bounded::expect_more_room(bytes, len)?;
    sequential::pack(isa, values, width, bytes);
    bytes.repeat(0, len - sequential::packed_len(values.len(), width));
    Ok(())
}
