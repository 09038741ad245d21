//! Values that lie one after another. A table of shuffles and shifts serves all widths.
//!
//! A *step* is 64 bytes of lanes, in four parts. It always takes whole packed bytes, so every step of
//! a width has the same shuffles and shifts.

mod pack;
mod tables;
mod unpack;

pub use pack::pack;
pub use unpack::unpack;

const STEP: usize = 64;
const PARTS: usize = STEP / 16;
