//! What several codecs are built from.

pub mod analysis;
pub mod distinct;
pub mod entries;
pub mod extents;
pub mod runs;
pub mod sampling;
