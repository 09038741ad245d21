//! Safe calls to the kernels for values that lie one after another, lowest bit first.
//!
//! The vector code checks its own bounds, and the scalar code takes over where it stops. Bytes that
//! follow the values let the vector code go on to their end, and so does room in the output, which
//! may be overwritten.

use crate::kernels::{Isa, Lane, Output, Scratch, isa::scalar, vectorized};

/// The bytes that `count` values take, or `usize::MAX` if that is more.
#[inline(always)]
pub const fn packed_len(count: usize, width: u32) -> usize {
    let rest = ((count % 8) as u64 * width as u64).div_ceil(8);
    (count / 8).saturating_mul(width as usize).saturating_add(rest as usize)
}

/// Appends `count` values from number `first` on, each plus `reference`.
#[inline]
pub fn unpack<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    first: usize,
    count: usize,
    values: &mut Output<'_, L>,
) {
    if width == L::BITS && reference == L::ZERO {
        return values.extend_bytes(&packed[first * L::BYTES..][..count * L::BYTES]);
    }
    // Every eighth value starts a byte.
    let head = count.min(first.wrapping_neg() % 8);
    if head > 0 {
        scalar::sequential::unpack(packed, width, reference, first, head, values);
    }
    if count > head {
        let rest = &packed[(first + head) / 8 * width as usize..];
        unpack_groups(isa, rest, &[width as u8], reference, count - head, values);
    }
}

/// Appends `group_len` values for each of `widths`, each plus `reference`. Each group starts a byte.
#[inline(never)]
pub fn unpack_groups<L: Lane>(
    isa: Isa,
    packed: &[u8],
    widths: &[u8],
    reference: L,
    group_len: usize,
    values: &mut Output<'_, L>,
) {
    // SAFETY: `isa` is supported.
    unsafe {
        with_vector!(
            isa,
            |V| each_group(
                isa,
                packed,
                widths,
                reference,
                group_len,
                values,
                #[inline(always)]
                |packed, width, count, values| {
                    generic::sequential::unpack::<V, L>(packed, width, reference, count, values)
                }
            ),
            each_group(
                isa,
                packed,
                widths,
                reference,
                group_len,
                values,
                |packed, width, count, values| scalar::sequential::unpack_groups(
                    packed, width, reference, count, values
                )
            )
        );
    }
}

/// `quickly` appends as many as it can of a count of values, and returns their number.
#[inline(always)]
fn each_group<L: Lane>(
    isa: Isa,
    mut packed: &[u8],
    widths: &[u8],
    reference: L,
    group_len: usize,
    values: &mut Output<'_, L>,
    quickly: impl Fn(&[u8], u32, usize, &mut Output<'_, L>) -> usize,
) {
    for &width in widths {
        let width = u32::from(width);
        let done = quickly(packed, width, group_len, values);
        if done < group_len {
            let rest = &packed[done / 8 * width as usize..];
            unpack_end(isa, rest, width, reference, group_len - done, values);
        }
        packed = &packed[packed_len(group_len, width)..];
    }
}

/// Appends values that lie too close to the end of a buffer for the vector code.
#[inline(never)]
fn unpack_end<L: Lane>(
    isa: Isa,
    packed: &[u8],
    width: u32,
    reference: L,
    count: usize,
    values: &mut Output<'_, L>,
) {
    /// The vector code leaves no more than these, and finishes them in buffers of twice the size.
    const MOST_VALUES: usize = 192;
    const MOST_BYTES: usize = 80;

    let packed = &packed[..packed_len(count, width)];
    if width == 0 {
        values.repeat(reference, count);
    } else if isa != Isa::SCALAR && (9..=MOST_VALUES).contains(&count) && packed.len() <= MOST_BYTES
    {
        let mut padded = [0; 2 * MOST_BYTES];
        padded[..packed.len()].copy_from_slice(packed);
        let mut scratch = Scratch::<L, { 2 * MOST_VALUES }>::new();
        values.extend(
            scratch.fill(|end| unpack_groups(isa, &padded, &[width as u8], reference, count, end)),
        );
    } else {
        scalar::sequential::unpack(packed, width, reference, 0, count, values);
    }
}

/// Appends `values`, which must fit `width`. The last byte is padded with zeros.
pub fn pack<L: Lane>(isa: Isa, values: &[L], width: u32, packed: &mut Output<'_, u8>) {
    assert!(width <= L::BITS);
    if L::BITS == 8 || width > 8 || isa == Isa::SCALAR {
        return pack_lanes(isa, values, width, packed);
    }
    // A word of the vector code must fill a byte, which eight narrow values always do.
    let mut scratch = Scratch::<u8>::new();
    for values in values.chunks(crate::kernels::BLOCK_LEN) {
        let bytes = scratch.fill(|bytes| {
            vectorized(
                isa,
                #[inline(always)]
                || bytes.extend_map(values, |value| value.widen() as u8),
            )
        });
        pack_lanes(isa, bytes, width, packed);
    }
}

#[inline(never)]
fn pack_lanes<L: Lane>(isa: Isa, values: &[L], width: u32, packed: &mut Output<'_, u8>) {
    // SAFETY: `isa` is supported.
    let done = unsafe {
        with_vector!(isa, |V| generic::sequential::pack::<V, L>(values, width, packed), 0)
    };
    scalar::sequential::pack(&values[done..], width, packed);
}
