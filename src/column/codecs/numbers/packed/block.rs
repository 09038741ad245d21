//! The bytes of one packed block. docs/column-format.md gives the layout.

use crate::column::data::frame::Frame;
use crate::common::checks::{check_format, check_width};
use crate::common::cursor::Cursor;
use crate::common::varint::{unzigzag, varint_len, write_varint, zigzag};
use crate::kernels::layout::{SHORT_ROW, packed_value};
use crate::kernels::{Lane, Output, Scratch, packing};
use crate::{BLOCK_LEN, Error, Isa, Result, delta};

const LANE: u8 = 0b11;
const DELTA: u8 = 1 << 2;
const FACTOR: u8 = 1 << 3;
/// Without delta or patches, the reference is 0 and the width gives the top.
const PATCHED: u8 = 1 << 4;

#[derive(Clone, Copy, Default)]
pub struct PackedBlock<'a> {
    pub len: usize,
    pub lane_bits: u32,
    pub width: u32,
    pub delta: bool,
    /// Only the bits of the node's numbers count.
    pub min: u64,
    pub factor: u64,
    /// No quotient is greater.
    pub top: u64,
    /// What is added to each packed value.
    pub reference: u64,
    pub patch_count: usize,
    /// The bases, the packed values, the patches' positions and the patches' values.
    pub payload: &'a [u8],
}

impl<'a> PackedBlock<'a> {
    /// The varints of the header that are present, for a column of `L`.
    fn fields<L: Lane>(&self) -> [Option<u64>; 5] {
        let patched = self.patch_count > 0;
        let bounded = self.delta || patched;
        [
            Some(zigzag(L::truncate(self.min))),
            (self.factor > 1).then_some(self.factor),
            bounded.then_some(self.top),
            bounded.then_some(self.reference),
            patched.then_some(self.patch_count as u64),
        ]
    }

    pub fn header_len<L: Lane>(&self) -> usize {
        2 + self.fields::<L>().iter().map(|field| field.map_or(0, varint_len)).sum::<usize>()
    }

    /// Appends all before the payload.
    #[inline(never)]
    pub fn write_header<L: Lane>(&self, output: &mut Output<'_, u8>) {
        let flags = (self.lane_bits / 8).ilog2() as u8
            | (u8::from(self.delta) * DELTA)
            | (u8::from(self.factor > 1) * FACTOR)
            | (u8::from(self.patch_count > 0) * PATCHED);
        output.extend(&[flags, self.width as u8]);
        for &field in self.fields::<L>().iter().flatten() {
            write_varint(field, output);
        }
    }

    /// Reads a block of `len` values of a node whose numbers have `node_bits`.
    #[inline(always)]
    pub fn read(bytes: &'a [u8], len: usize, node_bits: u32) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        let &[flags, width] = cursor.array()?;
        let lane_bits = 8 << (flags & LANE);
        let width = u32::from(width);
        check_format(
            flags < 2 * PATCHED && lane_bits <= node_bits,
            "a packed block has unknown flags",
        )?;
        let min = unzigzag(cursor.varint()?);
        let factor = if flags & FACTOR != 0 { cursor.varint()? } else { 1 };
        let (top, reference) = if flags & (DELTA | PATCHED) != 0 {
            (cursor.varint()?, cursor.varint()?)
        } else {
            (u64::mask(width), 0)
        };
        let patch_count = if flags & PATCHED != 0 {
            cursor.count(len, "a block has more patches than values")?
        } else {
            0
        };
        check_format(factor != 0, "a block's factor is 0")?;
        Ok(Self {
            len,
            lane_bits,
            width,
            delta: flags & DELTA != 0,
            min,
            factor,
            top,
            reference,
            patch_count,
            payload: cursor.rest(),
        })
    }

    #[inline]
    pub fn frame<L: Lane>(&self) -> Frame<L> {
        Frame { min: L::truncate(self.min), factor: self.factor }
    }

    /// No value is further above `min`.
    #[inline]
    pub fn span(&self) -> u64 {
        self.top.saturating_mul(self.factor)
    }

