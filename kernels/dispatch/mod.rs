//! Finds the CPU's instruction sets, and leads each call to the code of one.

pub mod isa;
#[macro_use]
pub mod table;

pub use self::isa::Isa;
pub use self::table::{vectorized, with_fast_shifts};
