//! ALP, Adaptive Lossless floating-Point compression (Afroozeh, Kuffó and Boncz, 2023), for floats
//! that began as decimals, such as prices and measurements.
//!
//! It turns them into small integers, which you then store with `frame_of_reference` or any other
//! integer codec. A float that its integer does not give back bit for bit is an *exception*, and is
//! kept whole, with its position. The module `column` stores its floats with this code.
//!
//! ```
//! use lanepack::alp::{self, Exponents};
//!
//! let prices = [19.99, 5.25, f64::INFINITY, 0.1];
//! let exponents = Exponents::train(&prices);
//! let mut integers = [0; 4];
//! let mut positions = [0; 4];
//! let count = alp::encode_into(&prices, exponents, &mut integers, &mut positions)?;
//! let positions = &positions[..count];
//! let exceptions: Vec<f64> = positions.iter().map(|&position| prices[position as usize]).collect();
//! assert_eq!((integers, positions), ([1999, 525, 525, 10], &[2][..]));
//!
//! let mut decoded = [0.0; 4];
//! alp::decode_into(&integers, exponents, positions, &exceptions, &mut decoded)?;
//! assert_eq!(decoded, prices);
//! # Ok::<(), lanepack::Error>(())
//! ```

mod codec;
mod exponents;

pub use codec::{Codec, decode_append, decode_into, encode_append, encode_into};
pub use exponents::Exponents;

pub use crate::decimals::float::Float;
