//! The codecs, and the one table that lists them.
//!
//! docs/architecture.md has the steps for adding one. No codec imports another or the table. Each reaches
//! its children through its `Trial` or its `Node`.

pub mod parts;
pub mod table;

#[cfg(test)]
mod nesting_tests;
mod numbers;
mod shared;
mod text;
