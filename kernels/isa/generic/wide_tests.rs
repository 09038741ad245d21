//! Runs the generic algorithms at 64 bytes on any CPU, through pairs of pairs of its narrowest vector.
//! qemu, which the cross tests use, has no AVX-512, so that size would otherwise need a CPU that has it.

use alloc::vec;
use alloc::vec::Vec;

use super::bitpack::{self, Packer, Rows, Unpacker};
use super::pair::Pair;
use super::{bit_planes, block_filter, decimal, delta, scan, sequential, small_set};
use crate::kernels::isa::contract::Features;
#[cfg(neon_simd)]
use crate::kernels::isa::neon::Vector128;
use crate::kernels::isa::scalar::bit_planes::{GROUP, Layout, Restore};
use crate::kernels::isa::scalar::decimal::Scale;
use crate::kernels::isa::scalar::small_set::SmallSet;
#[cfg(x86_simd)]
use crate::kernels::isa::sse42::Vector128;
use crate::kernels::isa::vector::{Arithmetic, Floats, Vector};
use crate::kernels::layout::{BLOCK_ROW, row_start};
use crate::kernels::{BLOCK_LEN, Isa, Lane, Output, isa::scalar};

type Wide = Pair<Pair<Vector128>>;

impl<V: Vector> Pair<V> {
    fn each(self, other: Self, operation: impl Fn(V, V) -> V) -> Self {
        Self(operation(self.0, other.0), operation(self.1, other.1))
    }
}

/// Defines methods that apply the method of their name to each half.
macro_rules! in_halves {
    ($($name:ident $(<$lane:ident>)?),*) => {$(
        fn $name$(<$lane: Lane>)?(self, other: Self) -> Self {
            self.each(other, V::$name$(::<$lane>)?)
        }
    )*};
}

impl<V: Vector> Features for Pair<V> {
    unsafe fn enter<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl<V: Vector> Floats for Pair<V> {
    in_halves!(f32_mul, f32_div, f64_mul, f64_div, f64_sub);

    fn f32_from_i32(self) -> Self {
        Self(self.0.f32_from_i32(), self.1.f32_from_i32())
    }
}

impl<V: Vector> Vector for Pair<V> {
    /// So that the paths for AVX-512 run too.
    const COMPARES_UNSIGNED: bool = true;
    const SHUFFLE_WRAPS: bool = V::SHUFFLE_WRAPS;

    in_halves!(equal<L>, greater<L>, signed_min<L>, signed_max<L>, shuffle);

    unsafe fn load_part(from: *const u8) -> Self {
        // SAFETY: the contract is the same.
        unsafe { Self(V::load_part(from), V::load_part(from)) }
    }

    unsafe fn load_widened<N: Lane, L: Lane>(from: *const N) -> Self {
        // SAFETY: the caller provides the values of both.
        unsafe {
            Self(
                V::load_widened::<N, L>(from),
                V::load_widened::<N, L>(from.add(V::BYTES / L::BYTES)),
            )
        }
    }

    unsafe fn load_parts(from: *const u8, offsets: &[usize]) -> Self {
        // SAFETY: the contract is the same.
        unsafe {
            Self(V::load_parts(from, offsets), V::load_parts(from, &offsets[V::BYTES / 16..]))
        }
    }

    unsafe fn store_parts(self, to: *mut u8, offsets: &[usize]) {
        // SAFETY: the contract is the same.
        unsafe {
            self.0.store_parts(to, offsets);
            self.1.store_parts(to, &offsets[V::BYTES / 16..]);
        }
    }

    fn shl_each<L: Lane>(self, counts: Self, factors: Self) -> Self {
        Self(self.0.shl_each::<L>(counts.0, factors.0), self.1.shl_each::<L>(counts.1, factors.1))
    }

    fn greater_bits<L: Lane>(self, other: Self) -> u64 {
        self.0.greater_bits::<L>(other.0)
            | self.1.greater_bits::<L>(other.1) << (V::BYTES / L::BYTES)
    }

