//! Turns rows into a column's bytes.

pub mod encoder;

mod nulls;
mod segments;
