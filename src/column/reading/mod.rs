//! Reads a column where it lies. `column.rs` opens it, and each other file adds one kind of call.

pub mod column;
pub mod numbers;
pub mod strings;

mod filter;
mod validity;
