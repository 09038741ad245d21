//! The vector algorithms, each written once over [`Vector`](super::vector::Vector).
//!
//! They get their instructions by being inlined into the entry points of `table.rs`. Each one that
//! is `unsafe` needs the CPU to support `V`, and has the contract of the table field of its name.

pub mod bitpack;
pub mod decimal;
pub mod delta;
pub mod pair;
mod pattern;
pub mod planes;
pub mod scan;
pub mod symbols;
