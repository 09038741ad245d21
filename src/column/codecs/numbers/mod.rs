//! The codecs for numbers alone. All work on the bits of a lane, which keeps −0.0 apart from 0.0, and
//! NaN payloads whole.

pub mod alp;
pub mod alp_rd;
pub mod multiples;
pub mod packed;
pub mod repeats;
pub mod sparse;
pub mod steps;
pub mod streams;
pub mod tiers;
pub mod widened;
