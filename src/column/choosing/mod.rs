//! Chooses the codec of a node.

pub mod analysis;
pub mod sampling;
