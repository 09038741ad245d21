//! What several codecs are built from.

pub mod entries;
pub mod extents;
pub mod flat;
pub mod logarithm;
pub mod mode;
pub mod numbering;
pub mod touched;
