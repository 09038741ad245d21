//! Finds the CPU's instruction sets, and leads each call to the code of one.

// A catch-all arm would send a new ISA to another's code in silence.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

pub mod isa;
#[macro_use]
pub mod select;
