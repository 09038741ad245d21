//! The two types of float.

use crate::Integer;
use crate::types::Bits;

/// `f32` or `f64`. The trait is sealed.
///
/// ```
/// fn decimals<F: lanepack::alp::Float>(floats: &[F]) -> u8 {
///     let exponents = lanepack::alp::Exponents::train(floats);
///     exponents.e() - exponents.f()
/// }
/// assert_eq!(decimals(&[0.5f32, 1.5]), 1);
/// ```
pub trait Float: Bits {
    /// The signed integer of the same size.
    type Integer: Integer;
}

impl Float for f32 {
    type Integer = i32;
}

impl Float for f64 {
    type Integer = i64;
}
