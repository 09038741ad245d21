//! The element types, as traits and as stored tags.

use core::fmt;

use crate::kernels::Lane;

/// The element type of encoded data.
///
/// ```
/// use lanepack::{DataType, Error, delta};
///
/// let error = delta::decode::<u8>(&delta::encode(&[1i64])).unwrap_err();
/// assert_eq!(error, Error::WrongType { stored: DataType::I64, requested: DataType::U8 });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DataType {
    /// `u8`.
    U8,
    /// `u16`.
    U16,
    /// `u32`.
    U32,
    /// `u64`.
    U64,
    /// `i8`.
    I8,
    /// `i16`.
    I16,
    /// `i32`.
    I32,
    /// `i64`.
    I64,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `bool`.
    Bool,
    /// Byte strings, which need not be UTF-8.
    Bytes,
    /// `u128`. Only columns hold it.
    U128,
    /// `i128`. Only columns hold it.
    I128,
}

/// A type's position here, and in the enum, is its stored tag.
const TYPES: &[(DataType, &str)] = &[
    (DataType::U8, "u8"),
    (DataType::U16, "u16"),
    (DataType::U32, "u32"),
    (DataType::U64, "u64"),
    (DataType::I8, "i8"),
    (DataType::I16, "i16"),
    (DataType::I32, "i32"),
    (DataType::I64, "i64"),
    (DataType::F32, "f32"),
    (DataType::F64, "f64"),
    (DataType::Bool, "bool"),
    (DataType::Bytes, "bytes"),
    (DataType::U128, "u128"),
    (DataType::I128, "i128"),
];

impl DataType {
    pub(crate) fn from_tag(tag: u8) -> Option<Self> {
        TYPES.get(usize::from(tag)).map(|entry| entry.0)
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TYPES[*self as usize].1)
    }
}

/// `u8`, `u16`, `u32`, `u64`, `i8`, `i16`, `i32` or `i64`. The trait is sealed.
///
/// ```
/// fn encoded_len<T: lanepack::Integer>(values: &[T]) -> usize {
///     lanepack::delta::encode(values).len()
/// }
/// assert!(encoded_len(&[7i16; 5000]) < 300);
/// ```
pub trait Integer: Bits + Ord + core::hash::Hash + fmt::Display {}

/// A number that travels as the bits of a lane. Unnameable outside the crate, which seals its subtraits.
pub trait Bits: bytemuck::Pod + Default + fmt::Debug + Send + Sync {
    #[doc(hidden)]
    type Lane: Lane;
    #[doc(hidden)]
    const DATA_TYPE: DataType;
    /// XOR with this puts an integer's bits in its own order.
    #[doc(hidden)]
    const FLIP: Self::Lane;
}

macro_rules! integers {
    ($($type:ty: $lane:ty, $tag:ident;)*) => {$(
        impl Integer for $type {}

        impl Bits for $type {
            type Lane = $lane;
            const DATA_TYPE: DataType = DataType::$tag;
            const FLIP: $lane = <$type>::MIN as $lane;
        }
    )*};
}

impl Bits for f32 {
    type Lane = u32;
    const DATA_TYPE: DataType = DataType::F32;
    const FLIP: u32 = 0;
}

impl Bits for f64 {
    type Lane = u64;
    const DATA_TYPE: DataType = DataType::F64;
    const FLIP: u64 = 0;
}

integers! {
    u8: u8, U8; u16: u16, U16; u32: u32, U32; u64: u64, U64;
    i8: u8, I8; i16: u16, I16; i32: u32, I32; i64: u64, I64;
}
