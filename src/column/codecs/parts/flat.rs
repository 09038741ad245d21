//! A short list of numbers at one width, of which any part can be unpacked at once.

use alloc::vec::Vec;
use core::ops::Range;

use crate::common::cursor::Cursor;
use crate::common::try_alloc::{self, Fallible};
use crate::common::varint::{MAX_VARINT, unzigzag, write_varint, zigzag};
use crate::common::work::mapped;
use crate::kernels::{Lane, Output, integers, sequential, word_at};
use crate::{Error, Isa, Result};

#[derive(Clone, Copy)]
pub struct FlatList<'a> {
    min: u64,
    width: u32,
    /// It goes on past the list, which lets the vector code run to its end.
    packed: &'a [u8],
}

impl<'a> FlatList<'a> {
    /// Appends `values`, of which there is at least one.
    #[inline(never)]
    pub fn write<L: Lane>(isa: Isa, values: &[L], output: &mut Vec<u8>) -> Fallible {
        let [unsigned, signed] = [L::ZERO, L::SIGN].map(|flip| {
            let (min, max) = integers::min_max(isa, values, flip);
            (max.wrapping_sub(min).width(), min)
        });
        let (width, min) = unsigned.min(signed);
        let offsets = mapped(values, |value| value.wrapping_sub(min))?;
        try_alloc::add(
            output,
            MAX_VARINT + 1 + sequential::packed_len(values.len(), width),
            |output| {
                write_varint(zigzag(min), output);
                output.extend(&[width as u8]);
                sequential::pack(isa, &offsets, width, output);
            },
        )
    }

    #[inline(never)]
    pub fn read(cursor: &mut Cursor<'a>, len: usize, lane_bits: u32) -> Result<Self> {
        let min = unzigzag(cursor.varint()?);
        let width = cursor.read::<u8>()?.into();
        if width > lane_bits {
            return Err(Error::InvalidWidth { width, max: lane_bits });
        }
        let packed = cursor.rest();
        cursor.take(sequential::packed_len(len, width))?;
        Ok(Self { min, width, packed })
    }

    /// One of the list, which lies within it. Only the bits of its lane count.
    pub fn get(&self, index: usize) -> u64 {
        let bits = if self.width == 0 {
            0
        } else {
            word_at(self.packed, index * self.width as usize) & u64::mask(self.width)
        };
        self.min.wrapping_add(bits)
    }

    /// Appends a part of the list, which lies within it. It may overwrite room past that.
    #[inline(never)]
    pub fn decode<L: Lane>(&self, isa: Isa, part: Range<usize>, output: &mut Output<'_, L>) {
        sequential::unpack(
            isa,
            self.packed,
            self.width,
            L::truncate(self.min),
            part.start,
            part.len(),
            output,
        );
    }
}
