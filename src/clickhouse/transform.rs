//! What the four codecs for typed slices share. Their bytes are one block: ClickHouse's header of
//! nine bytes and the codec's body, without the checksum. That is also what a stage of a chain makes.

use alloc::vec::Vec;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::block::{self, HEADER, Header};
use super::variant::Variant;
use crate::common::checks::{check_format, expect_room, within_limit};
use crate::common::try_alloc;
use crate::kernels::Output;
use crate::{Error, Isa, Result};

/// What a codec needs to know about its input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub isa: Isa,
    pub base: super::column_type::Base,
    pub variant: Variant,
}

/// One of the four codecs, on bytes of any length.
#[derive(Debug)]
pub(super) struct Transform {
    pub method: u8,
    pub name: &'static str,
    /// The most bytes in the body for so many values of a width, besides the leftover bytes.
    pub max_body_len: fn(count: usize, width: usize) -> usize,
    pub most_values_per_byte: usize,
    pub write: fn(Settings, input: &[u8], body: &mut Output<'_, u8>) -> Result<()>,
    /// Fills all of the output's room.
    pub read: fn(Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()>,
    pub stored_width: fn(body: &[u8]) -> Result<u8>,
}

impl Transform {
    pub fn max_block_len(&self, len: usize, width: usize) -> usize {
        (self.max_body_len)(len / width, width).saturating_add(HEADER + width)
    }

    pub fn write_block(
        &self,
        settings: Settings,
        input: &[u8],
        output: &mut Output<'_, u8>,
    ) -> Result<()> {
        within_limit(input.len() as u64, u32::MAX as usize)?;
        block::write(self.method, input.len(), output, |body| (self.write)(settings, input, body))
    }

    pub fn encode<T: Pod>(&self, settings: Settings, values: &[T]) -> Result<Vec<u8>> {
        let len = within_limit(size_of_val(values) as u64, u32::MAX as usize)?;
        try_alloc::collect(self.max_block_len(len, size_of::<T>()), |output| {
            self.write_block(settings, cast_slice(values), output)
        })
    }

    /// The count and the body of a block of values of `width`.
    pub fn open<'a>(
        &self,
        bytes: &'a [u8],
        width: usize,
        limit: usize,
    ) -> Result<(usize, &'a [u8])> {
        if bytes.first().is_some_and(|&method| method != self.method) {
            return Err(Error::WrongFormat { expected: self.name });
        }
        let (header, body) = Header::split(bytes, usize::MAX)?;
        let stored = (self.stored_width)(body)?;
        if usize::from(stored) != width {
            return Err(Error::WrongElementSize { stored: stored.into(), requested: width });
        }
        check_format(header.decoded_len % width == 0, "the block does not hold whole values")?;
        Ok((within_limit((header.decoded_len / width) as u64, limit)?, body))
    }

    pub fn decode<T: Pod>(&self, isa: Isa, bytes: &[u8], limit: usize) -> Result<Vec<T>> {
        let (count, body) = self.open(bytes, size_of::<T>(), limit)?;
        // A false count must cost no memory.
        check_format(
            count <= body.len().saturating_mul(self.most_values_per_byte),
            "the block is too short for its count",
        )?;
        try_alloc::collect(count, |values| values.as_lanes(|bytes| (self.read)(isa, body, bytes)))
    }

    pub fn decode_into<T: Pod>(&self, isa: Isa, bytes: &[u8], values: &mut [T]) -> Result<usize> {
        let (count, body) = self.open(bytes, size_of::<T>(), usize::MAX)?;
        expect_room(count, values.len())?;
        (self.read)(isa, body, &mut Output::new(cast_slice_mut(&mut values[..count])))
            .map(|()| count)
    }
}