    fn zip<L: Lane>(self, other: Self) -> (Self, Self) {
        (self.each(other, |a, b| a.zip::<L>(b).0), self.each(other, |a, b| a.zip::<L>(b).1))
    }

    fn zip_parts(self, other: Self) -> (Self, Self) {
        let (first, second) = (self.0.zip_parts(other.0), self.1.zip_parts(other.1));
        (Self(first.0, first.1), Self(second.0, second.1))
    }

    fn slide(self, next: Self, parts: usize) -> Self {
        match parts.checked_sub(V::BYTES / 16) {
            None => Self(self.0.slide(self.1, parts), self.1.slide(next.0, parts)),
            Some(parts) => Self(self.1.slide(next.0, parts), next.0.slide(next.1, parts)),
        }
    }
}

impl Rows for Wide {
    type Unpacked = Self;
    type Packed = Self;

    #[inline(never)]
    unsafe fn unpack_row<L: Lane>(
        unpacker: &Unpacker<Self, BLOCK_ROW>,
        words: *const u8,
        width: u32,
        row: u32,
        column: *mut L,
    ) {
        // SAFETY: the contract is the same.
        unsafe { unpacker.unpack_row(words, width, row, column.add(row_start(row))) }
    }

    #[inline(never)]
    unsafe fn pack_row<L: Lane>(
        packer: &Packer<Self, BLOCK_ROW>,
        words: *mut u8,
        width: u32,
        row: u32,
        column: *const L,
    ) {
        // SAFETY: the contract is the same.
        unsafe { packer.pack_row(words, width, row, column.add(row_start(row))) }
    }
}

/// Values of `width` bits. Every test starts here, so this also checks that [`Wide`] may be used.
fn noise<L: Lane>(len: usize, width: u32) -> Vec<L> {
    assert!(Isa::supported().count() > 1 && Wide::BYTES == 64);
    let mut state = 1 + u64::from(width);
    let mut next = |_| {
        state = (state ^ state >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        L::truncate(state.rotate_left(32)) & L::mask(width)
    };
    (0..len).map(&mut next).collect()
}

/// What `write` appends to an output of `room` values that starts `skew` values into a buffer.
fn written<L: Lane>(skew: usize, room: usize, write: impl FnOnce(&mut Output<'_, L>)) -> Vec<L> {
    let mut buffer = vec![L::SIGN; skew + room];
    let mut output = Output::new(&mut buffer[skew..]);
    write(&mut output);
    output.filled().to_vec()
}

macro_rules! for_each_lane {
    ($($name:ident: $check:ident;)*) => {$(
        #[test]
        fn $name() {
            $check::<u8>();
            $check::<u16>();
            $check::<u32>();
            $check::<u64>();
        }
    )*};
}

for_each_lane! {
    blocks_match_scalar_at_64_bytes: check_blocks;
    scans_match_scalar_at_64_bytes: check_scans;
    sums_match_scalar_at_64_bytes: check_sums;
    bit_planes_match_scalar_at_64_bytes: check_bit_planes;
    block_filters_match_scalar_at_64_bytes: check_block_filters;
    sequential_bits_match_scalar_at_64_bytes: check_sequential;
}

fn check_blocks<L: Lane>() {
    let reference = L::truncate(77);
    for width in 0..=L::BITS {
        let mut values = noise::<L>(BLOCK_LEN, width);
        values.iter_mut().for_each(|value| *value = value.wrapping_add(reference));
        let mut packed = vec![0; 128 * width as usize];
        let mut expected = packed.clone();
        let mut unpacked = vec![L::ZERO; BLOCK_LEN];
        // SAFETY: the buffers hold a block and its packed bytes.
        unsafe {
            assert!(scalar::bitpack::pack(
                values.as_ptr(),
                width,
                reference,
                expected.as_mut_ptr()
            ));
            assert!(bitpack::pack::<Wide, L>(
                values.as_ptr(),
                width,
                reference,
                packed.as_mut_ptr()
            ));
            assert_eq!(packed, expected);
            bitpack::unpack::<Wide, L>(packed.as_ptr(), width, reference, unpacked.as_mut_ptr());
            assert_eq!(unpacked, values);
            values[BLOCK_LEN - 1] = reference.wrapping_sub(L::truncate(1));
            let fits =
                bitpack::pack::<Wide, L>(values.as_ptr(), width, reference, packed.as_mut_ptr());
            assert_eq!(fits, width == L::BITS);
        }
    }
}

fn check_block_filters<L: Lane>() {
    // Ranges from the least value, in the middle, and up to the greatest.
    for (width, place) in (1..=L::BITS).flat_map(|width| [(width, 0), (width, 1), (width, 2)]) {
        let packed = noise::<u8>(128 * width as usize, 8);
        let span = L::mask(width) >> 2;
        let low = [L::ZERO, span, L::mask(width).wrapping_sub(span)][place];
        let mut values = vec![L::ZERO; BLOCK_LEN];
        let mut bits = [0xaa; BLOCK_LEN / 8];
        let mut expected = bits;
        // SAFETY: the buffers hold a block and its packed bytes, and the range is not all of the width.
        unsafe {
            scalar::bitpack::unpack::<L, true>(
                packed.as_ptr(),
                width,
                L::ZERO,
                values.as_mut_ptr(),
            );
            block_filter::filter::<Wide, L>(packed.as_ptr(), width, low, span, &mut bits);
        }
        scalar::scan::select(&values, low, span, &mut expected);
        assert_eq!(bits, expected);
    }
}

fn check_sequential<L: Lane>() {
    for width in L::BITS / 8..=L::BITS {
        let values = noise::<L>(256, width);
        let room = 256 * L::BYTES + 80;
        let mut expected =
            written(0, room, |packed| scalar::sequential::pack(&values, width, packed));
        let packed = written(0, room, |packed| {
            // SAFETY: `noise` has checked the CPU.
            _ = unsafe { sequential::pack::<Wide, L>(&values, width, packed) }
        });
        assert_eq!(packed, expected);
        expected.resize(room, 0xff);
        let unpacked = written(0, 256, |to| {
            // SAFETY: as above.
            _ = unsafe { sequential::unpack::<Wide, L>(&expected, width, L::ZERO, 256, to) }
        });
        assert_eq!(unpacked, values);
    }
}

fn check_scans<L: Lane>() {
    for len in (1..600).step_by(7) {
        let mut values = noise::<L>(len, L::BITS - 2);
        values[len * 5 / 6] = L::SIGN;
        let (low, span) = (values[0], L::mask(L::BITS - 3));
        let mut bits = vec![0xaa; len.div_ceil(8)];
        let mut expected = bits.clone();
        scalar::scan::select(&values, low, span, &mut expected);
        // SAFETY: there is a bit for each value.
        unsafe {
            for flip in [L::ZERO, L::SIGN] {
                assert_eq!(
                    scan::min_max::<Wide, L>(&values, flip),
                    scalar::scan::min_max(&values, flip)
                );
            }
            assert_eq!(scan::or_all::<Wide, L>(&values), scalar::scan::or_all(&values));
            scan::select::<Wide, L>(&values, low, span, &mut bits);
        }
        assert_eq!(bits, expected);
    }
}

fn check_sums<L: Lane>() {
    for (skew, len) in (0..600).step_by(7).enumerate() {
        let values = noise::<L>(len, L::BITS);
        let mut steps = values.clone();
        let mut expected = values.clone();
        let mut sums = vec![L::ZERO; skew + len];
        // SAFETY: each buffer has `len` values.
        unsafe {
            scalar::delta::differences(values.as_ptr(), len, L::SIGN, expected.as_mut_ptr());
            delta::differences::<Wide, L>(values.as_ptr(), len, L::SIGN, steps.as_mut_ptr());
            delta::running_sum::<Wide, L>(steps.as_ptr(), len, L::SIGN, sums[skew..].as_mut_ptr());
        }
        assert_eq!(steps, expected);
        assert_eq!(sums[skew..], values);
    }
}

fn check_bit_planes<L: Lane>() {
    for bits in 1..=L::BITS {
        for byte_rows in [0, bits as usize / 8] {
            let layout = Layout { bits, byte_rows };
            let values = noise::<L>(3 * GROUP, bits);
            let values: &[u8] = bytemuck::cast_slice(&values);
            let expected = written(0, values.len(), |groups| {
                scalar::bit_planes::split::<L>(values, layout, groups)
            });
            // SAFETY: `noise` has checked the CPU.
            let mut groups = written(0, values.len(), |groups| unsafe {
                bit_planes::split::<Wide, L>(values, layout, groups)
            });
            assert_eq!(groups, expected);
            groups.extend([0xff; GROUP]);
            let restore = Restore { flip: L::ZERO, add: L::ZERO };
            // SAFETY: as above.
            let joined = written(0, values.len(), |joined| unsafe {
                bit_planes::join::<Wide, L>(&groups, 3, layout, restore, joined)
            });
            assert_eq!(joined, values);
        }
    }
}

#[test]
fn decimals_match_scalar_at_64_bytes() {
    fn check<N: Lane, L: Lane>(scale: Scale<L>) {
        for (skew, len) in (0..200).step_by(7).enumerate() {
            let offsets = noise::<N>(len, 30);
            let reference = L::truncate(-100i64 as u64);
            let expected = written(0, len, |floats| {
                scalar::decimal::to_floats(&offsets, reference, scale, floats)
            });
            // SAFETY: `noise` has checked the CPU, and the lanes are those of floats.
            let floats = written(skew, len, |floats| unsafe {
                decimal::to_floats::<Wide, N, L>(&offsets, reference, scale, floats)
            });
            assert_eq!(floats, expected);
        }
    }
    let single = Scale { up: 10f32.to_bits(), down: 0.001f32.to_bits(), divides: false };
    let double = Scale { up: 10f64.to_bits(), down: 0.001f64.to_bits(), divides: false };
    check::<u16, u32>(Scale { down: 1000f32.to_bits(), divides: true, ..single });
    check::<u32, u64>(Scale { down: 1000f64.to_bits(), divides: true, ..double });
    check::<u8, _>(single);
    check::<u32, _>(single);
    check::<u16, _>(double);
    check::<u64, _>(double);
}

#[test]
fn small_sets_match_scalar_at_64_bytes() {
    fn check<N: Lane>(width: u32) {
        let mut set = SmallSet::below(1 << width);
        let numbers = noise::<N>(1003, width);
        numbers.iter().step_by(20).for_each(|number| set.insert(number.widen() as usize));
        let mut bits = vec![0xf7; numbers.len().div_ceil(8)];
        let mut expected = bits.clone();
        set.retain_singly(&numbers, &mut expected);
        // SAFETY: `noise` has checked the CPU, and the lanes are narrow.
        unsafe { small_set::retain::<Wide, N>(&set, &numbers, &mut bits) };
        assert_eq!(bits, expected);
    }
    check::<u8>(7);
    check::<u8>(8);
    check::<u16>(7);
    check::<u16>(10);
}

#[test]
fn comparing_with_several_matches_scalar_at_64_bytes() {
    fn check<L: Lane>() {
        let values = noise::<L>(1003, 5);
        let wanted = [3, 17, 31].map(L::truncate);
        let mut bits = vec![0xf7; values.len().div_ceil(8)];
        let mut expected = bits.clone();
        scalar::small_set::select_any(&values, &wanted, &mut expected);
        // SAFETY: `noise` has checked the CPU.
        unsafe { small_set::select_any::<Wide, L>(&values, &wanted, &mut bits) };
        assert_eq!(bits, expected);
    }
    check::<u16>();
    check::<u32>();
    check::<u64>();
}