    /// The sizes of the payload's parts.
    #[inline]
    pub fn part_sizes<N: Lane>(&self) -> [usize; 4] {
        let bases = if self.delta { delta::base_count::<N>(self.len) * N::BYTES } else { 0 };
        [
            bases,
            crate::kernels::layout::packed_len::<N>(self.len, self.width),
            2 * self.patch_count,
            N::BYTES * self.patch_count,
        ]
    }

    #[inline(always)]
    fn parts<N: Lane>(&self) -> Result<[&'a [u8]; 4]> {
        check_width::<N>(self.width)?;
        let [bases, packed, positions, values] = self.part_sizes::<N>();
        let mut cursor = Cursor::new(self.payload);
        let parts = [
            cursor.take(bases)?,
            cursor.take(packed)?,
            cursor.take(positions)?,
            cursor.take(values)?,
        ];
        cursor.end().map(|()| parts)
    }

    /// Appends the quotients, each plus `offset`.
    #[inline(never)]
    pub fn quotients<N: Lane>(
        &self,
        isa: Isa,
        offset: N,
        output: &mut Output<'_, N>,
    ) -> Result<()> {
        let [bases, packed, positions, patches] = self.parts::<N>()?;
        let unpack = |offset: N, output: &mut Output<'_, N>| {
            packing::unpack(
                isa,
                packed,
                self.width,
                offset.wrapping_add(N::truncate(self.reference)),
                self.len,
                output,
            );
            let values = output.last(self.len);
            let mut patches = patches;
            for &position in positions.as_chunks().0 {
                let value = values.get_mut(usize::from(u16::from_le_bytes(position)));
                let (Some(value), Some(patch)) = (value, patches.split_off(..N::BYTES)) else {
                    return Err(Error::corrupt("a patch lies outside its block"));
                };
                *value = offset.wrapping_add(N::read(patch, 0));
            }
            Ok(())
        };
        if !self.delta {
            return unpack(offset, output);
        }
        let mut starts = [0; SHORT_ROW];
        for index in 0..bases.len() / N::BYTES {
            let start = offset.wrapping_add(N::read(bases, index));
            starts[index * N::BYTES..][..N::BYTES].copy_from_slice(bytemuck::bytes_of(&start));
        }
        delta::sum(
            isa,
            Scratch::<N, BLOCK_LEN>::new().try_fill(|steps| unpack(N::ZERO, steps))?,
            &starts,
            output,
        );
        Ok(())
    }

    pub fn quotient<N: Lane>(&self, isa: Isa, index: usize) -> Result<N> {
        if self.delta {
            return Ok(
                Scratch::<N>::new().try_fill(|all| self.quotients(isa, N::ZERO, all))?[index]
            );
        }
        let [_, packed, positions, patches] = self.parts::<N>()?;
        let positions = positions.as_chunks().0;
        if let Ok(patch) =
            positions.binary_search_by_key(&index, |&position| u16::from_le_bytes(position).into())
        {
            return Ok(N::read(patches, patch));
        }
        Ok(packed_value::<N>(packed, self.len, self.width, index)
            .wrapping_add(N::truncate(self.reference)))
    }

    /// Appends the payload after the bases. Each of `stored` that is at a `position` is a patch.
    #[inline(never)]
    pub fn write_values<N: Lane>(
        &self,
        isa: Isa,
        stored: &mut [N],
        positions: impl Iterator<Item = usize>,
        output: &mut Output<'_, u8>,
    ) {
        let reference = N::truncate(self.reference);
        let mut scratch = Scratch::<u16>::new();
        let mut patches = Scratch::<N>::new();
        let positions =
            scratch.fill(|list| positions.for_each(|position| list.extend(&[position as u16])));
        let patches = patches.fill(|patches| {
            patches.extend_map(positions, |position| {
                core::mem::replace(&mut stored[usize::from(position)], reference)
            })
        });
        packing::pack(isa, stored, self.width, reference, output);
        output.extend(bytemuck::cast_slice(positions));
        output.extend(bytemuck::cast_slice(patches));
    }
}
