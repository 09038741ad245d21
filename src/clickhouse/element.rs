//! The types that the codecs for typed slices take.

use bytemuck::Pod;

use super::column_type::ColumnType;

/// `f32`, `f64`, or one of the eight [`Integer`](crate::Integer) types. The trait is sealed.
///
/// ```
/// use lanepack::clickhouse::{Element, gorilla};
///
/// fn size<T: Element>(values: &[T]) -> lanepack::Result<usize> {
///     Ok(gorilla::encode(values)?.len())
/// }
/// assert!(size(&[1.5f64; 800])? < 130);
/// # Ok::<(), lanepack::Error>(())
/// ```
pub trait Element: Typed {}

/// Unnameable outside the crate, which seals [`Element`].
pub trait Typed: Pod {
    #[doc(hidden)]
    const COLUMN_TYPE: ColumnType;
}

macro_rules! elements {
    ($($type:ty: $column:ident),*) => {$(
        impl Element for $type {}

        impl Typed for $type {
            const COLUMN_TYPE: ColumnType = ColumnType::$column;
        }
    )*};
}
elements!(u8: UInt8, u16: UInt16, u32: UInt32, u64: UInt64, i8: Int8, i16: Int16, i32: Int32, i64: Int64, f32: Float32, f64: Float64);
