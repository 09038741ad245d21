//! The fixed-size element types of a column.

use alloc::vec::Vec;

use super::format::codec::has_halves;
use super::nodes::Number;
use crate::kernels::{Lane, Scratch};
use crate::{BLOCK_LEN, DataType, Integer, Result};

/// `bool`, `f32`, `f64`, `u128`, `i128`, or one of the eight [`Integer`](crate::Integer) types. The trait is sealed.
///
/// ```
/// use lanepack::column::{self, Value};
///
/// fn round_trip<T: Value>(values: &[T]) -> lanepack::Result<Vec<T>> {
///     column::decode(&column::encode(values))
/// }
/// assert_eq!(round_trip(&[true, false]), Ok(vec![true, false]));
/// ```
pub trait Value:
    Stored + Copy + Default + PartialOrd + core::fmt::Debug + Send + Sync + 'static
{
}

/// A [`Value`] that [`Column::sum`](crate::column::Column::sum) takes: an integer of any size. The trait
/// is sealed.
///
/// ```
/// use lanepack::column::{self, Column, Summable};
///
/// fn total<T: Summable>(values: &[T]) -> lanepack::Result<i128> {
///     Column::open(&column::encode(values))?.sum::<T>(0..values.len())
/// }
/// assert_eq!(total(&[1i128 << 100, -1]), Ok((1 << 100) - 1));
/// ```
pub trait Summable: Value {}

impl<T: Value + Integer> Summable for T {}

/// Fills a slice with the lanes from a position on.
pub type Source<'a, L> = &'a mut dyn FnMut(usize, &mut [L]) -> Result<()>;

/// How a value maps to a lane. Unnameable outside the crate, which seals [`Value`].
pub trait Stored: Sized {
    #[doc(hidden)]
    type Stored: Number;
    #[doc(hidden)]
    const STORED_TYPE: DataType;

    #[doc(hidden)]
    fn as_lanes(values: &[Self]) -> &[Self::Stored];
    #[doc(hidden)]
    fn to_lane(&self) -> Self::Stored {
        Self::as_lanes(core::slice::from_ref(self))[0]
    }
    #[doc(hidden)]
    fn from_lane(lane: Self::Stored) -> Self;
    #[doc(hidden)]
    fn fill_from(values: &mut [Self], source: Source<'_, Self::Stored>) -> Result<()>;
    #[doc(hidden)]
    fn from_lanes(lanes: Vec<Self::Stored>) -> Vec<Self>;

    /// Whether a value is two lanes. Readers then take it through the methods below alone.
    #[doc(hidden)]
    const IS_WIDE: bool = has_halves(Self::STORED_TYPE);
    #[doc(hidden)]
    fn as_wide(_values: &[Self]) -> &[u128] {
        &[]
    }
    #[doc(hidden)]
    fn as_wide_mut(_values: &mut [Self]) -> &mut [u128] {
        &mut []
    }
    #[doc(hidden)]
    fn from_wide(bits: u128) -> Self {
        Self::from_lane(Lane::truncate(bits as u64))
    }
}

macro_rules! numbers {
    ($($type:ty: $lane:ty, $tag:ident;)*) => {$(
        impl Value for $type {}

        impl Stored for $type {
            type Stored = $lane;
            const STORED_TYPE: DataType = DataType::$tag;

            #[inline]
            fn as_lanes(values: &[Self]) -> &[$lane] {
                bytemuck::cast_slice(values)
            }

            #[inline]
            fn from_lane(lane: $lane) -> Self {
                bytemuck::cast(lane)
            }

            #[inline]
            fn fill_from(values: &mut [Self], source: Source<'_, $lane>) -> Result<()> {
                source(0, bytemuck::cast_slice_mut(values))
            }

            #[inline]
            fn from_lanes(lanes: Vec<$lane>) -> Vec<Self> {
                bytemuck::cast_vec(lanes)
            }
        }
    )*};
}

numbers! {
    u8: u8, U8; u16: u16, U16; u32: u32, U32; u64: u64, U64;
    i8: u8, I8; i16: u16, I16; i32: u32, I32; i64: u64, I64;
    f32: u32, F32; f64: u64, F64;
}

macro_rules! wide_numbers {
    ($($type:ty: $half:ty, $tag:ident;)*) => {$(
        impl Value for $type {}
        impl Summable for $type {}

        /// Its lanes are the halves of each value, the low one first.
        impl Stored for $type {
            type Stored = u64;
            const STORED_TYPE: DataType = DataType::$tag;

            fn as_lanes(values: &[Self]) -> &[u64] {
                bytemuck::cast_slice(values)
            }

            fn from_lane(lane: u64) -> Self {
                (lane as $half).into()
            }

            fn fill_from(values: &mut [Self], source: Source<'_, u64>) -> Result<()> {
                source(0, bytemuck::cast_slice_mut(values))
            }

            fn from_lanes(lanes: Vec<u64>) -> Vec<Self> {
                bytemuck::pod_collect_to_vec(&lanes)
            }

            fn from_wide(bits: u128) -> Self {
                bits as Self
            }

            fn as_wide(values: &[Self]) -> &[u128] {
                bytemuck::cast_slice(values)
            }

            fn as_wide_mut(values: &mut [Self]) -> &mut [u128] {
                bytemuck::cast_slice_mut(values)
            }
        }
    )*};
}

wide_numbers! {
    u128: u64, U128; i128: i64, I128;
}

impl Value for bool {}

impl Stored for bool {
    type Stored = u8;
    const STORED_TYPE: DataType = DataType::Bool;

    fn as_lanes(values: &[Self]) -> &[u8] {
        bytemuck::cast_slice(values)
    }

    fn from_lane(lane: u8) -> Self {
        lane != 0
    }

    /// Not every byte is a `bool`, so the lanes pass through scratch.
    fn fill_from(values: &mut [Self], source: Source<'_, u8>) -> Result<()> {
        const BATCH: usize = 8 * BLOCK_LEN;
        let mut scratch = Scratch::<u8, BATCH>::new();
        for (index, values) in values.chunks_mut(BATCH).enumerate() {
            let lanes = scratch.fill(|lanes| lanes.repeat(0, values.len()));
            source(index * BATCH, lanes)?;
            values.iter_mut().zip(lanes).for_each(|(value, lane)| *value = *lane != 0);
        }
        Ok(())
    }

    fn from_lanes(lanes: Vec<u8>) -> Vec<Self> {
        lanes.into_iter().map(Self::from_lane).collect()
    }
}
