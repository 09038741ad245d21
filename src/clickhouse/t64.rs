//! ClickHouse's `T64`: it drops the high bits that all the integers share, and transposes the rest in
//! groups of 64, which helps a codec after it.

use super::block;
use super::column_type::Base;
use super::element::Element;
use super::lanes::with_width;
use super::transform::{Settings, Transform};
use super::typed_api::typed_api;
use crate::common::bounded::{self, expect_more_room};
use crate::common::checks::{check_format, expect_len};
use crate::common::cursor::Cursor;
use crate::kernels::bit_planes::{self, GROUP, Layout, Restore};
use crate::kernels::{Lane, Output, Scratch, integers};
use crate::{BLOCK_LEN, Integer, Isa, Result};

pub use super::variant::Variant;

typed_api!("t64", Element + Integer);

impl Codec {
    /// Encodes in `variant`. Decoding reads either.
    #[must_use]
    pub fn with_variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }
}

/// The type's id, and the least and greatest value at 64 bits.
const HEADER: usize = 1 + 2 * 8;

/// In the first byte, above the type's id.
const BIT_VARIANT: u8 = 0x80;

pub(super) static TRANSFORM: Transform = Transform {
    method: block::T64,
    name: "a ClickHouse T64 block",
    max_body_len: |count, width| {
        count.div_ceil(GROUP).saturating_mul(GROUP * width).saturating_add(HEADER)
    },
    most_values_per_byte: usize::MAX,
    write: |settings, input, body| with_width!(settings.base.width, write(settings, input, body)),
    read: |isa, body, output| with_width!(base(body)?.width, read(isa, body, output)),
    stored_width: |body| Ok(base(body)?.width),
};

fn base(body: &[u8]) -> Result<Base> {
    Base::from_id(Cursor::new(body).read::<u8>()? & !BIT_VARIANT)
}

/// A value as it is stored in the bounds.
fn extend<L: Lane>(value: L, signed: bool) -> u64 {
    if signed { value.sign_extend() as u64 } else { value.widen() }
}

/// The layout for values from `min` to `max`, and how to get them back from the kept bits.
fn plan<L: Lane>(min: L, max: L, signed: bool, variant: Variant) -> (Layout, Restore<L>) {
    let (bits, restore) = if signed && (min ^ max) >= L::SIGN {
        let bits = 1 + max.max(!min).width();
        let sign = L::truncate(1 << (bits - 1));
        (bits, Restore { flip: sign, add: L::ZERO.wrapping_sub(sign) })
    } else {
        let bits = (min ^ max).width();
        (bits, Restore { flip: L::ZERO, add: min & !L::mask(bits) })
    };
    (
        Layout { bits, byte_rows: if variant == Variant::Bit { 0 } else { bits as usize / 8 } },
        restore,
    )
}

#[inline(never)]
fn write<L: Lane>(
    Settings { isa, base, variant }: Settings,
    input: &[u8],
    body: &mut Output<'_, u8>,
) -> Result<()> {
    let (leftover, values) = input.split_at(input.len() % L::BYTES);
    bounded::put(body, &[base.id | if variant == Variant::Bit { BIT_VARIANT } else { 0 }])?;
    bounded::put(body, leftover)?;
    let flip = if base.is_signed() { L::SIGN } else { L::ZERO };
    let mut aligned = Scratch::<L>::new();
    if values.is_empty() {
        return Ok(());
    }
    // XOR with `flip` puts the values in unsigned order.
    let mut min = !flip;
    let mut max = flip;
    for bytes in values.chunks(BLOCK_LEN * L::BYTES) {
        let block = aligned.fill(|block| block.extend_bytes(bytes));
        let (least, greatest) = integers::min_max(isa, block, flip);
        min = (min ^ flip).min(least ^ flip) ^ flip;
        max = (max ^ flip).max(greatest ^ flip) ^ flip;
    }
    bounded::put(
        body,
        [min, max].map(|bound| extend(bound, base.is_signed()).to_le_bytes()).as_flattened(),
    )?;
    let (layout, _) = plan(min, max, base.is_signed(), variant);
    expect_more_room(body, (values.len() / L::BYTES).div_ceil(GROUP) * layout.group_len())?;
    bit_planes::split::<L>(isa, values, layout, body);
    Ok(())
}

#[inline(never)]
fn read<L: Lane>(isa: Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()> {
    let signed = base(body)?.is_signed();
    let count = output.room() / L::BYTES;
    let mut cursor = Cursor::new(body);
    let variant =
        if cursor.read::<u8>()? & BIT_VARIANT == 0 { Variant::Byte } else { Variant::Bit };
    output.extend(cursor.take(output.room() % L::BYTES)?);
    if count == 0 {
        return cursor.end();
    }
    let stored: [u64; 2] = cursor.read()?;
    let [min, max] = stored.map(L::truncate);
    let flip = if signed { L::SIGN } else { L::ZERO };
    check_format(
        [min, max].map(|bound| extend(bound, signed)) == stored && min ^ flip <= max ^ flip,
        "a T64 block's bounds are impossible",
    )?;
    let (layout, restore) = plan(min, max, signed, variant);
    expect_len(count.div_ceil(GROUP) * layout.group_len(), cursor.rest().len())?;
    if layout.bits > 0 {
        bit_planes::join(isa, cursor.rest(), count, layout, restore, output);
        return Ok(());
    }
    let same = [min; 2 * GROUP];
    while output.room() > 0 {
        let bytes: &[u8] = bytemuck::cast_slice(&same);
        output.extend(&bytes[..bytes.len().min(output.room())]);
    }
    Ok(())
}
