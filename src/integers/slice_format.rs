//! Slices of any length: the header and block walk that `bitpack`, `frame_of_reference` and `delta`
//! share. docs/formats.md gives the layout.

use alloc::vec::Vec;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::common::checks::{check_width, expect_room, expect_type, within_limit};
use crate::common::cursor::Cursor;
use crate::common::varint::{MAX_VARINT, varint};
use crate::common::{bounded, try_alloc};
use crate::kernels::layout::{SHORT_ROW, packed_len};
use crate::kernels::{Lane, Output, Scratch, memory};
use crate::{BLOCK_LEN, DataType, Integer, Isa, Result};

const VERSION: u8 = 1;

/// The magic, the version, the type and the count.
const MAX_HEADER: usize = 5 + MAX_VARINT;

/// How one codec stores a block or a tail.
pub trait Scheme {
    const MAGIC: &[u8; 3];
    const NAME: &str;

    /// The bytes that come before the packed ones, for `len` values.
    fn prefix_len<L: Lane>(len: usize) -> usize;

    /// Appends the prefix and the packed bytes, and returns the width. `flip` gives the values' order.
    fn encode<L: Lane>(isa: Isa, values: &[L], flip: L, output: &mut Output<'_, u8>)
    -> Result<u32>;

    /// Appends `len` values. The prefix and the packed bytes have their full lengths.
    fn decode<L: Lane>(
        isa: Isa,
        prefix: &[u8],
        packed: &[u8],
        width: u32,
        len: usize,
        output: &mut Output<'_, L>,
    );
}

/// Appends a block's prefix, if the packed bytes will fit behind it.
pub fn begin_block<L: Lane>(
    prefix: &[L],
    len: usize,
    width: u32,
    output: &mut Output<'_, u8>,
) -> Result<()> {
    expect_room(
        output.len() + size_of_val(prefix) + packed_len::<L>(len, width),
        output.capacity(),
    )?;
    output.extend(cast_slice(prefix));
    Ok(())
}

/// The length of each block of a slice, and then of its tail.
#[inline]
pub fn block_lens(len: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(BLOCK_LEN)).map(move |block| BLOCK_LEN.min(len - block * BLOCK_LEN))
}

pub fn max_encoded_len<S: Scheme, L: Lane>(len: usize) -> usize {
    let overhead =
        len.div_ceil(BLOCK_LEN) * (1 + S::prefix_len::<L>(BLOCK_LEN)) + MAX_HEADER + SHORT_ROW;
    len.saturating_mul(L::BYTES).saturating_add(overhead)
}

pub fn encode<S: Scheme, T: Integer>(isa: Isa, values: &[T]) -> Vec<u8> {
    let room = max_encoded_len::<S, T::Lane>(values.len());
    let mut bytes = Vec::with_capacity(room);
    Output::append(&mut bytes, room, |output| write::<S, T>(isa, values, output))
        .expect("`max_encoded_len` is enough");
    bytes.shrink_to_fit();
    bytes
}

pub fn write<S: Scheme, T: Integer>(
    isa: Isa,
    values: &[T],
    output: &mut Output<'_, u8>,
) -> Result<()> {
    let blocks = cast_slice::<T, T::Lane>(values).chunks(BLOCK_LEN);
    let header = || {
        S::MAGIC
            .iter()
            .copied()
            .chain([VERSION, T::DATA_TYPE as u8])
            .chain(varint(values.len() as u64))
    };
    let widths = header().count();
    expect_room(widths + blocks.len(), output.room())?;
    header().for_each(|byte| output.extend(&[byte]));
    output.repeat(0, blocks.len());
    for (index, block) in blocks.enumerate() {
        output.filled()[widths + index] = S::encode(isa, block, T::FLIP, output)? as u8;
    }
    Ok(())
}

/// The element type, the claimed count, and what follows them.
fn header<S: Scheme>(bytes: &[u8]) -> Result<(DataType, u64, Cursor<'_>)> {
    let mut cursor = Cursor::new(bytes);
    cursor.magic(S::MAGIC, S::NAME)?;
    cursor.version(VERSION)?;
    Ok((cursor.data_type()?, cursor.varint()?, cursor))
}

/// An encoded slice whose widths and length have been checked.
struct Encoded<'a> {
    len: usize,
    widths: &'a [u8],
    blocks: &'a [u8],
}

impl<'a> Encoded<'a> {
    fn open<S: Scheme, T: Integer>(bytes: &'a [u8], limit: usize) -> Result<Self> {
        let (stored, len, mut cursor) = header::<S>(bytes)?;
        expect_type(stored, T::DATA_TYPE)?;
        let len = within_limit(len, limit)?;
        let widths = cursor.take(len.div_ceil(BLOCK_LEN))?;
        let blocks = cursor.rest();
        for (len, &width) in block_lens(len).zip(widths) {
            check_width::<T::Lane>(width.into())?;
            cursor
                .take(S::prefix_len::<T::Lane>(len) + packed_len::<T::Lane>(len, width.into()))?;
        }
        cursor.end()?;
        Ok(Self { len, widths, blocks })
    }

    /// Calls `visit(prefix, packed, width, len)` for each block.
    #[inline(always)]
    fn each_block<S: Scheme, L: Lane>(
        &self,
        mut visit: impl FnMut(&[u8], &[u8], u32, usize),
    ) -> Result<()> {
        let mut cursor = Cursor::new(self.blocks);
        for (len, &width) in block_lens(self.len).zip(self.widths) {
            let prefix = cursor.take(S::prefix_len::<L>(len))?;
            let packed = cursor.take(packed_len::<L>(len, width.into()))?;
            visit(prefix, packed, width.into(), len);
        }
        Ok(())
    }

    fn decode<S: Scheme, L: Lane>(&self, isa: Isa, output: &mut Output<'_, L>) -> Result<()> {
        self.each_block::<S, L>(|prefix, packed, width, len| {
            S::decode(isa, prefix, packed, width, len, output)
        })
    }

    #[inline(never)]
    fn stream<S: Scheme, L: Lane>(&self, isa: Isa, output: &mut Output<'_, L>) -> Result<()> {
        let mut scratch = Scratch::<L>::new();
        memory::stream(output, |stream| {
            self.each_block::<S, L>(|prefix, packed, width, len| {
                stream
                    .extend(scratch.fill(|block| S::decode(isa, prefix, packed, width, len, block)))
            })
        })
    }
}

pub fn decoded_len<S: Scheme>(bytes: &[u8], limit: usize) -> Result<usize> {
    within_limit(header::<S>(bytes)?.1, limit)
}

pub fn decode<S: Scheme, T: Integer>(isa: Isa, bytes: &[u8], limit: usize) -> Result<Vec<T>> {
    let encoded = Encoded::open::<S, T>(bytes, limit)?;
    try_alloc::collect(encoded.len, |output| encoded.decode::<S, T::Lane>(isa, output))
        .map(bytemuck::cast_vec)
}

pub fn decode_into<S: Scheme, T: Integer>(
    isa: Isa,
    bytes: &[u8],
    limit: usize,
    values: &mut [T],
) -> Result<usize> {
    let encoded = Encoded::open::<S, T>(bytes, limit.max(values.len()))?;
    expect_room(encoded.len, values.len())?;
    bounded::overwrite(cast_slice_mut(values), |output| {
        // Not so in `decode`: the system has just zeroed a new vector's pages, so they are in the cache.
        if memory::worth_streaming(encoded.len * size_of::<T>()) {
            encoded.stream::<S, T::Lane>(isa, output)
        } else {
            encoded.decode::<S, T::Lane>(isa, output)
        }
    })
}
